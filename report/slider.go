package report

import "github.com/traceq/traceq/analysis"

// A sliderStop is one point of the delay curve, in words.
type sliderStop struct {
	Utilization string   `json:"utilization"`
	Values      []string `json:"values"` // one for each of sliderLabels
}

var sliderLabels = []string{"Link rate", "Mean delay, replayed", "99th percentile, replayed", "Mean delay, predicted", "Mean delay, M/M/1"}

func sliderStops(*analysis.Result) []sliderStop { return nil }
