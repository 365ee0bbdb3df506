package report

import (
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/trace"
)

const modelCurvePoints = 121

var (
	modelLoadAxis  = chart.Percent.FromZero("Utilization ρ")
	modelFullAxis  = chart.Axis{Label: "Utilization ρ", Unit: chart.Percent, Max: 1}
	modelDelayAxis = chart.Seconds.FromZero("Mean delay T")
	modelCountAxis = chart.Plain.FromZero("Mean in system N (packets)")
	modelLossAxis  = chart.Percent.FromZero("Loss")
	modelRateAxis  = chart.Plain.FromZero("Throughput (per second)")
)

func modelDelay(q model.SteadyState) float64 { return q.MeanDelayS }
func modelCount(q model.SteadyState) float64 { return q.MeanInSystem }
func modelLoss(q model.SteadyState) float64  { return q.PBlock }
func modelWaits(q model.SteadyState) float64 { return q.PWait }

func modelThroughput(q model.SteadyState) float64 { return q.ThroughputPPS }

// modelGrowthPanels draw throughput, delay and loss as a population grows from 1, and mark the user's own.
func modelGrowthPanels(
	m *analysis.Model, label string, own, highest float64, solve func(n int) model.SteadyState,
) []chart.Panel {
	panel := func(y chart.Axis, pick func(model.SteadyState) float64) chart.Panel {
		return chart.Panel{X: chart.Axis{Label: label, Unit: chart.Whole}, Y: y, Series: []chart.Series{
			modelWholeLine("", chart.Poisson, 1, highest, func(n int) float64 { return pick(solve(n)) }),
			modelMark(own, pick(m.SteadyState)),
		}}
	}
	return []chart.Panel{panel(modelRateAxis, modelThroughput), panel(modelDelayAxis, modelDelay),
		panel(modelLossAxis, modelLoss)}
}

// modelSolved leaves a gap in a curve where it runs past a formula's limits.
func modelSolved(q model.SteadyState, err error) model.SteadyState {
	if nan := math.NaN(); err != nil {
		return model.SteadyState{MeanDelayS: nan, MeanInSystem: nan, PBlock: nan, PWait: nan, ThroughputPPS: nan}
	}
	return q
}

// modelHighestLoad ends a curve before its pole, and after the user's own load.
func modelHighestLoad(rho float64) float64 {
	if rho < 1 {
		return max(0.95, rho)
	}
	return 0.95
}

func modelLine(name string, color chart.Color, to float64, f func(x float64) float64) chart.Series {
	return chart.Line.Of(name, color, chart.Curve(0, to, modelCurvePoints, false, f))
}

// modelWholeLine samples f at whole numbers only.
func modelWholeLine(name string, color chart.Color, from, to float64, f func(n int) float64) chart.Series {
	series := chart.Line.Of(name, color, nil)
	steps := min(to-from, modelCurvePoints-1)
	for i := 0.0; i <= steps; i++ {
		n := math.Round(from + (to-from)*i/max(steps, 1))
		series.Add(n, f(int(n)))
	}
	return series
}

// modelMark shows where the user's own figures lie.
func modelMark(x float64, ys ...float64) chart.Series {
	series := chart.Dots.Of("", chart.Measured, nil)
	for _, y := range ys {
		if !math.IsNaN(x - x + y - y) {
			series.Name, series.Points = "As given", append(series.Points, trace.Point{X: x, Y: y})
		}
	}
	return series
}

// modelChanceAxis reaches down past the user's own probability, unless that is absurdly small.
func modelChanceAxis(label string, own float64) chart.Axis {
	lowest := 1e-6
	if own < 10*lowest && own > 1e-30 {
		lowest = own / 10
	}
	return chart.Axis{Label: label, Log: true, Min: lowest, Max: 1.5}
}

// modelBars has a bar for each name, or a note where its value is infinite.
func modelBars(x chart.Axis, names []string, values []float64) chart.Panel {
	panel, bars := chart.Panel{X: x}, chart.Bars.Of("", chart.Poisson, nil)
	for i, value := range values {
		row := panel.AddRow(names[i])
		if bars.Add(value, row); math.IsInf(value, 1) {
			panel.Notes = append(panel.Notes, chart.Note{At: trace.Point{Y: row}, Text: "without bound",
				Color: chart.Loss})
		}
	}
	panel.Add(bars)
	return panel
}
