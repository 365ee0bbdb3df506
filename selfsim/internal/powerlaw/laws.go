package powerlaw

import "math"

// A Law is a family of tails, under its name in results.
type Law string

// The laws. The last three are forms of Truncated and PowerLaw that are fitted apart.
const (
	Undecided   Law = "undecided"
	PowerLaw    Law = "power-law"
	Truncated   Law = "truncated-power-law" // a power law times e^−λx
	Lognormal   Law = "lognormal"
	Weibull     Law = "weibull"
	Exponential Law = "exponential"
	bounded     Law = "bounded" // a power law that ends at the largest value
	burr        Law = "burr"    // (1 + (x/s)^c)^(−α/c) with α ≤ 2: a heavy power law that is reached slowly
	shifted     Law = "shifted" // (x + s)^−α, the generalized Pareto
)

// A survival gives ln P(X > x), up to a constant, at y = ln(x/threshold).
type survival func(y float64) float64

// parameters returns how many of a law's parameters are searched for.
func (l Law) parameters() int {
	switch l {
	case PowerLaw, Exponential, bounded:
		return 1
	case burr:
		return 3
	}
	return 2
}

// survival returns the member of the law at a point of the search, for values
// that have Hill's estimate alpha and end at y = top. The first coordinate sets
// the slope −a at the threshold. The second is the bend, which has no limit: as
// it goes to 0, a rival becomes the power law.
func (l Law) survival(at []float64, alpha, top float64) survival {
	const leastBend = 1e-4 // keeps the digits of the lognormal and the Weibull
	a, bend := alpha*math.Exp(at[0]), math.Abs(at[len(at)-1])+leastBend
	switch l {
	case Truncated:
		// Over a narrow range the cut-off adds to the slope, and over a wide one it lies near the top.
		rate := bend * bend * math.Exp(-top/2)
		return func(y float64) float64 { return -a * (y + rate*math.Expm1(y)) / (1 + rate) }
	case Lognormal:
		return lognormal(1/bend-bend, a*bend)
	case Weibull:
		shape := a * bend * bend
		return func(y float64) float64 { return -a / shape * math.Expm1(shape*y) }
	case Exponential:
		return func(y float64) float64 { return -a * math.Expm1(y) }
	case bounded:
		return func(y float64) float64 { return -a*y + math.Log(-math.Expm1(-a*(top-y))) }
	case burr:
		// The slope goes from −index / (1 + odds) to −index.
		index, odds := 2/(1+at[1]*at[1]), bend*bend*max(2/alpha, 1)
		c := index * (slowestApproach + at[0]*at[0])
		return func(y float64) float64 { return -index * (y + math.Log1p(odds*math.Exp(-c*y))/c) }
	}
	return func(y float64) float64 { return -a * y }
}

// shiftedPowerLaw is (x + s)^−α, where near is threshold/(threshold + s).
func shiftedPowerLaw(alpha, near float64) survival {
	return func(y float64) float64 { return -alpha * math.Log1p(near*math.Expm1(y)) }
}

// lognormal has the threshold at the normal quantile z, and σ = 1/perSigma.
func lognormal(z, perSigma float64) survival {
	return func(y float64) float64 {
		x := z + y*perSigma
		if x > 30 { // where erfc is about to underflow
			return -x*x/2 - math.Log(x*math.Sqrt(2*math.Pi)) - 1/(x*x) + 2.5/(x*x*x*x)
		}
		return math.Log(math.Erfc(x/math.Sqrt2) / 2)
	}
}
