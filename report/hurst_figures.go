package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

// A hurstView words and scales the figures for a trace or for a series.
type hurstView struct {
	*analysis.Hurst
	reference           *analysis.Hurst
	name, referenceName string
	scaleName           string
	unit                chart.Unit
	perValue            float64 // in that unit
	empty               string
	time                chart.Axis
}

func hurstFigures(r *analysis.Result) []chart.Figure {
	v := hurstView{
		Hurst: r.Hurst, reference: r.Hurst.Poisson, name: "Trace", referenceName: "Poisson at the same rate",
		scaleName: "Time scale", unit: chart.Seconds, perValue: r.Hurst.BinSeconds,
		empty: "Nothing varies at these scales.", time: traceClock(r).axis("Time from the start"),
	}
	if v.Of == "series" {
		v.name, v.scaleName, v.unit, v.perValue = "Series", "Scale", chart.Plain, 1
		v.time = v.axis("Time from the start", false)
	}
	if v.reference == nil {
		v.reference = &analysis.Hurst{}
	}
	if v.reference.Of == "series" {
		v.referenceName = "White noise"
	}
	if v.Verdict == selfsim.InsufficientData {
		v.empty = human.Capital(hurstReason(v.Hurst)) + "."
	}
	return slices.Concat([]chart.Figure{v.periodogram()}, v.estimatorFigures(),
		[]chart.Figure{v.autocorrelation(), v.estimators(), v.windows()})
}

func (v hurstView) axis(label string, log bool) chart.Axis {
	return chart.Axis{Label: label + clause(v.Of == "series", " (values)"), Unit: v.unit, Log: log}
}

func (v hurstView) scaled(points []trace.Point) []trace.Point {
	return chart.Points(points, func(p trace.Point) (x, y float64) { return p.X * v.perValue, p.Y })
}

// estimatorFigures show how three of the classical estimators come by their H.
func (v hurstView) estimatorFigures() []chart.Figure {
	const fit = "This estimator's fit"
	own, reference := &v.Estimators, &v.reference.Estimators
	return []chart.Figure{{
		Name: "variance-time", Title: v.fitTitle("Aggregated variance", "Variance falls only slowly with scale"),
		Caption: "Each point is the variance of averages over one scale, as a share of the data's variance at the " +
			"finest. Without memory it falls tenfold for each tenfold scale; a shallower slope, 2H − 2, means that " +
			"bursts survive averaging.",
		Panels: []chart.Panel{
			v.fitPanel(own.AggregatedVariance, reference.AggregatedVariance, fit, "Variance of the mean (relative)")},
	}, {
		Name: "rs", Title: v.fitTitle("R/S", "The rescaled range outgrows a square root"),
		Caption: "R/S is how far the running sum strays within a block, in standard deviations: specks are blocks, " +
			"dots their mean. Its slope against the block's length is H, which is 0.5 without memory.",
		Panels: []chart.Panel{v.fitPanel(own.RescaledRange, reference.RescaledRange, fit, "Rescaled range R/S")},
	}, {
		Name: "wavelet", Title: v.fitTitle("Logscale diagram", "Wavelet variance keeps rising with scale"),
		Caption: "Each point is the variance that belongs to one scale alone, blind to smooth trends, with its 95% " +
			"interval. Long memory is a straight rise of slope 2H − 1; short bursts rise and level off, and a cycle " +
			"is a single peak.",
		Panels: []chart.Panel{v.fitPanel(own.Wavelet, reference.Wavelet, fit, "Wavelet variance (relative)")},
	}}
}

// fitPanel draws an estimator's points with any error bars, its fit, and the reference.
func (v hurstView) fitPanel(e, reference selfsim.Estimate, fit, y string) chart.Panel {
	used := chart.Dots.Of(v.name, chart.Trace, nil)
	unused := chart.Rings.Of("Not fitted", chart.Trace, nil)
	for i, p := range v.scaled(e.Points) {
		s := &unused
		if e.Fitted.Contains(e.Points[i].X) {
			s = &used
		}
		if s.Points = append(s.Points, p); e.PointCI95 != nil {
			s.Ranges = append(s.Ranges, e.PointCI95[i])
		}
	}
	return chart.Panel{
		X: v.axis(v.scaleName, true), Y: chart.Plain.Log(y), Empty: v.empty,
		Series: []chart.Series{
			chart.Specks.Of("Single blocks", chart.Second, v.scaled(e.Blocks)),
			chart.LineDots.Of(v.referenceName, chart.Poisson, v.scaled(reference.Points)),
			chart.Line.Of(fit+", H = "+twoDecimals(e.H), chart.Fitted, v.scaled(e.Curve)),
			used, unused,
		},
	}
}

// fitTitle states the verdict and the recommended H. The estimator's own H stands in the legend.
func (v hurstView) fitTitle(subject, ifLongRange string) string {
	recommended := "recommended H = " + withInterval(v.H, v.CI95)
	switch {
	case math.IsNaN(v.H):
		return subject + ": there is no H to recommend"
	case v.Verdict == selfsim.LongRange:
		return ifLongRange + ": " + recommended
	case v.Verdict == selfsim.NonStationary:
		return subject + ": the level is not steady, which bends the slope"
	case v.Verdict == selfsim.Inconclusive:
		return subject + ": long memory is not established; " + recommended
	case v.Cause == selfsim.ShortBursts:
		return subject + ": the bursts have a short memory; " + recommended
	}
	return subject + ": no long memory; " + recommended
}

