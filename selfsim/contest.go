package selfsim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/trace"
)

// modelSlack is the relative error that a model is allowed in each octave's
// variance. Without it the finest octaves, known to a fraction of a percent,
// would reject every model.
const modelSlack = 0.03

func (o octave) slackFreedom() float64 { return 1 / (1/o.freedom + modelSlack*modelSlack/2) }

// A modelFit is the best of a family of models, each with white noise added.
type modelFit struct {
	parameter float64
	mean      float64        // of the parameters, each weighing as its likelihood
	plausible trace.Interval // the parameters that the data do not reject
	deviance  float64
	adequate  bool    // whether it fits as a true model would
	noise     float64 // the variance of the white noise
	emerges   int     // the first octave in which the model outweighs the noise
}

// deviance returns twice the log likelihood by which white noise plus
// weight × shape falls short of a perfect fit, when both are multiplied by the
// best factor. The shape counts as 1 at the first octave.
func deviance(octaves []octave, expected *shape, noise, weight float64) (deviance, factor float64) {
	var total, ratios, logs float64
	for _, o := range octaves {
		freedom := o.slackFreedom()
		ratio := o.variance / (noise + weight*expected[o.j]/expected[octaves[0].j])
		total, ratios, logs = total+freedom, ratios+freedom*ratio, logs+freedom*math.Log(ratio)
	}
	return total*math.Log(ratios/total) - logs, ratios / total
}

// fitWithNoise fits each member of a family, with as much white noise as suits it.
func fitWithNoise(octaves []octave, models family) modelFit {
	const parameters, significance = 3, 0.002
	first, last := octaves[0].j, octaves[len(octaves)-1].j
	best := modelFit{deviance: math.Inf(1), plausible: trace.Interval{Low: math.Inf(1), High: math.Inf(-1)}}
	deviances := make([]float64, len(models))
	for i := range models {
		expected := &models[i].shape
		cost := func(logWeight float64) float64 {
			cost, _ := deviance(octaves, expected, 1, math.Exp(logWeight))
			return cost
		}
		logWeight := minimize(-4-math.Log(expected[last]/expected[first]), 6, 0.01, cost)
		var noise float64
		if deviances[i], noise = deviance(octaves, expected, 1, math.Exp(logWeight)); deviances[i] < best.deviance {
			best.parameter, best.deviance, best.noise, best.emerges = models[i].parameter, deviances[i], noise, first
			for best.emerges < last && math.Exp(logWeight)*expected[best.emerges] < expected[first] {
				best.emerges++
			}
		}
	}
	var total float64
	for i, m := range models {
		likelihood := math.Exp((best.deviance - deviances[i]) / 2)
		best.mean, total = best.mean+likelihood*m.parameter, total+likelihood
		if deviances[i] <= best.deviance+z95*z95 {
			best.plausible = trace.Interval{Low: min(best.plausible.Low, m.parameter), High: max(best.plausible.High, m.parameter)}
		}
	}
	best.mean /= total
	best.adequate = distuv.ChiSquared{K: float64(max(1, len(octaves)-parameters))}.Survival(best.deviance) > significance
	return best
}

// interval widens the plausible parameters around an estimate by a model's own error.
func (f modelFit) interval(estimate, modelError float64) trace.Interval {
	return trace.Interval{
		Low:  estimate - math.Hypot(estimate-f.plausible.Low, modelError),
		High: estimate + math.Hypot(f.plausible.High-estimate, modelError),
	}
}

// near returns the members that are worth a full fit, judged by least squares
// on relative errors, which takes no search.
func (models family) near(octaves []octave) (kept family) {
	const margin = 15 // in deviance; far more than the full fit gains on a good member
	costs, least := make([]float64, len(models)), math.Inf(1)
	for i := range models {
		expected := &models[i].shape
		var nn, ns, ss, n1, s1 float64 // the normal equations of noise × n + weight × s = 1
		for _, o := range octaves {
			w, n, s := o.slackFreedom(), 1/o.variance, expected[o.j]/expected[octaves[0].j]/o.variance
			nn, ns, ss, n1, s1 = nn+w*n*n, ns+w*n*s, ss+w*s*s, n1+w*n, s1+w*s
		}
		costs[i], _ = deviance(octaves, expected, max(0, n1*ss-s1*ns), max(0, s1*nn-n1*ns))
		if costs[i] < least {
			least = costs[i]
		}
	}
	for i, cost := range costs {
		if cost <= least+margin {
			kept = append(kept, models[i])
		}
	}
	return kept
}

// A contest sets long memory against short memory on one range of octaves.
type contest struct {
	octaves     []octave
	long, short modelFit
	pure        float64 // the deviance of long memory without noise
}

func newContest(octaves []octave) contest {
	c := contest{octaves: octaves, long: fitWithNoise(octaves, longMemory()), short: fitWithNoise(octaves, shortMemory()), pure: math.Inf(1)}
	for _, m := range longMemory() {
		cost, _ := deviance(octaves, &m.shape, 0, 1)
		c.pure = min(c.pure, cost)
	}
	return c
}

// parameterCost is what Akaike's criterion charges for one more parameter.
const parameterCost = 2

// lead returns the deviance by which long memory beats short memory.
func (c contest) lead() float64 { return c.short.deviance - min(c.long.deviance, c.pure-parameterCost) }

// shortMemoryWins reports whether short memory fits, decisively beats long
// memory, and is not in turn beaten by long memory that starts at a coarse scale.
func (c contest) shortMemoryWins() bool {
	return c.short.adequate && c.lead() < -decisive &&
		fitWithNoise(c.octaves, longBursts()).deviance > c.short.deviance-parameterCost
}
