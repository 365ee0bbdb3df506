package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/estimate/timeline"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/measure/hop"
	"github.com/traceq/traceq/queue/cause"
	"github.com/traceq/traceq/queue/cause/flows"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/queue/textbook"
	"github.com/traceq/traceq/selfsim/hurst"
	"github.com/traceq/traceq/selfsim/tails"
	"github.com/traceq/traceq/trace"
)

// begin returns a result that describes the trace and has no section yet.
func begin(s *trace.Store) (*Result, error) {
	if err := s.NeedPackets(); err != nil {
		return nil, err
	}
	return newResult(s), nil
}

// Run analyses a trace. A trace too short for an estimate is no error: that
// estimate is NaN, with a warning.
func Run(ctx context.Context, s *trace.Store, opt Options) (*Result, error) {
	if !(opt.LinkRate >= 0 && opt.OutLinkRate >= 0 && opt.P99DelaySeconds >= 0) {
		return nil, errors.New("the link rate and the delay target cannot be negative")
	}
	run := func(c scope) (*Result, error) { return runSections(ctx, c) }
	return overParts(ctx, s, opt, withBusyHour(opt.toward(s), run, ownTimeline))
}

// runSections fills the sections of the whole or of one part.
func runSections(ctx context.Context, c scope) (*Result, error) {
	s, opt := c.store, c.Options
	r, err := begin(s)
	if errors.Is(err, trace.ErrCounts) {
		return runCounts(ctx, c)
	} else if err != nil {
		return nil, err
	}
	p, wants, seed := &plan{ctx: ctx}, c.wants, opt.Seed
	onLink, rate := s.WithOverhead(opt.Overhead), c.linkRate()
	keepCurve := func(c predict.DelayCurve) { r.DelayCurve, r.Prediction = c.Points, c.Prediction }
	if opt.wants(queueSections) || rate > 0 && opt.wants(SectionSummary) {
		r.warnOfSharing(c)
	}

	// The plan, in the order of the warnings.
	summary := add(p, wants(SectionSummary), "summary", into(&r.Summary),
		summarize, s, estimate.SummaryOptions{LinkRate: rate, Overhead: opt.Overhead})
	add(p, wants(SectionSummary) && opt.Figures, "summary", into(&r.TimeScales),
		timeScales, s, seed)
	add(p, wants(SectionPoisson), "poisson", into(&r.Poisson),
		checkPoisson, s, fit.Options{Seed: seed, Within: opt.Poisson.Within})
	h := add(p, wants(SectionHurst), "hurst", into(&r.Hurst),
		hurst.Measure, s, hurst.Options{Settings: opt.Hurst, Seed: seed, Figures: opt.Figures})
	add(p, wants(SectionTails), "tails", into(&r.Tails),
		tails.Measure, s, tails.Options{Settings: opt.Tails, Seed: seed, Figures: opt.Figures, Hurst: h})
	add(p, wants(SectionFit), "fit", into(&r.Fit),
		fitTrace, s, fit.Options{Seed: seed})
	curve := add(p, wants(SectionDelayCurve), "delay_curve", keepCurve,
		predict.Curve, onLink, predict.Options{LinkRate: rate, Seed: seed, Summary: summary})
	add(p, wants(SectionCause), "cause", into(&r.Cause),
		cause.Explain, onLink, cause.Options{LinkRate: rate, Seed: seed, Summary: summary, Curve: curve})
	add(p, wants(SectionFlows), "flows", into(&r.Flows),
		flows.Measure, s, flows.Options{Settings: opt.Flows, LinkRate: rate, Overhead: opt.Overhead, Seed: seed})
	measured := add(p, wants(SectionTCP), "tcp", into(&r.TCP),
		measureTCP, s, opt)
	add(p, wants(SectionTimeline), "timeline", into(&r.Timeline),
		measureTimeline, c, measured)
	var advised replay.Result // with no buffer limit
	advice := size.AdviceOptions{P99DelaySeconds: opt.P99DelaySeconds, Buffer: opt.Buffer, Curve: curve}
	if opt.Buffer.Unlimited() {
		advice.Replay = &advised
	}
	add(p, wants(SectionAdvice), "advice", into(&r.Advice),
		size.Advise, onLink, advice)
	evidence := add(p, opt.wants(SectionAdvice), "advice", into(&r.evidence),
		gatherEvidence, c, measured)
	var judgement *size.Judgement
	add(p, wants(SectionAdvice) && !c.queues, "advice", into(&judgement),
		judgeLink, c, evidence)
	add(p, wants(SectionAdvice) && rate > 0 && !opt.Buffer.Unlimited(), "replay", r.keepLink,
		replayLink, c, ReplayOptions{Link: replay.Link{Buffer: opt.Buffer}})
	if wants(SectionDelayCurve) {
		after(p, curve, "fit", "timeline")
	}
	if wants(SectionTCP) {
		after(p, measured, "poisson", "hurst", "tails", "flows", "cause")
	}
	if _, err := p.fill(r); err != nil {
		return nil, err
	}
	if judgement != nil {
		r.warn("advice", r.Advice.Decide(judgement, r.evidence)...)
	}
	if err := r.compareMM1(ctx, c, curve, advised); err != nil {
		return nil, err
	}
	return r, nil
}

