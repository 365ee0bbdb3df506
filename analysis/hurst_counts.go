package analysis

import (
	"context"
	"math/bits"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/trace"
)

const (
	// hurstBins spans 13 octaves, of which the coarsest 8 are fitted.
	hurstBins = 1 << 16
	// hurstFewestPackets fills the 64 blocks of the shortest fit with 8 each.
	hurstFewestPackets = 512
)

// hurstCounts counts a trace in 65,536 bins, or fewer if it has fewer packets.
// They are empty if the trace is too short for any estimate.
func hurstCounts(ctx context.Context, s *trace.Store) (estimate.Counts, error) {
	if s.Len() < hurstFewestPackets {
		return estimate.Counts{}, nil
	}
	return estimate.CountPerBin(ctx, s, estimate.BinWidth(s, min(hurstBins, 1<<bits.Len(uint(s.Len())))))
}
