package fit

import (
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/trace"
)

const (
	tickProbePackets = 4096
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

func roundedTick(ctx context.Context, s *trace.Store) (float64, error) {
	probe, err := s.Slice(0, min(s.Len(), tickProbePackets))
	if err != nil {
		return 0, err
	}
	b, err := probe.Collect(ctx, trace.Times)
	if err != nil {
		return 0, err
	}
	var gaps []float64
	for i := 1; i < b.Len(); i++ {
		gaps = append(gaps, float64(b.Times[i]-b.Times[i-1]))
	}
	slices.Sort(gaps)
	return latticeStep(gaps, max(float64(s.Tick()), floatNoise)), nil
}

// latticeStep returns the step of which the sorted gaps are multiples to
// within the noise, or 0 if there is none.
func latticeStep(gaps []float64, noise float64) float64 {
	const (
		fewestGaps   = 200
		clearOfNoise = 8    // below this many noises, any gaps lie near a lattice
		strayShare   = 0.01 // of gaps that may miss the lattice
		onlyMultiple = 0.99 // a larger share at one multiple is a constant rate
	)
	first, _ := slices.BinarySearch(gaps, 2*noise)
	if len(gaps) < fewestGaps || first == len(gaps) || gaps[first] < clearOfNoise*noise {
		return 0
	}
	step := gaps[first]
	var time, steps, strays, single float64
	for _, gap := range gaps[first:] {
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
	if strays > strayShare*float64(len(gaps)-first) || single > onlyMultiple*float64(len(gaps)) {
		return 0
	}
	return step
}
