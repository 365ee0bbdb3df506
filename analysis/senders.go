package analysis

import (
	"context"
	"fmt"

	"github.com/traceq/traceq/internal/check"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// react fills Replay from senders that react. They send frames, so they take
// the wire view, and one simulation gives the whole and both directions.
func (r *Result) react(ctx context.Context, s *trace.Store, link ReplayOptions, opt Options) error {
	if opt.By != "" && !byQueue(opt.By) {
		return fmt.Errorf("senders that react share the link, so they cannot be split by %s", opt.By)
	}
	link.Reacting.OneQueue = link.Reacting.OneQueue || opt.By == split.None
	if opt.OutLinkRate != 0 {
		link.Reacting.OutRate = opt.OutLinkRate
	}
	wire, err := split.Wire(ctx, s)
	if err != nil {
		return err
	}
	wire = wire.WithOverhead(opt.Overhead)
	var parts []split.Part
	way := link.Reacting.Direction
	// The link's simulation takes longest and cannot be shared out. So that it keeps its core,
	// the rest runs in turn: the links with no limit, which the workload keeps, the check and the split.
	beside := func(ctx context.Context, w *replay.Workload) (checked *predict.Check, err error) {
		if _, err = w.Run(ctx, replay.Duplex{Congestion: link.Reacting.Congestion}); err == nil {
			checked, err = check.Trace(ctx, wire, w, link.Reacting)
		}
		if err == nil && !link.Reacting.OneQueue && (opt.By != "" || way != "") {
			parts, err = split.Parts(ctx, s, split.Options{By: split.Direction, View: opt.View,
				Omit: trace.Flows | trace.Segments})
		}
		return checked, err
	}
	reaction, err := predict.React(ctx, wire, link,
		predict.Options{LinkRate: opt.LinkRate, Seed: opt.Seed, Figures: opt.Figures}, beside)
	switch {
	case err != nil:
		return err
	case reaction.In == nil && opt.OutLinkRate != 0 && opt.OutLinkRate != opt.LinkRate:
		return errOneQueue
	}
	r.Replay = reaction.Whole
	r.warn("replay", r.Replay.Warnings...)
	if reaction.In != nil {
		r.addDirections(parts, reaction, way, opt)
	}
	return nil
}

// addDirections gives each direction's queue as a part. If one was asked for,
// the top level is that one, and is what is shown.
func (r *Result) addDirections(parts []split.Part, reaction predict.Reaction, way string, opt Options) {
	for _, p := range parts {
		result := newResult(p.Store)
		if result.Replay = reaction.In; p.Name == split.Out {
			result.Replay = reaction.Out
		}
		result.warn("replay", result.Replay.Warnings...)
		if p.Name == way {
			r.Trace = describeTrace(p.Store)
		}
		if opt.By != "" && (way == "" || !opt.ShownOnly) {
			r.Parts = append(r.Parts, newPart(opt.By, p, result))
		}
	}
}
