package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// HurstNotFinite means that a series holds NaN or an infinity, or that an interval has no count.
type HurstNotFinite struct{ Place int }

func (f HurstNotFinite) say(voice) (string, string) {
	return "not-finite", "value " + human.Count(f.Place) + " is missing or not finite, so H is not estimated; " +
		"fill it in or cut the series there"
}

// HurstFewValues means that a series has under 128 values, too few for H.
type HurstFewValues struct{ Values, Needed int }

func (f HurstFewValues) say(voice) (string, string) {
	return "too-few-values", fmt.Sprintf("H needs at least %d values and the series has %d; give a longer one",
		f.Needed, f.Values)
}

// HurstTooFewPackets means that a trace has under 512 packets, too few for H.
type HurstTooFewPackets struct{ Packets, Needed int }

func (f HurstTooFewPackets) say(voice) (string, string) {
	return "too-few-packets", fmt.Sprintf(
		"H needs at least %d packets and the trace has %d; capture 100,000 or more for a firm verdict", f.Needed,
		f.Packets)
}

// HurstFewTicks means that a trace lasts under 128 ticks of its clock, too few for H.
type HurstFewTicks struct{ Ticks int }

func (f HurstFewTicks) say(voice) (string, string) {
	return "too-few-ticks", "the trace lasts only " + plural(f.Ticks, "tick") +
		" of its clock, too few to estimate H; capture for longer or with a finer clock"
}

// HurstFewBins means that --bin cuts the trace into under 128 bins, too few for H.
type HurstFewBins struct{ Bins int }

func (f HurstFewBins) say(voice) (string, string) {
	return "too-few-bins", "the trace fills only " + plural(f.Bins, "bin") +
		", too few to estimate H; give a smaller --bin"
}

// HurstBinRounded means that --bin is no whole number of the clock's ticks, which would make a false rhythm.
type HurstBinRounded struct{ BinSeconds, TickSeconds float64 }

func (f HurstBinRounded) say(voice) (string, string) {
	return "bin-rounded", fmt.Sprintf("the clock ticks every %s and a bin must hold whole ticks, so bins are %s wide",
		seconds(f.TickSeconds), seconds(f.BinSeconds))
}

// HurstNoLengths means that --bytes was given for a trace of times alone.
var HurstNoLengths = Fixed{"no-lengths",
	"the trace has no lengths, so bytes have no H; count packets, or give --length"}

// HurstConstant means that the value changes fewer than 32 times, too seldom for H.
type HurstConstant struct {
	Changes int
	Counts  bool // whether the values are counts per bin
}

func (f HurstConstant) say(voice) (string, string) {
	const code = "constant-series"
	switch {
	case f.Counts:
		return code, "the count per bin changes " + plural(f.Changes, "time") +
			", too seldom to estimate H; if long silences fill the trace, select a busy part"
	case f.Changes == 0:
		return code, "the series does not vary, so it has no H; check that it is the right column"
	}
	return code, "the series changes only " + plural(f.Changes, "time") +
		", too seldom to estimate H; give one that varies more"
}

// HurstFewPackets means under 10,000 packets, where the verdict is never long-range.
type HurstFewPackets struct{ Packets, Needed int }

func (f HurstFewPackets) say(voice) (string, string) {
	return "few-packets",
		fmt.Sprintf("%s are too few to establish long-range dependence; that takes %s, and better 100,000",
			plural(f.Packets, "packet"), human.Count(f.Needed))
}

// HurstRunningSum means that a series looks like the running sum of another.
var HurstRunningSum = Fixed{"running-sum",
	"the series looks like a running sum, which adds 1 to H; difference it (subtract each value from the next) and " +
		"try again"}

// HurstNonStationary means that a trend, a shift, a cycle or a standstill distorts the estimates of H.
type HurstNonStationary struct{ Cause string }

func (f HurstNonStationary) say(voice) (string, string) {
	const code, misleads = "non-stationary", ", which most estimators mistake for long-range dependence; "
	switch f.Cause {
	case "trend":
		return code, "the level has a trend" + misleads + "analyse a steadier part, or take the trend out"
	case "level-shift":
		return code, "the level shifts" + misleads + "analyse the parts before and after the shift apart"
	case "cycle":
		return code, "the level follows a slow cycle" + misleads + "analyse a part much shorter than the cycle"
	case "standstill":
		return code, "nothing changes for over a quarter of the record, which distorts every estimate of H; " +
			"analyse an active part"
	}
	return code, "the level moves more than any stationary process with H below 1 would; " +
		"analyse a steadier part, or a much longer record"
}

// HurstNegative means that the interval of H lies below 0, as for the differences of noise.
var HurstNegative = Fixed{"negative-hurst",
	"H below 0 is outside the model: successive values cancel out, as differences of noise do; analyse their running " +
		"sum"}

// HurstInconclusive means that long memory is neither shown nor ruled out, and says how long a record would decide.
type HurstInconclusive struct {
	Cause string // what else may explain the data
	Times int
}

func (f HurstInconclusive) say(voice) (string, string) {
	why := "the interval of H holds both no memory and long memory"
	switch f.Cause {
	case "silences":
		why = "its long gaps would raise H as much in any order (traceq tail shows them)"
	case "wandering":
		why = "H is above 1, as it is for a wandering level or for bursts nearly as long as the record"
	case "short-memory":
		why = "bursts with a short memory explain the data about as well as long memory does"
	}
	return "hurst-inconclusive", fmt.Sprintf("%s; a record about %s times as long should decide", why,
		human.Count(f.Times))
}

// HurstNoScaling means that too little is random for the recommended H.
var HurstNoScaling = Fixed{"no-scaling",
	"nothing random shows beside trends, cycles and clockwork, so there is no H to recommend"}

// HurstScalesEmpty means that --scales holds too few of the record's frequencies for H.
type HurstScalesEmpty struct{ Needed int }

func (f HurstScalesEmpty) say(voice) (string, string) {
	return "scales-empty",
		fmt.Sprintf("the chosen scales hold fewer than %d of the record's frequencies, so there is no H; "+
			"give --scales a wider range, between one value or bin and half of the record", f.Needed)
}

// HurstScalesDisagree means that H over --scales is not the H of the coarse scales.
type HurstScalesDisagree struct{ H float64 }

func (f HurstScalesDisagree) say(voice) (string, string) {
	return "scales-disagree", "H over the chosen scales does not carry over to the coarsest, where it is " +
		human.Fixed(f.H, 2) + "; to let the data choose the scales, leave out --scales"
}

// HurstUnstable means that the verdict is long-range, but H differs between windows.
var HurstUnstable = Fixed{"unstable-hurst",
	"H differs between successive parts of the record by more than chance; quote it with the range over the windows"}

// HurstEstimatorFailed means that too few scales vary, or lie within --scales, for one estimator.
type HurstEstimatorFailed struct{ Estimator string }

func (f HurstEstimatorFailed) say(voice) (string, string) {
	return "estimator-failed",
		f.Estimator + " gives no H: too few of its scales show any variation within the fitted range"
}
