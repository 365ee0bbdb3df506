package window

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/traceq/traceq/trace"
)

type kind uint8

const (
	open      kind = iota
	offset         // from the first packet
	stamp          // seconds on the trace's own clock
	date           // needs a trace whose clock counts from the epoch
	timeOfDay      // in the bound's zone
)

// EarliestEpoch (in 1973) is the least bare number that is taken for epoch
// seconds. A smaller one is more likely an offset without its unit.
const EarliestEpoch = 1e8 * int64(time.Second)

const day = int64(24 * time.Hour)

type bound struct {
	kind kind
	ns   int64
	zone *time.Location // of a time of day
}

func parseBound(text string, zone *time.Location) (bound, error) {
	if text == "" {
		return bound{}, nil
	}
	text = strings.TrimSpace(text)
	seconds, marked := strings.CutPrefix(text, "@")
	if ns, ok := parseSeconds(seconds); ok && (marked || ns >= EarliestEpoch) {
		return bound{kind: stamp, ns: ns}, nil
	} else if ok && ns > 0 {
		return bound{}, fmt.Errorf("%q needs a unit: %[1]ss for an offset from the first packet, "+
			"or @%[1]s for a time as the trace writes it", text)
	}
	if span, err := time.ParseDuration(strings.ReplaceAll(text, " ", "")); err == nil && span >= 0 { // as in 9m 58s
		return bound{kind: offset, ns: int64(span)}, nil
	}
	if s, err := trace.ParseSeconds(text); err == nil && s*1e9 < math.MaxInt64 {
		return bound{kind: offset, ns: int64(math.Round(s * 1e9))}, nil
	}
	if b, ok := parseCalendar(text, zone); ok {
		return b, nil
	}
	return bound{}, fmt.Errorf("%q is neither an offset such as 10s or 1h30m "+
		"nor a time such as 2024-05-01T12:00:00Z", text)
}

// parseSeconds reads a decimal number without a float's loss of digits.
func parseSeconds(text string) (ns int64, ok bool) {
	if strings.Trim(strings.TrimPrefix(text, "-"), "0123456789.") != "" {
		return 0, false
	}
	span, err := time.ParseDuration(text + "s")
	return int64(span), err == nil
}

func parseCalendar(text string, zone *time.Location) (bound, bool) {
	if rest, universal := strings.CutSuffix(text, " UTC"); universal {
		text, zone = rest, time.UTC
	}
	layouts := []string{time.DateOnly}
	for _, clock := range []string{time.TimeOnly, "15:04"} {
		if t, err := time.Parse(clock, text); err == nil {
			return bound{timeOfDay, t.AddDate(1970, 0, 0).UnixNano(), zone}, true
		}
		for _, suffix := range []string{"", "Z07:00", "Z0700", " Z07:00", " Z0700"} {
			layouts = append(layouts, time.DateOnly+"T"+clock+suffix, time.DateOnly+" "+clock+suffix)
		}
	}
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, text, zone); err == nil {
			return bound{kind: date, ns: int64(t.Sub(time.Unix(0, 0)))}, true // Sub saturates
		}
	}
	return bound{}, false
}

func (b bound) resolve(origin, ifOpen int64) int64 {
	switch b.kind {
	case open:
		return ifOpen
	case offset:
		if origin+b.ns < origin {
			return math.MaxInt64
		}
		return origin + b.ns
	case timeOfDay: // the one nearest to the first packet, but not on the day before
		if t := b.onDay(origin, 0); origin-t <= day/2 {
			return t
		}
		return b.onDay(origin, 1)
	}
	return b.ns
}

// onDay returns a time of day so many days after the origin's.
func (b bound) onDay(origin int64, later int) int64 {
	year, month, date := time.Unix(0, origin).In(b.zone).Date()
	return time.Date(year, month, date+later, 0, 0, int(b.ns/1e9), int(b.ns%1e9), b.zone).UnixNano()
}
