package fit

import (
	"math"

	"github.com/traceq/traceq/trace"
)

// addPlots gives points for the data times factor.
func (r *Ranking) addPlots(data readings, factor float64) {
	const curvePoints = 120
	r.CCDF = data.ccdf(factor)
	from, to, quantiles := r.CCDF[0].X, r.CCDF[len(r.CCDF)-1].X, data.quantiles()
	for i := range r.Candidates {
		c := &r.Candidates[i]
		for step := 0.0; step <= curvePoints; step++ {
			x := from * math.Pow(to/from, step/curvePoints)
			c.CCDF = append(c.CCDF, trace.Point{X: x, Y: 1 - c.law.CDF(x/factor)})
		}
		if i == 0 || c.Family == Exponential {
			for _, q := range quantiles {
				c.QQ = append(c.QQ, trace.Point{X: quantileOf(c.law, q.X) * factor, Y: q.Y * factor})
			}
		}
	}
}

// ccdf has both edges of a cell that stands apart, so that a spike is a step.
func (r readings) ccdf(factor float64) (points []trace.Point) {
	above, last := r.n, 0.0
	for _, c := range r.cells {
		if c.low > 1.01*last {
			points = append(points, trace.Point{X: c.low * factor, Y: above / r.n})
		}
		above, last = above-c.count, c.high
		points = append(points, trace.Point{X: c.high * factor, Y: above / r.n})
	}
	return points
}

// quantileOf bisects on log x.
func quantileOf(l law, p float64) float64 {
	low, high := -60.0, 60.0
	for range 32 {
		if middle := (low + high) / 2; l.CDF(math.Exp(middle)) < p {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(high)
}
