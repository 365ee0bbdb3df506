package report

import (
	"math"

	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/trace"
)

// A delayWindow is what the packets of a short stretch of time met. Its delays are NaN if none got through.
type delayWindow struct {
	at, mean, longest float64
	lost              int
}

// delayOverTime draws a measurement or a replay beside a formula's mean, and marks the drops.
func delayOverTime(windows []delayWindow, meanColor, longestColor chart.Color, formula chart.Series) []chart.Series {
	longest, mean := chart.Thin.Of("Longest", longestColor, nil), chart.Thin.Of("Mean", meanColor, nil)
	drops, gaps := chart.Crosses.Of("Drops", chart.Loss, nil), 0
	for _, w := range windows {
		longest.Add(w.at, w.longest)
		if mean.Add(w.at, w.mean); math.IsNaN(w.mean) {
			gaps++
		}
		if w.lost > 0 {
			drops.Add(w.at, finiteOrZero(w.longest))
		}
	}
	if gaps > len(windows)/20 || len(windows) == 1 { // a line needs neighbours
		longest.Style, mean.Style = chart.Dots, chart.Dots
	}
	return []chart.Series{longest, mean, formula, drops}
}

// formulaMean is a level line, or nothing if the formula gives no delay.
func formulaMean(name string, from, to, seconds float64) chart.Series {
	if !givesDelay(seconds) {
		return chart.Series{}
	}
	return chart.Dashed.Of(name+"'s mean", chart.Poisson, chart.Level(from, to, seconds))
}

func givesDelay(seconds float64) bool { return seconds > 0 && !math.IsInf(seconds, 0) }

const (
	delayTailCaption = "The curve gives the share of delivered packets with at least a given delay."
	fewDelays        = 50
)

var delayTailAxis = chart.Plain.Log("Share with at least this delay")

// distribution draws the share of values beyond each, with dots if they are few.
func distribution(name string, color chart.Color, points []trace.Point, few int) chart.Series {
	if len(points) < few {
		return chart.LineDots.Of(name, color, points)
	}
	return chart.Line.Of(name, color, points)
}
