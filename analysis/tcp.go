package analysis

import (
	"context"

	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/trace"
)

// measureTCP takes the wire view, in which a mirror's second sighting is no
// retransmission. Unless TCP was asked for by name, its absence is no warning.
func measureTCP(ctx context.Context, s *trace.Store, opt Options) (*tcp.Result, []trace.Warning, error) {
	named := opt.Sections == SectionTCP
	if !named && !s.Has(trace.Segments) {
		return nil, nil, nil
	}
	wire, err := split.Wire(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	rates := opt.linkRates(s.Source())
	result, warnings, err := tcp.Measure(ctx, wire.WithOverhead(opt.Overhead),
		tcp.Options{InRate: rates[0], OutRate: rates[1]})
	if err == nil && !named && result.Connections == 0 {
		warnings = nil
	}
	return result, warnings, err
}
