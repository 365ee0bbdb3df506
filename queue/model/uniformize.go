package model

import (
	"context"
	"errors"
	"math"
	"slices"
)

// A uniformChain follows M/M/1/K through time by uniformization (Jensen 1953):
// events come as a Poisson process of rate λ+μ, and each is an arrival or a
// departure. Every term is positive, so nothing cancels.
type uniformChain struct {
	eventRate, up, down float64
	capacity            float64
	states              *occupancy
	work                int
}

const (
	// negligibleProbability drops states from the two ends, which keeps their
	// number near the square root of the events.
	negligibleProbability = 1e-40
	// maxWork, in state updates, is about a second.
	maxWork = 1_000_000_000
	// workPerEvent is the fixed cost of an event, in state updates.
	workPerEvent = 20
)

var errTooMuchWork = errors.New("too much work")

func newUniformChain(t Transient) *uniformChain {
	rho := t.ArrivalRatePPS * t.ServiceTimeS
	return &uniformChain{
		eventRate: (1 + rho) / t.ServiceTimeS, up: rho / (1 + rho), down: 1 / (1 + rho),
		capacity: t.capacity(), states: &occupancy{first: t.Initial, listed: []float64{1}},
	}
}

// advance mixes the distributions after 0, 1, 2… events by their Poisson weights.
func (c *uniformChain) advance(ctx context.Context, seconds float64) error {
	meanEvents := c.eventRate * seconds
	if meanEvents*workPerEvent > maxWork {
		return errTooMuchWork
	}
	weights, err := poissonCounts(meanEvents)
	if err != nil {
		return err
	}
	weights.trim()
	current := &occupancy{first: c.states.first, listed: slices.Clone(c.states.listed)}
	next, mixed := new(occupancy), new(occupancy)
	for events := range weights.first + len(weights.listed) {
		if events >= weights.first {
			mixed.add(current, weights.listed[events-weights.first])
		}
		c.step(current, next)
		current, next = next, current
		if c.work += workPerEvent + len(current.listed); c.work > maxWork {
			return errTooMuchWork
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	mixed.trim()
	mixed.scale(1 / sum(mixed.listed))
	c.states = mixed
	return nil
}

// step applies one event to from and leaves the result in to.
func (c *uniformChain) step(from, to *occupancy) {
	p := from.listed
	next := slices.Grow(to.listed[:0], len(p)+2)[:len(p)+2] // one more state at each end
	up, down := c.up, c.down
	var below, here float64
	for i, above := range p {
		next[i] = up*below + down*above
		below, here = here, above
	}
	last := len(next) - 1
	next[last-1], next[last] = up*below, up*here
	if from.first == 0 { // no departure from an empty queue
		next[0], next[1] = 0, next[1]+next[0]
	}
	if from.tailStart() > c.capacity { // no arrival at a full one
		next[last], next[last-1] = 0, next[last-1]+next[last]
	}
	to.first, to.listed = from.first-1, next
	to.trim()
}

// trim drops negligible states from both ends, and keeps the memory.
func (o *occupancy) trim() {
	p := o.listed
	for p[len(p)-1] < negligibleProbability {
		p = p[:len(p)-1]
	}
	skip := slices.IndexFunc(p, func(x float64) bool { return x >= negligibleProbability })
	o.first, o.listed = o.first+skip, p[:copy(p, p[skip:])]
}

// add adds weight × other, widening o as needed.
func (o *occupancy) add(other *occupancy, weight float64) {
	if o.listed == nil {
		o.first = other.first
	}
	if missing := o.first - other.first; missing > 0 {
		o.first, o.listed = other.first, slices.Insert(o.listed, 0, make([]float64, missing)...)
	}
	missing := int(math.Max(other.tailStart()-o.tailStart(), 0))
	o.listed = append(o.listed, make([]float64, missing)...)
	target := o.listed[other.first-o.first:]
	for i, p := range other.listed {
		target[i] += weight * p
	}
}
