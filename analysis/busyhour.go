package analysis

import (
	"context"
	"slices"

	"github.com/traceq/traceq/estimate/timeline"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A BusyHour is the analysis of just that hour, for a queue whose load has a daily shape.
type BusyHour struct {
	StartSeconds float64 `json:"start_s"` // from the input's first packet
	// Decides means that the verdict and the link to buy are this hour's. It is
	// false if the whole trace asks more of the link, as with a burst at night.
	Decides bool `json:"decides"`
	Result       // the hour's sections, without a timeline or TCP
}

// hourSections are repeated for the busy hour.
const hourSections = SectionSummary | SectionPoisson | SectionHurst | SectionTails | SectionFit | queueSections

// withBusyHour makes an analysis repeat itself on each queue's busy hour. The
// options are those of the whole link, and shape gives the queue's timeline, or nil.
func withBusyHour(
	link Options, run func(scope) (*Result, error), shape func(scope, *Result) (*timeline.Result, error),
) func(scope) (*Result, error) {
	return func(c scope) (*Result, error) {
		r, err := run(c)
		if err != nil || !c.isQueue() {
			return r, err
		}
		t, err := shape(c, r)
		if err != nil || t == nil || !t.DailyShape {
			return r, err
		}
		if c.store, err = packetsOf(t.BusyHour, c.store); err != nil || c.store.Len() == 0 {
			return r, err
		}
		if c.inHour = true; c.whole != nil { // TCP needs that hour of both directions
			if c.wholeStore, err = packetsOf(t.BusyHour, c.wholeStore); err != nil {
				return nil, err
			}
			if c.whole, err = run(scope{store: c.wholeStore, Options: link, queues: true, hidden: true}); err != nil {
				return nil, err
			}
		}
		hour, err := run(c)
		if err != nil {
			return nil, err
		}
		r.keepBusyHour(t.BusyHour, hour)
		return r, nil
	}
}

// packetsOf returns an hour's packets. If they fit between the trace's holes, they are spared that doubt.
func packetsOf(hour *timeline.BusyHour, s *trace.Store) (*trace.Store, error) {
	s, err := hour.Of(s)
	if err != nil {
		return nil, err
	}
	source := s.Source()
	if hole, ok := warn.Find[warn.Hole](source.Warnings); ok && s.Seconds() <= hole.BusySeconds {
		source.Warnings = slices.DeleteFunc(slices.Clone(source.Warnings), warn.Is[warn.Hole])
		s = s.WithSource(source)
	}
	return s, nil
}

// ownTimeline returns that of a result which advises on a link.
func ownTimeline(_ scope, r *Result) (*timeline.Result, error) {
	if r.Advice == nil || r.Trace.Counts != nil {
		return nil, nil
	}
	return r.Timeline, nil
}

// dailyTimeline returns nil for a trace that is too short for a daily shape.
func dailyTimeline(ctx context.Context, s *trace.Store, overhead uint32) (*timeline.Result, error) {
	const twoHours = 7200
	if s.Seconds() < twoHours {
		return nil, nil
	}
	t, _, err := timeline.Measure(ctx, s, timeline.Options{Overhead: overhead})
	return t, err
}

// keepBusyHour gives the result the hour's verdict too, unless its own is worse.
func (r *Result) keepBusyHour(when *timeline.BusyHour, hour *Result) {
	hour.Schema, hour.Version = 0, ""
	r.BusyHour = &BusyHour{StartSeconds: when.StartSeconds, Decides: !r.Size.AsksMoreThan(hour.Size), Result: *hour}
	if r.Advice != nil {
		if r.BusyHour.Decides = !r.Advice.AsksMoreThan(hour.Advice); r.BusyHour.Decides {
			adopt(r.Advice, hour.Advice, hour.Advice.Judgement)
		}
	}
}

// sizeReactingByHour also sizes the busy hour of both directions together, since their senders share it.
func sizeReactingByHour(ctx context.Context, s *trace.Store, opt Options, sizing SizeOptions) (*Result, error) {
	r, err := sizeReacting(ctx, s, opt, sizing)
	if err != nil {
		return nil, err
	}
	t, err := dailyTimeline(ctx, s, opt.Overhead)
	if err != nil || t == nil || !t.DailyShape {
		return r, err
	}
	if s, err = packetsOf(t.BusyHour, s); err != nil {
		return nil, err
	}
	hour, err := sizeReacting(ctx, s, opt, sizing)
	if err != nil { // an hour without TCP leaves the whole trace's answer standing
		return r, ctx.Err()
	}
	if r.Parts == nil {
		r.keepBusyHour(t.BusyHour, hour)
	}
	for _, p := range hour.Parts {
		if i := slices.IndexFunc(r.Parts, func(own Part) bool { return own.Name == p.Name }); i >= 0 {
			r.Parts[i].keepBusyHour(t.BusyHour, &p.Result)
		}
	}
	return r, nil
}
