package estimate

import (
	"context"
	"fmt"
	"time"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// maxBins keeps a mistaken bin width from exhausting memory.
const maxBins = 1 << 24

// Counts are a trace's packets and bytes in equal bins of time, the first of
// which starts at the first packet.
type Counts struct {
	Width   time.Duration // of a bin
	Packets []float64     // in each bin
	Bytes   []float64     // nil when the trace has no lengths
}

// BinWidth returns the width that cuts the trace into at least the given
// number of whole bins, or one tick if the clock is too coarse for that. It
// is a whole number of ticks: bins that hold now 2 ticks and now 3 would
// show a rhythm that is not in the traffic.
func BinWidth(s *trace.Store, bins int) time.Duration {
	ticks := (s.Last() - s.First()) / s.Tick() / int64(max(bins, 1))
	return time.Duration(max(ticks, 1) * s.Tick())
}

// CountPerBin counts the trace in bins of the given width. It leaves out the
// last bin, which the trace covers only in part.
func CountPerBin(ctx context.Context, s *trace.Store, width time.Duration) (Counts, error) {
	if width <= 0 {
		return Counts{}, fmt.Errorf("the bin width must be above zero, not %v", width)
	}
	bins := (s.Last() - s.First()) / int64(width)
	if bins > maxBins {
		return Counts{}, fmt.Errorf("bins of %v cut this trace into %d, above the limit of %d", width, bins, maxBins)
	}
	packets := column.Zeros[float64](int(bins + 1))
	var bytes []float64
	if s.Has(trace.Lengths) {
		bytes = column.Zeros[float64](len(packets))
	}
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		stats.EachBin(b.Times, s.First(), int64(width), func(bin int64, from, to int) {
			packets[bin] += float64(to - from)
			if bytes != nil {
				bytes[bin] += float64(sum(b.Lengths[from:to]))
			}
		})
		return nil
	})
	counts := Counts{Width: width, Packets: packets[:bins]}
	if bytes != nil {
		counts.Bytes = bytes[:bins]
	}
	return counts, err
}

func sum(lengths []uint32) uint64 {
	bytes, _ := column.SumAndMax(lengths)
	return bytes
}
