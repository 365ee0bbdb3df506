package warn

import "github.com/traceq/traceq/internal/human"

// TailNotFinite means that a series holds a value that is infinite or no number.
type TailNotFinite struct{ Place int }

func (f TailNotFinite) say(voice) (string, string) {
	return "not-finite", "value " + human.Count(f.Place) + " is not a finite number; remove it"
}

// TailNegativeValues means that values below zero were left out of the upper tail.
type TailNegativeValues struct{ Positive int }

func (f TailNegativeValues) say(voice) (string, string) {
	return "negative-values", "only the " + plural(f.Positive, "value") +
		" above zero count; for the lower tail, change the signs"
}

// TailTooFewValues means that the values neither show a heavy tail nor rule one out.
type TailTooFewValues struct{ Needed int }

func (f TailTooFewValues) say(voice) (string, string) {
	return "too-few-values", "too few to judge the tail; that takes at least " + human.Count(f.Needed) +
		" above zero, and often a few thousand"
}

// TailConstant means that all values above zero are equal.
var TailConstant = Fixed{"constant-series", "all values above zero are equal; they have no tail to measure"}

// NoTail means that the largest values take too few sizes for a law to be fitted.
var NoTail = Fixed{"no-tail", "the largest values take only a few distinct sizes; there is no α to estimate"}

// MaybeLognormal means that a lognormal tail fits about as well as the power law.
var MaybeLognormal = Fixed{"maybe-lognormal",
	"the power law cannot be told apart from a lognormal tail, whose variance is finite; more values might decide, " +
		"and until then do not extrapolate beyond the largest"}

// MaybeCutOff means that a power law with a cut-off fits somewhat better than a pure one.
var MaybeCutOff = Fixed{"maybe-cut-off",
	"the largest values fall somewhat short of the power law, so it may be cut off and have finite moments; do not " +
		"extrapolate beyond the largest"}

// NoLawFits means that neither a power law nor a lighter law describes the largest values.
var NoLawFits = Fixed{"no-law-fits",
	"no law that was tried fits the largest values, so their moments are unknown; look at the plot, and if they mix " +
		"several kinds, take each apart"}

// ThresholdTooHigh means that too few values reach the threshold that was given.
type ThresholdTooHigh struct{ Values, Needed int }

func (f ThresholdTooHigh) say(voice) (string, string) {
	return "threshold-too-high", "the threshold leaves " + plural(f.Values, "value") + " and a fit needs " +
		human.Count(f.Needed) + "; give a lower --xmin"
}

// TailNoLengths means that the tail of lengths is unknown, since the trace has none.
var TailNoLengths = Fixed{"no-lengths", "the trace has none, so their tail is unknown"}
