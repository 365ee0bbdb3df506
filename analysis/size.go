package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

// sizeReacting fills Size from senders that react. One search sizes both
// directions, and the top level is the one that needs more.
func sizeReacting(ctx context.Context, s *trace.Store, opt Options, sizing SizeOptions) (*Result, error) {
	oneQueue := opt.By == split.None || !s.Has(trace.Directions)
	switch {
	case opt.By != "" && !byQueue(opt.By):
		return nil, fmt.Errorf("senders that react share the link, so they cannot be split by %s", opt.By)
	case oneQueue && cmp.Or(opt.OutLinkRate, opt.LinkRate) != opt.LinkRate:
		return nil, errOneQueue
	}
	wire, err := split.Wire(ctx, s)
	if err != nil {
		return nil, err
	}
	wire = wire.WithOverhead(opt.Overhead)
	ways, err := size.FindReacting(ctx, wire, size.ReactingOptions{
		Options:     size.Options{Settings: sizing, LinkRate: opt.LinkRate, Figures: opt.Figures},
		OutLinkRate: opt.OutLinkRate, OneQueue: oneQueue,
	})
	if err != nil {
		return nil, err
	}
	r, top := newResult(s), ways[0]
	r.Size = top.Result
	r.warn("size", top.Warnings...)
	if oneQueue || opt.By == "" && sizing.Direction == "" {
		return r, nil
	}
	parts, err := split.Parts(ctx, s, split.Options{By: split.Direction, View: opt.View})
	for _, p := range parts {
		i := slices.IndexFunc(ways, func(w size.Way) bool { return w.Name == p.Name })
		switch {
		case i < 0:
		case sizing.Direction != "":
			r.Trace = describeTrace(p.Store)
		default:
			part := newResult(p.Store)
			part.Size = ways[i].Result
			part.warn("size", ways[i].Warnings...)
			r.Parts = append(r.Parts, newPart(opt.By, p, part))
		}
	}
	return r, err
}
