package timeline

import (
	"math"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// fromCounts fills the result from totals per interval. A bin's rate is that of
// the intervals that are known, and its peak that of the fullest.
func (r *Result) fromCounts(c *trace.Counts, g grid, overhead uint32) []trace.Warning {
	link, interval := *c, int64(c.Interval)
	if overhead > 0 && c.Packets != nil && c.Bytes != nil {
		link.Bytes = make([]float64, c.Len())
		for i, bytes := range c.Bytes {
			link.Bytes[i] = bytes + float64(overhead)*c.Packets[i]
		}
	}
	r.BitRate, r.PeakWindowSeconds = link.BitRate(), c.Interval.Seconds()
	for i := range r.Bins {
		bin, from := &r.Bins[i], ((g.first+int64(i))*g.width-g.start)/interval
		part := link.Slice(int(max(from, 0)), int(min(from+g.width/interval, int64(c.Len()))))
		bin.BitRate, bin.Packets, bin.CoveredShare = part.BitRate(), math.Round(part.ArrivalRate()*part.Seconds()), nil
		for _, bytes := range part.Bytes {
			if rate := 8 * bytes / r.PeakWindowSeconds; rate > bin.PeakBitRate || math.IsNaN(bin.PeakBitRate) {
				bin.PeakBitRate = rate
			}
		}
	}
	switch {
	case c.Bytes == nil:
		return warn.One(warn.CountsNoBytes)
	case interval > hour:
		return warn.One(warn.CoarseIntervals{IntervalSeconds: r.PeakWindowSeconds, Hour: true})
	}
	t := spread(link.Bytes, interval, g.span)
	warnings := r.judgeHours(t)
	if interval > billingPeriod {
		r.P95, r.FiveMinuteMeans = math.NaN(), 0
		if r.BusyHour != nil {
			warnings = nil
		}
		warnings = append(warnings, warn.New(warn.CoarseIntervals{IntervalSeconds: r.PeakWindowSeconds}))
	}
	return warnings
}

// spread deals each interval's bytes evenly to the minutes that it overlaps,
// unless the intervals are whole minutes that make up an hour and five minutes.
func spread(bytes []float64, interval int64, v span) *totals {
	t := &totals{span: v, step: minute}
	if interval%billingPeriod == 0 && hour%interval == 0 {
		t.step = interval
	}
	for i, total := range bytes {
		start := v.start + int64(i)*interval
		for at, end := start, start+interval; at < end; {
			next := min((at/t.step+1)*t.step, end)
			t.put(at/t.step, total*(float64(next-at)/float64(interval)))
			at = next
		}
	}
	return t
}
