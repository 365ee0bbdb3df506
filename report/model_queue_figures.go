package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/kendall"
	"github.com/traceq/traceq/queue/model"
)

func modelQueueFigure(m *analysis.Model) chart.Figure {
	switch family := modelFamily(m); {
	case m.Transient != nil:
		return modelTransientFigure(m)
	case family == kendall.Infinite:
		return modelCountFigure(m, m.Distribution, "Active at once, n")
	case family == kendall.Sources:
		return modelSourcesFigure(m)
	case family == kendall.Buffered:
		return modelBufferedFigure(m)
	case family == kendall.Loss || m.Servers > 1:
		return modelErlangFigure(m)
	}
	return modelSingleServerFigure(m)
}

func modelSingleServerFigure(m *analysis.Model) chart.Figure {
	panel := func(y chart.Axis, pick func(model.SteadyState) float64) chart.Panel {
		line := func(name string, color chart.Color, arrivalSCV, serviceSCV float64) chart.Series {
			return modelLine(name, color, modelHighestLoad(m.Utilization), func(rho float64) float64 {
				return pick(modelSolved(model.GG1(rho/m.ServiceTimeS, m.ServiceTimeS, arrivalSCV, serviceSCV)))
			})
		}
		series := []chart.Series{line("M/M/1", chart.Poisson, 1, 1), line("M/D/1", chart.Constant, 1, 0)}
		if m.Kind != "M/M/1" && m.Kind != "M/D/1" {
			series = append(series, line(m.Kind, chart.Other, m.ArrivalSCV, m.ServiceSCV))
			series[2].Style = chart.Dashed // it may lie on one of the others
		}
		return chart.Panel{X: modelFullAxis, Y: y,
			Series: append(series, modelMark(m.Utilization, pick(m.SteadyState)))}
	}
	figure := chart.Figure{
		Caption: "Delay and backlog grow without bound as the load nears 100%. Constant service times halve the " +
			"waiting of exponential ones.",
		Panels: []chart.Panel{panel(modelCountAxis, modelCount), panel(modelDelayAxis, modelDelay)},
	}
	if modelFamily(m) == kendall.Delay {
		figure.Panels = append(figure.Panels, modelSpillPanel(m))
	}
	return figure
}

// modelSpillPanel draws P[N>n] of M/M/c at the user's load, beside fixed ones.
func modelSpillPanel(m *analysis.Model) chart.Panel {
	spill := math.NaN()
	if m.Spill != nil {
		spill = m.Spill.PAbove
	}
	panel := chart.Panel{X: chart.Axis{Label: "Buffer n (packets)", Unit: chart.Whole},
		Y: modelChanceAxis("Spill, P[N>n]", spill)}
	longest := m.Servers + 100
	if m.Stable {
		longest = max(m.BufferForSpill(panel.Y.Min), m.Servers+10)
	}
	for i, rho := range []float64{0.5, 0.9} {
		if q, err := model.MMc(rho*m.Servers, 1, int(m.Servers)); err == nil && math.Abs(rho-m.Utilization) > 1e-9 {
			line := modelWholeLine("Spill at "+modelLoad(rho), []chart.Color{chart.Guide, chart.Another}[i], 0, longest,
				q.PAbove)
			line.Style = chart.Dotted
			panel.Add(line)
		}
	}
	if m.Stable {
		panel.Add(modelWholeLine("Spill at "+modelLoad(m.Utilization), chart.Loss, 0, longest, m.PAbove))
	}
	if m.Spill != nil {
		panel.Add(modelMark(m.Spill.BufferPackets, spill))
	}
	return panel
}

func modelBufferedFigure(m *analysis.Model) chart.Figure {
	c, s, room := int(m.Servers), m.ServiceTimeS, m.Capacity-m.Servers
	solve := func(rho float64, capacity int) model.SteadyState {
		return modelSolved(model.MMcK(rho*m.Servers/s, s, c, capacity))
	}
	overLoad := func(y chart.Axis, pick func(model.SteadyState) float64) chart.Panel {
		panel := chart.Panel{X: modelLoadAxis, Y: y, Rules: []chart.Rule{{Vertical: true, At: 1}}}
		for i, places := range []float64{m.Capacity, m.Capacity + room + 1, m.Servers + math.Floor(room/2)} {
			color := []chart.Color{chart.Poisson, chart.Other, chart.Second}[i]
			panel.Add(modelLine("K = "+modelNumber(places), color, max(2, 1.1*m.Utilization),
				func(rho float64) float64 { return pick(solve(rho, int(places))) }))
		}
		panel.Add(modelMark(m.Utilization, pick(m.SteadyState)))
		return panel
	}
	overBuffer := chart.Panel{
		X: chart.Axis{Label: "Buffer K (packets)", Unit: chart.Whole}, Y: modelChanceAxis("Loss", m.PBlock),
		Series: []chart.Series{
			modelWholeLine("Loss at "+modelLoad(m.Utilization), chart.Loss, m.Servers, m.Capacity+2*room+2,
				func(capacity int) float64 { return solve(m.Utilization, capacity).PBlock }),
			modelMark(m.Capacity, m.PBlock),
		},
	}
	return chart.Figure{
		Caption: "A limited buffer stays stable past 100% load by dropping the excess. There a larger buffer only " +
			"adds delay.",
		Panels: []chart.Panel{overLoad(modelLossAxis, modelLoss), overLoad(modelDelayAxis, modelDelay), overBuffer},
	}
}

