package report

import (
	"math"

	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/trace"
)

const modelCurvePoints = 121

var (
	modelLoadAxis  = chart.Axis{Label: "Utilization ρ", Unit: chart.Percent, FromZero: true}
	modelFullAxis  = chart.Axis{Label: "Utilization ρ", Unit: chart.Percent, Max: 1}
	modelDelayAxis = chart.Axis{Label: "Mean delay T", Unit: chart.Seconds, FromZero: true}
	modelCountAxis = chart.Axis{Label: "Mean in system N (packets)", FromZero: true}
	modelRateAxis  = chart.Axis{Label: "Throughput (per second)", FromZero: true}
)

func modelDelay(q model.SteadyState) float64 { return q.MeanDelayS }
func modelCount(q model.SteadyState) float64 { return q.MeanInSystem }
func modelLoss(q model.SteadyState) float64  { return q.PBlock }
func modelWaits(q model.SteadyState) float64 { return q.PWait }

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
	return chart.Series{Name: name, Color: color, Points: chart.Curve(0, to, modelCurvePoints, false, f)}
}

// modelWholeLine samples f at whole numbers only.
func modelWholeLine(name string, color chart.Color, from, to float64, f func(n int) float64) chart.Series {
	series := chart.Series{Name: name, Color: color}
	steps := min(to-from, modelCurvePoints-1)
	for i := 0.0; i <= steps; i++ {
		n := math.Round(from + (to-from)*i/max(steps, 1))
		series.Points = append(series.Points, trace.Point{X: n, Y: f(int(n))})
	}
	return series
}

// modelMark shows where the user's own figures lie.
func modelMark(x float64, ys ...float64) chart.Series {
	series := chart.Series{Color: chart.Measured, Style: chart.Dots}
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
