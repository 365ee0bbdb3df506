package counts

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// maxRepeated is the share of rows that may fall in an interval that has one,
// as when summer time ends or exports overlap. More are several series.
const maxRepeated = 0.2

// A grid is the equal intervals that the rows are put in.
type grid struct {
	start, step int64
	intervals   int
	slots       []int32 // each row's interval
}

// Counts puts the rows in equal intervals. A row's time is its interval's start.
func (t *Table) Counts() (*trace.Counts, []trace.Warning, error) {
	t.Sort()
	g, warnings, err := t.grid()
	if err != nil {
		return nil, nil, err
	}
	var of [3]trace.Counts // by direction
	for _, c := range t.Columns {
		var totals []float64
		if c.Running {
			var doubts []trace.Warning
			totals, doubts = g.differences(t, c)
			warnings = append(warnings, doubts...)
		} else {
			totals = g.totals(c)
		}
		to := &of[c.Direction]
		if to.Start, to.Interval = g.start, time.Duration(g.step); c.Unit.Packets {
			to.Packets = totals
		} else {
			to.Bytes = totals
		}
	}
	counts := &of[Both]
	if in, out := &of[In], &of[Out]; in.Len() > 0 {
		counts = &trace.Counts{
			Start: in.Start, Interval: in.Interval, In: in, Out: out,
			Bytes: sum(in.Bytes, out.Bytes), Packets: sum(in.Packets, out.Packets),
		}
	}
	for _, c := range []*trace.Counts{counts, &of[In], &of[Out]} {
		for i := range min(len(c.Bytes), len(c.Packets)) {
			if math.IsNaN(c.Bytes[i] + c.Packets[i]) { // so that both rates are of the same intervals
				c.Bytes[i], c.Packets[i] = math.NaN(), math.NaN()
			}
		}
	}
	if math.IsNaN(counts.BitRate()) && math.IsNaN(counts.ArrivalRate()) {
		return nil, nil, &trace.InputError{File: t.File, Err: errors.New("no interval has a value")}
	}
	return counts, warnings, nil
}

func (t *Table) grid() (g grid, warnings []trace.Warning, err error) {
	failure := func(cause error, hint string) error { return &trace.InputError{File: t.File, Err: cause, Hint: hint} }
	s := spacingOf(t.Times)
	if s.step == 0 {
		return g, nil, failure(errors.New("counts need rows at two times or more, to show their interval"), "")
	}
	g = grid{start: t.Times[0], step: int64(s.step), slots: make([]int32, len(t.Times))}
	span := t.Times[len(t.Times)-1] - g.start
	if span < 0 || span/g.step >= MaxIntervals {
		return g, nil, failure(ErrTooMany, "look for a row whose time is far from the others, or sum the rows in "+
			"wider intervals")
	}
	// Each row is placed by the last that was, so that a poller's drift does not add up.
	repeats, placed := 0, g.start
	for i := 1; i < len(t.Times); i++ {
		steps := math.Round(float64(t.Times[i]-placed) / float64(g.step))
		if g.slots[i] = g.slots[i-1] + int32(steps); steps == 0 {
			repeats++
		} else {
			placed = t.Times[i]
		}
	}
	last := int64(g.slots[len(g.slots)-1])
	running := slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.Running })
	switch {
	case s.repeated > maxRepeated:
		return g, nil, failure(errors.New("its times come several times each, as when it holds several interfaces "+
			"or metrics, or when they were saved without their seconds"),
			"keep the rows of one series, each with its full time; if each row is a packet, give --kind packets")
	case last >= MaxIntervals:
		return g, nil, failure(ErrTooMany, "")
	case running:
		last = max(int64(math.Round(float64(span)/float64(g.step))), 1) - 1 // n readings bound n − 1 intervals
	case s.multiples < 0.5 || float64(repeats) > maxRepeated*float64(len(t.Times)):
		return g, nil, failure(errors.New("its rows are not evenly spaced, so their intervals are not known"),
			"export them at one interval; if each row is a packet, give --kind packets")
	case (time.Duration(placed - g.start - last*g.step)).Abs() > s.step/2:
		g.step = (placed - g.start) / last // the poller drifts
	}
	if repeats > 0 && !running {
		warnings = warn.One(warn.RepeatedIntervals{File: t.File, Rows: repeats})
	}
	g.intervals = int(last) + 1
	return g, warnings, nil
}

// totals takes the first value in each interval.
func (g grid) totals(c *Column) []float64 {
	scale := c.Unit.Scale
	if c.Unit.Rate {
		scale *= time.Duration(g.step).Seconds()
	}
	totals := slices.Repeat([]float64{math.NaN()}, g.intervals)
	for i, x := range c.Values {
		if slot := int(g.slots[i]); slot < len(totals) && math.IsNaN(totals[slot]) {
			totals[slot] = x * scale
		}
	}
	return totals
}

func sum(a, b []float64) []float64 {
	sums := slices.Clone(a)
	for i := range sums {
		sums[i] += b[i]
	}
	return sums
}

// Missing returns the number of intervals that lack a total.
func Missing(c *trace.Counts) (missing int) {
	for i := range c.Len() {
		if c.Bytes != nil && math.IsNaN(c.Bytes[i]) || c.Packets != nil && math.IsNaN(c.Packets[i]) {
			missing++
		}
	}
	return missing
}

// Total returns the sum of the totals that are known, to a whole number.
func Total(totals []float64) (sum float64) {
	for _, total := range totals {
		if !math.IsNaN(total) {
			sum += total
		}
	}
	return math.Round(sum)
}
