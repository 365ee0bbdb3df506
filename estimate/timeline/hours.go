package timeline

import (
	"math"
	"slices"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// Totals are bytes in equal steps of time from the origin. Empty steps are not
// stored, so a hole of years costs nothing.
type totals struct {
	span
	step  int64
	steps []total
}

type total struct {
	number int64
	bytes  float64 // NaN if the input lacks some of them
}

func (t *totals) add(times []int64, lengths []uint32) {
	stats.EachBin(times, t.origin, t.step, func(number int64, from, to int) {
		bytes, _ := column.SumAndMax(lengths[from:to])
		t.put(number, float64(bytes))
	})
}

func (t *totals) put(number int64, bytes float64) {
	if n := len(t.steps); n > 0 && t.steps[n-1].number == number {
		t.steps[n-1].bytes += bytes
	} else {
		t.steps = append(t.steps, total{number, bytes})
	}
}

// whole returns the range of the windows of this width, counted from the origin, that lie wholly in the span.
func (v span) whole(width int64) (first, end int64) {
	return (v.start + width - 1) / width, v.end / width
}

const billingPeriod = 5 * minute

// percentile95 returns the billing figure in bits per second, and how many means it rests on.
func (t *totals) percentile95() (bitRate float64, means int) {
	if billingPeriod%t.step != 0 {
		return math.NaN(), 0
	}
	first, end := t.whole(billingPeriod)
	periods := totals{}
	for _, s := range t.steps {
		if number := s.number / (billingPeriod / t.step); first <= number && number < end {
			periods.put(number, s.bytes)
		}
	}
	means = int(max(end-first, 0))
	var filled []float64
	for _, p := range periods.steps {
		if math.IsNaN(p.bytes) {
			means--
		} else {
			filled = append(filled, p.bytes)
		}
	}
	slices.Sort(filled)
	switch dropped := means / 20; {
	case means == 0:
		return math.NaN(), 0
	case dropped < len(filled):
		return 8 * filled[len(filled)-1-dropped] / seconds(billingPeriod), means
	}
	return 0, means
}

// busyHour returns the earliest of the fullest hours that start with traffic or end with the span.
func (t *totals) busyHour() *BusyHour {
	first, end := t.whole(t.step)
	length := hour / t.step
	if hour%t.step != 0 || end-first < length {
		return nil
	}
	if n := len(t.steps); n > 0 && t.steps[n-1].number >= end { // else the last packets would be in no hour
		end++
	}
	var busiest *BusyHour
	try := func(start int64, steps []total) {
		bytes := 0.0
		for ; len(steps) > 0 && steps[0].number < start+length; steps = steps[1:] {
			if steps[0].number >= start {
				bytes += steps[0].bytes
			}
		}
		if rate := 8 * bytes / seconds(hour); rate >= 0 && (busiest == nil || rate > busiest.BitRate) {
			busiest = &BusyHour{StartSeconds: seconds(start * t.step), BitRate: rate}
		}
	}
	for i, s := range t.steps {
		if first <= s.number && s.number < end-length {
			try(s.number, t.steps[i:])
		}
	}
	try(end-length, t.steps[max(len(t.steps)-int(length)-2, 0):])
	return busiest
}

// dailyRatio is how much busier than the rest the busy hour of a daily shape is. Steady traffic stays below it,
// self-similar or not; an office's is 3 or more.
const dailyRatio = 1.5

// judgeHours fills in the percentile, the busy hour and the shape, and says why any is unknown.
func (r *Result) judgeHours(t *totals) []trace.Warning {
	r.P95, r.FiveMinuteMeans = t.percentile95()
	r.BusyHour = t.busyHour()
	if hours := float64(t.length()) / float64(hour); r.BusyHour != nil && hours >= 2 {
		rest := (r.BitRate*hours - r.BusyHour.BitRate) / (hours - 1)
		r.DailyShape = r.BusyHour.BitRate > 0 && r.BusyHour.BitRate >= dailyRatio*rest
	}
	if r.BusyHour != nil && r.FiveMinuteMeans > 0 {
		return nil
	}
	return warn.One(warn.NoWholePeriod{
		Seconds: seconds(t.length()), Hour: r.BusyHour == nil, Billing: r.FiveMinuteMeans == 0,
	})
}
