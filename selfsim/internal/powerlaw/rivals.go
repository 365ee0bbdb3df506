package powerlaw

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Ratio compares the likelihood of the power law with a rival's.
type Ratio struct {
	Log    float64 // above zero if the power law fits better
	PValue float64
}

// Wins reports whether the power law fits significantly better.
func (r Ratio) Wins() bool { return r.Log > 0 && r.PValue < Significance }

// Loses reports whether the rival fits significantly better.
func (r Ratio) Loses() bool { return r.Log < 0 && r.PValue < Significance }

// Rivals holds the comparisons of a power law with other laws on its tail.
type Rivals struct {
	Exponential, Lognormal, Weibull, Truncated Ratio
	// CurvedLognormal is the closer of wholeLognormal and topLognormal. A free
	// one becomes the power law as σ grows, and so can never lose.
	CurvedLognormal Ratio
	// FallsShort says that the largest value is too small to show that there is no cut-off.
	FallsShort bool

	fit   *Fit
	cells cells
	fits  []fitted
}

// Compare fits each rival to the tail.
func (f *Fit) Compare() Rivals {
	c := f.cellsAbove(f.cut)
	power, exponential, logn, weibull := c.fit(PowerLaw), c.fit(Exponential), c.fit(Lognormal), c.fit(Weibull)
	tapered, sharp := c.fit(Truncated), c.fit(bounded)
	r := Rivals{
		Exponential: c.vuong(power, exponential), Lognormal: c.vuong(power, logn), Weibull: c.vuong(power, weibull),
		Truncated: nested(power, tapered), FallsShort: sharp.logLikelihood-power.logLikelihood > mostMissing,
		fit: f, cells: c, fits: []fitted{exponential, logn, weibull, tapered, sharp},
	}
	r.Truncated.PValue /= 2 // a cut-off can only bend the tail down
	if end := nested(power, sharp); end.PValue < r.Truncated.PValue {
		r.Truncated = end
	}
	r.CurvedLognormal = f.curvedLognormal()
	return r
}

// topLognormal returns the log ratio, on the largest values above cut i, over the
// upper half of a lognormal. A wide lognormal among smaller values gives a straight
// tail that bends only there. In ln x the laws are exponential and half-normal.
func (f *Fit) topLognormal(i int) float64 {
	s := f.sample
	i = s.cuts.near(topShare * s.cuts[i].above)
	top := s.cuts[i]
	var mean, square float64
	for _, x := range s.Sorted[len(s.Sorted)-int(top.above):] {
		y := math.Log(x+f.Shift) - math.Log(top.at+f.Shift)
		mean, square = mean+y/top.above, square+y*y/top.above
	}
	if !(mean > 0) {
		return 0
	}
	return top.above / f.designEffect(i) * (math.Log(math.Pi/2*square/(mean*mean)) - 1) / 2
}

// curvedLognormal compares the power law with two lognormals that cannot copy it.
// Coarsely rounded values are kept out of α, but count here as far down as a power law fits them.
func (f *Fit) curvedLognormal() Ratio {
	s, from := f.sample, f.cut
	if f.Shift != 0 {
		from = s.cuts.near(float64(len(s.Sorted)) / 2)
	}
	lowest := 0
	if s.Unseen == 0 && s.cuts[0].step > coarseStep { // if rounded up, the lowest tie holds all that lies below it
		lowest, from = 1, max(1, from)
	}
	for i := lowest; i < from && s.given < 0; i++ {
		if s.cuts[i].step > coarseStep {
			if c := f.cellsAbove(i); c.fits(c.fit(PowerLaw)) {
				from = i
			}
		}
	}
	return likelihoodRatio(min(f.wholeLognormal(from), f.topLognormal(from)))
}

// wholeLognormal returns the log ratio, above cut i, over the straightest lognormal
// that can be part of the sample: the one with the right share of values below
// the cut. It may take values as rounded up, down or to the nearest.
func (f *Fit) wholeLognormal(i int) float64 {
	c, cut := f.cellsAbove(i), f.sample.cuts[i]
	z := distuv.UnitNormal.Quantile(1 - cut.above/float64(len(f.sample.Sorted)+f.sample.Unseen+1))
	best, shifts := math.Inf(-1), []float64{0}
	if cut.step > 0 && f.sample.Unseen == 0 {
		shifts = append(shifts, -cut.step/2, cut.step/2)
	}
	for _, shift := range shifts {
		whole := c.maximize(Lognormal, 1, func(at []float64) survival {
			law := lognormal(z, c.alpha*math.Exp(at[0]))
			return func(y float64) float64 { return law(y + math.Log1p(shift*math.Exp(-y)) - math.Log1p(shift)) }
		})
		best = max(best, whole.logLikelihood)
	}
	return c.maximize(PowerLaw, 1, func(at []float64) survival {
		return shiftedPowerLaw(f.Alpha*math.Exp(at[0]), cut.at/(cut.at+f.Shift))
	}).logLikelihood - best
}

