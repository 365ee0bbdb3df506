package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

func measuredFigures(r *analysis.Result) []chart.Figure {
	if r.Measured.Plots == nil {
		return nil
	}
	return []chart.Figure{
		measuredTimelineFigure(r.Measured, traceClock(r)), measuredTailFigure(r.Measured), measuredLoadFigure(r),
	}
}

func measuredTimelineFigure(m *analysis.Measured, c clock) chart.Figure {
	windows := mapped(m.Plots.Windows, func(w analysis.MeasuredWindow) delayWindow {
		return delayWindow{w.AtSeconds, w.MeanDelaySeconds, w.MaxDelaySeconds, w.LostPackets}
	})
	var mm1 chart.Series
	if m.Comparison != nil {
		mm1 = formulaMean("M/M/1", windows[0].at, windows[len(windows)-1].at, m.Comparison.MM1.MeanDelaySeconds)
	}
	return chart.Figure{
		Name: "measured-over-time",
		Title: fmt.Sprintf("Measured delay averages %s and peaks at %s%s", human.Seconds(m.MeanDelaySeconds),
			human.Seconds(m.MaxDelaySeconds), clause(m.LostPackets > 0,
				", with "+human.Plural(m.LostPackets, "packet")+" lost")),
		Caption: "Each point holds the packets that entered within " + human.Seconds(m.Plots.WindowSeconds) + ". " +
			"Drops that all sit at one height come from a full buffer.",
	}.With(chart.Panel{X: c.axis("Time at BEFORE"), Y: chart.Seconds.FromZero("Delay"), Empty: "No packet got through.",
		Series: delayOverTime(windows, chart.Measured, chart.Guide, mm1)})
}

func measuredTailFigure(m *analysis.Measured) chart.Figure {
	p := m.Plots
	figure := chart.Figure{Name: "measured-ccdf",
		Title:   "1% of packets met " + human.Seconds(m.P99DelaySeconds) + " or more",
		Caption: delayTailCaption + " With no link rate there is no replay or M/M/1 to set beside it."}
	panel := chart.Panel{X: chart.Seconds.Log("Delay"), Y: delayTailAxis, Empty: "No packet was delayed."}
	panel.Add(distribution("Measured", chart.Measured, p.CCDF, fewDelays))
	if c := m.Comparison; c != nil {
		figure.Caption = delayTailCaption + " The replay and M/M/1 include the measured fixed delay."
		figure.Title += "; the replay says " + human.Seconds(c.Replay.P99DelaySeconds) +
			clause(len(p.MM1CCDF) > 0, " and M/M/1 "+human.Seconds(c.MM1.P99DelaySeconds))
		panel.Add(chart.Dashed.Of("Replay", chart.Second, p.ReplayCCDF),
			chart.Dashed.Of("M/M/1", chart.Poisson, p.MM1CCDF))
	}
	if panel.X.Log = m.MinDelaySeconds >= 0 && m.MaxDelaySeconds > 10*m.MinDelaySeconds; panel.X.Log {
		// Packets that met no queue would stretch the axis over decades of nothing.
		const widest = 1000
		for i, s := range panel.Series {
			panel.Series[i].Points = filtered(s.Points, func(p trace.Point) bool {
				return p.X >= m.P99DelaySeconds/widest
			})
		}
	}
	return figure.With(panel)
}

func measuredLoadFigure(r *analysis.Result) chart.Figure {
	m := r.Measured
	window := human.Seconds(m.Plots.WindowSeconds)
	title, x, unit := "With no link rate, delay is shown against the bit rate",
		chart.BitRate.FromZero("Bit rate over "+window), 1.0
	if r.Replay != nil {
		x.Label, x.Unit, unit = "Utilization over "+window, chart.Percent, float64(r.Replay.LinkRate)
	}
	var clean, lossy []trace.Point
	for _, w := range m.Plots.Windows {
		switch point := (trace.Point{X: w.BitRate / unit, Y: w.MeanDelaySeconds}); {
		case math.IsNaN(point.Y):
		case w.LostPackets > 0:
			lossy = append(lossy, point)
		default:
			clean = append(clean, point)
		}
	}
	series := []chart.Series{chart.Dots.Of("Measured", chart.Measured, clean),
		chart.Crosses.Of("With drops", chart.Loss, lossy)}
	if len(clean) > 100 {
		series[0].Style = chart.Specks
	}
	if r.Replay != nil {
		title = measuredLoadTitle(slices.Concat(clean, lossy))
		series = append(series, chart.Dashed.Of("M/M/1", chart.Poisson, m.Plots.MM1ByLoad))
	}
	logarithmic := !slices.ContainsFunc(clean, func(p trace.Point) bool { return p.Y <= 0 }) &&
		m.MaxDelaySeconds > 10*m.MinDelaySeconds
	return chart.Figure{Name: "measured-against-load", Title: title,
		Caption: "Each point is the mean delay of the packets that entered within " + window +
			", against the load that they made. " +
			"Points far above M/M/1's curve at a low load waited behind an earlier burst.",
		Panels: []chart.Panel{{X: x, Y: chart.Axis{Label: "Mean delay", Unit: chart.Seconds, Log: logarithmic},
			Series: series, Empty: "No packet got through."}}}
}

func measuredLoadTitle(windows []trace.Point) string {
	overloaded := filtered(windows, func(p trace.Point) bool { return p.X > 1 })
	if len(overloaded) == 0 {
		return "The load stays within the link's rate in every window"
	}
	return "The load exceeds the link's rate in " + human.Percent(float64(len(overloaded))/float64(len(windows))) +
		" of the windows"
}
