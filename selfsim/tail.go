package selfsim

import (
	"cmp"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/selfsim/internal/powerlaw"
	"github.com/traceq/traceq/trace"
)

// The verdicts of [Tail], which may also give [InsufficientData]. A tail is
// heavy if it follows a power law with α up to about 2, where the variance
// becomes infinite.
const (
	Heavy    Verdict = "heavy"
	NotHeavy Verdict = "not-heavy"
)

// A Moment says whether a mean or a variance exists, were the tail to go on as
// it is seen.
type Moment string

// A moment is infinite only under a pure power law. It is undecided when the
// interval of α includes its order, or the law is in doubt.
const (
	Finite    Moment = "finite"
	Infinite  Moment = "infinite"
	Undecided Moment = "undecided"
)

// A Law names the family of distributions that describes a tail.
type Law string

// The laws.
const (
	LawPowerLaw    Law = "power-law"
	LawTruncated   Law = "truncated-power-law" // cut off sharply or exponentially
	LawLognormal   Law = "lognormal"
	LawWeibull     Law = "weibull"
	LawExponential Law = "exponential"
	LawUndecided   Law = "undecided" // several fit, or none
)

// A Comparison sets the power law against another law on the same tail, by a
// likelihood-ratio test.
type Comparison struct {
	LogLikelihoodRatio float64 `json:"log_likelihood_ratio"` // above zero if the power law fits better
	PValue             float64 `json:"p_value"`              // of a ratio so far from zero if they fit equally well
	Favours            string  `json:"favours"`              // at 5%: "power-law", the other law's name, or "neither"
}

// A TailResult describes the upper tail P(X > x) ∝ x^−α of a set of values.
type TailResult struct {
	Verdict Verdict `json:"verdict"`         // heavy, not-heavy or insufficient-data
	Law     Law     `json:"law,omitzero"`    // that describes the tail
	Reason  string  `json:"reason"`          // for people; the wording may change
	Method  string  `json:"method,omitzero"` // the method and its settings, for a paper
	// Alpha is Hill's estimate above XMin, unless there is a Shift. Any data
	// give one; it is a tail index only if they follow a power law.
	Alpha float64 `json:"alpha"`
	// Shift is s where all values follow (x + s)^−α, in the values' unit. Of the
	// comparisons, only CurvedLognormal takes it in.
	Shift float64 `json:"shift,omitzero"`
	// CI95 is the interval of Alpha. It allows for dependence, for the choice
	// of XMin and for a power law that is reached slowly.
	CI95       trace.Interval `json:"ci95"`
	XMin       float64        `json:"xmin"`        // the threshold, in the values' unit
	Values     int            `json:"values"`      // those above zero
	TailValues int            `json:"tail_values"` // those at or above XMin
	KSDistance float64        `json:"ks_distance"` // between those and the power law
	// GoodnessOfFit is the chance that a true power law lies as far from its own
	// fit. Below 0.01, with a KSDistance above 0.02, it rules the power law out.
	GoodnessOfFit *float64 `json:"gof_p"`
	// DesignEffect is how many of these values tell as much as one independent value.
	DesignEffect float64 `json:"design_effect,omitzero"`

	Lognormal   *Comparison `json:"lognormal,omitempty"`           // with any μ and σ
	Exponential *Comparison `json:"exponential,omitempty"`         // with any rate
	Weibull     *Comparison `json:"weibull,omitempty"`             // with any shape and scale
	Truncated   *Comparison `json:"truncated_power_law,omitempty"` // with a sharp or an exponential cut-off
	// CurvedLognormal is the closer of two lognormals that cannot copy a power
	// law, which must beat both to be named: one has the right share of values
	// below the threshold, and the other its median at the tail's top sixth.
	CurvedLognormal *Comparison `json:"curved_lognormal,omitempty"`

	Mean     Moment `json:"mean"`     // finite, infinite or undecided
	Variance Moment `json:"variance"` // finite, infinite or undecided
	// ImpliedH is (3 − α)/2, the H of on/off sources whose periods have this
	// tail. It is nil unless the tail is heavy and 1 < α < 2.
	ImpliedH *float64 `json:"implied_h,omitempty"`

	CCDF     []trace.Point   `json:"-"` // the share of Values at or above x
	Hill     []trace.Point   `json:"-"` // α against the number of largest values used
	Warnings []trace.Warning `json:"-"` // doubts about this result
}