// likelihoodRatio takes twice the log ratio as χ² with one degree of freedom.
// That is the usual test for nested laws. For two laws that are not nested it
// bounds the chance that the wrong one leads by so much, however close they are.
func likelihoodRatio(log float64) Ratio {
	return Ratio{Log: log, PValue: chiSquaredP(2*math.Abs(log), 1)}
}

// nested tests a law against a rival that can copy it.
func nested(law, rival fitted) Ratio {
	log := min(0, law.logLikelihood-rival.logLikelihood)
	if rival.law == bounded {
		// A sharp end gains the number of values that are expected beyond the
		// largest, and the chance of seeing none is e to minus that.
		return Ratio{Log: log, PValue: math.Exp(log)}
	}
	return likelihoodRatio(log)
}

// vuong takes the log ratio as normal, with the variance that it shows between values.
func (c cells) vuong(power, rival fitted) Ratio {
	ratios := floats.SubTo(make([]float64, len(c.counts)), power.logChances, rival.logChances)
	r := Ratio{Log: power.logLikelihood - rival.logLikelihood, PValue: 1}
	if deviation := stat.PopStdDev(ratios, c.counts); deviation > 0 {
		r.PValue = math.Erfc(math.Abs(r.Log) / deviation / math.Sqrt(2*floats.Sum(c.counts)))
	}
	// Two laws that nearly coincide differ steadily, but by too little to be evidence.
	r.PValue = max(r.PValue, likelihoodRatio(r.Log).PValue)
	return r
}

// Beaten reports whether any rival fits significantly better than the power law.
func (r Rivals) Beaten() bool {
	return slices.ContainsFunc([]Ratio{r.Exponential, r.Lognormal, r.Weibull, r.Truncated}, Ratio.Loses)
}

// Lighter reports whether a rival rules out a heavy power law, even one that is
// reached slowly, and names the rival if it fits and beats the others. Far out
// they all look alike, so it first looks at the upper half of all values.
func (r Rivals) Lighter() (law Law, ok bool) {
	s, c, fits := r.fit.sample, r.cells, r.fits
	if half := s.cuts.near(float64(len(s.Sorted)) / 2); half < r.fit.cut && s.given < 0 {
		wide := r.fit.cellsAbove(half)
		var wideFits []fitted
		for _, onTail := range r.fits {
			wideFits = append(wideFits, wide.fit(onTail.law))
		}
		if best := likeliest(wideFits); wide.fits(best) {
			c, fits, ok = wide, wideFits, rulesOut(best, wide.fit(burr))
		}
	}
	return c.name(fits), ok || r.Beaten() && rulesOut(likeliest(r.fits), r.cells.fit(burr))
}

func likeliest(fits []fitted) fitted {
	return slices.MaxFunc(fits, func(a, b fitted) int { return cmp.Compare(a.logLikelihood, b.logLikelihood) })
}

func rulesOut(winner, loser fitted) bool {
	if winner.law.named() == Truncated { // its two forms share the level
		return nested(loser, winner).PValue < Rejection/2
	}
	return nested(loser, winner).PValue < Rejection
}

// name takes the fits of all rivals. The first is the exponential, which is a
// case of the others and so stands unless it is ruled out.
func (c cells) name(fits []fitted) Law {
	best := likeliest(fits)
	beats := func(other fitted) bool { return likelihoodRatio(best.logLikelihood - other.logLikelihood).Wins() }
	switch {
	case !c.fits(best):
		return Undecided
	case !rulesOut(best, fits[0]):
		return Exponential
	case slices.ContainsFunc(fits, func(f fitted) bool { return f.law.named() != best.law.named() && !beats(f) }):
		return Undecided
	}
	return best.law.named()
}

func (l Law) named() Law {
	if l == bounded {
		return Truncated
	}
	return l
}
