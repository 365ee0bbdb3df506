package analysis

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A Period is the span that a result of [Periods] covers. Its summary's rates
// are over this span, not from its first packet to its last.
type Period struct {
	StartSeconds    float64 `json:"start_s"`    // from the stream's first packet
	DurationSeconds float64 `json:"duration_s"` // over which its rates are taken
}

// longestSilence is how many empty periods in a row are reported one by one.
// More make one period, so that a jump of the clock costs one result.
const longestSilence = 100

// mostHeld is how many packets of a period are held in memory. More go to a store, which can use the disk.
const mostHeld = 1 << 18

// Periods summarizes a stream of packets in successive periods of equal
// length. Time is the packets' own, so a period ends when a later packet
// comes. Set the exported fields, then call Add for each batch, then Close.
//
// With ShownOnly a result has only what a line of text shows, and is valid only during its Emit.
type Periods struct {
	Length  time.Duration       // of each period; above zero
	Options Options             // only LinkRate, Overhead and ShownOnly apply
	Source  trace.Source        // what is known of the stream; its Window gives the input's origin
	Emit    func(*Result) error // gets each period's result

	held          trace.Batch    // the open period's latest packets
	builder       *trace.Builder // its earlier ones; nil if there are none
	origin, start int64
	late          int
	summarizer    estimate.BatchSummarizer
	blank         *Result // what all periods' results share; nil until one is made
	reused        *periodResult
}

