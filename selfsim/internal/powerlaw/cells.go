package powerlaw

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// cells are counts of values between edges in y = ln(x/threshold). Likelihoods
// of counts, unlike those of densities, hold for tied values too.
type cells struct {
	edges  []float64 // one more than the counts; the last is the largest value
	counts []float64 // over the design effect
	alpha  float64   // Hill's, from which searches start
}

// cellsAbove merges the steps above cut i.
func (f *Fit) cellsAbove(i int) cells {
	s := f.sample
	c, base, last := cells{edges: []float64{0}, alpha: s.cuts.hill(i)}, s.cuts[i], s.cuts[i]
	for _, next := range s.cuts[i+1:] {
		if count := last.above - next.above; count >= max(fewestInCell, cellShare*last.above) &&
			next.above >= fewestInCell {
			c.edges, c.counts, last = append(c.edges, next.logAt-base.logAt), append(c.counts, count), next
		}
	}
	top := math.Log(s.Sorted[len(s.Sorted)-1])
	if highest := s.cuts[len(s.cuts)-1]; highest.above > 1 { // a tie reaches as far above its value as below
		top += top - highest.logAt
	}
	c.edges, c.counts = append(c.edges, top-base.logAt), append(c.counts, last.above)
	floats.Scale(1/f.DesignEffect, c.counts)
	return c
}

// A fitted law has the log probability of each cell.
type fitted struct {
	law           Law
	at            []float64 // the point of the search
	logChances    []float64
	logLikelihood float64
}

func (c cells) logChances(law survival, into []float64) {
	const impossible = -700
	base := law(0)
	lower := base
	for i := range into {
		upper := law(c.edges[i+1])
		if into[i] = lower - base + math.Log(-math.Expm1(upper-lower)); !(into[i] > impossible) {
			into[i] = impossible
		}
		lower = upper
	}
}

// fit returns the likeliest member of a law.
func (c cells) fit(law Law) fitted {
	top := c.edges[len(c.edges)-1]
	return c.maximize(law, law.parameters(), func(at []float64) survival { return law.survival(at, c.alpha, top) })
}

// maximize searches over so many free parameters.
func (c cells) maximize(law Law, free int, member func(at []float64) survival) fitted {
	const firstStep, tolerance = 0.3, 1e-3
	logs := make([]float64, len(c.counts))
	loss := func(at []float64) float64 {
		c.logChances(member(at), logs)
		return -floats.Dot(logs, c.counts)
	}
	best := make([]float64, free)
	if law == Exponential { // a heavy tail has a mean far above the threshold
		best[0] = -c.edges[len(c.edges)-1] / 2
	}
	settings := optimize.Settings{
		FuncEvaluations: 200 * free, Converger: &optimize.FunctionConverge{Absolute: tolerance, Iterations: 10 * free},
	}
	found, err := optimize.Minimize(optimize.Problem{Func: loss}, best, &settings,
		&optimize.NelderMead{SimplexSize: firstStep})
	if err == nil {
		best = found.X
	}
	return fitted{law: law, at: best, logLikelihood: -loss(best), logChances: logs}
}

// fits reports whether a law passes the G test.
func (c cells) fits(f fitted) bool { return c.pValue(f) >= Rejection }

func (c cells) pValue(f fitted) float64 {
	deviance, total := -2*f.logLikelihood, floats.Sum(c.counts)
	for _, count := range c.counts {
		deviance += 2 * count * math.Log(count/total)
	}
	return chiSquaredP(deviance, max(1, len(c.counts)-f.law.parameters()))
}
