package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// FitNoLengths means that only gaps are fitted, since the trace has no lengths.
var FitNoLengths = Fixed{"fit-no-lengths", "the trace has no lengths, so only its gaps are fitted"}

// FitSampleMean means that the sample of gaps missed a few long pauses.
type FitSampleMean struct{ SampleSeconds, WholeSeconds float64 }

func (f FitSampleMean) say(voice) (string, string) {
	return "fit-sample-mean", fmt.Sprintf("the sampled gaps have a mean of %s and all gaps %s, because a few long "+
		"pauses hold much of the time; fit a part without them, with --from and --to",
		seconds(f.SampleSeconds), seconds(f.WholeSeconds))
}

// FitNoModel means that the trace is too short for a traffic model.
type FitNoModel struct {
	Needed, Packets int
	Seconds         float64
}

func (f FitNoModel) say(voice) (string, string) {
	return "fit-no-model", fmt.Sprintf(
		"a traffic model needs %d packets spread over time, and the trace has %s in %s; capture for longer",
		f.Needed, human.Count(f.Packets), seconds(f.Seconds))
}

// FitNegativeValue means that a series holds a value that none of the distributions can take.
type FitNegativeValue struct {
	Place int // from 1
	Value float64
}

func (f FitNegativeValue) say(voice) (string, string) {
	return "fit-negative-values", fmt.Sprintf("value %d is %g, and these distributions hold only finite values "+
		"from 0 up; shift the series or take its magnitude", f.Place, f.Value)
}

// FitConstantSeries means that a series does not vary.
type FitConstantSeries struct{ Value float64 }

func (f FitConstantSeries) say(voice) (string, string) {
	return "fit-constant", fmt.Sprintf(
		"every value is %g, so no distribution is fitted; check that it is the right column", f.Value)
}

// FitConstant means that all gaps, or all lengths, are equal.
type FitConstant struct{ Quantity string }

func (f FitConstant) say(voice) (string, string) {
	return "fit-constant", "all " + f.Quantity + " are equal, so no distribution is fitted; model them as a constant"
}

// FitTooFewValues means that there are too few values to fit a distribution.
type FitTooFewValues struct {
	Quantity       string
	Needed, Values int
}

func (f FitTooFewValues) say(voice) (string, string) {
	return "fit-too-few-values", fmt.Sprintf(
		"a fit needs %d %s and has %d; give it more", f.Needed, f.Quantity, f.Values)
}

// FitCoarseClock means that the clock hides the distribution of gaps.
type FitCoarseClock struct{ TickSeconds float64 }

func (f FitCoarseClock) say(voice) (string, string) {
	return "fit-coarse-clock", "most gaps read as 0 or 1 tick of " + seconds(f.TickSeconds) +
		", which shows little of their distribution; capture with a finer clock"
}

// FitSmallSample means that the ranking of distributions rests on few values.
type FitSmallSample struct {
	Quantity      string
	Values, Ample int
}

func (f FitSmallSample) say(voice) (string, string) {
	return "fit-small-sample", fmt.Sprintf(
		"%d %s can hardly tell these distributions apart; %d or more would", f.Values, f.Quantity, f.Ample)
}
