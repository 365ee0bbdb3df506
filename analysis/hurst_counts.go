package analysis

import (
	"context"
	"math/bits"
	"time"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

const (
	// hurstBins spans 13 octaves, of which the coarsest 8 are fitted.
	hurstBins = 1 << 16
	// hurstFewestPackets fills the 64 blocks of the shortest fit with 8 each.
	hurstFewestPackets = 512
)

// hurstCounts counts a trace in bins of the given width or, if that is 0, in
// 65,536 bins, fewer if it has fewer packets. They are empty if the trace is
// too short for any estimate.
func hurstCounts(ctx context.Context, s *trace.Store, width time.Duration) (estimate.Counts, error) {
	if s.Len() < hurstFewestPackets {
		return estimate.Counts{}, nil
	}
	if width == 0 {
		width = estimate.BinWidth(s, min(hurstBins, 1<<bits.Len(uint(s.Len()))))
	}
	return estimate.CountPerBin(ctx, s, width)
}

// recommendedHurst returns the H of a trace's packet counts, with its verdict.
// Scales are in bins. Within a run, r.hurst.get has it already.
func recommendedHurst(ctx context.Context, s *trace.Store) (selfsim.HurstResult, error) {
	counts, err := hurstCounts(ctx, s, 0)
	if err != nil {
		return selfsim.HurstResult{}, err
	}
	return selfsim.Hurst(counts.Packets, selfsim.Options{Events: s.Len()}), nil
}
