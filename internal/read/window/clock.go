package window

import (
	"fmt"
	"math"
	"strings"
	"time"
	_ "time/tzdata" // so that zones work on a system without their files

	"github.com/traceq/traceq/internal/human"
)

// Zone returns the zone of a name such as Europe/Berlin, of an offset such as
// +02:00 or UTC+2, or the system's for "local". The empty name is UTC.
func Zone(name string) (*time.Location, error) {
	if name == "" {
		return time.UTC, nil
	}
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		offset := strings.TrimPrefix(name, "UTC")
		if len(offset) == len("+2") {
			offset = offset[:1] + "0" + offset[1:]
		}
		if t, err := time.Parse(layout, offset); err == nil {
			_, seconds := t.Zone()
			return time.FixedZone(t.Format("UTC-07:00"), seconds), nil
		}
	}
	switch strings.ToLower(name) {
	case "local":
		return time.Local, nil
	case "utc":
		return time.UTC, nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, fmt.Errorf("--timezone: %q is no zone such as Europe/Berlin, UTC, +02:00 or local", name)
	}
	return zone, nil
}

// A Clock writes the times of one input so that [Parse] reads them back.
type Clock struct {
	Origin int64          // the input's first packet
	Zone   *time.Location // nil if its times are not dates
	Dates  bool           // always write the date, as suits a trace of several days
}

// Time returns the date of a time in seconds from the origin. The clock must have a zone.
func (c Clock) Time(seconds float64) time.Time {
	return time.Unix(0, c.Origin).Add(time.Duration(math.Round(seconds * 1e9))).In(c.Zone)
}

// Format writes a time in seconds from the origin as one word, rounded down to
// so many decimals, so that a window from there holds it.
func (c Clock) Format(seconds float64, decimals int) string {
	return string(c.Append(nil, seconds, decimals))
}

// Append is [Clock.Format] onto the end of text.
func (c Clock) Append(text []byte, seconds float64, decimals int) []byte {
	const finestClock = "15:04:05.000000000"
	if c.Zone == nil {
		ns := int64(math.Round(max(seconds, 0) * 1e9))
		return append(human.AppendExactSeconds(text, ns-ns%int64(math.Pow10(9-decimals)), decimals), 's')
	}
	t := c.Time(seconds)
	hour, minute, second := t.Clock()
	ofDay := bound{timeOfDay, int64(3600*hour+60*minute+second)*1e9 + int64(t.Nanosecond()), c.Zone}
	dated := c.Dates || ofDay.resolve(c.Origin, 0) != t.UnixNano()
	if dated {
		text = t.AppendFormat(text, time.DateOnly+"T")
	}
	text = t.AppendFormat(text, strings.TrimSuffix(finestClock[:len("15:04:05.")+decimals], "."))
	if dated && ofDay.onDay(t.UnixNano(), 0) != t.UnixNano() { // an hour that the end of summer time repeats
		text = t.AppendFormat(text, "Z07:00")
	}
	return text
}

// FormatOffset writes nanoseconds as an offset that Parse reads back exactly.
func FormatOffset(ns int64) string { return string(human.AppendExactSeconds(nil, ns, 0)) + "s" }

// FormatDate writes nanoseconds since the epoch so that Parse reads them back.
func FormatDate(ns int64, timezone string) string {
	zone, err := Zone(timezone)
	if err != nil {
		zone = time.UTC
	}
	return time.Unix(0, ns).In(zone).Format(time.RFC3339Nano)
}
