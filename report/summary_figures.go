package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

func summaryFigures(r *analysis.Result) []chart.Figure {
	return []chart.Figure{timeScalesFigure(r), peaksFigure(r)}
}

func timeScalesFigure(r *analysis.Result) chart.Figure {
	scales := filtered(r.TimeScales, func(s analysis.TimeScale) bool { return s.Trace != nil })
	// Bins that hold under a packet on average show nothing but single packets.
	for len(scales) > 1 && stat.Mean(scales[len(scales)-1].Poisson, nil) < 1 {
		scales = scales[:len(scales)-1]
	}
	figure := chart.Figure{
		Name: "time-scales", Title: "The traffic at several time scales",
		Caption: "Each row zooms out tenfold from the one above, with the trace on the left and Poisson traffic of " +
			"the same mean rate on the right. " +
			"Poisson traffic flattens as the bins grow; self-similar traffic stays bursty.",
	}
	if len(scales) == 0 {
		return figure.Lacking("The trace spans too few ticks of its clock to be cut into bins.")
	}
	figure.Title, figure.Columns = timeScalesTitle(scales[0], r.Poisson), 2
	for i, scale := range slices.Backward(scales) {
		y := chart.Axis{Label: "Packets", Unit: chart.Whole,
			Max: 1.05 * slices.Max(slices.Concat(scale.Trace, scale.Poisson, []float64{1}))}
		x := chart.Axis{Label: clause(i == 0, "Time from the start of the stretch"), Unit: chart.Seconds,
			Max: scale.BinSeconds * float64(len(scale.Trace))}
		panel := func(title, name string, color chart.Color, counts []float64) chart.Panel {
			series := chart.Area.Of(name, color, nil)
			for bin, count := range counts {
				series.Add(float64(bin)*scale.BinSeconds, count)
			}
			series.Add(x.Max, counts[len(counts)-1])
			shown := chart.Panel{Title: title, X: x, Y: y, Series: []chart.Series{series}}
			if slices.Max(counts) == 0 {
				shown.Notes = []chart.Note{{At: trace.Point{Y: y.Max / 2},
					Text: "No packet falls in so short a stretch"}}
			}
			return shown
		}
		bins := ", bins of " + human.Seconds(scale.BinSeconds)
		finest := clause(i == len(scales)-1 && i+1 < len(r.TimeScales) && r.TimeScales[i+1].Trace == nil,
			" (limit of the clock)")
		figure.Panels = append(figure.Panels,
			panel("Trace"+bins+finest, "Trace", chart.Trace, scale.Trace),
			panel("Poisson"+bins, "Poisson, same rate", chart.Poisson, scale.Poisson))
	}
	return figure
}

// timeScalesTitle draws a conclusion only where the picture and the verdict agree.
func timeScalesTitle(widest analysis.TimeScale, p *analysis.Poisson) string {
	const clearly = 2
	span := func(counts []float64) string {
		return human.Number(slices.Min(counts)) + " to " + human.Number(slices.Max(counts))
	}
	facts := fmt.Sprintf("bins of %s hold %s packets, Poisson's %s", human.Seconds(widest.BinSeconds),
		span(widest.Trace), span(widest.Poisson))
	own, poisson := slices.Max(widest.Trace)-slices.Min(widest.Trace),
		slices.Max(widest.Poisson)-slices.Min(widest.Poisson)
	rougher, smoother := own > clearly*poisson, poisson > clearly*own
	switch {
	case p == nil || p.Verdict == fit.InsufficientData:
	case p.Verdict == fit.NotPoisson && rougher:
		return "It stays uneven: " + facts
	case p.Verdict == fit.NotPoisson && smoother:
		return "It is smoother than Poisson: " + facts
	case p.Verdict != fit.NotPoisson && !rougher && !smoother:
		return "It evens out like Poisson: " + facts
	}
	return human.Capital(facts)
}

func peaksFigure(r *analysis.Result) chart.Figure {
	s := r.Summary
	figure := chart.Figure{
		Name: "peaks", Title: "Peak rate against the window that it is measured in",
		Caption: "Each point is the highest bit rate in any window of that width. " +
			"A monitor that averages over seconds sees only the right end, while a buffer meets the left.",
	}
	peaks, poisson := chart.LineDots.Of("Trace", chart.Trace, nil),
		chart.Dashed.Of("Poisson, same rate and mean length", chart.Poisson, nil)
	for _, p := range knownPeaks(s) {
		peaks.Add(p.WindowSeconds, p.BitRate)
		poisson.Add(p.WindowSeconds, p.PoissonBitRate)
	}
	if len(peaks.Points) > 0 {
		shortest := peaks.Points[0]
		figure.Title = fmt.Sprintf("Over %s the rate peaks at %s, %s× its mean", human.Seconds(shortest.X),
			human.BitRate(shortest.Y), human.Number(shortest.Y/s.BitRate))
	}
	figure.Panels = []chart.Panel{{
		X:      chart.Seconds.Log("Window"),
		Y:      chart.BitRate.Log("Peak bit rate"),
		Series: []chart.Series{poisson, peaks},
		Rules: []chart.Rule{{At: s.BitRate, Label: "mean"},
			{At: s.LinkRate, Label: "link rate", Color: chart.Measured}},
		Empty: "Peaks need packet lengths and a trace of at least 1 ms.",
	}}
	return figure
}
