package selfsim

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/selfsim/internal/powerlaw"
)

// lighterLaws gives the reason for each rival that can win.
var lighterLaws = map[Law]string{
	LawUndecided:   "lighter laws fit better than a power law",
	LawTruncated:   "a power law that is cut off fits better than a pure one",
	LawLognormal:   "a lognormal fits better than a power law",
	LawWeibull:     "a Weibull fits better than a power law",
	LawExponential: "an exponential tail fits better than a power law",
}

// judge decides the law, the verdict and the moments. A power law wins when it
// fits, no rival beats it, and it beats the curved lognormals.
func (r *TailResult) judge(fit powerlaw.Fit, decades float64) {
	rivals, fits := fit.Compare(), fit.Fits()
	r.Exponential, r.Weibull = comparison(rivals.Exponential, LawExponential), comparison(rivals.Weibull, LawWeibull)
	r.Lognormal, r.Truncated = comparison(rivals.Lognormal, LawLognormal), comparison(rivals.Truncated, LawTruncated)
	r.CurvedLognormal = comparison(rivals.CurvedLognormal, LawLognormal)
	straight := fits && rivals.CurvedLognormal.Wins()
	if straight && !rivals.Beaten() {
		r.judgePowerLaw(rivals.FallsShort && r.CI95.Low <= 2, decades)
		return
	}
	switch law, lighter := rivals.Lighter(); {
	case lighter:
		r.Law = Law(law)
		r.notHeavy(lighterLaws[r.Law])
	case straight:
		r.judgePowerLaw(true, decades)
	case r.CI95.Low > 2:
		r.notHeavy("the tail falls fast enough for a finite variance")
	case !fits:
		*r = r.without("no power law fits the largest values, and no lighter law fits better",
			warn.New(warn.NoLawFits))
	default:
		*r = r.without("the largest values fit both a power law and a lognormal", warn.New(warn.MaybeLognormal))
	}
}

func (r *TailResult) notHeavy(reason string) {
	r.Verdict, r.Mean, r.Variance, r.Reason = NotHeavy, Finite, Finite, reason
}

func (r *TailResult) judgePowerLaw(maybeCutOff bool, decades float64) {
	moment := func(order float64) Moment {
		switch {
		case r.CI95.Low > order:
			return Finite
		case r.CI95.High < order && !maybeCutOff:
			return Infinite
		}
		return Undecided
	}
	r.Mean, r.Variance = moment(1), moment(2)
	over := " holds over " + human.Fixed(decades, 1) + " decades"
	if *r.GoodnessOfFit < powerlaw.Rejection {
		over += " to within " + human.Percent(r.KSDistance)
	}
	if maybeCutOff {
		over += ", but may be cut off"
	} else {
		r.Law = LawPowerLaw
	}
	switch {
	case r.Variance == Finite:
		r.notHeavy("a power law with finite variance" + over)
	case r.Alpha >= powerlaw.HeavyAlpha:
		*r = r.without("a power law"+over+"; its α may lie on either side of 2", tooFewForTail())
	default:
		r.Verdict, r.Reason = Heavy, "a power law"+over
		if 1 < r.Alpha && r.Alpha < 2 {
			r.ImpliedH = new((3 - r.Alpha) / 2)
		}
		if maybeCutOff {
			r.Warnings = append(r.Warnings, warn.New(warn.MaybeCutOff))
		}
	}
}

func comparison(ratio powerlaw.Ratio, rival Law) *Comparison {
	c := &Comparison{LogLikelihoodRatio: ratio.Log, PValue: ratio.PValue, Favours: "neither"}
	switch {
	case ratio.Wins():
		c.Favours = string(LawPowerLaw)
	case ratio.Loses():
		c.Favours = string(rival)
	}
	return c
}

func tailMethod(fit powerlaw.Fit, values int, opt TailOptions) string {
	if fit.Shift != 0 {
		return fmt.Sprintf("A shifted power law ∝ (x + s)^−α, with s = %.3g, was fitted by maximum likelihood to "+
			"all %s values and passed a G test; its 95%% interval also holds that of Hill's estimate on the "+
			"largest (seed %d).", fit.Shift, human.Count(values), opt.Seed)
	}
	threshold := "the threshold that minimizes the Kolmogorov–Smirnov distance while keeping two thirds of the " +
		"longest tail that fits"
	if opt.XMin > 0 {
		threshold = "a fixed threshold"
		if fit.XMin != opt.XMin {
			threshold += fmt.Sprintf(" (taken as %.6g, since values are rounded)", fit.XMin)
		}
	}
	return fmt.Sprintf("A tail ∝ x^−α was fitted by maximum likelihood to the %s of %s values above %s "+
		"(Clauset, Shalizi and Newman 2009), with a 95%% interval from %d bootstrap resamples of %d blocks, widened "+
		"for bias, and a goodness-of-fit p from %d synthetic samples (seed %d).",
		human.Count(fit.Values), human.Count(values), threshold, powerlaw.Resamples, powerlaw.Blocks,
		fit.Simulations, opt.Seed)
}
