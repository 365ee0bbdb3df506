package textrace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/warn"
)

const nameColumns = "give --time-column and --length-column, each a name or a number from 1; --length-column none " +
	"reads the times alone"

// A choice is the columns that make a packet.
type choice struct {
	time     *column
	length   *column // nil if there is none
	date     *column // the date, where time holds the time of day alone
	fraction *column // the part of a second, where time holds whole seconds

	lengthSettled bool // even if as none
	timeGuessed   bool
	lengthGuessed bool
}

// choose goes by the options, then by the names, then by the values.
func (t *table) choose(opt Options) (c choice, err error) {
	if opt.TimeColumn != "" {
		if c.time, err = t.find("--time-column", opt.TimeColumn); err != nil {
			return c, err
		}
	}
	c.lengthSettled = opt.LengthColumn != ""
	if c.lengthSettled && !strings.EqualFold(opt.LengthColumn, noColumn) {
		if c.length, err = t.find("--length-column", opt.LengthColumn); err != nil {
			return c, err
		}
		if c.length == c.time {
			return c, t.ambiguous(c.time.String()+" cannot hold both times and lengths", nameColumns)
		}
	}
	if err = t.chooseByName(&c, opt.Gaps); err != nil {
		return c, err
	}
	t.chooseTsharkSummary(&c)
	if c.time == nil || !c.lengthSettled {
		if err = t.chooseByValue(&c, opt.Gaps); err != nil {
			return c, err
		}
	}
	t.joinParts(&c)
	if k := c.length; k != nil && k.label.lengthUnit == 0 && k.label.strangeUnit() != "" {
		t.note(warn.New(warn.GuessedLengthUnit{File: t.name, Unit: k.label.strangeUnit(), Length: k.ref()}))
	}
	counts := t.where(func(k *column) bool {
		return k.label.role == countRole && k.kind == numberCell && !k.isCounter()
	})
	if len(counts) > 0 && opt.Kind == "" {
		t.note(warn.New(warn.BinnedRows{File: t.name, Count: counts[0].ref()}))
	}
	return c, t.checkNotation(c.time, c.length)
}

func (t *table) chooseByName(c *choice, gaps bool) (err error) {
	roles := []role{timeRole, gapRole}
	if gaps {
		slices.Reverse(roles)
	}
	for _, wanted := range roles {
		if c.time == nil {
			if c.time, err = t.bestNamed(c, wanted, "times", "--time-column"); err != nil {
				return err
			}
		}
	}
	if c.lengthSettled {
		return nil
	}
	if c.length, err = t.bestNamed(c, lengthRole, "lengths", "--length-column"); c.length == nil {
		return err
	}
	if c.lengthSettled = true; c.length.label.rank == partRank {
		t.note(warn.New(warn.PartialLength{File: t.name, Length: c.length.ref()}))
	}
	return nil
}

// bestNamed returns the column whose name best suits a role, if any does.
func (t *table) bestNamed(c *choice, wanted role, what, flag string) (*column, error) {
	found := t.where(func(k *column) bool {
		return k.label.role == wanted && k != c.time && k != c.length && !t.isPartOfTime(k) &&
			(k.kind.isValue() || k.label.rank >= exactRank)
	})
	rank := func(k *column) int { return k.label.rank + 100*count(k.kind.isValue()) }
	slices.SortStableFunc(found, func(a, b *column) int { return rank(b) - rank(a) })
	switch {
	case len(found) == 0:
		return nil, nil
	case len(found) > 1 && rank(found[0]) == rank(found[1]) &&
		(found[0].kind != numberCell || !slices.Equal(found[0].values, found[1].values)):
		return nil, t.ambiguous(fmt.Sprintf("both %s and %s could hold the %s", found[0], found[1], what),
			"choose with "+flag)
	}
	return found[0], nil
}

// chooseTsharkSummary knows tshark's default lines: number, time, source, an
// arrow, destination, protocol, length and text.
func (t *table) chooseTsharkSummary(c *choice) {
	if !t.isTsharkSummary() {
		return
	}
	if c.time == nil && c.length != t.columns[1] {
		c.time = t.columns[1]
	}
	if !c.lengthSettled && c.time != t.columns[6] {
		c.length, c.lengthSettled = t.columns[6], true
	}
}

func (t *table) isTsharkSummary() bool {
	arrow := string(t.rows[0].field(3))
	return t.header == nil && (arrow == "→" || arrow == "->") && len(t.columns) >= 7 && t.columns[6].kind == numberCell
}

// chooseByValue finds what names and options left open.
func (t *table) chooseByValue(c *choice, gaps bool) error {
	free := t.where(func(k *column) bool {
		return k.kind.isValue() && k != c.time && k != c.length && !t.isPartOfTime(k) &&
			(k.label.role != indexRole || len(t.columns) == 1)
	})
	if c.time != nil && c.time.label.isTime() {
		t.noteUnusedLengths(free)
		return nil
	}
	open := count(c.time == nil) + count(!c.lengthSettled)
	if len(free) > 1 && free[0].isCounter() && (len(free) > open || !free[1].couldBeLengths() && free[1].rising()) {
		free = free[1:]
	}
	if c.time == nil {
		if c.time = likelyTime(free, open, gaps); c.time == nil || t.looksLikeProse(c.time) {
			return t.ambiguous("cannot tell which column holds the times", nameColumns)
		}
		free = slices.DeleteFunc(free, func(k *column) bool { return k == c.time })
		c.timeGuessed = true
	}
	if !c.lengthSettled && len(free) > 0 {
		if len(free) > 1 || !free[0].couldBeLengths() || free[0].label.role != unknownRole || t.isRagged() {
			return t.ambiguous("cannot tell which column holds the lengths", nameColumns)
		}
		c.length, c.lengthGuessed = free[0], true
	}
	t.noteGuess(c)
	return nil
}

