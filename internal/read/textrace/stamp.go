package textrace

import (
	"bytes"
	"strings"
	"time"
)

// A cellKind is what a cell holds.
type cellKind uint8

const (
	emptyCell cellKind = iota
	textCell
	numberCell
	dateCell  // a date, with or without a time of day
	clockCell // 16:10:31.5, 10:31.5 or 2 days 16:10:31.5
	cellKinds
)

func (k cellKind) isValue() bool { return k >= numberCell }

func kindOfCell(cell []byte) cellKind {
	if len(cell) == 0 {
		return emptyCell
	}
	for _, n := range []notation{decimalPoint, decimalComma} {
		if _, _, ok := n.parse(cell); ok {
			return numberCell
		}
	}
	if s, ok := parseStamp(cell); ok {
		return s.kind
	}
	if isMissing(cell) {
		return numberCell
	}
	return textCell
}

// A stamp is a date or a clock reading, as written.
type stamp struct {
	kind     cellKind
	date     date
	short    bool          // as 10:30, which alone could be minutes and seconds
	timed    bool          // has a time of day
	clock    time.Duration // since midnight
	period   time.Duration // at which a bare clock starts again; 0 if it does not
	decimals int
	zone     zone
}

type date struct {
	year, month, day int
	unordered        bool // written as 01/02/2024, so month and day may be swapped
}

// parseStamp reads a whole cell. Words after the time are a zone's name, which
// Windows spells out in the user's language.
func parseStamp(cell []byte) (stamp, bool) {
	s, size := scanStamp(cell, true)
	if size == 0 {
		if compact, ok := compactDate(cell); ok {
			return compact, true
		}
	}
	if size == 0 || size == len(cell) {
		return s, size > 0
	}
	name := bytes.TrimSpace(cell[size:])
	if end, ranged := bytes.CutPrefix(name, []byte("- ")); ranged && s.timed { // as PRTG writes an interval
		_, size = scanStamp(end, true)
		return s, size == len(end)
	}
	if s.kind != dateCell || !s.timed || cell[size] != ' ' || bytes.ContainsAny(name, "0123456789,;\t") {
		return s, false
	}
	if !s.zone.stated {
		s.zone = zone{doubtful: name}
	}
	return s, true
}

// compactDate reads 20231114221320, with or without a T, the seconds or a fraction.
func compactDate(cell []byte) (s stamp, ok bool) {
	if len(cell) < len("202311142213") || !isDigit(cell[0]) || !isDigit(cell[7]) {
		return s, false
	}
	c := cursor{text: cell}
	s = stamp{kind: dateCell, timed: true, period: day}
	s.date.year, _ = c.number(4)
	s.date.month, _ = c.number(2)
	s.date.day, _ = c.number(2)
	_ = c.skip('T') || c.skip('_') || c.skip('-')
	hours, _ := c.number(2)
	minutes, digits := c.number(2)
	secs, more := c.number(2)
	if isDigit(c.peek()) { // milliseconds
		c.p--
		if s.clock, s.decimals = c.fraction(); s.decimals != 3 {
			return s, false
		}
	} else if c.startsFraction(true) {
		s.clock, s.decimals = c.fraction()
	}
	s.clock += time.Duration(hours*3600+minutes*60+secs) * time.Second
	s.zone = c.zone()
	_, exists := s.date.midnight(unknownOrder)
	const firstYear, lastYear = 1980, 2049
	return s, c.p == len(cell) && digits == 2 && more != 1 && exists && s.date.month > 0 &&
		s.date.year >= firstYear && s.date.year <= lastYear && hours < 24 && minutes < 60 && secs <= 60
}

// scanStamp reads a stamp from the start of text and returns its size, which
// is 0 if there is none.
func scanStamp(text []byte, commaFraction bool) (s stamp, size int) {
	c := cursor{text: text}
	if c.date(&s.date) {
		s.kind, size = dateCell, c.p
		if c.skip('T') || c.skip('_') || c.spaces() || c.word(", ") {
			s.timed = c.clock(&s, commaFraction) && s.clock <= day+time.Second
		}
		if !s.timed {
			return stamp{kind: dateCell, date: s.date}, size
		}
	} else {
		c.p, s = 0, stamp{kind: clockCell, timed: true}
		days, elapsed := c.days()
		if !c.clock(&s, commaFraction) {
			return stamp{}, 0
		}
		if s.clock += days; elapsed || s.clock >= max(s.period, time.Hour) {
			s.period = 0
			return s, c.p
		}
	}
	s.zone = c.zone()
	return s, c.p
}