func modelErlangFigure(m *analysis.Model) chart.Figure {
	own, isLoss := int(m.Servers), modelFamily(m) == kendall.Loss
	const largestCompared = 1000 // larger groups all look like a step at 100%, and take longer
	counts := slices.Compact(slices.Sorted(slices.Values([]int{1, min(max(own/4, 1), largestCompared/10), own,
		min(4*own, largestCompared)})))
	panel := func(y chart.Axis, highest float64, f func(load float64, c int) float64) chart.Panel {
		panel := chart.Panel{X: chart.Percent.FromZero("Load for each server, a/c"), Y: y}
		for i, c := range counts {
			color := []chart.Color{chart.Second, chart.Other, chart.Another, chart.Guide}[i]
			if c == own {
				color = chart.Poisson
			}
			panel.Add(modelLine("c = "+human.Count(c), color, highest,
				func(rho float64) float64 { return f(rho*float64(c), c) }))
		}
		return panel
	}
	blocked := panel(modelChanceAxis("Share blocked, Erlang B", m.PBlock), max(1.5, 1.1*m.Utilization),
		func(load float64, c int) float64 { return modelLoss(modelSolved(model.MMcK(load, 1, c, c))) })
	waits := panel(chart.Percent.FromZero("Share that waits, Erlang C"), 1,
		func(load float64, c int) float64 { return modelWaits(modelSolved(model.MMc(load, 1, c))) })
	const caption = "Erlang B turns callers away, and Erlang C makes them wait. A larger group of servers can be " +
		"loaded more for the same service."
	if isLoss {
		blocked.Add(modelMark(m.Utilization, m.PBlock))
		return chart.Figure{Caption: caption, Panels: []chart.Panel{blocked, waits}}
	}
	s := m.ServiceTimeS
	delay := panel(modelDelayAxis, modelHighestLoad(m.Utilization),
		func(load float64, c int) float64 { return modelDelay(modelSolved(model.MMc(load/s, s, c))) })
	waits.Add(modelMark(m.Utilization, m.PWait))
	delay.Add(modelMark(m.Utilization, m.MeanDelayS))
	return chart.Figure{Caption: caption, Panels: []chart.Panel{waits, blocked, delay, modelSpillPanel(m)}}
}

func modelSourcesFigure(m *analysis.Model) chart.Figure {
	return chart.Figure{
		Caption: "The servers and the buffer stay as given while sources are added. Once the servers are full, more " +
			"sources add only delay or loss.",
		Panels: modelGrowthPanels(m, "Sources L", m.Sources, max(3*m.Sources, 10), func(sources int) model.SteadyState {
			servers, capacity := min(m.Servers, float64(sources)), min(m.Capacity, float64(sources))
			return modelSolved(model.MMcKL(m.ArrivalRatePPS, m.ServiceTimeS, int(servers), int(capacity), sources))
		}),
	}
}

func modelCountFigure(m *analysis.Model, d model.Distribution, label string) chart.Figure {
	const beyond = 1e-5 // the share left out at each end
	x, from, to := chart.Axis{Label: label, Unit: chart.Whole}, d.BufferForSpill(1-beyond),
		max(d.BufferForSpill(beyond), 3)
	if math.IsNaN(from) {
		return chart.Figure{Panels: []chart.Panel{{Empty: "A stored result does not hold the distribution."}}}
	}
	exactly := modelWholeLine("", chart.Poisson, from, to, d.PExactly)
	if to-from < modelCurvePoints/2 {
		exactly.Style = chart.Bars
	}
	above := chart.Panel{X: x, Y: modelChanceAxis("Probability of more", 1),
		Series: []chart.Series{modelWholeLine("", chart.Poisson, from, to, d.PAbove)}}
	if m.Spill != nil {
		above.Rules = []chart.Rule{{Vertical: true, At: m.Spill.BufferPackets, Label: "for the spill target"}}
	}
	return chart.Figure{
		Caption: "The count has the Poisson distribution. Its spread is the square root of its mean.",
		Panels:  []chart.Panel{{X: x, Y: chart.Plain.FromZero("Probability"), Series: []chart.Series{exactly}}, above},
	}
}

func modelTransientFigure(m *analysis.Model) chart.Figure {
	t := m.Transient
	line := func(name string, color chart.Color, pick func(model.SteadyState) float64) chart.Series {
		series := chart.Line.Of(name, color, nil)
		if t.TimeS == 0 {
			series.Style = chart.Dots
		}
		for _, snapshot := range t.History {
			series.Add(snapshot.TimeS, pick(snapshot.SteadyState))
		}
		return series
	}
	const empty = "The way to this time takes too long to compute."
	x := chart.Axis{Label: "Time since the start", Unit: chart.Seconds, Log: t.Logarithmic}
	count := chart.Panel{X: x, Y: modelCountAxis, Series: []chart.Series{line("N", chart.Poisson, modelCount)},
		Empty: empty}
	if t.SteadyState.Stable {
		count.Rules = []chart.Rule{{At: t.SteadyState.MeanInSystem, Label: "steady state"}}
	}
	states := chart.Panel{X: x, Y: chart.Plain.FromZero("Probability"), Empty: empty}
	for i, n := range slices.Compact([]int{0, 1, int(min(2, m.Capacity)),
		int(min(float64(max(t.Initial, 3)), m.Capacity))}) {
		states.Add(line(fmt.Sprintf("P[N=%d]", n), chart.Nth(i),
			func(q model.SteadyState) float64 { return q.PExactly(n) }))
	}
	return chart.Figure{
		Caption: "The queue starts in a known state and forgets it gradually. The nearer the load is to 100%, the " +
			"longer that takes.",
		Panels: []chart.Panel{count, states},
	}
}
