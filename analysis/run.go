package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/version"
	"github.com/traceq/traceq/trace"
)

// A run is one analysis under way. Its stages run at most once each, so one
// stage may ask for another's value whether or not that section is wanted.
type run struct {
	ctx      context.Context
	opt      Options
	store    *trace.Store  // wire lengths; nil for a series
	link     *trace.Store  // lengths with the overhead, for queues
	linkRate trace.BitRate // from the options or the capture; 0 if unknown
	series   []float64
	result   *Result

	summary    stage[*estimate.Summary]
	timeScales stage[[]TimeScale]
	poisson    stage[*Poisson]
	hurst      stage[*Hurst]
	tails      stage[*Tails]
	fit        stage[*Fit]
	curve      stage[[]CurvePoint]
	prediction stage[*Prediction]
	cause      stage[*Cause]
	flows      stage[*Flows]
	advice     stage[*Advice]

	curveReplays stage[delayCurve] // shared by the curve, the prediction and the advice

	tasks []task
}

// A stage computes one section.
type stage[T any] struct {
	get func() (T, error) // runs the stage, or waits for it
}

// A task puts a wanted stage's value in the result.
type task struct {
	key      string
	run      func() error
	warnings *[]trace.Warning
}

func plan[T any](r *run, s *stage[T], compute func(*run) (T, []trace.Warning, error), wanted bool, key string, field *T) {
	var warnings []trace.Warning
	s.get = sync.OnceValues(func() (value T, err error) {
		value, warnings, err = compute(r)
		return value, err
	})
	if wanted {
		r.tasks = append(r.tasks, task{key, func() (err error) {
			*field, err = s.get()
			return err
		}, &warnings})
	}
}

// planStages is the table of stages, in the order of their warnings.
func (r *run) planStages() {
	wants, result := r.opt.wants, r.result
	plan(r, &r.summary, summaryStage, wants(SectionSummary), "summary", &result.Summary)
	plan(r, &r.timeScales, timeScalesStage, wants(SectionSummary) && r.opt.Figures, "summary", &result.TimeScales)
	plan(r, &r.poisson, poissonStage, wants(SectionPoisson), "poisson", &result.Poisson)
	plan(r, &r.hurst, hurstStage, wants(SectionHurst), "hurst", &result.Hurst)
	plan(r, &r.tails, tailsStage, wants(SectionTails), "tails", &result.Tails)
	plan(r, &r.fit, fitStage, wants(SectionFit), "fit", &result.Fit)
	plan(r, &r.curveReplays, curveReplaysStage, false, "", nil)
	plan(r, &r.curve, curveStage, wants(SectionDelayCurve), "delay_curve", &result.DelayCurve)
	plan(r, &r.prediction, predictionStage, wants(SectionDelayCurve), "delay_curve", &result.Prediction)
	plan(r, &r.cause, causeStage, wants(SectionCause), "cause", &result.Cause)
	plan(r, &r.flows, flowsStage, wants(SectionFlows), "flows", &result.Flows)
	plan(r, &r.advice, adviceStage, wants(SectionAdvice), "advice", &result.Advice)
}

// newResult returns a result with no section.
func newResult() *Result { return &Result{Schema: Schema, Version: version.String()} }

// warn adds warnings about the section with the given JSON key.
func (r *Result) warn(key string, warnings ...trace.Warning) {
	for _, w := range warnings {
		w.Section = key
		if !slices.Contains(r.Warnings, w) {
			r.Warnings = append(r.Warnings, w)
		}
	}
}

// newRun prepares the stages and starts none.
func newRun(ctx context.Context, s *trace.Store, opt Options) *run {
	r := &run{
		ctx: ctx, opt: opt, store: s, link: s.WithOverhead(opt.Overhead),
		linkRate: cmp.Or(opt.LinkRate, s.Source().LinkRate), result: newResult(),
	}
	r.result.Trace = describeTrace(s)
	r.result.warn("trace", s.Source().Warnings...)
	r.planStages()
	return r
}

// runTasks runs the wanted stages side by side.
func (r *run) runTasks() (*Result, error) {
	errs := make([]error, len(r.tasks))
	var group sync.WaitGroup
	for i, t := range r.tasks {
		group.Go(func() { errs[i] = t.run() })
	}
	group.Wait()
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	for _, t := range r.tasks {
		r.result.warn(t.key, *t.warnings...)
	}
	return r.result, nil
}

// Run analyses a trace. A trace too short for an estimate is no error: that
// estimate is NaN, with a warning.
func Run(ctx context.Context, s *trace.Store, opt Options) (*Result, error) {
	if !(opt.LinkRate >= 0 && opt.P99DelaySeconds >= 0) {
		return nil, errors.New("the link rate and the delay target cannot be negative")
	}
	return newRun(ctx, s, opt).runTasks()
}

// RunSeries analyses a series of numbers in place of a trace. Only
// SectionHurst, SectionTails and SectionFit apply.
func RunSeries(ctx context.Context, series []float64, source trace.Source, opt Options) (*Result, error) {
	const applicable = SectionHurst | SectionTails | SectionFit
	if opt.Sections&^applicable != 0 {
		return nil, errors.New("a series has only a Hurst parameter, a tail and fits")
	}
	if i := slices.IndexFunc(series, func(x float64) bool { return math.IsNaN(x - x) }); i >= 0 {
		return nil, fmt.Errorf("value %d of the series is %v", i+1, series[i])
	}
	opt.Sections = cmp.Or(opt.Sections, applicable)
	r := &run{ctx: ctx, opt: opt, series: series, result: newResult()}
	r.result.Series = &Series{Files: source.Files, Values: len(series)}
	r.result.warn("series", source.Warnings...)
	r.planStages()
	return r.runTasks()
}