var (
	monthNames = strings.Fields("january february march april may june july august september october " +
		"november december")
	weekdayNames = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
)

// date reads 2024-03-01, 1.3.2024, 01/03/24, 1 Mar 2024 or Fri, Mar  1, 2024.
func (c *cursor) date(d *date) bool {
	if isLetter(c.peek()) {
		if c.named(weekdayNames) > 0 {
			c.skip(',')
			c.spaces()
		}
		if d.month = c.named(monthNames); d.month > 0 {
			c.spaces()
			d.day, _ = c.number(2)
			c.skip(',')
			return c.spaces() && c.year(d, false) && d.day > 0
		}
	}
	first, digits := c.number(4)
	mark := c.peek()
	if digits == 0 || digits == 3 || mark != '-' && mark != '/' && mark != '.' && mark != ' ' {
		return false
	}
	c.p++
	d.month = c.named(monthNames)
	spelled := d.month > 0
	if !spelled && mark != ' ' {
		d.month, _ = c.number(2)
	}
	if d.month == 0 || !c.skip(mark) {
		return false
	}
	if digits == 4 {
		d.year = first
		d.day, _ = c.number(2)
		return d.day > 0
	}
	d.day, d.unordered = first, !spelled && mark != '.'
	return c.year(d, spelled || mark != '-')
}

func (c *cursor) year(d *date, short bool) bool {
	year, digits := c.number(4)
	if d.year = year; digits == 2 {
		d.year = 1969 + (year+31)%100 // as POSIX reads two digits
	}
	return (digits == 4 || digits == 2 && short) && c.peek() != '.' && !isDigit(c.peek())
}

// days reads the start of a timedelta, such as "2 days " or "-1 days +".
func (c *cursor) days() (time.Duration, bool) {
	negative := c.skip('-')
	n, digits := c.number(5)
	if digits == 0 || !c.word(" day") {
		c.p = 0
		return 0, false
	}
	c.skip('s')
	c.skip(',')
	c.spaces()
	c.skip('+')
	if negative {
		n = -n
	}
	return time.Duration(n) * day, true
}

// clock reads 16:10:31.5, 4:10:31 PM or 16:10, and without a date also
// 10:31.5, to which spreadsheets shorten a time.
func (c *cursor) clock(s *stamp, commaFraction bool) bool {
	hours, digits := c.number(4)
	if digits == 0 || !c.skip(':') {
		return false
	}
	minutes, digits := c.number(2)
	seconds := 0
	s.period = day
	switch {
	case digits != 2:
		return false
	case c.skip(':'):
		seconds, digits = c.number(2)
	case s.kind == dateCell:
	case c.startsFraction(commaFraction):
		hours, minutes, seconds, s.period = hours/60, hours%60, minutes, time.Hour
	case hours < 24:
		s.short = true
	default:
		return false
	}
	if c.startsFraction(commaFraction) {
		s.clock, s.decimals = c.fraction()
	}
	hours, ok := c.meridiem(hours)
	s.clock += time.Duration(hours*3600+minutes*60+seconds) * time.Second
	return ok && digits == 2 && minutes < 60 && seconds <= 60
}

func (c *cursor) startsFraction(comma bool) bool {
	return (c.peek() == '.' || comma && c.peek() == ',') && c.p+1 < len(c.text) && isDigit(c.text[c.p+1])
}

func (c *cursor) fraction() (_ time.Duration, decimals int) {
	c.p++
	value, decimals := c.number(9)
	if next := c.peek(); next >= '5' && next <= '9' {
		value++
	}
	for isDigit(c.peek()) {
		c.p++
	}
	return time.Duration(value) * time.Duration(powersOfTen[9-decimals]), decimals
}

func (c *cursor) meridiem(hours int) (_ int, ok bool) {
	start := c.p
	_ = c.skip(' ') || c.word("\u202f")
	switch string(c.letters()) {
	case "AM", "am":
		return hours % 12, hours <= 12
	case "PM", "pm":
		return hours%12 + 12, hours <= 12
	}
	c.p = start
	return hours, true
}
