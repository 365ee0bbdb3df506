// Package traffic holds what the queueing stages all ask of a trace.
package traffic

import (
	"context"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// DefaultUtilization is the load that is explained when the link is unknown.
const DefaultUtilization = 0.5

// LowestUtilization is the lightest load at which a trace is replayed.
const LowestUtilization = 0.05

// Obstacle says why a trace has no utilization to vary. It returns nil if it has one.
func Obstacle(s *trace.Store) []trace.Warning {
	switch {
	case !s.Has(trace.Lengths):
		return warn.One(warn.QueueNoLengths)
	case s.Seconds() == 0:
		return warn.One(warn.QueueNoDuration)
	case replay.Link{Rate: trace.BitRate(s.BitRate())}.Validate() != nil,
		replay.Link{Rate: trace.BitRate(s.BitRate() / LowestUtilization)}.Validate() != nil:
		return warn.One(warn.QueueNoLoad{BitRate: s.BitRate()})
	}
	return nil
}

// SCVs returns the squared coefficients of variation of the lengths, with their
// overhead, and of the gaps. It summarizes the trace itself if summary is nil.
func SCVs(
	ctx context.Context, s *trace.Store, summary func() (*estimate.Summary, error),
) (lengths, gaps float64, err error) {
	m := new(estimate.Summary)
	if summary != nil {
		m, err = summary()
	} else {
		*m, err = estimate.Summarize(ctx, s, estimate.SummaryOptions{})
	}
	if err != nil {
		return 0, 0, err
	}
	if m.MeanLengthBytes > 0 {
		shrink := m.MeanLengthBytes / (m.MeanLengthBytes + float64(m.OverheadBytes))
		lengths = m.LengthSCV * shrink * shrink
	}
	return lengths, m.InterarrivalSCV, nil
}