func (v hurstView) periodogram() chart.Figure {
	y := "Power" + clause(v.Cause == selfsim.RunningSum, " of the differences") + " (relative)"
	panel := v.fitPanel(v.Spectrum, v.reference.Spectrum, "Local Whittle fit", y)
	panel.X = v.axis("Half period", true)
	return chart.Figure{
		Name: "periodogram", Title: v.fitTitle("Periodogram", "Power keeps rising with the period"),
		Caption: "Each point is the mean power in half an octave of frequencies, with its 95% interval; cycles are " +
			"left out. The recommended H is this fit: long memory is a straight rise of slope 2H − 1, and short " +
			"bursts level off.",
		Panels: []chart.Panel{panel},
	}
}

func (v hurstView) autocorrelation() chart.Figure {
	title, y := "Autocorrelation is unknown", "Autocorrelation"
	if points := v.Autocorrelation; len(points) > 0 {
		first, later := points[0], points[min(10, len(points))-1]
		lag := func(p trace.Point) string { return hurstSpan(v.Hurst, p.X) }
		title = fmt.Sprintf("Correlation is %s at a lag of %s and %s at %s", twoDecimals(first.Y), lag(first),
			twoDecimals(later.Y), lag(later))
		if v.Of != "series" {
			y = fmt.Sprintf("Autocorrelation of %s per %s", v.Of, lag(first))
		}
	}
	return chart.Figure{
		Name: "autocorrelation", Title: title,
		Caption: "This is how much a high value now says about the value one lag later. " +
			"Without memory it stays near zero; with long memory it fades slowly, but so it does under a trend.",
		Panels: []chart.Panel{{
			X: v.axis("Lag", false), Y: chart.Plain.FromZero(y), Empty: v.empty,
			Series: []chart.Series{
				chart.Thin.Of(v.referenceName, chart.Poisson, v.scaled(v.reference.Autocorrelation)),
				chart.Line.Of(v.name, chart.Trace, v.scaled(v.Autocorrelation)),
			},
		}},
	}
}

func (v hurstView) estimators() chart.Figure {
	var names []string
	for name := range v.Estimators.All {
		names = append(names, name)
	}
	// Each series sits a little off its row, so that intervals do not overlap.
	dots := func(h *analysis.Hurst, name string, color chart.Color, offset float64) chart.Series {
		s := chart.Dots.Of(name, color, nil)
		if h == nil || h.Verdict == "" {
			return s
		}
		for _, e := range h.Estimators.All {
			s.Add(e.H, float64(len(s.Points))+offset, e.CI95)
		}
		s.Add(h.H, float64(len(s.Points))+offset, h.CI95)
		return s
	}
	title, name := "H is unknown", v.name
	if !math.IsNaN(v.H) {
		title = fmt.Sprintf("%s: the recommended H is %s", hurstVerdict(v.Hurst).label, withInterval(v.H, v.CI95))
		title += clause(v.Vague, ", too uncertain to quote")
	}
	if v.Of != "series" {
		name = human.Capital(v.Of)
	}
	return chart.Figure{
		Name: "hurst-estimators", Title: title,
		Caption: "Each row is one estimator with its 95% interval. " +
			"They agree on self-similar data, and part when a trend, a cycle or short bursts mislead some of them.",
		Panels: []chart.Panel{{
			X: chart.Axis{Label: "Hurst parameter H"}, Y: chart.Axis{Categories: append(names, "Recommended")},
			Empty: v.empty,
			Rules: []chart.Rule{{Vertical: true, At: 0.5, Label: "no memory"}},
			Series: []chart.Series{
				dots(v.reference, v.referenceName, chart.Poisson, -0.2), dots(v.Hurst, name, chart.Trace, 0),
				dots(v.Bytes, "Bytes", chart.Second, 0.2),
			},
		}},
	}
}

func (v hurstView) windows() chart.Figure {
	dots := func(windows []selfsim.Window, name string, color chart.Color, place float64) chart.Series {
		s := chart.Dots.Of(name, color, nil)
		for _, w := range windows {
			at := float64(w.From) + place*float64(w.To-w.From)
			s.Add(at*v.perValue, w.H, w.CI95)
		}
		return s
	}
	panel := chart.Panel{X: v.time, Y: chart.Axis{Label: "Hurst parameter H"},
		Empty: v.empty}
	panel.X.FromZero = true
	title := "H cannot be followed over time"
	if len(v.Windows) > 0 {
		title = "H is the same in every window, within its error"
		if v.Unstable {
			title = "H changes from window to window"
		}
		panel.Rules = []chart.Rule{{At: v.H, Label: "whole record", Color: chart.Fitted}}
		panel.Series = []chart.Series{dots(v.reference.Windows, v.referenceName, chart.Poisson, 0.6),
			dots(v.Windows, v.name, chart.Trace, 0.5)}
	} else if v.Verdict != selfsim.InsufficientData {
		panel.Empty = "The record is too short to cut into windows at the scales of H."
	}
	return chart.Figure{
		Name: "hurst-windows", Title: title, Panels: []chart.Panel{panel},
		Caption: "Each point is the wavelet estimate in one stretch of the record, with its 95% interval. " +
			"One H describes the whole record only if they agree.",
	}
}
