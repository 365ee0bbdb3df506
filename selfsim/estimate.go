package selfsim

import (
	"math"

	"github.com/traceq/traceq/trace"
)

// Options describe a series. The zero value suits any series of measurements.
type Options struct {
	// Events is the number of packets, or other events, behind a series of
	// counts or bytes per bin. The fine scales of such a series show the
	// spacing of single events and not its memory, so they are left out of
	// the six estimators' fits. The recommended H finds its scales by itself,
	// and is the same with or without.
	Events int
	// Scales is the range that every estimator and the recommended H are fitted
	// to, in values. The zero value lets each choose its own.
	Scales trace.Interval
	// Textbook gives the six estimators as first published: straight lines with
	// no correction, and intervals of the sampling error alone.
	Textbook bool
}

// An Estimate is one estimator's answer and the evidence for it. Scales are
// counted in values of the series. H is NaN if the series is too short or does
// not vary.
type Estimate struct {
	H      float64        `json:"h"`             // the Hurst parameter
	CI95   trace.Interval `json:"ci95"`          // its 95% interval
	Fitted trace.Interval `json:"fitted_scales"` // the scales that the fit used
	Points []trace.Point  `json:"points"`        // the estimator's statistic against scale
	Curve  []trace.Point  `json:"-"`             // the fitted law over the fitted scales
	// PointCI95 holds each point's 95% interval, for the wavelet and the recommended H.
	PointCI95 []trace.Interval `json:"-"`
	// Blocks holds R/S of single blocks, up to 64 of each size: the pox plot.
	Blocks []trace.Point `json:"-"`
}

// Estimates holds the answers of all six estimators.
type Estimates struct {
	AggregatedVariance Estimate `json:"aggregated_variance"` // from the variance of block means
	RescaledRange      Estimate `json:"rs"`                  // from the rescaled range
	Periodogram        Estimate `json:"periodogram"`         // by regression on the log periodogram
	Whittle            Estimate `json:"whittle"`             // by Whittle's likelihood
	Wavelet            Estimate `json:"wavelet"`             // from the logscale diagram
	DFA                Estimate `json:"dfa"`                 // by detrended fluctuation analysis
}

var estimators = []struct {
	name  string
	run   func(*sample) Estimate
	field func(*Estimates) *Estimate
}{
	{"Aggregated variance", aggregatedVariance, func(e *Estimates) *Estimate { return &e.AggregatedVariance }},
	{"R/S", rescaledRange, func(e *Estimates) *Estimate { return &e.RescaledRange }},
	{"Periodogram", logPeriodogram, func(e *Estimates) *Estimate { return &e.Periodogram }},
	{"Whittle", whittle, func(e *Estimates) *Estimate { return &e.Whittle }},
	{"Wavelet", wavelet, func(e *Estimates) *Estimate { return &e.Wavelet }},
	{"DFA", dfa, func(e *Estimates) *Estimate { return &e.DFA }},
}

// All yields each estimator's name and answer, for use in a range statement.
func (e Estimates) All(yield func(name string, estimate Estimate) bool) {
	for _, estimator := range estimators {
		if !yield(estimator.name, *estimator.field(&e)) {
			return
		}
	}
}

func unknownEstimate() Estimate {
	return Estimate{H: math.NaN(), CI95: trace.UnknownInterval(), Fitted: trace.UnknownInterval()}
}

// estimateAlone runs one estimator for a caller who wants no verdict.
func estimateAlone(series []float64, opt Options, run func(*sample) Estimate) Estimate {
	s, problem := newSample(series, opt)
	if problem != nil {
		return unknownEstimate()
	}
	return s.restate(run(s))
}

// restate gives an estimate's scales in the caller's values.
func (s *sample) restate(e Estimate) Estimate {
	e.Fitted = trace.Interval{Low: e.Fitted.Low * float64(s.merged), High: e.Fitted.High * float64(s.merged)}
	for _, points := range [][]trace.Point{e.Points, e.Curve, e.Blocks} {
		for i := range points {
			points[i].X *= float64(s.merged)
		}
	}
	return e
}

// z95 is the normal quantile of a two-sided 95% interval.
const z95 = 1.96

func around(x, halfWidth float64) trace.Interval {
	return trace.Interval{Low: x - halfWidth, High: x + halfWidth}
}

func halfWidth(v trace.Interval) float64 { return (v.High - v.Low) / 2 }
