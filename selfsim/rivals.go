package selfsim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Comparison sets the power law against another law on the same tail, by
// Vuong's likelihood-ratio test.
type Comparison struct {
	LogLikelihoodRatio float64 `json:"log_likelihood_ratio"` // above zero if the power law fits better
	PValue             float64 `json:"p_value"`              // of a ratio so far from zero if they fit equally well
	Favours            string  `json:"favours"`              // "power-law", the other law's name, or "neither"
}

const (
	powerLaw = "power-law"
	anyAlpha = 3000 // beyond it a tail is a wall
)

// A tailLaw gives ln P(X > x), up to a constant, at y = ln(x/threshold).
type tailLaw func(y float64) float64

// cells are the counts of values between cuts. Likelihoods of counts, unlike
// those of densities, hold for tied values too.
type cells struct{ edges, counts []float64 }

// cellsAbove merges the steps above cut i into cells of at least five values.
func (t ladder) cellsAbove(i int) cells {
	const fewest, narrowest = 5, 0.1
	var c cells
	last := t.cuts[i]
	c.edges = []float64{0}
	for _, next := range t.cuts[i+1:] {
		if count := float64(last.above - next.above); count >= max(fewest, narrowest*float64(last.above)) && next.above >= fewest {
			c.edges, c.counts = append(c.edges, next.logAt-t.cuts[i].logAt), append(c.counts, count)
			last = next
		}
	}
	c.counts = append(c.counts, float64(last.above))
	return c
}

// logChances returns the log probability of each cell. The last has no upper edge.
func (c cells) logChances(law tailLaw) []float64 {
	const impossible = -700
	logs := make([]float64, len(c.edges))
	base := law(0)
	lower := base
	for i := range logs {
		upper := math.Inf(-1)
		if i+1 < len(logs) {
			upper = law(c.edges[i+1])
		}
		if logs[i] = lower - base + math.Log(-math.Expm1(upper-lower)); !(logs[i] > impossible) {
			logs[i] = impossible
		}
		lower = upper
	}
	return logs
}

func (c cells) cost(law tailLaw) float64 { return -stat.Mean(c.logChances(law), c.counts) }

// fitChance returns how often a true law with so many fitted parameters fits worse.
func (c cells) fitChance(law tailLaw, parameters int) float64 {
	var deviance float64
	total := floats.Sum(c.counts)
	for k, log := range c.logChances(law) {
		deviance += 2 * c.counts[k] * (math.Log(c.counts[k]/total) - log)
	}
	return distuv.ChiSquared{K: float64(max(1, len(c.counts)-parameters))}.Survival(max(0, deviance))
}

// best returns the likeliest of the laws with a parameter between low and high.
func (c cells) best(low, high float64, laws func(parameter float64) tailLaw) tailLaw {
	return laws(minimize(low, high, 2e-3, func(parameter float64) float64 { return c.cost(laws(parameter)) }))
}

// shiftedPowerLaw fits P(X > x) ∝ (x + shift)^−α, with x in thresholds.
func (c cells) shiftedPowerLaw(shift, mostAlpha float64) tailLaw {
	return c.best(-5, math.Log(mostAlpha), func(logAlpha float64) tailLaw {
		alpha := math.Exp(logAlpha)
		if shift == 0 {
			return func(y float64) float64 { return -alpha * y }
		}
		return func(y float64) float64 { return -alpha * math.Log(math.Exp(y)+shift) }
	})
}

// lognormal fits a lognormal cut off below the threshold. As σ grows it becomes
// a power law, which could then never win, so σ stops at 3: a spread of five
// decades between the 2.5% and 97.5% points.
func (c cells) lognormal() tailLaw {
	const widest = 3
	return c.best(-6, math.Log(widest), func(logSigma float64) tailLaw {
		sigma := math.Exp(logSigma)
		return c.best(-8, 25, func(thresholdZ float64) tailLaw {
			return func(y float64) float64 { return logNormalSurvival(thresholdZ + y/sigma) }
		})
	})
}

func logNormalSurvival(z float64) float64 {
	if z > 30 { // where the survival function is about to underflow
		return -z*z/2 - math.Log(z*math.Sqrt(2*math.Pi)) - 1/(z*z)
	}
	return math.Log(math.Erfc(z/math.Sqrt2) / 2)
}

func (c cells) compare(power, rival tailLaw, name string) *Comparison {
	const significance = 0.05
	ratios := c.logChances(power)
	var n float64
	for i, log := range c.logChances(rival) {
		ratios[i] -= log
		n += c.counts[i]
	}
	mean, deviation := stat.PopMeanStdDev(ratios, c.counts)
	result := &Comparison{LogLikelihoodRatio: n * mean, PValue: 1, Favours: "neither"}
	// A ratio within 1 of zero is no evidence, however steady.
	if deviation > 0 && math.Abs(n*mean) > 1 {
		result.PValue = math.Erfc(math.Abs(mean) * math.Sqrt(n/2) / deviation)
	}
	if result.PValue < significance {
		result.Favours = name
		if mean > 0 {
			result.Favours = powerLaw
		}
	}
	return result
}

func (t ladder) againstExponential(i int) *Comparison {
	c := t.cellsAbove(i)
	exponential := c.best(-20, 10, func(logRate float64) tailLaw {
		rate := math.Exp(logRate)
		return func(y float64) float64 { return -rate * math.Expm1(y) }
	})
	return c.compare(c.shiftedPowerLaw(0, anyAlpha), exponential, "exponential")
}

func (t ladder) againstLognormal(i int) *Comparison {
	c := t.cellsAbove(i)
	return c.compare(c.shiftedPowerLaw(0, anyAlpha), c.lognormal(), "lognormal")
}

// isLognormal looks below the threshold, since the far tail of a wide lognormal
// passes for a power law. It reports whether a lognormal fits the upper half of
// all values and beats a heavy power law that is allowed to bend there.
func (t ladder) isLognormal(i int) bool {
	const parameters, significance = 3, 0.001
	i = min(i, t.cutNear(len(t.sorted)/2))
	c := t.cellsAbove(i)
	lognormal := c.lognormal()
	bent := c.best(-6, 6, func(logShift float64) tailLaw { return c.shiftedPowerLaw(math.Exp(logShift), heavyAlpha) })
	return c.fitChance(lognormal, parameters) > significance && c.compare(bent, lognormal, "lognormal").Favours == "lognormal"
}