// Beyond returns the share of Values that the fitted law puts at or above x, from XMin up.
func (r TailResult) Beyond(x float64) float64 {
	return float64(r.TailValues) / float64(r.Values) * math.Pow((x+r.Shift)/(r.XMin+r.Shift), -r.Alpha)
}

// TailOptions steer [TailWith].
type TailOptions struct {
	XMin float64 // the threshold; 0 chooses it from the values
	Seed uint64  // of the bootstraps
}

// Tail is [TailWith] with the threshold chosen from the values.
func Tail(values []float64) TailResult { return TailWith(values, TailOptions{}) }

// TailWith fits a power law above the threshold that brings the values closest
// to one, tests the fit, and compares it with other laws (Clauset, Shalizi and
// Newman 2009). Values may be tied or whole numbers. Give them in the order in
// which they occurred, so that their dependence shows. Those not above zero
// belong to no upper tail and are left out.
func TailWith(values []float64, opt TailOptions) TailResult {
	r := TailResult{
		Verdict: InsufficientData, Law: LawUndecided, Alpha: math.NaN(), CI95: trace.UnknownInterval(),
		XMin: math.NaN(), KSDistance: math.NaN(), Mean: Undecided, Variance: Undecided,
	}
	if i := slices.IndexFunc(values, notFinite); i >= 0 {
		return r.without("value "+human.Count(i+1)+" is not a finite number",
			warn.New(warn.TailNotFinite{Place: i + 1}))
	}
	sample := powerlaw.NewSample(slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= 0 }),
		opt.XMin)
	sorted := sample.Sorted
	r.Values, r.CCDF = len(sorted), ccdf(sorted)
	if slices.ContainsFunc(values, func(v float64) bool { return v < 0 }) {
		r.Warnings = warn.One(warn.TailNegativeValues{Positive: r.Values})
	}
	below, _ := slices.BinarySearch(sorted, opt.XMin)
	switch {
	case r.Values < powerlaw.FewestValues:
		return r.without("too few values above zero: "+human.Count(r.Values), tooFewForTail())
	case sorted[0] == sorted[r.Values-1]:
		return r.without("all values above zero are equal", warn.New(warn.TailConstant))
	case r.Values-below < powerlaw.FewestInTail:
		return r.without("too few values reach the threshold: "+human.Count(r.Values-below),
			warn.New(warn.ThresholdTooHigh{Values: r.Values - below, Needed: powerlaw.FewestInTail}))
	}
	r.Hill = sample.HillPlot()
	fit, ok := sample.Fit(opt.Seed)
	if !ok {
		r.Verdict, r.Mean, r.Variance = NotHeavy, Finite, Finite
		return r.without("the largest values take only a few distinct sizes", warn.New(warn.NoTail))
	}
	fit = fit.Shifted()
	r.Alpha, r.Shift, r.CI95, r.XMin = fit.Alpha, fit.Shift, fit.AlphaCI95, cmp.Or(max(opt.XMin, 0), fit.XMin)
	r.TailValues, r.KSDistance, r.GoodnessOfFit, r.DesignEffect = fit.Values, fit.Distance, new(fit.PValue),
		fit.DesignEffect
	r.Method = tailMethod(fit, r.Values, opt)
	r.judge(fit, math.Log10(sorted[r.Values-1]+r.Shift)-math.Log10(r.XMin+r.Shift))
	return r
}

func tooFewForTail() trace.Warning {
	return warn.New(warn.TailTooFewValues{Needed: powerlaw.FewestValues})
}

func (r TailResult) without(reason string, why trace.Warning) TailResult {
	r.Reason, r.Warnings = reason, append(r.Warnings, why)
	return r
}

// ccdf returns points evenly spread over both logarithmic axes.
func ccdf(sorted []float64) []trace.Point {
	const step = 1.08
	var points []trace.Point
	var last trace.Point
	for i, v := range sorted {
		share := float64(len(sorted)-i) / float64(len(sorted))
		apart := v > step*last.X || share*step < last.Y || v == sorted[len(sorted)-1]
		if i == 0 || v > sorted[i-1] && apart {
			last = trace.Point{X: v, Y: share}
			points = append(points, last)
		}
	}
	return points
}
