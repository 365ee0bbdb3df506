package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/traceq/traceq/trace"
)

const (
	probeGaps = 4096
	// floatNoise is how far, in nanoseconds, a gap can move when its times
	// have been through a float64 of epoch seconds.
	floatNoise = 500
)

// A clock is the one that stamped a trace.
type clock struct {
	tick    float64 // nanoseconds
	ticks   float64 // from the first packet to the last
	rounded bool    // times are only near whole ticks, so ticks are counted gap by gap
}

// findClock goes beyond the store's common divisor of the gaps, which misses
// a tick that was itself rounded on the way to the file, such as 1/1024 s
// written in microseconds.
func findClock(ctx context.Context, s *trace.Store) (clock, error) {
	tick, err := roundedTick(ctx, s)
	if tick == 0 {
		return clock{tick: float64(s.Tick()), ticks: float64((s.Last() - s.First()) / s.Tick())}, err
	}
	c, previous := clock{tick: tick, rounded: true}, s.First()
	err = s.Walk(ctx, trace.Times, func(b trace.Batch) error {
		for _, t := range b.Times {
			c.ticks, previous = c.ticks+c.ticksIn(t-previous), t
		}
		return nil
	})
	return c, err
}

func (c clock) ticksIn(gap int64) float64 { return math.RoundToEven(float64(gap) / c.tick) }

var errEnough = errors.New("enough gaps")

// roundedTick looks at the first gaps that are not zero.
func roundedTick(ctx context.Context, s *trace.Store) (float64, error) {
	var gaps []float64
	previous, packets := s.First(), 0
	err := s.Walk(ctx, trace.Times, func(b trace.Batch) error {
		for _, t := range b.Times {
			if packets++; t != previous {
				if gaps, previous = append(gaps, float64(t-previous)), t; len(gaps) == probeGaps {
					return errEnough
				}
			}
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		return 0, err
	}
	slices.Sort(gaps)
	return latticeStep(gaps, packets, max(float64(s.Tick()), floatNoise)), nil
}

// latticeStep returns the step of which the sorted gaps are multiples to
// within the noise, or 0 if there is none.
func latticeStep(gaps []float64, packets int, noise float64) float64 {
	const (
		fewestGaps   = 30
		clearOfNoise = 8    // below this many noises, any gaps lie near a lattice
		strayShare   = 0.01 // of gaps that may miss the lattice
		onlyOneStep  = 0.98 // a larger share of packets one step apart is a constant rate
	)
	if len(gaps) < fewestGaps || gaps[0] < clearOfNoise*noise {
		return 0
	}
	step := gaps[0]
	var time, steps, strays, single float64
	for _, gap := range gaps {
		multiple := math.Round(gap / step)
		if math.Abs(gap-multiple*step) > 2*noise {
			strays++
			continue
		}
		if multiple == 1 {
			single++
		}
		time, steps = time+gap, steps+multiple
		step = time / steps
	}
	if strays > strayShare*float64(len(gaps)) || single > onlyOneStep*float64(packets-1) {
		return 0
	}
	return step
}
