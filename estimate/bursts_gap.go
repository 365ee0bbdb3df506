package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/trace"
)

// burstGap returns the longest gap within a burst, in nanoseconds. Where gaps
// come in two kinds, short ones within bursts and long ones between them, it is
// the valley that parts them: the mean gap would cut long bursts at every chance
// lull, and hide their tail. Otherwise it is the mean gap.
func burstGap(ctx context.Context, s *trace.Store) (int64, error) {
	const (
		perOctave    = 4
		octavesAbove = 6  // how far above the mean gap to look
		depth        = 10 // how many times lower a valley is than both peaks
		smallestPeak = 50 // gaps in one bin
		fewestTicks  = 8  // shorter gaps leave bins empty between multiples of the tick
	)
	mean := (s.Last() - s.First()) / int64(max(1, s.Len()-1))
	var histogram [(64 + octavesAbove + 1) * perOctave]int
	binOf := func(gap int64) int { return int(perOctave * math.Log2(float64(max(gap, 1)))) }
	if err := someGaps(ctx, s, func(gap int64) { histogram[binOf(gap)]++ }); err != nil {
		return 0, err
	}
	gap, fewest := mean, math.MaxInt
	for bin := max(binOf(mean), binOf(s.Tick())+binOf(fewestTicks)); bin <= binOf(mean)+octavesAbove*perOctave; bin++ {
		peak := min(slices.Max(histogram[:bin]), slices.Max(histogram[bin+1:]))
		if count := histogram[bin]; peak >= smallestPeak && count*depth < peak && count < fewest {
			gap, fewest = max(mean, int64(math.Exp2((float64(bin)+0.5)/perOctave))), count
		}
	}
	return gap, nil
}

// someGaps visits the gaps of a few stretches spread over the trace.
func someGaps(ctx context.Context, s *trace.Store, visit func(gap int64)) error {
	const stretches, packets = 8, 16384
	for i := range stretches {
		from := i * s.Len() / stretches
		stretch, err := s.Slice(from, min(from+packets, (i+1)*s.Len()/stretches))
		if err != nil {
			return err
		}
		b, err := stretch.Collect(ctx, trace.Times)
		if err != nil {
			return err
		}
		for k := 1; k < b.Len(); k++ {
			visit(b.Times[k] - b.Times[k-1])
		}
	}
	return nil
}
