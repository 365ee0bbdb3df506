package model

import "math"

// A geometric is the distribution P[j] ∝ ρʲ on j = 0 … states−1. It is kept
// as θ = −ln ρ, where the textbook's (1−ρ)/(1−ρᵐ) becomes a ratio of expm1
// terms that neither cancels near ρ = 1 nor overflows above it.
type geometric struct {
	theta  float64
	states float64 // m, which may be +Inf if θ > 0
}

func newGeometric(rho, idle, states float64) geometric {
	if math.Abs(idle) < 0.5 {
		return geometric{-math.Log1p(-idle), states}
	}
	return geometric{-math.Log(rho), states}
}

// between returns P[from ≤ j < to].
func (g geometric) between(from, to float64) float64 {
	from, to = max(from, 0), min(to, g.states)
	switch {
	case from >= to:
		return 0
	case g.theta == 0:
		return (to - from) / g.states
	case g.theta < 0:
		return geometric{-g.theta, g.states}.between(g.states-to, g.states-from)
	}
	return math.Exp(-g.theta*from) * math.Expm1(-g.theta*(to-from)) / math.Expm1(-g.theta*g.states)
}

// seriesBelow is the mθ under which the closed forms of the moments cancel,
// and four terms of their Bernoulli series are good to 13 digits.
const seriesBelow = 0.1

// moments returns the mean, 1/(e^θ − 1) − m/(e^(mθ) − 1), and the variance,
// which is minus its derivative.
func (g geometric) moments() (mean, variance float64) {
	m, theta := g.states, g.theta
	if theta < 0 {
		mean, variance = geometric{-theta, m}.moments()
		return m - 1 - mean, variance
	}
	if m*theta < seriesBelow {
		meanAll, varianceAll := bernoulliSeries(m * theta)
		meanOne, varianceOne := bernoulliSeries(theta)
		return m*meanAll - meanOne, m*m*varianceAll - varianceOne
	}
	mean = 1 / math.Expm1(theta)
	variance = mean * (1 + mean)
	if math.IsInf(m, 1) {
		return mean, variance
	}
	cut := 1 / math.Expm1(m*theta)
	return mean - m*cut, variance - m*m*cut*(1+cut)
}

// bernoulliSeries returns 1/x − 1/(eˣ − 1) and minus its derivative, for small x.
func bernoulliSeries(x float64) (value, slope float64) {
	y := x * x
	value = 0.5 - x*(1.0/12-y*(1.0/720-y*(1.0/30240-y/1209600)))
	slope = 1.0/12 - y*(1.0/240-y*(1.0/6048-y/172800))
	return value, slope
}
