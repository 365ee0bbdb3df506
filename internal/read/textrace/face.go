package textrace

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

var errNoClock = errors.New("is no time of day, though the times before it were")

// A clockFace reads numbers such as 221320.5 as 22:13:20.5, if they are clock
// times. Within one minute they differ as seconds do, so the choice waits for
// the first number past it: seconds go on to 60, and a clock skips to 100.
type clockFace struct {
	state    faceState
	first    int64 // as written
	calendar calendar
}

type faceState uint8

const (
	notAFace faceState = iota
	maybeAFace
	aFace
)

// faceTime returns the time of day that a number of seconds spells.
func faceTime(ns int64) (_ time.Duration, ok bool) {
	whole := ns / billion
	hours, minutes, secs := whole/10000, whole/100%100, whole%100
	return time.Duration((hours*3600+minutes*60+secs)*billion + ns%billion), ns >= 0 && hours < 24 && minutes < 60 &&
		secs < 60
}

// faceOf judges the sample of a column of seconds with no stated unit.
func faceOf(k *column) clockFace {
	const digits = len("hhmmss")
	_, width, _ := scanDigits(k.cells[0], 0, 0)
	minute := func(x float64) int64 { return int64(x) / 100 }
	var later []int64 // past the first minute
	for _, x := range k.values {
		if _, ok := faceTime(int64(x) * billion); !ok || x > billion {
			return clockFace{}
		} else if minute(x) != minute(k.values[0]) {
			later = append(later, int64(x))
		}
	}
	// Each whole number of seconds has a chance of 0.6 to pass for a clock's.
	distinct := len(slices.Compact(later))
	// Seconds in even steps, such as 100 or 3,600, pass for ever or not at all.
	if k.isAxis() && distinct > 0 {
		return clockFace{}
	}
	dense := len(k.values) >= tellingRows*max(distinct, 1) // so that a skip of 40 s is no gap
	if width < digits-1 || width > digits || distinct > 0 && distinct < 2*tellingRows && !dense {
		return clockFace{}
	}
	return clockFace{state: maybeAFace, first: -1}
}

// read turns the next times into those that they stand for. The first stays as it is.
func (f *clockFace) read(times []int64) (n int, err error) {
	const minute = 100 * billion
	for i := 0; i < len(times) && f.state != notAFace; i++ {
		if f.first < 0 {
			f.first = times[i]
		}
		clock, ok := faceTime(times[i])
		switch {
		case !ok && f.state == aFace:
			return i, errNoClock
		case !ok:
			f.state = notAFace
			continue
		case times[i]/minute != f.first/minute:
			f.state = aFace
		}
		start, _ := faceTime(f.first)
		t, _ := f.calendar.time(&stamp{kind: clockCell, clock: clock, period: day}, 0) // has no date or zone to fail on
		times[i] = f.first + t - int64(start)
	}
	return len(times), nil
}

func (r *Reader) faceError(ns int64) error {
	return r.errorAt(0, fmt.Errorf("%v in %s %w", float64(ns)/billion, r.time, errNoClock),
		"if they are seconds, give --time-unit s")
}
