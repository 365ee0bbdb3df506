package report

import (
	"math"
	"time"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/read/window"
)

// A clock writes a result's times so that --from reads them: as clock times
// if the trace has dates, and else as offsets from the input's first packet.
type clock struct {
	window.Clock
	zero float64 // the time that its arguments count from, in seconds from the origin
}

// inputClock takes seconds from the input's first packet, as the timeline counts them.
func inputClock(r *analysis.Result) clock {
	t := r.Trace
	if t == nil || t.Start == nil {
		return clock{}
	}
	zone, err := window.Zone(t.Selection.Timezone)
	if err != nil {
		zone = time.UTC
	}
	c := window.Clock{Origin: t.Start.UnixNano() - int64(math.Round(t.OffsetSeconds*1e9)), Zone: zone}
	const aboutADay = 25 * 3600
	c.Dates = t.OffsetSeconds+t.DurationSeconds > aboutADay
	return clock{Clock: c}
}

// traceClock takes seconds from the first selected packet, as the other sections count them.
func traceClock(r *analysis.Result) clock {
	c := inputClock(r)
	if r.Trace != nil {
		c.zero = r.Trace.OffsetSeconds
	}
	return c
}

// at writes a time to the millisecond.
func (c clock) at(seconds float64) string { return c.finely(seconds, 1) }

// finely writes the start of something that lasts so long, to a tenth of that or to the millisecond.
func (c clock) finely(seconds, lasting float64) string {
	if math.IsNaN(seconds) {
		return human.Unknown
	}
	if lasting < 0.01 {
		return c.Format(c.zero+seconds, 6)
	}
	return c.Format(c.zero+seconds, 3)
}

// second writes a time to the second.
func (c clock) second(seconds float64) string { return c.Format(c.zero+seconds, 0) }

// zone returns the name of the zone at a time, after a space, or "" without dates.
func (c clock) zone(seconds float64) string {
	if c.Zone == nil {
		return ""
	}
	return c.Time(c.zero + seconds).Format(" MST")
}

// date writes the date and time of the clock's zero in full. The trace must have dates.
func (c clock) date() string {
	t := c.Time(c.zero)
	if c.Zone == time.UTC {
		return t.Format("2006-01-02 15:04:05.999999999 MST")
	}
	return t.Format("2006-01-02 15:04:05.999999999 -07:00")
}

// axis returns an axis of such seconds. The label is for a trace without dates.
func (c clock) axis(label string) chart.Axis {
	axis := chart.Seconds.FromZero(label)
	if c.Zone != nil {
		axis.Epoch = c.Time(c.zero)
	} else if axis.Offset = c.zero; c.zero != 0 {
		axis.Label = "Time from the input's first packet"
	}
	return axis
}

// stamp writes a time in full for a CSV file, or nothing without dates.
func (c clock) stamp(seconds float64) string {
	if c.Zone == nil {
		return ""
	}
	return c.Time(c.zero + seconds).Format(time.RFC3339Nano)
}
