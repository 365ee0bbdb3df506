package report

import (
	"fmt"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/selfsim"
)

func flowFigures(r *analysis.Result) []chart.Figure {
	queue, population := flowQueueFigure(r.Flows, traceClock(r)), flowPopulationFigure(r.Flows, traceClock(r))
	if r.Flows.Count == nil {
		const reason = "The trace has no packet headers that can be decoded, so it has no flows."
		return []chart.Figure{queue.Lacking(reason), population.Lacking(reason)}
	}
	return []chart.Figure{queue, population}
}

func flowQueueFigure(f *analysis.Flows, c clock) chart.Figure {
	figure := chart.Figure{
		Name: "flow-queue", Title: "Who fills the queue", Columns: 1,
		Caption: "Above, a bar longer than its dot marks a flow that fills the queue by its bursts and not by its " +
			"size. Below is the longest wait along the trace, with and without the top flow.",
	}
	q := f.Queue
	if q == nil || len(q.Culprits) == 0 {
		return figure.Lacking("No packet waits behind a flow that can be named.")
	}
	first, load := q.Culprits[0], human.Percent(q.Utilization)
	switch {
	case !q.Bursty:
		figure.Title = fmt.Sprintf("At %s load no flow makes the wait much longer than Poisson traffic's", load)
	case q.CauseHost != nil:
		figure.Title = fmt.Sprintf("At %s load one host makes %s of the queue, and no flow over %s", load,
			human.Percent(q.CauseHost.QueueShare), human.Percent(first.QueueShare))
	case q.Cause == nil:
		figure.Title = fmt.Sprintf("At %s load no flow makes over %s of the queue", load,
			human.Percent(first.QueueShare))
	default:
		who := "one flow"
		if subject := flowSubject(*q.Cause); subject != *q.Cause {
			who = subject
		}
		figure.Title = fmt.Sprintf("At %s load %s %s", load, who, flowShareWords(first))
	}
	return figure.With(flowSharesPanel(q), flowWaitsPanel(q, c))
}

func flowSharesPanel(q *estimate.FlowQueue) chart.Panel {
	const mostBars = 5
	queue, bytes := chart.Bars.Of("Of the queue", chart.Loss, nil), chart.Dots.Of("Of the bytes", chart.Measured, nil)
	panel := chart.Panel{X: chart.Percent.FromZero("Share")}
	add := func(name string, queueShare, byteShare float64) {
		row := panel.AddRow(name)
		queue.Add(queueShare, row)
		bytes.Add(byteShare, row)
	}
	if host := q.CauseHost; host != nil {
		add(host.Host+", "+human.Plural(host.Flows, "flow"), host.QueueShare, host.ByteShare)
	}
	for _, c := range atMost(mostBars-len(panel.Y.Categories), q.Culprits) {
		add(c.Flow.Flow, c.QueueShare, c.ByteShare)
	}
	panel.Add(queue, bytes)
	return panel
}

func flowWaitsPanel(q *estimate.FlowQueue, c clock) chart.Panel {
	panel := chart.Panel{
		X:      c.axis("Time from the start"),
		Y:      chart.Seconds.FromZero("Longest wait"),
		Series: []chart.Series{chart.Area.Of("All flows", chart.Trace, q.Longest)},
		Empty:  "The waits along the trace are not kept in JSON.",
	}
	if len(q.Without) > 0 {
		panel.Add(chart.Area.Of("Without the top flow", chart.Second, q.Without[0].Longest))
	}
	if n := len(q.Longest); n > 0 && q.Utilization < 1 {
		panel.Add(chart.Dashed.Of("Poisson's mean wait", chart.Poisson,
			chart.Level(0, q.Longest[n-1].X, q.PoissonWaitSeconds)))
	}
	return panel
}

func flowPopulationFigure(f *analysis.Flows, c clock) chart.Figure {
	meanIfLasting := f.MeanDurationSeconds * float64(f.Sizes.Values) / float64(f.Durations.Values)
	return chart.Figure{
		Name: "flow-population", Title: flowPopulationTitle(f),
		Caption: "A heavy tail falls along a straight line, where an exponential one drops away. " +
			"If conversations came and went independently, their number would stay in the band 95% of the time.",
		Panels: []chart.Panel{
			flowTailPanel(f.Sizes, f.MeanSizeBytes, chart.Bytes.Log("Flow size"), "No packet is IP."),
			flowTailPanel(f.Durations, meanIfLasting, chart.Seconds.Log("Flow duration, if above 0"),
				"No flow has two packets apart in time."),
			activeFlowsPanel(f.Active, c),
		},
	}
}

func flowPopulationTitle(f *analysis.Flows) string {
	title := "Flow sizes and durations"
	switch f.Sizes.Verdict {
	case selfsim.Heavy:
		title = fmt.Sprintf("Flow sizes have a heavy tail (α = %s)", twoDecimals(f.Sizes.Alpha))
	case selfsim.NotHeavy:
		title = "Flow sizes have no heavy tail"
	default:
		if f.Count != nil {
			title = fmt.Sprintf("With %s, the tail of their sizes cannot be judged", human.Plural(*f.Count, "flow"))
		}
	}
	const notable = 1.5
	if ratio := f.Active.Std / f.Active.MGInfStd; ratio >= notable {
		title += fmt.Sprintf("; active flows swing %s× as widely as M/G/∞", human.Fixed(ratio, 1))
	}
	return title
}

func flowTailPanel(tail selfsim.TailResult, mean float64, x chart.Axis, empty string) chart.Panel {
	panel := chart.Panel{X: x, Y: chart.Plain.Log("Share of flows at or above"), Empty: empty}
	points := tail.CCDF
	if len(points) == 0 {
		return panel
	}
	low, last := points[0].X, points[len(points)-1]
	if tail.Verdict == selfsim.Heavy {
		law := chart.Curve(tail.XMin, last.X, 60, true, tail.Beyond)
		panel.Add(chart.Dashed.Of("Best power law", chart.Fitted, law))
	}
	const enoughForAShape = 30
	if len(points) > 1 && tail.Values >= enoughForAShape {
		curve := chart.Curve(low, mean*math.Log(2*float64(tail.Values)), 60, true, func(x float64) float64 {
			return math.Exp(-x / mean)
		})
		panel.Add(chart.Line.Of("Exponential, same mean", chart.Poisson, curve))
	}
	panel.Add(distribution("Trace", chart.Trace, points, enoughForAShape))
	return panel
}

func activeFlowsPanel(a analysis.ActiveFlows, c clock) chart.Panel {
	panel := chart.Panel{
		X:     c.axis("Time from the start"),
		Y:     chart.Whole.FromZero("Active conversations"),
		Empty: "This needs IP packets at different times.",
	}
	if n := len(a.Counts); n > 0 {
		ends := chart.Level(a.Counts[0].X, a.Counts[n-1].X, a.Mean)
		panel.Add(levelBand("M/G/∞, 95% of the time", chart.Poisson, ends, a.MGInf95),
			chart.Thin.Of("Trace", chart.Trace, a.Counts))
	}
	return panel
}
