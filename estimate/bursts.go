package estimate

import (
	"context"
	"fmt"
	"math"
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
	gaps, lengths := newThinner(s.Len(), opt.Seed, 1), newThinner(s.Len(), opt.Seed, 2)
	sizes, on, off := newThinner(s.Len(), opt.Seed, 3), newThinner(s.Len(), opt.Seed, 4), newThinner(s.Len(), opt.Seed, 5)
	gaps.expect(s.Len() - 1)
	lengths.expect(s.Len())
	start, previous, size := s.First(), s.First(), int64(0)
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		lengths.addAll(b.Lengths)
		times := b.Times
		if size == 0 { // the first packet has no gap
			times, size = times[1:], 1
		}
		for _, t := range times {
			gap := t - previous
			gaps.add(gap)
			if gap > limit {
				sizes.add(size)
				on.add(previous - start)
				off.add(gap)
				start, size = t, 0
			}
			previous = t
			size++
		}
		return nil
	})
	if size > 0 {
		sizes.add(size)
		on.add(previous - start)
	}
	return Bursts{
		Gap: time.Duration(limit), Gaps: gaps.sample(1e9), Lengths: lengths.sample(1),
		Sizes: sizes.sample(1), On: on.sample(1e9), Off: off.sample(1e9),
	}, err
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