// Add takes the stream's next packets, and emits the periods that they end.
func (p *Periods) Add(ctx context.Context, b trace.Batch) error {
	if p.Length <= 0 || p.Emit == nil {
		return errors.New("periods need a Length above zero and an Emit function")
	}
	if p.held.Times == nil && b.Len() > 0 {
		p.held, p.origin, p.start = trace.NewBatch(b.Columns()&trace.Lengths, 0), b.Times[0], b.Times[0]
	}
	length := int64(p.Length)
	for b.Len() > 0 {
		n := 0
		for ; n < b.Len() && b.Times[n]-p.start < length; n++ {
			if b.Times[n] < p.start {
				p.late++
			}
		}
		if err := p.hold(b.Slice(0, n)); err != nil || n == b.Len() {
			return err
		}
		b = b.Slice(n, b.Len())
		err := p.end(ctx, length)
		if silent := (b.Times[0] - p.start) / length; err == nil && silent > longestSilence {
			err = p.end(ctx, silent*length)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Periods) hold(b trace.Batch) error {
	if p.held.Extend(&b, 0, b.Len()); p.held.Len() > mostHeld {
		return p.spill()
	}
	return nil
}

func (p *Periods) spill() error {
	if p.builder == nil {
		p.builder = trace.NewBuilder(trace.BuilderOptions{Columns: p.held.Columns()})
	}
	err := p.builder.Append(p.held)
	p.held = p.held.Slice(0, 0)
	return err
}

// Close emits the last period, which ends at its last packet.
func (p *Periods) Close(ctx context.Context) error {
	if p.held.Times == nil {
		return nil
	}
	p.blank = nil // the source may have learned more
	return p.end(ctx, 0)
}

// end emits the open period with the given length, or up to its last packet
// if that is 0, and opens the next.
func (p *Periods) end(ctx context.Context, length int64) error {
	summarize := p.fromHeld
	if p.builder != nil || p.blank == nil || !slices.IsSorted(p.held.Times) {
		summarize = p.fromStore
	}
	r, last, err := summarize(ctx)
	if err != nil {
		return err
	}
	if length == 0 && r.Trace.Packets > 0 {
		length = max(last-p.start, 0)
	}
	*r.Period = Period{StartSeconds: float64(p.start-p.origin) / 1e9, DurationSeconds: float64(length) / 1e9}
	if r.Trace.OffsetSeconds = r.Period.StartSeconds; p.Source.Window != nil {
		r.Trace.OffsetSeconds = float64(p.start-p.Source.Window.Origin) / 1e9
	}
	if p.Source.AbsoluteTime {
		r.Trace.Start = new(time.Unix(0, p.start).UTC())
	}
	if length > 0 {
		r.rateOverPeriod()
	}
	if p.late > 0 {
		r.warn("trace", warn.New(warn.LatePackets{Packets: p.late}))
	}
	p.start, p.late = p.start+length, 0
	return p.Emit(r)
}

// fromStore summarizes the open period as any trace, and returns the time of its last packet.
func (p *Periods) fromStore(ctx context.Context) (*Result, int64, error) {
	if err := p.spill(); err != nil {
		return nil, 0, err
	}
	store, err := p.builder.Finish(ctx, p.Source)
	if p.builder = nil; err != nil {
		return nil, 0, err
	}
	defer store.Close()
	r, err := Run(ctx, store, Options{
		Sections: SectionSummary, LinkRate: p.Options.LinkRate, Overhead: p.Options.Overhead,
	})
	if err != nil {
		return nil, 0, err
	}
	if r.Period = new(Period); p.blank != nil {
		return r, store.Last(), nil
	}
	// What the first period shows of the link and the clock holds for the others.
	p.blank = &Result{
		Schema: r.Schema, Version: r.Version, Trace: new(*r.Trace),
		Warnings: slices.Clip(slices.DeleteFunc(slices.Clone(r.Warnings), aboutSpan)),
	}
	p.summarizer = estimate.BatchSummarizer{
		Options: estimate.SummaryOptions{Overhead: p.Options.Overhead}, Tick: store.Tick(), Brief: p.Options.ShownOnly,
	}
	if r.Summary.LinkRate > 0 {
		p.summarizer.Options.LinkRate = trace.BitRate(r.Summary.LinkRate)
	}
	return r, store.Last(), nil
}

// A periodResult is a result and what it points to, in one allocation.
type periodResult struct {
	Result
	trace   Trace
	period  Period
	summary estimate.Summary
	bytes   uint64
}

// fromHeld is fromStore for a period that is all in memory and in order.
func (p *Periods) fromHeld(ctx context.Context) (_ *Result, last int64, _ error) {
	b, all := p.held, p.reused
	if all != nil && all.trace.Packets == 0 && b.Len() == 0 && len(all.Warnings) == len(p.blank.Warnings) {
		return &all.Result, 0, nil
	} else if all == nil {
		all = new(periodResult)
	}
	if p.Options.ShownOnly {
		p.reused = all
	}
	all.Result, all.trace, all.bytes = *p.blank, *p.blank.Trace, 0
	all.Trace, all.Period, all.Summary = &all.trace, &all.period, &all.summary
	t := all.Trace
	t.Packets, t.DurationSeconds, t.OutOfOrder = b.Len(), 0, 0
	if b.Len() > 0 {
		last = b.Times[b.Len()-1]
		t.DurationSeconds = float64(last-b.Times[0]) / 1e9
	}
	if b.Lengths != nil {
		all.bytes, _ = column.SumAndMax(b.Lengths)
		t.Bytes = &all.bytes
	}
	all.summary, p.held = p.summarizer.Summarize(ctx, b), b.Slice(0, 0)
	return &all.Result, last, nil
}

func (r *Result) rateOverPeriod() {
	s, t, seconds := r.Summary, r.Trace, r.Period.DurationSeconds
	s.ArrivalRate, s.BitRate = float64(t.Packets)/seconds, math.NaN()
	if t.Bytes != nil {
		s.BitRate = 8 * float64(*t.Bytes+uint64(s.OverheadBytes)*uint64(t.Packets)) / seconds
	}
	s.Utilization = s.BitRate / s.LinkRate
	if s.Warnings != nil {
		r.Warnings = slices.DeleteFunc(r.Warnings, aboutSpan)
	}
}

// aboutSpan reports whether a warning judges the span of the packets, which is not that of their period.
func aboutSpan(w trace.Warning) bool {
	return warn.Is[warn.SummaryNoDuration](w) || warn.Is[warn.SummaryFewPackets](w) || warn.Is[warn.AboveLinkRate](w)
}
