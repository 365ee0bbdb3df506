package selfsim

import (
	"math"

	"github.com/traceq/traceq/internal/human"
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
)

// A HurstResult is one recommended H, the verdict and the evidence for both.
// Scales are counted in values of the series.
type HurstResult struct {
	Verdict Verdict `json:"verdict"`
	Cause   Cause   `json:"cause,omitempty"`
	// H comes from the wavelet variances, with cycles and level shifts taken
	// out. It measures long-range dependence only if the verdict says so.
	H          float64         `json:"h"`
	CI95       trace.Interval  `json:"ci95"`
	Scales     trace.Interval  `json:"scales"` // over which H holds
	Values     int             `json:"values"`
	Estimators Estimates       `json:"estimators"`
	Windows    []Window        `json:"windows"`
	Unstable   bool            `json:"unstable"` // whether the windows differ by more than chance
	Cycle      *Cycle          `json:"cycle,omitempty"`
	Warnings   []trace.Warning `json:"-"`
}

// Hurst estimates the Hurst parameter of a series and judges whether the series
// is long-range dependent. It needs at least 128 values, and a few thousand to
// tell long memory from short.
func Hurst(series []float64, opt Options) HurstResult {
	r := HurstResult{Verdict: InsufficientData, H: math.NaN(), CI95: trace.UnknownInterval(), Scales: trace.UnknownInterval(), Values: len(series)}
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
	found := s.judge(s.withoutLines(lines), r.Cycle)
	r.Verdict, r.Cause, r.H, r.CI95, r.Scales = found.verdict, found.cause, found.h, found.ci95, s.inValues(found.scales)
	for _, estimator := range estimators {
		e := s.estimate(estimator.run)
		e.CI95 = around(e.H, math.Hypot(halfWidth(e.CI95), found.modelError))
		*estimator.field(&r.Estimators) = e
	}
	if !math.IsNaN(r.H) {
		r.Windows = s.windows(found.start)
		r.Unstable = !agree(r.Windows)
	}
	r.Warnings = r.doubts(s)
	return r
}

var causeWarnings = map[Cause]string{
	Trend:      "the level has a trend, which most estimators mistake for long-range dependence; analyse a steadier part, or take the trend out",
	LevelShift: "the level shifts, which most estimators mistake for long-range dependence; analyse the parts before and after the shift apart",
	SlowCycle:  "the level follows a slow cycle, which most estimators mistake for long-range dependence; analyse a part much shorter than the cycle",
	Wandering:  "the level moves more than any stationary process with H below 1 would; analyse a steadier part, or a much longer record",
	Standstill: "nothing changes for over a quarter of the record, which distorts every estimate of H; analyse an active part",
	RunningSum: "the series looks like a running sum, which adds 1 to H; difference it (subtract each value from the next) and try again",
}

func (r HurstResult) doubts(s *sample) (warnings []trace.Warning) {
	add := func(code, format string, args ...any) {
		warnings = append(warnings, trace.Warningf(code, format, args...))
	}
	switch {
	case r.Cause == RunningSum:
		add("running-sum", "%s", causeWarnings[r.Cause])
	case r.Verdict == NonStationary:
		add("non-stationary", "%s", causeWarnings[r.Cause])
	case math.IsNaN(r.H):
	case r.CI95.High < 0:
		add("negative-hurst", "H below 0 is outside the model: successive values cancel out, as differences of noise do; analyse their running sum")
	case s.events > 0 && s.events < fewestEvents:
		add("few-packets", "%s are too few to establish long-range dependence; that takes %s, and better 100,000",
			human.Plural(s.events, "packet"), human.Count(fewestEvents))
	case r.Verdict == Inconclusive:
		add("hurst-inconclusive", "the data neither show one scaling law over the coarse scales nor rule it out; a record ten times as long may decide")
	}
	if math.IsNaN(r.H) {
		add("no-scaling", "nothing random is left once trends and cycles are taken out, so there is no H to recommend")
	}
	if r.Unstable && r.Verdict == LongRange {
		add("unstable-hurst", "H differs between successive parts of the record by more than chance; quote it with the range over the windows")
	}
	for name, e := range r.Estimators.All {
		if math.IsNaN(e.H) {
			add("estimator-failed", "%s gives no H: too few of its scales show any variation", name)
		}
	}
	return warnings
}
