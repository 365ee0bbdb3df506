package analysis

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

// HurstOptions steer the Hurst section.
type HurstOptions struct {
	Bytes bool // judge the bytes per bin in place of the packets
}

// Hurst says how self-similar a trace or a series is. The embedded result
// counts its scales in bins, or in values of a series.
type Hurst struct {
	Of string `json:"of"` // "packets", "bytes" or "series"
	selfsim.HurstResult

	// These are zero for a series, and for a trace too short to have them.
	BinSeconds    float64        `json:"bin_s,omitzero"`
	ScalesSeconds trace.Interval `json:"scales_s,omitzero"`
	PeriodSeconds float64        `json:"period_s,omitzero"` // of Cycle

	// Bytes is the same for bytes per bin, beside a result for packets.
	Bytes *Hurst `json:"bytes,omitzero"`

	Autocorrelation []trace.Point `json:"-"` // against lag; only for figures
	// Poisson is the result for Poisson traffic of the same rate or, beside a
	// series, for white noise; only for figures.
	Poisson *Hurst `json:"-"`
}

func hurstStage(r *run) (*Hurst, []trace.Warning, error) {
	if r.store == nil {
		h := &Hurst{Of: "series", HurstResult: selfsim.Hurst(r.series, selfsim.Options{})}
		h.addFigures(r, r.series, selfsim.Options{}, distuv.Normal{Sigma: 1, Src: hurstRandom(r)})
		return h, h.Warnings, r.ctx.Err()
	}
	counts, err := hurstCounts(r.ctx, r.store)
	if err != nil {
		return nil, nil, err
	}
	of, series := "packets", counts.Packets
	if r.opt.Hurst.Bytes {
		of, series = "bytes", counts.Bytes
	}
	h := hurstOfCounts(r.store, counts, of, series)
	if of == "packets" {
		if err := h.findPeriod(r.ctx, r.store); err != nil {
			return nil, nil, err
		}
		if counts.Bytes != nil {
			h.Bytes = hurstOfCounts(r.store, counts, "bytes", counts.Bytes)
		}
	}
	h.addFigures(r, series, selfsim.Options{Events: r.store.Len()}, distuv.Poisson{Lambda: r.store.ArrivalRate() * h.BinSeconds, Src: hurstRandom(r)})
	return h, h.allWarnings(), r.ctx.Err()
}

func hurstOfCounts(s *trace.Store, counts estimate.Counts, of string, series []float64) *Hurst {
	h := &Hurst{Of: of, HurstResult: selfsim.Hurst(series, selfsim.Options{Events: s.Len()}), BinSeconds: counts.Width.Seconds()}
	h.ScalesSeconds = trace.Interval{Low: h.Scales.Low * h.BinSeconds, High: h.Scales.High * h.BinSeconds}
	if h.Cycle != nil && h.Cycle.Period < hurstFewestBinsPerCycle {
		h.Cycle = nil
	}
	if h.Cycle != nil {
		h.PeriodSeconds = h.Cycle.Period * h.BinSeconds
	}
	// selfsim would speak of a short series, which the user never saw.
	switch {
	case of == "bytes" && !s.Has(trace.Lengths):
		h.Warnings = []trace.Warning{trace.Warningf("no-lengths", "the trace has no lengths, so bytes have no H; count packets, or give --length")}
	case s.Len() < hurstFewestPackets:
		h.Warnings = []trace.Warning{trace.Warningf("too-few-packets", "H needs at least %d packets and the trace has %d; capture 100,000 or more for a firm verdict", hurstFewestPackets, s.Len())}
	case slices.ContainsFunc(h.Warnings, func(w trace.Warning) bool { return w.Code == "too-few-values" }):
		h.Warnings = []trace.Warning{trace.Warningf("too-few-ticks", "the trace lasts only %s of its clock, too few to estimate H; capture for longer or with a finer clock",
			human.Plural(len(series), "tick"))}
	}
	return h
}

// allWarnings adds why the bytes have no H, where the packets have one. Their
// other doubts would mostly repeat those about the packets.
func (h *Hurst) allWarnings() []trace.Warning {
	warnings := slices.Clone(h.Warnings)
	if h.Bytes == nil {
		return warnings
	}
	for _, w := range h.Bytes.Warnings {
		explainsNull := h.Bytes.Verdict == selfsim.InsufficientData || w.Code == "no-scaling" || w.Code == "estimator-failed"
		if explainsNull && !slices.ContainsFunc(h.Warnings, func(seen trace.Warning) bool { return seen.Code == w.Code }) {
			warnings = append(warnings, trace.Warningf(w.Code, "for bytes, %s", w.Message))
		}
	}
	return warnings
}

func hurstRandom(r *run) rand.Source { return rand.NewPCG(r.opt.Seed, hurstBins) }

func (h *Hurst) addFigures(r *run, series []float64, opt selfsim.Options, reference distuv.Rander) {
	if !r.opt.Figures || h.Verdict == selfsim.InsufficientData {
		return
	}
	noise := make([]float64, len(series))
	for i := range noise {
		noise[i] = reference.Rand()
	}
	h.Autocorrelation = hurstAutocorrelation(series, opt)
	h.Poisson = &Hurst{HurstResult: selfsim.Hurst(noise, opt), Autocorrelation: hurstAutocorrelation(noise, opt)}
}

// hurstAutocorrelation first adds up counts in blocks, to the size at which H
// is measured: in finer bins the scatter of single packets drowns the memory.
// Lags are in bins all the same.
func hurstAutocorrelation(series []float64, opt selfsim.Options) []trace.Point {
	const blocks, mostLags, valuesPerLag = 1024, 200, 8
	size := 1
	if opt.Events > 0 {
		size = max(1, len(series)/blocks)
	}
	sums := make([]float64, len(series)/size)
	for i, v := range series[:len(sums)*size] {
		sums[i/size] += v
	}
	var points []trace.Point
	for lag, correlation := range selfsim.Autocorrelation(sums, min(mostLags, len(sums)/valuesPerLag)) {
		if lag > 0 {
			points = append(points, trace.Point{X: float64(lag * size), Y: correlation})
		}
	}
	return points
}
