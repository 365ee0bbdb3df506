package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/traceq/traceq/trace"
)

// BurstOptions steer [SampleBursts].
type BurstOptions struct {
	// Gap is the longest gap within a burst. 0 means the trace's mean gap or, if
	// the histogram of gaps has a clear valley above that, the valley.
	Gap  time.Duration
	Seed uint64
}

// Bursts holds the quantities of a trace that may have heavy tails.
type Bursts struct {
	Gap     time.Duration // the longest gap within a burst, in whole ticks of the clock
	Gaps    Sample        // seconds between successive packets
	Lengths Sample        // bytes; empty when the trace has no lengths
	Sizes   Sample        // packets in each burst; a lone packet is a burst of one
	On      Sample        // seconds from a burst's first packet to its last
	Off     Sample        // seconds from a burst's last packet to the next one's first
}

// SampleBursts cuts a trace into bursts at every gap above a threshold. It
// reads every packet, and keeps a sample of bounded size of each quantity.
func SampleBursts(ctx context.Context, s *trace.Store, opt BurstOptions) (Bursts, error) {
	if opt.Gap < 0 {
		return Bursts{}, fmt.Errorf("the gap that ends a burst cannot be negative, as %v is", opt.Gap)
	}
	limit := int64(opt.Gap)
	if limit == 0 {
		var err error
		if limit, err = burstGap(ctx, s); err != nil {
			return Bursts{}, err
		}
	}
	limit -= limit % s.Tick()
	c := newBurstCutter(s, limit, opt.Seed)
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		c.add(b)
		return nil
	})
	if c.size > 0 {
		thin(c.sizes, []int64{c.size})
		thin(c.on, []int64{c.previous - c.start})
	}
	return Bursts{
		Gap: time.Duration(limit), Gaps: c.gaps.sample(1e9), Lengths: c.lengths.sample(1),
		Sizes: c.sizes.sample(1), On: c.on.sample(1e9), Off: c.off.sample(1e9),
	}, err
}

type burstCutter struct {
	limit                         int64
	gaps, lengths, sizes, on, off *thinner
	start, previous, size         int64 // of the burst under way
	scratch                       []int64
}

func newBurstCutter(s *trace.Store, limit int64, seed uint64) *burstCutter {
	c := &burstCutter{limit: limit, start: s.First(), previous: s.First()}
	for i, t := range []**thinner{&c.gaps, &c.lengths, &c.sizes, &c.on, &c.off} {
		*t = newThinner(s.Len(), seed, uint64(i+1))
	}
	c.gaps.expect(s.Len() - 1)
	c.lengths.expect(s.Len())
	return c
}

// add first lists where bursts begin and then measures them. One loop for both
// would branch on every gap, which in bursty traffic is a coin toss.
func (c *burstCutter) add(b trace.Batch) {
	thin(c.lengths, b.Lengths)
	times := b.Times
	if c.size == 0 { // the first packet has no gap
		times, c.size = times[1:], 1
	}
	n := len(times)
	c.scratch = slices.Grow(c.scratch[:0], 4*n)[:4*n]
	gaps, firsts, on, off := c.scratch[:n], c.scratch[n:2*n], c.scratch[2*n:3*n], c.scratch[3*n:]
	previous, limit, bursts := c.previous, c.limit, 0
	for i, t := range times {
		gap := t - previous
		gaps[i], firsts[bursts], previous = gap, int64(i), t
		bursts += int(uint64(limit-gap) >> 63) // 1 if gap > limit
	}
	sizes, start, first := firsts[:bursts], c.start, -c.size
	for k, i := range sizes {
		sizes[k], on[k], off[k] = i-first, times[i]-gaps[i]-start, gaps[i]
		start, first = times[i], i
	}
	c.start, c.previous, c.size = start, previous, int64(n)-first
	thin(c.gaps, gaps)
	thin(c.sizes, sizes)
	thin(c.on, on[:bursts])
	thin(c.off, off[:bursts])
}

// A Sample is all values of a quantity or, beyond 131,072, a seeded choice of
// at least half that many, spread evenly over the trace.
type Sample struct {
	Values  []float64
	Of      int     // how many values there were
	Largest float64 // of them all; NaN if there were none
}

func (t *thinner) sample(perUnit float64) Sample {
	s := Sample{Values: t.kept, Of: t.seen, Largest: math.NaN()}
	if t.seen > 0 {
		s.Largest = float64(t.largest) / perUnit
	}
	for i := range s.Values {
		s.Values[i] /= perUnit
	}
	return s
}
