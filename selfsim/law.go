package selfsim

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/trace"
)

// Searches for H go beyond 0 to 1, so that a series outside the model, such as
// a running sum, shows as such and is not passed off as 0.99.
const lowestH, highestH = -0.5, 2.0

// A law gives the logarithm of a statistic's expected value at a scale, up to
// a constant.
type law func(h, scale float64) float64

// A spread is an estimator's scaled standard error at H = 0.5 and at H = 0.9.
type spread struct{ white, strong float64 }

func (s spread) at(h float64) float64 {
	return s.white + (s.strong-s.white)*min(max(h-0.5, 0), 0.5)/0.4
}

// fitLaw finds the H whose law best matches the points within the scales, by
// least squares on logarithms. Each point weighs as its number of blocks.
// The standard error is spread(H) / √(blocks at the finest scale), with spread
// measured on fractional Gaussian noise; the regression's own is far too
// small, since all points come from the same data.
func fitLaw(s *sample, points []trace.Point, within trace.Interval, expected law, lowest float64,
	spread spread) Estimate {
	e := unknownEstimate()
	e.Points = points
	var scales, logs, weights []float64
	for _, p := range points {
		if within.Contains(p.X) {
			scales, logs, weights = append(scales, p.X), append(logs, math.Log(p.Y)), append(weights, s.blocks(p.X))
		}
	}
	if len(scales) < 3 {
		return e
	}
	residuals := make([]float64, len(scales))
	misfit := func(h float64) float64 {
		for i, scale := range scales {
			residuals[i] = logs[i] - expected(h, scale)
		}
		return stat.PopVariance(residuals, weights)
	}
	e.H = minimize(lowest, highestH, 1e-5, misfit)
	e.CI95 = around(e.H, z95*spread.at(e.H)/math.Sqrt(s.blocks(scales[0])))
	e.Fitted = trace.Interval{Low: scales[0], High: scales[len(scales)-1]}
	misfit(e.H)
	level := stat.Mean(residuals, nil) // unweighted, so that the curve runs through the middle of the points
	for _, scale := range scales {
		e.Curve = append(e.Curve, trace.Point{X: scale, Y: math.Exp(level + expected(e.H, scale))})
	}
	return e
}

// fitLine is the textbook's least squares on the logarithms of the points within
// the scales, with H = slope/perH + atFlat. The interval is the regression's own,
// from Student's t; it is too narrow, since all points come from the same data.
func fitLine(points []trace.Point, within trace.Interval, perH, atFlat float64) Estimate {
	e := unknownEstimate()
	e.Points = points
	var xs, ys []float64
	for _, p := range points {
		if within.Contains(p.X) {
			xs, ys, e.Curve = append(xs, math.Log(p.X)), append(ys, math.Log(p.Y)), append(e.Curve, p)
		}
	}
	if len(xs) < 3 {
		e.Curve = nil
		return e
	}
	level, slope := stat.LinearRegression(xs, ys, nil, false)
	var squares float64
	for i, x := range xs {
		residual := ys[i] - level - slope*x
		squares += residual * residual
		e.Curve[i].Y = math.Exp(level + slope*x)
	}
	n := float64(len(xs))
	stdErr := math.Sqrt(squares / (n - 2) / (n * stat.PopVariance(xs, nil)))
	e.H, e.Fitted = slope/perH+atFlat, trace.Interval{Low: e.Curve[0].X, High: e.Curve[len(xs)-1].X}
	e.CI95 = around(e.H, distuv.StudentsT{Sigma: 1, Nu: n - 2}.Quantile(0.975)*stdErr/perH)
	return e
}

// logMeanLoss returns ln |1 − k^(2H−2)|, up to a constant: the share of the
// variance of k values that is left once their own mean is taken out.
func logMeanLoss(h, k float64) float64 {
	exponent := 2*h - 2
	if math.Abs(exponent) < 1e-9 {
		return math.Log(math.Log(k))
	}
	return math.Log(math.Expm1(exponent*math.Log(k)) / exponent)
}

// minimize returns the lowest point of f between low and high, by golden
// section. Gonum has no bounded search in one dimension.
func minimize(low, high, tolerance float64, f func(float64) float64) float64 {
	const shrink = math.Phi - 1
	left, right := high-shrink*(high-low), low+shrink*(high-low)
	atLeft, atRight := f(left), f(right)
	for high-low > tolerance {
		if atLeft < atRight {
			high, right, atRight = right, left, atLeft
			left = high - shrink*(high-low)
			atLeft = f(left)
		} else {
			low, left, atLeft = left, right, atRight
			right = low + shrink*(high-low)
			atRight = f(right)
		}
	}
	return (low + high) / 2
}
