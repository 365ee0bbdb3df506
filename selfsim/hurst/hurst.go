// Package hurst says how self-similar a trace is. It counts packets in bins, and
// gives the counts to the estimators of package selfsim.
package hurst

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

// Settings say what is judged, and how.
type Settings struct {
	Bytes bool // judge the bytes per bin in place of the packets
	// BinSeconds is the width in which packets are counted; 0 means 1/65,536 of
	// the trace. A series has no bins.
	BinSeconds float64
	// Scales is the range that is fitted, in seconds, or in values of a series.
	// The zero value lets the data choose.
	Scales   trace.Interval
	Textbook bool // give the six estimators as first published
}

func (s Settings) check() error {
	switch {
	case !(s.BinSeconds >= 0) || math.IsInf(s.BinSeconds, 0):
		return errors.New("the bin width must be a time above zero")
	case s.Scales != trace.Interval{} && !(0 < s.Scales.Low && s.Scales.Low < s.Scales.High):
		return errors.New("the scales must run from above zero to a larger one")
	}
	return nil
}

// forBins returns the options for a series whose values each span the given time.
func (s Settings) forBins(span float64, events int) selfsim.Options {
	scales := trace.Interval{Low: s.Scales.Low / span, High: s.Scales.High / span}
	return selfsim.Options{Events: events, Scales: scales, Textbook: s.Textbook}
}

// Options steer [Measure] and [MeasureSeries].
type Options struct {
	Settings
	Seed    uint64 // of the noise beside the data in figures
	Figures bool   // also compute the points that only figures need
}

// A Result says how self-similar a trace or a series is. The embedded result
// counts its scales in bins, or in values of a series.
type Result struct {
	Of string `json:"of"` // "packets", "bytes" or "series"
	selfsim.HurstResult
	// Method says how H was found, with its settings, in a sentence for a paper.
	Method   string `json:"method,omitzero"`
	Textbook bool   `json:"textbook,omitzero"` // whether the six estimators are as first published

	BinSeconds    float64        `json:"bin_s,omitzero"`    // a bin's width; absent for a series
	ScalesSeconds trace.Interval `json:"scales_s,omitzero"` // the scales that H was fitted to, as times
	PeriodSeconds float64        `json:"period_s,omitzero"` // of the cycle

	// Vague says that the interval is wider than the whole way from no memory to
	// the longest, so that H is not worth quoting.
	Vague bool `json:"vague,omitzero"`
	// Periodic says that a rhythm, and not memory, is the main thing to know about the data.
	Periodic bool `json:"periodic,omitzero"`

	// Bytes is the same for bytes per bin, beside a result for packets.
	Bytes *Result `json:"bytes,omitzero"`

	Autocorrelation []trace.Point `json:"-"` // against lag; only for figures
	// Poisson is the result for Poisson traffic of the same rate and lengths or,
	// where its Of is "series", for white noise of the same variance. Its
	// variances are shares of the data's, not of its own. Only for figures.
	Poisson *Result `json:"-"`
}

// MeasureSeries is [Measure] for a series of numbers.
func MeasureSeries(ctx context.Context, series []float64, opt Options) (*Result, []trace.Warning, error) {
	if err := opt.check(); err != nil {
		return nil, nil, err
	}
	h := newResult("series", series, 0, opt.forBins(1, 0))
	if opt.Figures {
		h.addFigures(series, opt.forBins(1, 0), opt.whiteNoise(series))
	}
	return h, h.Warnings, ctx.Err()
}

// Measure estimates H of a trace, and looks for a period in it.
func Measure(ctx context.Context, s *trace.Store, opt Options) (*Result, []trace.Warning, error) {
	if err := errors.Join(s.NeedPackets(), opt.check()); err != nil {
		return nil, nil, err
	}
	counts, rounded, err := count(ctx, s, opt.Settings)
	if err != nil {
		return nil, nil, err
	}
	of, series := "packets", counts.Packets
	if opt.Bytes {
		of, series = "bytes", counts.Bytes
	}
	h := opt.ofCounts(s, counts, of, series)
	if of == "packets" {
		if err := h.findPeriod(ctx, s); err != nil {
			return nil, nil, err
		}
		if counts.Bytes != nil {
			h.Bytes = opt.ofCounts(s, counts, "bytes", counts.Bytes)
		}
	}
	if opt.Figures && h.Verdict != selfsim.InsufficientData {
		reference, err := opt.poisson(ctx, s, counts)
		if err != nil {
			return nil, nil, err
		}
		h.addFigures(series, opt.forBins(h.BinSeconds, s.Len()), reference)
	}
	return h, append(h.allWarnings(), rounded...), ctx.Err()
}

// newResult judges a series whose values each span binSeconds, or 0 if they have no time.
func newResult(of string, series []float64, binSeconds float64, opt selfsim.Options) *Result {
	h := &Result{Of: of, HurstResult: selfsim.Hurst(series, opt), Textbook: opt.Textbook, BinSeconds: binSeconds}
	if of != "series" {
		h.ScalesSeconds = trace.Interval{Low: h.Scales.Low * binSeconds, High: h.Scales.High * binSeconds}
	}
	if h.Cycle != nil && opt.Events > 0 && h.Cycle.Period < fewestBinsPerCycle {
		h.Cycle = nil
	}
	if h.Cycle != nil {
		h.PeriodSeconds = h.Cycle.Period * binSeconds
	}
	h.Method, h.Vague = h.method(opt.Scales.High > 0), h.CI95.High-h.CI95.Low > 0.5
	h.judgeRhythm()
	return h
}

func (o Options) ofCounts(s *trace.Store, counts estimate.Counts, of string, series []float64) *Result {
	h := newResult(of, series, counts.Width.Seconds(), o.forBins(counts.Width.Seconds(), s.Len()))
	// selfsim would speak of a short series, which the user never saw.
	switch {
	case of == "bytes" && !s.Has(trace.Lengths):
		h.Warnings = warn.One(warn.HurstNoLengths)
	case s.Len() < fewestForH:
		h.Warnings = warn.One(warn.HurstTooFewPackets{Packets: s.Len(), Needed: fewestForH})
	case !warn.Has[warn.HurstFewValues](h.Warnings):
	case int64(counts.Width) > s.Tick():
		h.Warnings = warn.One(warn.HurstFewBins{Bins: len(series)})
	default:
		h.Warnings = warn.One(warn.HurstFewTicks{Ticks: len(series)})
	}
	return h
}

// allWarnings adds why the bytes have no H, where the packets have one. Their
// other doubts would mostly repeat those about the packets.
func (h *Result) allWarnings() []trace.Warning {
	warnings := slices.Clone(h.Warnings)
	if h.Bytes == nil {
		return warnings
	}
	for _, w := range h.Bytes.Warnings {
		explainsNull := h.Bytes.Verdict == selfsim.InsufficientData ||
			warn.HurstNoScaling.Is(w) || warn.Is[warn.HurstEstimatorFailed](w)
		if explainsNull && !slices.ContainsFunc(h.Warnings,
			func(seen trace.Warning) bool { return seen.Code == w.Code }) {
			warnings = append(warnings, warn.About("bytes", w))
		}
	}
	return warnings
}
