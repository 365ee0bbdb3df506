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

const replayNothingDelivered = "No packet got through the link."

func replayFigures(r *analysis.Result) []chart.Figure {
	p := r.Replay
	if p.Plots == nil {
		return nil
	}
	if p.Reacting != nil {
		return []chart.Figure{replayTimelineFigure(r), replayTailFigure(p)}
	}
	return []chart.Figure{replayLittleFigure(p.Plots.Stretch, traceClock(r)), replayTimelineFigure(r),
		replayTailFigure(p), replayLossFigure(p)}
}

func replayLittleFigure(s analysis.Stretch, times clock) chart.Figure {
	// Each count starts from 0.
	arrived, departed, blocked, held := chart.Point(0, 0), chart.Point(0, 0), chart.Point(0, 0), chart.Point(0, 0)
	between := chart.StepsBand.Of("", chart.Second, nil)
	between.Add(0, 0, trace.Interval{})
	for _, c := range s.Steps {
		at := func(count int) trace.Point { return trace.Point{X: c.Seconds, Y: float64(count)} }
		arrived, departed = append(arrived, at(c.Arrived)), append(departed, at(c.Departed))
		blocked, held = append(blocked, at(c.Dropped)), append(held, at(c.Arrived-c.Departed-c.Dropped))
		between.Add(c.Seconds, float64(c.Departed),
			trace.Interval{Low: float64(c.Departed), High: float64(c.Arrived - c.Dropped)})
	}
	x := chart.Axis{Label: "Time after " + times.at(s.StartSeconds), Unit: chart.Seconds}
	return chart.Figure{
		Name: "little",
		Title: fmt.Sprintf("Little's law: the area under N(t), %s s, is the total stay of %s, %s s",
			human.Number(s.AreaPacketSeconds), human.Plural(s.Admitted, "packet"), human.Number(s.StaySeconds)),
		Caption: "A short stretch of the trace is replayed alone, from an empty link until it is empty again. " +
			"The shaded area is N × duration when summed upright, and packets × T when summed sideways, so N = λT.",
		Panels: []chart.Panel{{
			X: x, Y: chart.Whole.FromZero("Packets so far"),
			Series: []chart.Series{
				between, chart.Steps.Of("Arrivals A(t)", chart.Trace, arrived),
				chart.Steps.Of("Departures D(t)", chart.Measured, departed),
				chart.Steps.Of("Blocked B(t)", chart.Loss, blocked),
			},
		}, {
			X: x, Y: chart.Whole.FromZero("Packets in the system"),
			Series: []chart.Series{chart.Area.Of("N(t) = A − D − B", chart.Second, held)},
		}},
	}
}

func replayTimelineFigure(r *analysis.Result) chart.Figure {
	p, c := r.Replay, traceClock(r)
	figure := chart.Figure{Name: "delay-over-time", Title: "No packet was delivered",
		Caption: "Each point holds the packets that arrived in one 400th of the trace. " +
			"Tall, narrow peaks mean that a few bursts make most of the delay."}
	if p.DeliveredPackets == 0 {
		return figure.Lacking(replayNothingDelivered)
	}
	figure.Title = fmt.Sprintf("Delay averages %s, and peaks at %s after %s",
		human.Seconds(p.MeanDelaySeconds), human.Seconds(p.MaxDelaySeconds), c.at(p.WorstAtSeconds))
	var windows []delayWindow
	for _, w := range p.Plots.Timeline {
		windows = append(windows, delayWindow{w.AtSeconds, w.MeanDelaySeconds, w.MaxDelaySeconds, w.LostPackets})
	}
	f, _ := replayMatch(r)
	formula := formulaMean(f.name, 0, r.Trace.DurationSeconds, f.MeanDelaySeconds)
	return figure.With(chart.Panel{X: c.axis("Time from the start"), Y: chart.Seconds.FromZero("Delay"),
		Series: delayOverTime(windows, chart.Trace, chart.Second, formula), Empty: replayNothingDelivered})
}

func replayTailFigure(p *analysis.Replay) chart.Figure {
	figure := chart.Figure{Name: "delay-ccdf",
		Title: "1% of packets meet " + human.Seconds(p.P99DelaySeconds) + " or more",
		Caption: delayTailCaption + clause(p.Reacting == nil,
			" M/M/1 is Poisson traffic of the same load on one FIFO link with no buffer limit.")}
	panel := chart.Panel{X: chart.Seconds.Log("Delay"), Y: delayTailAxis, Empty: "No packet was delayed."}
	switch mm1 := p.Plots.MM1P99Seconds; {
	case p.DeliveredPackets == 0:
		figure.Title, panel.Empty = "No packet was delivered", replayNothingDelivered
	case math.IsInf(mm1, 0):
		figure.Title += "; M/M/1 has no steady state"
	case mm1 > 0:
		figure.Title += "; M/M/1 says " + human.Seconds(mm1)
	}
	panel.Add(chart.Dashed.Of("M/M/1", chart.Poisson, p.Plots.MM1CCDF),
		distribution("Trace, replayed", chart.Trace, p.Plots.DelayCCDF, fewDelays))
	return figure.With(panel)
}

func replayLossFigure(p *analysis.Replay) chart.Figure {
	const target = 0.01
	onePacket := 1 / float64(p.DeliveredPackets+p.LostPackets)
	var replayed, formula []trace.Point
	for _, l := range p.Plots.Losses {
		replayed = append(replayed, trace.Point{X: float64(l.Packets), Y: l.Replayed})
		if l.MM1K >= onePacket/10 {
			formula = append(formula, trace.Point{X: float64(l.Packets), Y: l.MM1K})
		}
	}
	title := "No buffer tried keeps loss under 1%"
	if i := slices.IndexFunc(p.Plots.Losses, func(l analysis.BufferLoss) bool { return l.Replayed < target }); i >= 0 {
		// The last buffer that is too small says more than one that loses nothing.
		l := p.Plots.Losses[max(i-1, 0)]
		title = fmt.Sprintf("A buffer of %s loses %s", human.Plural(l.Packets, "packet"), human.Percent(l.Replayed))
		if !math.IsNaN(l.MM1K) {
			title += "; M/M/1/K says " + replayShare(l.MM1K)
		}
	}
	return chart.Figure{Name: "loss-against-buffer", Title: title,
		Caption: "The trace is replayed through one FIFO link at this rate with ever larger buffers, until none is " +
			"lost. Where the curve falls slowly, more buffer buys little.",
		Panels: []chart.Panel{{
			X: chart.Plain.Log("Buffer of one FIFO link (packets)"),
			Y: chart.Plain.Log("Share of packets lost"),
			Series: []chart.Series{
				chart.Dashed.Of("M/M/1/K", chart.Poisson, formula),
				chart.LineDots.Of("Trace, replayed", chart.Trace, replayed),
			},
			Empty: "No packet is lost, even with no waiting room.",
		}}}
}
