package selfsim

import "math"

// allowForShift replaces Hill's estimate if all values, or else the upper half,
// follow P(X > x) ∝ (x + shift)^−α, as a Pareto that starts at 0 or is rounded
// down does. Hill's is biased there at any useful threshold.
func (r *TailResult) allowForShift(t ladder) {
	const margin = 1.15 // as for the choice of threshold
	for _, count := range []int{len(t.sorted), len(t.sorted) / 2} {
		i := max(1, t.cutNear(count)) // the lowest cut has no continuity correction
		// The shift costs a factor of 1 + α in the standard error.
		above := float64(t.cuts[i].above)
		if above < (1+r.Alpha)*(1+r.Alpha)*float64(r.TailValues)/2 {
			return
		}
		if alpha, fits := t.cellsAbove(i).shiftedAlpha(); fits && alpha < heavyAlpha {
			r.Alpha, r.CI95 = alpha, around(alpha, margin*z95*alpha*(1+alpha)/math.Sqrt(above))
			return
		}
	}
}

// shiftedAlpha returns the index of the likeliest shifted power law, and whether that law fits.
func (c cells) shiftedAlpha() (alpha float64, fits bool) {
	const parameters, significance, fewestCells, widest = 3, 0.001, 10, 6
	const far = 100 // a y at which no shift matters
	law := c.best(-widest, widest, func(logScale float64) tailLaw { return c.shiftedPowerLaw(math.Expm1(logScale), anyAlpha) })
	return law(far) - law(far+1), len(c.counts) >= fewestCells && c.fitChance(law, parameters) > significance
}
