package selfsim

import (
	"math"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A Verdict is the answer to "is it long-range dependent?" or "is its tail heavy?".
type Verdict string

// The verdicts of [Hurst], which may also give InsufficientData.
const (
	LongRange     Verdict = "long-range"
	ShortRange    Verdict = "short-range"
	NonStationary Verdict = "non-stationary"
	Inconclusive  Verdict = "inconclusive"
)

// InsufficientData is the verdict on input that is too short or does not vary.
const InsufficientData Verdict = "insufficient-data"

// A Cause is something other than long-range dependence that raises estimates of H.
type Cause string

// The causes that [Hurst] tells apart.
const (
	Trend       Cause = "trend"
	LevelShift  Cause = "level-shift"
	SlowCycle   Cause = "cycle"
	Wandering   Cause = "wandering"  // the level moves, in no simple pattern
	Standstill  Cause = "standstill" // one value, such as no traffic, fills much of the series
	RunningSum  Cause = "running-sum"
	ShortBursts Cause = "short-memory" // bursts with one typical length
	Silences    Cause = "silences"     // long gaps, in whatever order
)

// A HurstResult is one recommended H, the verdict and the evidence for both.
// Scales are counted in values of the series.
type HurstResult struct {
	// Verdict is long-range, short-range, non-stationary, inconclusive or
	// insufficient-data. It is long-range only if the interval lies above 0.5,
	// and short-range only if it does not.
	Verdict Verdict `json:"verdict"`
	// Cause is what else raises the estimates, if anything: trend, level-shift,
	// cycle, wandering, standstill, running-sum, short-memory or silences. With
	// long-range it can only be silences: the memory lies in the gaps' heavy tail.
	Cause Cause `json:"cause,omitempty"`
	// H is the recommended estimate: local Whittle, with cycles and drift left
	// out. It measures long-range dependence only if the verdict says so.
	H      float64        `json:"h"`
	CI95   trace.Interval `json:"ci95"`   // its 95% interval: the sampling error and an allowance for bias
	Scales trace.Interval `json:"scales"` // that H was fitted to, as half periods
	// Frequencies is how many Fourier frequencies H was fitted to.
	Frequencies int `json:"frequencies,omitzero"`
	Values      int `json:"values"` // in the series, or bins in the trace
	// ValuesNeeded is about how long a record would decide an inconclusive verdict.
	ValuesNeeded int       `json:"values_needed,omitzero"`
	Estimators   Estimates `json:"estimators"`      // the six classical ones
	Windows      []Window  `json:"windows"`         // up to eight successive stretches
	Unstable     bool      `json:"unstable"`        // whether the windows differ by more than chance
	Cycle        *Cycle    `json:"cycle,omitempty"` // the main rhythm, if there is one

	// Spectrum is the periodogram in half octaves, with the fit of the
	// recommended H. That of a running sum is the differences'.
	Spectrum Estimate        `json:"-"`
	Warnings []trace.Warning `json:"-"` // doubts about H
}

// Hurst estimates the Hurst parameter of a series and judges whether the series
// is long-range dependent. It needs at least 128 values, and a few thousand to
// tell long memory from short.
func Hurst(series []float64, opt Options) HurstResult {
	r := HurstResult{Verdict: InsufficientData, Values: len(series), Spectrum: unknownEstimate()}
	r.H, r.CI95, r.Scales = r.Spectrum.H, r.Spectrum.CI95, r.Spectrum.Fitted
	s, problem := newSample(series, opt)
	if problem != nil {
		for _, estimator := range estimators {
			*estimator.field(&r.Estimators) = unknownEstimate()
		}
		r.Warnings = []trace.Warning{*problem}
		return r
	}
	lines := s.spectrum().lines()
	r.Cycle = s.mainCycle(lines)
	found := s.judge(lines, r.Cycle)
	if s.chosenScales() && found.known() {
		r.Warnings = found.keepTo(s)
	}
	r.Spectrum = s.restate(found.estimate(found.spectrum))
	r.Verdict, r.Cause, r.H, r.CI95, r.Scales = found.verdict, found.cause, found.h, found.ci95, r.Spectrum.Fitted
	if found.summed {
		r.H, r.CI95 = r.H+1, trace.Interval{Low: r.CI95.Low + 1, High: r.CI95.High + 1}
	}
	for _, estimator := range estimators {
		e := s.restate(estimator.run(s))
		if found.known() && !s.textbook {
			e.CI95 = around(e.H, math.Hypot(halfWidth(e.CI95), found.bias()))
		}
		*estimator.field(&r.Estimators) = e
	}
	if found.known() {
		r.Frequencies = int(entriesIn(found.bands))
		// Windows are only compared with each other, so they can afford the bias of a finer octave.
		r.Windows = s.windows(octaveOf(max(s.startAt(8), found.spectrum.n/found.bandwidth()/2)))
		r.Unstable = !agree(r.Windows)
	}
	if r.Verdict == Inconclusive && found.known() && r.Warnings == nil {
		r.ValuesNeeded = found.timesLonger(s.events) * len(series)
	}
	r.Warnings = append(r.Warnings, r.doubts(s)...)
	return r
}

// keepTo fits H to the scales that the caller chose. The verdict is still that
// of the whole spectrum, unless the new interval speaks against it.
func (f *finding) keepTo(s *sample) []trace.Warning {
	free := f.scaling
	first, last := f.spectrum.entriesAt(s.scales)
	if f.scaling = f.refit(f.spectrum, first, last); !f.known() {
		f.verdict, f.cause = Inconclusive, ""
		return warn.One(warn.HurstScalesEmpty{Needed: fewestFrequencies})
	}
	persistent := f.ci95.Low > 0.5
	contradicts := f.verdict == LongRange && (!persistent || f.ci95.Low > 1) || f.verdict == ShortRange && persistent
	if contradicts {
		f.verdict = Inconclusive
	}
	if f.summed || !contradicts && f.ci95.Low <= free.ci95.High && free.ci95.Low <= f.ci95.High {
		return nil
	}
	return warn.One(warn.HurstScalesDisagree{H: free.h})
}

// timesLonger returns about how many times as long a record would decide.
func (f finding) timesLonger(events int) int {
	times := toLevelOff
	if f.plain && f.cause == "" {
		// The interval shrinks as 1/√n, and must leave out 0.5 or weakH.
		needed := max(f.h-0.5, weakH-f.h)
		shrink := 2 * z95 * f.stdErr / needed
		times = max(2, int(math.Ceil(shrink*shrink)))
	}
	if events > 0 {
		times = max(times, (fewestEvents+events-1)/events)
	}
	return times
}

func (r HurstResult) doubts(s *sample) (warnings []trace.Warning) {
	switch {
	case r.Cause == RunningSum:
		warnings = warn.One(warn.HurstRunningSum)
	case r.Verdict == NonStationary:
		warnings = warn.One(warn.HurstNonStationary{Cause: string(r.Cause)})
	case math.IsNaN(r.H):
	case r.CI95.High < 0:
		warnings = warn.One(warn.HurstNegative)
	case s.events > 0 && s.events < fewestEvents:
		warnings = warn.One(warn.HurstFewPackets{Packets: s.events, Needed: fewestEvents})
	case r.ValuesNeeded > 0:
		warnings = warn.One(warn.HurstInconclusive{Cause: string(r.Cause), Times: r.ValuesNeeded / r.Values})
	}
	if math.IsNaN(r.H) && !warn.Has[warn.HurstScalesEmpty](r.Warnings) {
		warnings = append(warnings, warn.New(warn.HurstNoScaling))
	}
	if r.Unstable && r.Verdict == LongRange {
		warnings = append(warnings, warn.New(warn.HurstUnstable))
	}
	for name, e := range r.Estimators.All {
		if math.IsNaN(e.H) {
			warnings = append(warnings, warn.New(warn.HurstEstimatorFailed{Estimator: name}))
		}
	}
	return warnings
}
