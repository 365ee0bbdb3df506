// Package tails says whether the gaps, lengths and bursts of a trace have heavy
// tails. It samples them, and gives the samples to package selfsim.
package tails

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/selfsim/hurst"
	"github.com/traceq/traceq/trace"
)

// Settings say what a burst is, and where tails begin.
type Settings struct {
	BurstGap time.Duration // the longest gap within a burst; 0 chooses it from the data
	XMin     Thresholds    // those that are 0 are chosen from the data
}

// Thresholds fix the least value of a tail, by the unit of its quantity.
type Thresholds struct {
	Value   float64 // of a series
	Seconds float64 // of gaps, on periods and off periods
	Bytes   float64 // of lengths
	Packets float64 // of burst sizes
}

// Options steer [Measure] and [MeasureSeries].
type Options struct {
	Settings
	Seed    uint64 // of the samples and the bootstraps
	Figures bool   // also compute the points that only figures need
	// Hurst returns the trace's H, if the caller measures it anyway. It may be nil.
	Hurst func() (*hurst.Result, error)
}

// A Result holds the tail of each quantity of a trace, or that of a series.
type Result struct {
	Interarrival *Tail `json:"interarrival,omitzero"` // of the gaps between packets
	Length       *Tail `json:"length,omitzero"`       // of packet lengths
	BurstSize    *Tail `json:"burst_size,omitzero"`   // of the packets in a burst
	OnPeriod     *Tail `json:"on_period,omitzero"`    // of the durations of bursts
	OffPeriod    *Tail `json:"off_period,omitzero"`   // of the silences between bursts
	Series       *Tail `json:"series,omitzero"`       // of a series' values

	// These are nil for a series.
	BurstGapSeconds *float64 `json:"burst_gap_s,omitzero"` // the longest gap within a burst
	Measured        *Hurst   `json:"hurst,omitzero"`       // to set beside implied_h
}

// A Hurst is the trace's measured H, to set beside what its tails imply.
type Hurst struct {
	Verdict selfsim.Verdict `json:"verdict"` // as in the Hurst section
	H       float64         `json:"h"`       // the recommended estimate
	CI95    trace.Interval  `json:"ci95"`    // its 95% interval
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
func (t *Result) All(yield func(name string, tail *Tail) bool) {
	names := []string{"gaps", "lengths", "burst sizes", "on periods", "off periods", "values"}
	for i, tail := range []*Tail{t.Interarrival, t.Length, t.BurstSize, t.OnPeriod, t.OffPeriod, t.Series} {
		if tail != nil && !yield(names[i], tail) {
			return
		}
	}
}

// HeaviestPeriod returns the tail that would set the H of on/off sources, or nil
// if none implies one. Lengths are no period, and the longest gaps are the off periods.
func (t *Result) HeaviestPeriod() (name string, heaviest *Tail) {
	for quantity, tail := range t.All {
		repeatsOff := tail == t.Interarrival && t.OffPeriod != nil && t.OffPeriod.ImpliedH != nil
		if tail == t.Length || repeatsOff || tail.ImpliedH == nil {
			continue
		}
		if heaviest == nil || *tail.ImpliedH > *heaviest.ImpliedH {
			name, heaviest = quantity, tail
		}
	}
	return name, heaviest
}

// MeasureSeries judges the tail of a series of numbers.
func MeasureSeries(ctx context.Context, series []float64, opt Options) (*Result, []trace.Warning, error) {
	all := estimate.Sample{Values: series, Of: len(series), Largest: math.NaN()}
	if all.Of > 0 {
		all.Largest = floats.Max(series)
	}
	t := &Result{Series: opt.newTail(all, "", opt.XMin.Value)}
	if opt.Figures {
		t.Series.Poisson = tailOfExponential(series)
	}
	return t, t.Series.Warnings, ctx.Err()
}

// Measure judges the tail of each quantity of a trace.
func Measure(ctx context.Context, s *trace.Store, opt Options) (*Result, []trace.Warning, error) {
	bursts, err := estimate.SampleBursts(ctx, s, estimate.BurstOptions{Gap: opt.BurstGap, Seed: opt.Seed})
	if err != nil {
		return nil, nil, err
	}
	t := &Result{
		Interarrival: opt.newTail(bursts.Gaps, "s", opt.XMin.Seconds),
		Length:       opt.newTail(bursts.Lengths, "bytes", opt.XMin.Bytes),
		BurstSize:    opt.newTail(bursts.Sizes, "packets", opt.XMin.Packets),
		OnPeriod:     opt.newTail(bursts.On, "s", opt.XMin.Seconds),
		OffPeriod:    opt.newTail(bursts.Off, "s", opt.XMin.Seconds),

		BurstGapSeconds: new(bursts.Gap.Seconds()),
	}
	if !s.Has(trace.Lengths) {
		t.Length.Reason = "the trace has no lengths"
		t.Length.Warnings = warn.One(warn.TailNoLengths)
	}
	if opt.Figures {
		t.addPoisson(s, bursts)
	}
	var h *hurst.Result
	if opt.Hurst != nil {
		h, err = opt.Hurst()
	} else {
		h, _, err = hurst.Measure(ctx, s, hurst.Options{})
	}
	if err != nil {
		return nil, nil, err
	}
	t.Measured = &Hurst{h.Verdict, h.H, h.CI95}
	warnings := t.warnings()
	if math.IsNaN(h.H) {
		warnings = append(warnings, h.Warnings...)
	}
	return t, warnings, nil
}

func (opt Options) newTail(sample estimate.Sample, unit string, xmin float64) *Tail {
	t := &Tail{
		TailResult: selfsim.TailWith(sample.Values, selfsim.TailOptions{XMin: xmin, Seed: opt.Seed}),
		Unit:       unit, Largest: sample.Largest, Total: sample.Of, Sampled: len(sample.Values),
	}
	// A constant series is likely a mistake, but packets of one length are an answer.
	if unit != "" && warn.TailConstant.In(t.Warnings) {
		t.Verdict, t.Mean, t.Variance = selfsim.NotHeavy, selfsim.Finite, selfsim.Finite
	}
	return t
}

// warnings gives one warning of each kind, naming the quantities that it concerns.
func (t *Result) warnings() []trace.Warning {
	var warnings []trace.Warning
	var names [][]string
	for name, tail := range t.All {
		for _, w := range tail.Warnings {
			i := slices.Index(warnings, w)
			if i < 0 {
				i, warnings, names = len(warnings), append(warnings, w), append(names, nil)
			}
			names[i] = append(names[i], name)
		}
	}
	for i := range warnings {
		warnings[i] = warn.About(strings.Join(names[i], ", "), warnings[i])
	}
	return warnings
}
