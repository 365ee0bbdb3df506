package report

import (
	"fmt"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/trace"
)

func poissonFigures(r *analysis.Result) []chart.Figure {
	verdict := poissonVerdict(r.Poisson, traceClock(r))
	return []chart.Figure{{
		Name: "dispersion", Title: verdict.label + ": " + verdict.text,
		Caption: "On the left, the variance of counts over their mean stays at 1 for Poisson traffic, levels off for " +
			"short bursts and keeps rising for self-similar traffic. " +
			"On the right, exponential gaps lie on the diagonal, and a heavier tail bends above it.",
		Panels: []chart.Panel{poissonDispersionPanel(r.Poisson), poissonQQPanel(r.Poisson)},
	}}
}

func poissonDispersionPanel(p *analysis.Poisson) chart.Panel {
	data := chart.LineDots.Of("Trace", chart.Trace, nil)
	poisson := chart.Dashed.Of("Poisson", chart.Poisson, nil)
	y := chart.Plain.Log("Variance / mean of counts")
	for _, d := range p.Dispersion {
		data.Add(d.WindowSeconds, d.Index)
		poisson.Add(d.WindowSeconds, 1, d.Poisson95)
		y.Log = y.Log && d.Index > 0 // clockwork has none at all
	}
	if y.Log = y.Log && p.Verdict == fit.NotPoisson; !y.Log {
		y.FromZero = true
	}
	return chart.Panel{
		Title: "Index of dispersion, with Poisson's 95% band",
		X:     chart.Seconds.Log("Window"), Y: y,
		Series: []chart.Series{poisson, data}, Empty: "The trace is too short to be cut into 30 windows.",
	}
}

func poissonQQPanel(p *analysis.Poisson) chart.Panel {
	panel := chart.Panel{
		Title: "Q–Q plot of the gaps",
		X:     chart.Seconds.Log("Exponential gap"),
		Y:     chart.Seconds.Log("The trace's gap"),
		Empty: "There is no gap above zero.",
	}
	if test := poissonTest(p, fit.ExponentialGaps); test.Pass != nil {
		panel.Title = fmt.Sprintf("Q–Q plot of the gaps: distance %s", threeDecimals(test.Effect))
	}
	shown := filtered(p.GapQQ, func(q trace.Point) bool { return q.X > 0 && q.Y > 0 })
	diagonal := chart.Points(shown, func(q trace.Point) (x, y float64) { return q.X, q.X })
	panel.Add(chart.Dashed.Of("Poisson", chart.Poisson, diagonal), chart.Dots.Of("Trace", chart.Trace, shown))
	return panel
}