// likelyTime picks the times among columns that have open roles to fill.
func likelyTime(free []*column, open int, gaps bool) *column {
	var time *column
	unlike := slices.DeleteFunc(slices.Clone(free), (*column).couldBeLengths)
	switch {
	case len(free) == 1:
		time = free[0]
	case len(unlike) == 1:
		time = unlike[0]
	case len(unlike) > 0 || len(free) != 2 || open != 2:
		return nil
	case gaps, free[0].scrambled() && free[1].scrambled():
		time = gapOfTwo(free[0], free[1])
	default:
		time = timeOfTwo(free[0], free[1])
	}
	if time == nil || time.label.role != unknownRole && time.label.role != indexRole {
		return nil
	}
	return time
}

// smallestPacket is an IP header's size.
const smallestPacket = 20

// gapOfTwo decides between two columns of whole numbers, of which one holds
// gaps. Those go down to 0, and lengths do not.
func gapOfTwo(first, second *column) *column {
	tiny := func(k *column) bool { return k.share(func(x float64) bool { return x < smallestPacket }) > 0 }
	switch {
	case tiny(first) && !tiny(second), first.marks.bare < second.marks.bare:
		return first
	case tiny(second) && !tiny(first), second.marks.bare < first.marks.bare:
		return second
	case first.index == 0 && second.index == 1:
		return first // the custom
	}
	return nil
}

// timeOfTwo decides between two columns of whole numbers.
func timeOfTwo(first, second *column) *column {
	switch {
	case first.rising(), !second.rising(), first.marks.bare < second.marks.bare,
		stats.Median(first.values) < smallestPacket:
		return first
	case first.scrambled(), second.marks.bare < first.marks.bare:
		return second
	}
	return nil
}

// looksLikeProse reports whether the times are just a number or two that
// stand among words.
func (t *table) looksLikeProse(time *column) bool {
	return time.kind == numberCell && time.allWhole() && len(t.rows) < 3 && t.columns[0].kind == textCell
}

func (t *table) isRagged() bool {
	if t.dialect.delimiter != blanks || len(t.where(func(k *column) bool { return k.kind == textCell })) < 2 {
		return false
	}
	return slices.ContainsFunc(t.rows, func(r row) bool { return len(r.fields) != len(t.columns) })
}

func (t *table) noteUnusedLengths(free []*column) {
	for _, k := range free {
		if k.label.role == unknownRole && k.couldBeLengths() && !k.isCounter() {
			t.note(warn.New(warn.NoLengthColumn{File: t.name, Candidate: k.ref()}))
			return
		}
	}
}

// noteGuess owns up to any guess but the customary one: time, then length.
func (t *table) noteGuess(c *choice) {
	columns := t.where(func(k *column) bool { return k.label.role != indexRole && k.kind != emptyCell })
	meaningful := func(k *column) bool { return len(strings.Trim(k.label.text, "0123456789")) > 1 } // unlike V1
	switch {
	case !c.lengthGuessed && (!c.timeGuessed || !meaningful(c.time) || c.time.kind != numberCell):
	case !c.lengthGuessed:
		t.note(warn.New(warn.GuessedColumns{File: t.name, Time: c.time.ref()}))
	case slices.ContainsFunc(columns, meaningful) || len(columns) > 2 || c.length.index < c.time.index:
		t.note(warn.New(warn.GuessedColumns{File: t.name, Time: c.time.ref(), Length: c.length.ref()}))
	}
}

// isPartOfTime reports whether k completes the time in another column.
func (t *table) isPartOfTime(k *column) bool {
	if k.kind == dateCell {
		return isDateAlone(k) && slices.ContainsFunc(t.columns,
			func(other *column) bool { return other.kind == clockCell })
	}
	// As ts_usec after ts_sec.
	unit := k.label.timeUnit
	if k.index == 0 || k.label.role != timeRole || unit < 0 || unit == seconds || !k.allWhole() {
		return false
	}
	before := t.columns[k.index-1]
	return before.label.role == timeRole && before.allWhole() && epochUnit(before.values[0]) == seconds &&
		slices.Max(k.values) < float64(powersOfTen[seconds-unit])
}

func isDateAlone(k *column) bool {
	return !slices.ContainsFunc(k.cells, func(cell []byte) bool { s, _ := parseStamp(cell); return s.timed })
}

func (t *table) joinParts(c *choice) {
	for _, part := range t.where(t.isPartOfTime) {
		switch {
		case part.kind == dateCell && c.time.kind == clockCell && c.date == nil && c.time.label.role != gapRole:
			c.date = part
		case part.kind == numberCell && part.index == c.time.index+1:
			c.fraction = part
		}
	}
}
