package selfsim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/trace"
)

// A Window is the wavelet estimate of H in one stretch of the series.
type Window struct {
	From int            `json:"from"` // the index of its first value
	To   int            `json:"to"`   // one past its last
	H    float64        `json:"h"`    // the Hurst parameter
	CI95 trace.Interval `json:"ci95"` // its 95% interval
}

// windows estimates H in up to eight stretches, from octave j on. A stretch
// that does not vary is left out.
func (s *sample) windows(j int) []Window {
	const most, fewestDetails = 8, 64
	count := min(most, len(s.x)>>j/fewestDetails)
	if count < 2 {
		return nil
	}
	var windows []Window
	for i := range count {
		start, end := i*len(s.x)/count, (i+1)*len(s.x)/count
		if line := fitSlope(from(transform(s.x[start:end]), j), false); !math.IsNaN(line.h) {
			ci95 := around(line.h, z95*line.stdErr*math.Sqrt(max(1, line.misfit))) // wider if the points stray
			windows = append(windows, Window{start * s.merged, end * s.merged, line.h, ci95})
		}
	}
	return windows
}

// agree reports whether one H could lie behind all windows, by a χ² test.
func agree(windows []Window) bool {
	if len(windows) < 2 {
		return true
	}
	var total, sum, squares float64
	for _, w := range windows {
		weight := math.Pow(z95/halfWidth(w.CI95), 2)
		total, sum, squares = total+weight, sum+weight*w.H, squares+weight*w.H*w.H
	}
	return distuv.ChiSquared{K: float64(len(windows) - 1)}.Survival(max(0, squares-sum*sum/total)) > unstableLevel
}