// RunSeries analyses a series of numbers in place of a trace. Only
// SectionHurst, SectionTails and SectionFit apply.
func RunSeries(ctx context.Context, series []float64, source trace.Source, opt Options) (*Result, error) {
	if opt.Sections&^(SectionHurst|SectionTails|SectionFit) != 0 {
		return nil, errors.New("a series has only a Hurst parameter, a tail and fits")
	}
	if i := slices.IndexFunc(series, func(x float64) bool { return math.IsNaN(x - x) }); i >= 0 {
		return nil, fmt.Errorf("value %d of the series is %v", i+1, series[i])
	}
	p, r := &plan{ctx: ctx}, newResult(nil)
	r.Series = &Series{Files: source.Files, Values: len(series)}
	r.warn("series", source.Warnings...)
	add(p, opt.wants(SectionHurst), "hurst", into(&r.Hurst),
		hurst.MeasureSeries, series, hurst.Options{Settings: opt.Hurst, Seed: opt.Seed, Figures: opt.Figures})
	add(p, opt.wants(SectionTails), "tails", into(&r.Tails),
		tails.MeasureSeries, series, tails.Options{Settings: opt.Tails, Seed: opt.Seed, Figures: opt.Figures})
	add(p, opt.wants(SectionFit), "fit", into(&r.Fit),
		fitSeries, series, fit.Options{Seed: opt.Seed})
	return p.fill(r)
}

// RunReplay replays a trace through one link, and fills Replay and Models.
// A trace without lengths is no error: Replay is nil, and a warning says why.
// Senders that react need TCP headers, and have no Models.
func RunReplay(ctx context.Context, s *trace.Store, link ReplayOptions, opt Options) (*Result, error) {
	r, err := begin(s)
	if err != nil {
		return nil, err
	}
	if link.Senders == predict.TCPSenders {
		if err := r.react(ctx, s, link, opt); err != nil {
			return nil, err
		}
		r.judgeReaction(opt)
		return r, nil
	}
	return overParts(ctx, s, opt, func(c scope) (*Result, error) { return runLink(ctx, c, link) })
}

// runLink replays the whole or one part with its packets' own times.
func runLink(ctx context.Context, c scope, link ReplayOptions) (*Result, error) {
	r := newResult(c.store)
	// That no rate gives the load is an error for the whole, shown or not, but not for a part.
	noRateGivesLoad := link.Utilization != 0 && !(c.store.BitRate() > 0)
	if noRateGivesLoad && c.whole != nil || !noRateGivesLoad && c.hidden {
		return r, nil
	}
	r.warnOfSharing(c)
	replayed, warnings, err := replayLink(ctx, c, link)
	if err != nil {
		return nil, err
	}
	r.keepLink(replayed)
	r.warn("replay", warnings...)
	if err := r.judgeReplay(ctx, c); err != nil {
		return nil, err
	}
	return r, nil
}

func replayLink(ctx context.Context, c scope, link ReplayOptions) (predict.LinkResult, []trace.Warning, error) {
	rate := c.LinkRate
	if link.Utilization == 0 {
		rate = c.linkRate()
	}
	return predict.Link(ctx, c.store.WithOverhead(c.Overhead), link,
		predict.Options{LinkRate: rate, Seed: c.Seed, Figures: c.Figures})
}

func (r *Result) keepLink(l predict.LinkResult) { r.Replay, r.Models = l.Replay, l.Models }

// RunSize finds the smallest link or buffer with which the trace meets
// the targets. Targets that cannot be met are no error: the result says why.
func RunSize(ctx context.Context, s *trace.Store, opt Options, sizing SizeOptions) (*Result, error) {
	if err := s.NeedPackets(); err != nil {
		return nil, err
	}
	if sizing.Reacts() {
		return sizeReactingByHour(ctx, s, opt, sizing)
	}
	find := func(c scope) (*Result, error) {
		p, r := &plan{ctx: ctx}, newResult(c.store)
		r.warnOfSharing(c)
		add(p, !c.hidden, "size", into(&r.Size), size.Find, c.store.WithOverhead(c.Overhead),
			size.Options{Settings: sizing, LinkRate: c.LinkRate, Figures: c.Figures, Pooled: c.queues})
		return p.fill(r)
	}
	shape := func(c scope, _ *Result) (*timeline.Result, error) { return dailyTimeline(ctx, c.store, c.Overhead) }
	return overParts(ctx, s, opt, withBusyHour(opt, find, shape))
}

// RunModel answers a question with the formulas of package model. A queue
// with no steady state is no error: its delay is +Inf, with a warning.
func RunModel(ctx context.Context, opt ModelOptions) (*Result, error) {
	answer, warnings, err := textbook.Solve(ctx, opt)
	if err != nil {
		return nil, err
	}
	r := newResult(opt.Trace)
	r.Model = answer
	r.warn("model", warnings...)
	return r, nil
}

// RunDelay pairs the packets of two captures and fills Measured. If a link
// rate is given or can be inferred, it fills Replay and Models too.
func RunDelay(ctx context.Context, delay DelayOptions, opt Options) (*Result, error) {
	found, err := hop.Measure(ctx, hop.Options{
		Settings: delay, LinkRate: opt.LinkRate, Overhead: opt.Overhead, Seed: opt.Seed, Figures: opt.Figures,
	})
	if err != nil {
		return nil, err
	}
	defer found.Before.Close()
	r := newResult(found.Before)
	r.Trace.OutOfOrder, r.Measured, r.Replay, r.Models = found.OutOfOrder, found.Measured, found.Replay, found.Models
	r.warn("measured", found.Warnings...)
	return r, nil
}
