package fit

import "math"

// distanceFrom returns the Kolmogorov–Smirnov distance between a tally of
// whole numbers and a law on them, given as P[X > k].
func (t tally) distanceFrom(above func(k float64) float64) float64 {
	distance, left := 0.0, t.n
	for i, k := range t.values {
		distance = max(distance, math.Abs(left/t.n-above(k-1)))
		left -= t.counts[i]
		distance = max(distance, math.Abs(left/t.n-above(k)))
	}
	return distance
}

// poissonGapsAbove is the exact law of Poisson gaps as a clock reads them,
// with μ packets per tick: P[K > k] = e^(−μk) (1 − e^(−μ))/μ.
func poissonGapsAbove(meanTicks float64) func(float64) float64 {
	notZero := -math.Expm1(-1/meanTicks) * meanTicks
	return func(k float64) float64 {
		switch {
		case k < 0:
			return 1
		case meanTicks == 0:
			return 0
		}
		return notZero * math.Exp(-k/meanTicks)
	}
}

// exponentialLengthsAbove is an exponential law rounded to whole bytes.
func exponentialLengthsAbove(mean float64) func(float64) float64 {
	return func(k float64) float64 {
		if k < 1 {
			return 1
		}
		return math.Pow(max(1-1/mean, 0), k)
	}
}

// exponentialPValue returns the chance of so large a distance from an
// exponential law whose mean came from the same n values. Stephens's (1974)
// modified statistic, times 1.243, has Kolmogorov's upper percentage points.
func exponentialPValue(distance, n float64) float64 {
	x := 1.243 * (distance - 0.2/n) * (math.Sqrt(n) + 0.26 + 0.5/math.Sqrt(n))
	if x < 0.3 {
		return 1
	}
	sum := 0.0
	for k := 20.0; k >= 1; k-- {
		sum = math.Exp(-2*k*k*x*x) - sum
	}
	return min(2*sum, 1)
}
