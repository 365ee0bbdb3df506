package estimate

import (
	"math"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// summarizeCounts is [Summarize] for totals per interval. What only single
// packets show is NaN.
func summarizeCounts(c *trace.Counts, opt SummaryOptions) Summary {
	unknown := math.NaN()
	m := Summary{
		ArrivalRate: c.ArrivalRate(), MeanLengthBytes: c.BitRate() / 8 / c.ArrivalRate(),
		MinLengthBytes: unknown, MaxLengthBytes: unknown, LengthSCV: unknown,
		MeanInterarrivalSeconds: 1 / c.ArrivalRate(), InterarrivalSCV: unknown,
	}
	link := *c
	if opt.Overhead > 0 && c.Packets == nil {
		m.Warnings = warn.One(warn.OverheadNeedsPackets)
	} else if opt.Overhead > 0 {
		m.OverheadBytes, link.Bytes = opt.Overhead, nil
		for i, bytes := range c.Bytes {
			link.Bytes = append(link.Bytes, bytes+c.Packets[i]*float64(opt.Overhead))
		}
	}
	m.BitRate, m.Peaks = link.BitRate(), peaksOfCounts(&link)
	m.ArrivalRateRange = overTenths(&link, (*trace.Counts).ArrivalRate)
	m.BitRateRange = overTenths(&link, (*trace.Counts).BitRate)
	m.holdAgainst(opt.LinkRate)
	switch {
	case c.Bytes == nil:
		m.Warnings = append(m.Warnings, warn.New(warn.CountsNoBytes))
	case opt.LinkRate == 0:
		m.Warnings = append(m.Warnings, warn.New(warn.NoLinkRate))
	case m.Utilization > 1:
		m.Warnings = append(m.Warnings, warn.New(warn.AboveLinkRate{BitRate: m.BitRate, LinkRate: m.LinkRate}))
	}
	return m
}

// overTenths returns the least and the greatest rate of the tenths that have one.
func overTenths(c *trace.Counts, rate func(*trace.Counts) float64) trace.Interval {
	const parts = 10
	if c.Len() < parts || math.IsNaN(rate(c)) {
		return trace.UnknownInterval()
	}
	v := trace.Interval{Low: math.Inf(1)}
	for i := range parts {
		if x := rate(c.Slice(i*c.Len()/parts, (i+1)*c.Len()/parts)); !math.IsNaN(x) {
			v = widen(v, x)
		}
	}
	return v
}

// peaksOfCounts tries windows of 1, 10, 100 … intervals, none of them missing.
func peaksOfCounts(c *trace.Counts) (peaks []Peak) {
	for width := 1; width <= len(c.Bytes); width *= stepsPerWindow {
		seconds := float64(width) * c.Interval.Seconds()
		peak := Peak{WindowSeconds: seconds, BitRate: -1, PoissonBitRate: math.NaN()}
		sum, known := 0.0, 0 // of the latest intervals
		for i, bytes := range c.Bytes {
			if sum, known = sum+bytes, known+1; math.IsNaN(bytes) {
				sum, known = 0, 0
			} else if known > width {
				sum, known = sum-c.Bytes[i-width], width
			}
			if rate := 8 * sum / seconds; known == width && rate > peak.BitRate {
				peak.BitRate, peak.AtSeconds = rate, float64(i+1-width)*c.Interval.Seconds()
			}
		}
		if peak.BitRate >= 0 {
			peaks = append(peaks, peak)
		}
	}
	return peaks
}
