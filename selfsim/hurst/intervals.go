package hurst

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// mostFilled is the share of missing intervals that may be interpolated.
const mostFilled = 0.05

// MeasureCounts is [Measure] for totals per interval. Its estimates are those
// of [MeasureSeries] for the same numbers.
func MeasureCounts(ctx context.Context, c *trace.Counts, opt Options) (*Result, []trace.Warning, error) {
	if err := opt.check(); err != nil {
		return nil, nil, err
	}
	if c.Packets == nil || opt.Bytes && c.Bytes != nil {
		return measureTotals(ctx, "bytes", c.Bytes, c.Interval, opt)
	}
	h, warnings, err := measureTotals(ctx, "packets", c.Packets, c.Interval, opt)
	if opt.Bytes {
		warnings = append(warnings, warn.New(warn.CountsNoBytes))
	}
	if opt.Figures = false; err == nil && c.Bytes != nil {
		h.Bytes, _, err = measureTotals(ctx, "bytes", c.Bytes, c.Interval, opt)
	}
	return h, warnings, err
}

func measureTotals(
	ctx context.Context, of string, totals []float64, interval time.Duration, opt Options,
) (*Result, []trace.Warning, error) {
	series, holes := withoutHoles(totals)
	width, rounded := interval, []trace.Warning(nil)
	if opt.BinSeconds > 0 {
		width, rounded = wholeTicks(opt.BinSeconds, interval)
		series = blockSums(series, int(width/interval))
	}
	options := opt.forBins(width.Seconds(), 0)
	h := newResult(of, series, width.Seconds(), options)
	if opt.Figures {
		reference := opt.whiteNoise(series)
		if of == "packets" {
			reference = opt.poissonCounts(len(series), floats.Sum(series)/float64(len(series)))
		}
		h.addFigures(series, options, reference)
	}
	return h, slices.Concat(h.Warnings, holes, rounded), ctx.Err()
}

// withoutHoles interpolates a few missing totals. If there are many, it
// returns the longest stretch that has none.
func withoutHoles(totals []float64) ([]float64, []trace.Warning) {
	filled := make([]float64, 0, len(totals))
	var longest []float64
	last, stretch, missing := -1, 0, 0 // the latest known total, and where its stretch starts
	for i, total := range totals {
		if math.IsNaN(total) {
			stretch, missing = i+1, missing+1
			continue
		}
		for j := last + 1; last >= 0 && j < i; j++ {
			filled = append(filled, totals[last]+(total-totals[last])*float64(j-last)/float64(i-last))
		}
		if filled, last = append(filled, total), i; i+1-stretch > len(longest) {
			longest = totals[stretch : i+1]
		}
	}
	switch {
	case len(filled) == len(longest):
		return filled, nil
	case float64(missing) <= mostFilled*float64(len(totals)):
		return filled, warn.One(warn.HurstFilled{Intervals: missing})
	}
	return longest, warn.One(warn.HurstStretch{Used: len(longest), Intervals: len(totals)})
}
