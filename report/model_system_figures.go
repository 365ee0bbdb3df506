package report

import (
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/queue/model"
)

func modelPoissonFigure(m *analysis.Model) chart.Figure {
	return modelCountFigure(m, m.Poisson.Distribution, "Arrivals in the interval, k")
}

func modelNodeFigure(m *analysis.Model) chart.Figure {
	return chart.Figure{Caption: "The four parts add up to the hop's delay. Only the queueing depends on the load."}.
		With(modelBars(chart.Seconds.FromZero("Delay"), modelNodeParts, modelNodeDelays(m)))
}

// modelPopulationPanels draws throughput and delay as the population grows past the knee.
func modelPopulationPanels(
	m *analysis.Model, label string, knee float64, solve func(n int) model.SteadyState,
) []chart.Panel {
	const mostBeyond = 1e6 // times the user's own population, so that a far knee overflows nothing
	highest := max(2*m.MeanInSystem, 4)
	if knee < mostBeyond*m.MeanInSystem {
		highest = max(highest, math.Ceil(2*knee))
	}
	return modelGrowthPanels(m, label, m.MeanInSystem, highest, solve)[:2] // nothing is lost
}

func modelWindowFigure(m *analysis.Model) chart.Figure {
	return chart.Figure{
		Caption: "A larger window raises the throughput until the link is full. Beyond that it adds only delay.",
		Panels: modelPopulationPanels(m, "Window n (packets)", m.Window.FillingWindow, func(n int) model.SteadyState {
			w, err := model.Window(n, finiteOrZero(m.Window.RoundTripS), finiteOrZero(m.ServiceTimeS))
			return modelSolved(model.SteadyState{ThroughputPPS: w.MaxThroughputPPS, MeanDelayS: w.FullLoadDelayS}, err)
		}),
	}
}

func modelClosedFigure(m *analysis.Model) chart.Figure {
	return chart.Figure{
		Caption: "More customers raise the throughput until every server is busy. Beyond that they add only delay.",
		Panels: modelPopulationPanels(m, "Customers N", m.Servers, func(n int) model.SteadyState {
			return modelSolved(model.Closed(n, int(m.Servers), m.ServiceTimeS))
		}),
	}
}

func modelPollingFigure(m *analysis.Model) chart.Figure {
	cycle := modelLine("", chart.Poisson, modelHighestLoad(m.Utilization), func(rho float64) float64 {
		cycle, err := model.Polling([]model.PolledUser{{ArrivalRatePPS: rho, ServiceTimeS: 1,
			SwitchoverS: m.Polling.SwitchoverS}})
		return modelDelay(modelSolved(model.SteadyState{MeanDelayS: cycle.MeanCycleS}, err))
	})
	return chart.Figure{
		Caption: "With no traffic a round takes only the switchover times. It grows without bound as the load nears " +
			"100%.",
		Panels: []chart.Panel{{
			X: modelFullAxis, Y: chart.Seconds.FromZero("Mean cycle"),
			Series: []chart.Series{cycle, modelMark(m.Utilization, m.Polling.MeanCycleS)},
		}},
	}
}

func modelTimeshareFigure(m *analysis.Model) chart.Figure {
	own := m.Timeshare
	highest := min(math.Ceil(2*max(float64(own.Terminals), own.SaturatingTerminals)), model.MaxServers)
	panel := func(y chart.Axis, low, high func(model.TimeshareBounds) float64) chart.Panel {
		bound := func(name string, color chart.Color, pick func(model.TimeshareBounds) float64) chart.Series {
			return modelWholeLine(name, color, 1, highest, func(n int) float64 {
				bounds, _ := model.Timeshare(n, own.ThinkTimeS, own.ProcessingS) // n is within its limits
				return pick(bounds)
			})
		}
		return chart.Panel{X: chart.Axis{Label: "Terminals N", Unit: chart.Whole}, Y: y, Series: []chart.Series{
			bound("Upper bound", chart.Other, high), bound("Lower bound", chart.Second, low),
			modelMark(float64(own.Terminals), low(*own), high(*own)),
		}}
	}
	return chart.Figure{
		Caption: "Any such system lies between the bounds. Past 1 + R/P terminals the computer is the limit.",
		Panels: []chart.Panel{
			panel(modelRateAxis,
				func(b model.TimeshareBounds) float64 { return b.MinThroughputPPS },
				func(b model.TimeshareBounds) float64 { return b.MaxThroughputPPS }),
			panel(chart.Seconds.FromZero("Response time"),
				func(b model.TimeshareBounds) float64 { return b.MinResponseS },
				func(b model.TimeshareBounds) float64 { return b.MaxResponseS }),
		},
	}
}
