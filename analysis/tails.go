package analysis

import (
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

// TailOptions steer the Tails section.
type TailOptions struct {
	BurstGap time.Duration // the longest gap within a burst; 0 chooses it from the data
}

// Tails holds the tail of each quantity of a trace, or that of a series.
type Tails struct {
	Interarrival *Tail `json:"interarrival,omitzero"`
	Length       *Tail `json:"length,omitzero"`
	BurstSize    *Tail `json:"burst_size,omitzero"`
	OnPeriod     *Tail `json:"on_period,omitzero"`
	OffPeriod    *Tail `json:"off_period,omitzero"`
	Series       *Tail `json:"series,omitzero"`

	// These are nil for a series.
	BurstGapSeconds *float64   `json:"burst_gap_s,omitzero"` // the longest gap within a burst
	Measured        *TailHurst `json:"hurst,omitzero"`
}

// A TailHurst is the trace's measured H, to set beside what its tails imply.
type TailHurst struct {
	Verdict selfsim.Verdict `json:"verdict"`
	H       float64         `json:"h"`
	CI95    trace.Interval  `json:"ci95"`
}

// A Tail is the upper tail of one quantity.
type Tail struct {
	selfsim.TailResult
	Unit    string  `json:"unit,omitzero"` // of XMin and Largest: "s", "bytes" or "packets"
	Largest float64 `json:"largest"`       // of all values, in the sample or not
	Total   int     `json:"total"`         // how many values there are
	Sampled int     `json:"sampled"`       // how many of them were looked at

	// Poisson is the tail that Poisson traffic of the same rate would have or,
	// for lengths and a series, an exponential of the same mean; only for figures.
	Poisson *selfsim.TailResult `json:"-"`
}

// All yields the tails that there are, each with its name in the plural, for
// use in a range statement.
func (t *Tails) All(yield func(name string, tail *Tail) bool) {
	names := []string{"gaps", "lengths", "burst sizes", "on periods", "off periods", "values"}
	for i, tail := range []*Tail{t.Interarrival, t.Length, t.BurstSize, t.OnPeriod, t.OffPeriod, t.Series} {
		if tail != nil && !yield(names[i], tail) {
			return
		}
	}
}

func tailsStage(r *run) (*Tails, []trace.Warning, error) {
	if r.store == nil {
		all := estimate.Sample{Values: r.series, Of: len(r.series), Largest: math.NaN()}
		if all.Of > 0 {
			all.Largest = floats.Max(r.series)
		}
		t := &Tails{Series: newTail(all, "")}
		if r.opt.Figures {
			t.Series.Poisson = tailOfExponential(r.series)
		}
		return t, t.Series.Warnings, r.ctx.Err()
	}
	bursts, err := estimate.SampleBursts(r.ctx, r.store, estimate.BurstOptions{Gap: r.opt.Tails.BurstGap, Seed: r.opt.Seed})
	if err != nil {
		return nil, nil, err
	}
	t := &Tails{
		Interarrival: newTail(bursts.Gaps, "s"), Length: newTail(bursts.Lengths, "bytes"), BurstSize: newTail(bursts.Sizes, "packets"),
		OnPeriod: newTail(bursts.On, "s"), OffPeriod: newTail(bursts.Off, "s"), BurstGapSeconds: new(bursts.Gap.Seconds()),
	}
	if !r.store.Has(trace.Lengths) {
		t.Length.Reason = "the trace has no lengths"
		t.Length.Warnings = []trace.Warning{trace.Warningf("no-lengths", "the trace has none, so their tail is unknown")}
	}
	if r.opt.Figures {
		t.addPoisson(r.store, bursts)
	}
	hurst, err := r.hurst.get()
	if err != nil {
		return nil, nil, err
	}
	t.Measured = &TailHurst{hurst.Verdict, hurst.H, hurst.CI95}
	warnings := t.warnings()
	if math.IsNaN(hurst.H) && !r.opt.wants(SectionHurst) {
		warnings = append(warnings, hurst.Warnings...)
	}
	return t, warnings, nil
}

func newTail(sample estimate.Sample, unit string) *Tail {
	t := &Tail{TailResult: selfsim.Tail(sample.Values), Unit: unit, Largest: sample.Largest, Total: sample.Of, Sampled: len(sample.Values)}
	// A constant series is likely a mistake, but packets of one length are an answer.
	if unit != "" && slices.ContainsFunc(t.Warnings, func(w trace.Warning) bool { return w.Code == "constant-series" }) {
		t.Verdict, t.Mean, t.Variance = selfsim.NotHeavy, selfsim.Finite, selfsim.Finite
	}
	return t
}

// warnings gives one warning of each kind, naming the quantities that it concerns.
func (t *Tails) warnings() []trace.Warning {
	var warnings []trace.Warning
	var names [][]string
	for name, tail := range t.All {
		for _, w := range tail.Warnings {
			if w.Code == "too-few-values" {
				w.Message = "too few to judge the tail; that takes at least 100 above zero, and often a few thousand"
			}
			i := slices.Index(warnings, w)
			if i < 0 {
				i, warnings, names = len(warnings), append(warnings, w), append(names, nil)
			}
			names[i] = append(names[i], name)
		}
	}
	for i := range warnings {
		warnings[i].Message = strings.Join(names[i], ", ") + ": " + warnings[i].Message
	}
	return warnings
}

// addPoisson gives the quantities that have a closed form under Poisson
// arrivals. Gaps are exponential. A burst ends at each gap with one fixed
// chance, so sizes are geometric (nearly so on a coarse clock), and off periods exceed the burst gap by an
// exponential.
func (t *Tails) addPoisson(s *trace.Store, bursts estimate.Bursts) {
	rate := s.ArrivalRate()
	if math.IsNaN(rate) {
		return
	}
	gap, ticks := bursts.Gap.Seconds(), rate*float64(s.Tick())/1e9
	ends := math.Exp(-rate*gap) * -math.Expm1(-ticks) / ticks // the second factor allows for rounding to the clock
	t.Interarrival.Poisson = tailOfQuantiles(t.Interarrival.Sampled, func(share float64) float64 { return -math.Log(share) / rate })
	t.OffPeriod.Poisson = tailOfQuantiles(t.OffPeriod.Sampled, func(share float64) float64 { return gap - math.Log(share)/rate })
	t.BurstSize.Poisson = tailOfQuantiles(t.BurstSize.Sampled, func(share float64) float64 {
		return min(max(1, math.Ceil(math.Log(share)/math.Log1p(-ends))), float64(s.Len()))
	})
	t.Length.Poisson = tailOfExponential(bursts.Lengths.Values)
}

func tailOfExponential(values []float64) *selfsim.TailResult {
	positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= 0 })
	mean := stat.Mean(positive, nil)
	return tailOfQuantiles(len(positive), func(share float64) float64 { return -mean * math.Log(share) })
}

// tailOfQuantiles analyses n evenly spaced quantiles of a law: a sample with no noise.
func tailOfQuantiles(n int, exceededBy func(share float64) float64) *selfsim.TailResult {
	values := make([]float64, n)
	for i := range values {
		values[i] = exceededBy((float64(n-i) - 0.5) / float64(n))
	}
	return new(selfsim.Tail(values))
}
