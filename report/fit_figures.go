package report

import (
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

func fitFigures(r *analysis.Result) []chart.Figure {
	subjects := fitSubjects(r.Fit)
	first := subjects[0]
	figures := []chart.Figure{{
		Name: "fits", Title: first.label + " " + first.sentence(),
		Caption: "On the left is the share of " + first.noun +
			"s above each size, with the three best fits and the exponential. " +
			"On the right a fit that is right lies on the diagonal, and points above it are " + first.noun +
			"s larger than it allows.",
		Panels: []chart.Panel{first.ccdfPanel(), first.qqPanel()},
	}}
	if r.Fit.Description != nil {
		figures = append(figures, fitLengthsFigure(r.Fit.Description, subjects[1]))
	}
	return figures
}

func (s fitSubject) whyEmpty() string {
	if s.SampleSize == 0 {
		return "There are no " + s.noun + "s to fit."
	}
	return "The " + s.noun + "s " + s.sentence() + "."
}

func (s fitSubject) dataName() string {
	if s.unit == chart.Plain {
		return "Series"
	}
	return "Trace"
}

// fitSeries gives the exponential its own colour whatever its rank.
func fitSeries(c fit.Candidate, rank int, style chart.Style, points []trace.Point) chart.Series {
	series := style.Of(human.Capital(fitName(c)), chart.Poisson, points)
	if c.Family != fit.Exponential {
		series.Color = [...]chart.Color{chart.Fitted, chart.Other, chart.Another}[rank]
	}
	return series
}

func (s fitSubject) ccdfPanel() chart.Panel {
	panel := chart.Panel{
		Title: "The fits over the data", Empty: s.whyEmpty(),
		X: s.unit.Log(human.Capital(s.noun)),
		Y: chart.Plain.Log("Share that is larger"),
	}
	if len(s.CCDF) < 2 {
		return panel
	}
	// The smallest hundredth would take half the axis and show nothing.
	from := max(slices.IndexFunc(s.CCDF, func(p trace.Point) bool { return p.Y < 0.99 })-1, 0)
	panel.X.Min, panel.X.Max = s.CCDF[from].X/1.1, 1.1*s.CCDF[len(s.CCDF)-1].X
	panel.Y.Min, panel.Y.Max = s.CCDF[len(s.CCDF)-2].Y/2, 1.2
	panel.Series = []chart.Series{chart.Line.Of(s.dataName(), chart.Trace, s.CCDF[from:])}
	for rank, c := range s.Candidates {
		if rank < 3 || c.Family == fit.Exponential {
			panel.Add(fitSeries(c, rank, chart.Dashed, c.CCDF))
		}
	}
	return panel
}

func (s fitSubject) qqPanel() chart.Panel {
	panel := chart.Panel{
		Title: "Q–Q plot", Empty: s.whyEmpty(),
		X: s.unit.Log("Fitted " + s.noun),
		Y: s.unit.Log("Observed " + s.noun),
	}
	low, high := math.Inf(1), 0.0
	for rank, c := range slices.Backward(s.Candidates) {
		if len(c.QQ) > 0 {
			panel.Add(fitSeries(c, rank, chart.Dots, c.QQ))
		}
		for _, q := range c.QQ {
			if q.Y > 0 {
				low, high = min(low, q.Y), max(high, q.Y)
			}
		}
	}
	if low < high {
		panel.X.Min, panel.X.Max = low/10, high*10 // a bad fit's quantiles may lie anywhere
		panel.Series = slices.Insert(panel.Series, 0,
			chart.Series{Style: chart.Dashed, Points: []trace.Point{{X: low, Y: low}, {X: high, Y: high}}})
	}
	return panel
}

func fitLengthsFigure(d *fit.Description, s fitSubject) chart.Figure {
	figure := chart.Figure{
		Name: "lengths", Title: s.label + " " + s.sentence(),
		Caption: "On the left is the share of packets in each bin of length, with the commonest modes named, beside " +
			"the exponential lengths that M/M/1 assumes. " +
			"On the right are the fits, of which none can follow sharp modes.",
	}
	histogram := chart.Panel{
		X: chart.Plain.FromZero("Length (bytes)"),
		Y: chart.Percent.FromZero("Share of packets"),
		Series: []chart.Series{
			chart.Area.Of("Trace", chart.Trace, d.LengthHistogram),
			chart.Dashed.Of("Exponential", chart.Poisson, d.ExponentialHistogram),
		},
		Empty: "The trace has no lengths.",
	}
	if len(d.LengthHistogram) > 1 {
		width := d.LengthHistogram[1].X
		histogram.X.Max = 1.2 * width * float64(len(d.LengthHistogram)) // room to name the longest
		histogram.Title = "Bins of " + human.Plural(int(width), "byte")
		histogram.Notes = fitModeNotes(d, width)
	}
	if s.Verdict != fit.Fits && s.Verdict != fit.Constant && len(d.LengthModes) > 0 {
		figure.Title = s.label + " " + fitModesSentence(d.LengthModes)
	}
	if figure.Panels = []chart.Panel{histogram}; len(s.Candidates) > 0 {
		figure.Panels = append(figure.Panels, s.ccdfPanel())
	}
	return figure
}

// fitModeNotes names the tall bars; a name on a short one would cover others.
func fitModeNotes(d *fit.Description, width float64) (notes []chart.Note) {
	for _, m := range d.LengthModes {
		bin := int(float64(m.Bytes) / width)
		if bin >= len(d.LengthHistogram) || m.Share < d.LengthModes[0].Share/2 {
			continue
		}
		at := trace.Point{X: (float64(bin) + 0.5) * width, Y: d.LengthHistogram[bin].Y}
		if i := slices.IndexFunc(notes, func(n chart.Note) bool { return n.At == at }); i >= 0 {
			notes[i].Text += ", " + fitMode(m)
		} else {
			notes = append(notes, chart.Note{At: at, Text: fitMode(m), Color: chart.Trace})
		}
	}
	return notes
}
