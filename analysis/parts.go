package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A Part is the result for some of a trace's packets: a direction, a host or an hour.
type Part struct {
	By string `json:"by"` // what the trace was split by, such as "direction" or "1h"
	// Name is "in" or "out", a value such as "tcp", a period such as "1h-2h",
	// "other" for the rest, or "all" for the wire view of one queue.
	Name   string `json:"name"`
	Merged int    `json:"merged,omitzero"` // how many parts "other" stands for, at least
	Result        // the same sections as the whole, but for TCP
}

// Queues returns the parts if they are the link's own queues: its directions,
// or its wire view. They then answer in place of the top level.
func (r *Result) Queues() []Part {
	if r == nil || len(r.Parts) == 0 || !byQueue(r.Parts[0].By) {
		return nil
	}
	return r.Parts
}

func byQueue(by string) bool { return by == split.Direction || by == split.None }

var errOneQueue = errors.New("two link rates need two directions, and the trace is one queue\n" +
	"(give one rate, or our side as --local)")

// overParts runs an analysis on the whole trace, and then on each part.
func overParts(ctx context.Context, s *trace.Store, opt Options, run func(scope) (*Result, error)) (*Result, error) {
	if err := s.NeedPackets(); err != nil && !errors.Is(err, trace.ErrCounts) {
		return nil, err
	}
	parts, err := split.Parts(ctx, s, split.Options{By: opt.By, Top: opt.Top, View: opt.View})
	if err != nil {
		return nil, err
	}
	source := s.Source()
	sided := source.Sides != nil || source.Selection.Direction != "" || source.Counts != nil && source.Counts.In != nil
	if cmp.Or(opt.OutLinkRate, opt.LinkRate) != opt.LinkRate && (!sided || opt.By == split.None) {
		return nil, errOneQueue
	}
	queues := len(parts) > 0 && byQueue(opt.By)
	r, err := run(scope{store: s, Options: opt.toward(s), queues: queues, hidden: queues && opt.ShownOnly})
	if err != nil || len(parts) == 0 {
		return r, err
	}
	opt.Figures = opt.Figures && queues // other parts share one figure
	// Past so many parts, all their sections would not fit in memory.
	const mostInFull = 100
	brief := r.Advice != nil && opt.Sections == 0 && !queues && (opt.ShownOnly || len(parts) > mostInFull)
	if brief && !opt.ShownOnly {
		r.warn("parts", warn.New(warn.BriefParts{Most: mostInFull}))
	}

	results, atOnce := make([]Part, len(parts)), partsAtOnce(s)
	if opt.Bursts != nil { // which gets one direction after the other
		atOnce = 1
	}
	if err := parallel.Each(len(parts), atOnce, func(i int) error {
		p := parts[i]
		result, err := run(scope{store: p.Store, Options: opt.toward(p.Store), brief: brief, whole: r, wholeStore: s})
		if err == nil {
			results[i], parts[i].Store = newPart(opt.By, p, result), nil // thousands of stores add up
		} else if !queues {
			err = fmt.Errorf("the part %q: %w", p.Name, err)
		}
		return err
	}); err != nil {
		return nil, err
	}
	r.Parts = results
	r.takeVerdict()
	return r, nil
}

func newPart(by string, p split.Part, r *Result) Part {
	r.Schema, r.Version = 0, ""
	return Part{By: by, Name: p.Name, Merged: p.Merged, Result: *r}
}

// partsAtOnce keeps large parts apart, since each stage takes memory of its own.
func partsAtOnce(s *trace.Store) int {
	const smallPackets, most = 1 << 20, 4
	if s.Len() > smallPackets {
		return 1
	}
	return min(runtime.GOMAXPROCS(0), most)
}

// warnOfSharing says so if the result's queue holds two directions that the link keeps apart.
func (r *Result) warnOfSharing(c scope) {
	if c.sharesQueue() {
		r.warn("trace", warn.New(warn.BothDirections{HasParts: c.queues}))
	}
}
