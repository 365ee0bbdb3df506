package report

import (
	"cmp"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

// withUnknowns returns a result in which the sections that are compared are there, with unknown values if need be.
func withUnknowns(r analysis.Result) *analysis.Result {
	nan := math.NaN()
	r.Trace = cmp.Or(r.Trace, &analysis.Trace{DurationSeconds: nan})
	r.Summary = cmp.Or(r.Summary, &estimate.Summary{
		ArrivalRate: nan, BitRate: nan, Utilization: nan, MeanLengthBytes: nan, InterarrivalSCV: nan,
	})
	r.Poisson = cmp.Or(r.Poisson, new(analysis.Poisson))
	if r.Hurst == nil {
		r.Hurst = new(analysis.Hurst)
		r.Hurst.H, r.Hurst.CI95 = nan, trace.UnknownInterval()
	}
	return &r
}

// judged returns the judgement on a known link, or else one without a verdict or a delay.
func judged(r *analysis.Result) *size.Judgement {
	if j := r.Verdict(); j != nil && j.Judged.LinkRate > 0 {
		return j
	}
	return &size.Judgement{Judged: size.JudgedLink{P99DelaySeconds: math.NaN()}}
}

// curveAt returns the delay curve's point at a utilization, or else one of unknown values.
func curveAt(r *analysis.Result, utilization float64) (p analysis.CurvePoint) {
	for _, at := range r.DelayCurve {
		if math.Abs(at.Utilization-utilization) < 1e-9 {
			return at
		}
	}
	nan := math.NaN()
	p.LinkRate, p.Replay.MeanDelaySeconds, p.Replay.P99DelaySeconds, p.Models.MM1.MeanDelaySeconds = nan, nan, nan, nan
	return p
}
