package analysis

import (
	"bytes"
	"context"
	"math"
	"time"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/read/counts"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/internal/write/nulljson"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/selfsim/hurst"
	"github.com/traceq/traceq/trace"
)

// Counts describe an input of totals per interval.
type Counts struct {
	IntervalSeconds float64 `json:"interval_s"`  // the length of each
	Intervals       int     `json:"intervals"`   // from the first to the last
	Missing         int     `json:"missing"`     // intervals with no total, which rates leave out
	HasPackets      bool    `json:"has_packets"` // false if only bytes were counted
	BothWays        bool    `json:"both_ways"`   // the totals are those of in and out together
}

// runCounts is [Run] for totals per interval. It is an error to ask only for
// sections that need single packets.
func runCounts(ctx context.Context, of scope) (*Result, error) {
	const possible = SectionSummary | SectionTimeline | SectionHurst
	s, opt := of.store, of.Options
	if !opt.wants(possible) {
		return nil, s.NeedPackets()
	}
	p, r, c := &plan{ctx: ctx}, newResult(s), s.Source().Counts
	if opt.wants(^possible) {
		r.warn("trace", warn.New(warn.NeedsPackets{IntervalSeconds: c.Interval.Seconds()}))
	}
	add(p, opt.wants(SectionSummary), "summary", into(&r.Summary),
		summarize, s, estimate.SummaryOptions{LinkRate: opt.LinkRate, Overhead: opt.Overhead})
	add(p, opt.wants(SectionTimeline), "timeline", into(&r.Timeline),
		measureTimeline, of, nil)
	add(p, opt.wants(SectionHurst), "hurst", into(&r.Hurst),
		hurst.MeasureCounts, c, hurst.Options{Settings: opt.Hurst, Seed: opt.Seed, Figures: opt.Figures})
	link := size.JudgeOptions{LinkRate: opt.LinkRate, P99DelaySeconds: opt.P99DelaySeconds}
	if c.In != nil && opt.By != split.None { // the link has a queue for each direction, not for their sum
		link.LinkRate = 0
	}
	add(p, opt.wants(SectionAdvice), "advice", into(&r.Advice),
		size.AdviseCounts, c, link)
	return p.fill(r)
}

func (t *Trace) describeCounts(c *trace.Counts, dated bool) {
	t.Kind, t.DurationSeconds, t.ResolutionSeconds = "counts", c.Seconds(), c.Interval.Seconds()
	t.Counts = &Counts{
		IntervalSeconds: c.Interval.Seconds(), Intervals: c.Len(), Missing: counts.Missing(c),
		HasPackets: c.Packets != nil, BothWays: c.In != nil,
	}
	t.Packets = int(min(counts.Total(c.Packets), math.MaxInt/2))
	if c.Bytes != nil {
		t.Bytes = new(uint64(min(counts.Total(c.Bytes), math.MaxInt64)))
	}
	if dated {
		t.Start = new(time.Unix(0, c.Start).UTC())
	}
}

// MarshalJSON writes null for the packets of counts that have only bytes.
func (t *Trace) MarshalJSON() ([]byte, error) {
	type fields Trace
	var text bytes.Buffer
	if t.Counts == nil || t.Counts.HasPackets {
		err := nulljson.Write(&text, (*fields)(t), false)
		return text.Bytes(), err
	}
	err := nulljson.Write(&text, struct {
		*fields
		Packets *int `json:"packets"`
	}{fields: (*fields)(t)}, false)
	return text.Bytes(), err
}
