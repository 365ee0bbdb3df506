package textrace

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/read/writers"
	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/warn"
)

const (
	// Epoch seconds from 1985 to 2049. The range is narrow enough that its
	// multiples by 1000 tell milliseconds, microseconds and nanoseconds apart.
	earliestEpoch, latestEpoch = 5e8, 2.5e9
	// slowestGap is the median gap, in seconds, past which whole numbers are
	// likelier a finer unit than a trace so slow.
	slowestGap = 300
	// tellingRows is the fewest rows whose pattern is not taken for chance.
	tellingRows = 10

	nameUnit = "give --time-unit s, ms, us or ns"
)

// A timing says what the cells of the time column mean.
type timing struct {
	unit       timeUnit
	gaps       bool
	gapFollows bool // it leads to the next packet
	assumed    bool // that the unit is the second
	face       clockFace
	absolute   bool
	order      dateOrder
	resolution int64 // nanoseconds, as far as the sample's digits show
}

func (t *table) timingOf(c choice, opt Options) (m timing, err error) {
	m.unit = seconds
	if m.gaps, err = t.holdsGaps(c, opt); err != nil {
		return m, err
	}
	m.gapFollows = m.gaps && c.time.label.next
	decimals := c.time.decimals.most
	if c.time.kind > numberCell {
		var dates []date
		for i := range t.rows {
			if s, ok := c.stampIn(&t.rows[i]); ok && s.kind == dateCell {
				dates = append(dates, s.date)
			}
			s, _ := parseStamp(t.rows[i].field(c.time.index))
			decimals = max(decimals, s.decimals)
		}
		if first, _ := parseStamp(t.rows[0].field(c.time.index)); first.short && c.date == nil {
			if !t.intervals {
				return m, t.ambiguous(c.time.String()+" could hold hours and minutes, or minutes and seconds",
					"save it as hh:mm:ss")
			}
			t.note(warn.New(warn.HoursAndMinutes{File: t.name, Time: c.time.ref()}))
		}
		m.order = orderOf(dates...)
		m.absolute = len(dates) > 0 && (!dates[0].unordered || m.order != unknownOrder ||
			dates[0].day == dates[0].month)
		if m.gaps && len(dates) > 0 {
			return m, t.ambiguous(c.time.String()+" holds dates, which cannot be gaps",
				"leave out --gaps, or give --time-column")
		}
	} else if len(c.time.values) > 0 {
		if m.unit, err = t.unitOf(c.time, m.gaps, opt); err != nil {
			return m, err
		}
		if m.assumed = m.unit == noUnit; m.assumed {
			if m.unit = seconds; !m.gaps {
				m.face = faceOf(c.time)
			}
		}
		m.absolute = !m.gaps && (c.time.label.epoch ||
			c.time.values[0]*math.Pow10(int(m.unit-seconds)) >= earliestEpoch)
	}
	// Digits past the microsecond are often padding, so they count only once
	// a time is seen to use them.
	m.resolution = int64(powersOfTen[max(int(m.unit)-decimals, int(microseconds))])
	return m, nil
}

// holdsGaps tells gaps from times, by the options, the name and the values.
func (t *table) holdsGaps(c choice, opt Options) (bool, error) {
	k := c.time
	rises, falls := k.steps(1)
	switch named := k.label.role == timeRole; {
	case t.intervals:
	case opt.Gaps:
		return true, nil
	case k.label.role == gapRole && falls == 0 && rises >= 2*tellingRows:
		return false, t.ambiguous(k.String()+" is named as gaps, but only rises as times do",
			"give --gaps if they are gaps; otherwise rename the column")
	case k.label.role == gapRole:
		return true, nil
	case opt.TimeColumn != "" && named, k.label.tshark, len(k.values) == 0, epochUnit(stats.Median(k.values)) != noUnit:
	case rises+falls == 0 && len(k.values) >= tellingRows && k.values[0] > 0 && !named:
		t.note(warn.New(warn.EqualTimes{File: t.name, Time: k.ref()}))
	case !k.scrambled():
	case opt.TimeColumn != "":
		t.note(warn.New(warn.ScrambledTimes{File: t.name, Time: k.ref()}))
	case k.skewed() && !k.allWhole() && !named && len(k.values) >= 2*tellingRows:
		t.note(warn.New(warn.GuessedGaps{File: t.name, Time: k.ref()}))
		return true, nil
	default:
		return false, t.ambiguous("the values in "+k.String()+" go up and down, which times do not",
			t.scrambledHint(k, opt))
	}
	return false, nil
}

// scrambledHint offers each thing that a column in no order could be.
func (t *table) scrambledHint(k *column, opt Options) string {
	unit, in := "", ""
	if k.allWhole() && k.label.timeUnit == noUnit && opt.TimeUnit == "" {
		unit, in = " --time-unit us", " in µs"
	}
	series := "--series"
	if len(t.columns) > 1 {
		series += fmt.Sprint(" --length-column ", k.index+1)
	}
	return fmt.Sprintf("give --gaps%s if they are gaps between packets%s, or --time-column %d%[1]s if they are "+
		"such times. For numbers that are not packets: %[4]s", unit, in, k.index+1,
		writers.Options{File: t.name}.Command("hurst", series))
}

func epochUnit(x float64) timeUnit {
	for unit := seconds; unit >= nanoseconds; unit, x = unit-3, x/1000 {
		if x >= earliestEpoch && x < latestEpoch {
			return unit
		}
	}
	return noUnit
}

// unitOf goes by the option, the name, the cells, the titles and the size of
// the numbers, in that order. It returns noUnit if seconds have to be assumed.
func (t *table) unitOf(k *column, gaps bool, opt Options) (timeUnit, error) {
	_, inCell, _ := k.notation.parse(k.cells[len(k.cells)-1])
	remarked, line := t.remarkedUnit()
	typical := stats.Median(k.values)
	epoch := epochUnit(typical)
	switch {
	case opt.TimeUnit != "":
		return timeUnitOf(strings.ToLower(opt.TimeUnit)), nil
	case k.label.timeUnit == otherUnit:
		return 0, t.ambiguous(k.String()+" is in a unit that traceq does not read",
			"convert it to seconds; if the name misleads, "+nameUnit)
	case k.label.timeUnit != noUnit:
		return k.label.timeUnit, nil
	case timeUnitOf(string(inCell)) >= 0:
		return timeUnitOf(string(inCell)), nil
	case remarked != noUnit:
		if remarked != seconds {
			t.note(warn.New(warn.RemarkedTimeUnit{File: t.name, Unit: remarked.String(), Line: line}))
		}
		return remarked, nil
	case !gaps && epoch != noUnit && epoch != seconds:
		start := time.Unix(int64(typical/math.Pow10(int(seconds-epoch))), 0).UTC()
		t.note(warn.New(warn.EpochTimeUnit{File: t.name, Unit: epoch.String(), Date: start.Format(time.DateOnly)}))
		return epoch, nil
	case !gaps && epoch == seconds:
		return seconds, nil
	}
	return noUnit, t.checkSeconds(k, gaps)
}

// checkSeconds doubts numbers without a unit that are unlike seconds.
func (t *table) checkSeconds(k *column, gaps bool) error {
	typical := stats.Median(k.values)
	maybeDays, surelyDays := k.likeDays()
	steps := k.values
	if !gaps {
		steps = slices.Sorted(slices.Values(k.values))
		for i := range len(steps) - 1 {
			steps[i] = steps[i+1] - steps[i]
		}
		steps = steps[:len(steps)-1]
	}
	switch {
	case typical > math.MaxInt64/billion && len(k.values) > 2:
		return t.ambiguous("the times in "+k.String()+" are too large for seconds", nameUnit)
	case surelyDays && !gaps:
		return t.dayNumbers(k)
	case maybeDays && !gaps:
		t.note(warn.New(warn.MaybeDays{File: t.name, Time: k.ref()}))
	case k.label.strangeUnit() != "":
		t.note(warn.New(warn.UnknownTimeUnit{File: t.name, Unit: k.label.strangeUnit(), Time: k.ref()}))
	case !k.allWhole() || k.marks.bare == 0 && stats.Median(steps) <= slowestGap:
		if !t.likeSeconds(k, steps) {
			t.note(warn.New(warn.AssumedSeconds{File: t.name, Time: k.ref()}))
		}
	case len(steps) >= tellingRows && stats.Median(steps) > slowestGap && !t.intervals:
		return t.ambiguous(fmt.Sprintf("%s has whole numbers and no unit; as seconds, packets would be %s apart",
			k, human.Seconds(stats.Median(steps))), nameUnit)
	default:
		t.note(warn.New(warn.AssumedSeconds{File: t.name, Time: k.ref(), Whole: true}))
	}
	return nil
}

// likeSeconds reports whether numbers with fractions look as seconds do: a known
// program wrote them, or they are close together, or go to the microsecond and are not far apart.
func (t *table) likeSeconds(k *column, steps []float64) bool {
	const briskGap, slowGap = 0.01, 1 // seconds, on average
	sum := 0.0
	for _, step := range steps {
		sum += step
	}
	mean := sum / float64(len(steps))
	wireshark := t.isTsharkSummary() || len(t.where(func(c *column) bool { return c.label.text == "No." })) > 0
	return wireshark || len(steps) < tellingRows || k.decimals.nine == len(k.cells) ||
		mean < briskGap || k.decimals.most >= int(milliseconds) && mean < slowGap
}

// likeDays tells whether times may be, or surely are, what a spreadsheet keeps
// behind a date or a time of day: days. Seconds since midnight are as large as
// its dates, but soon span more than 1 and stop at the nanosecond.
func (c *column) likeDays() (maybe, surely bool) {
	least, most := slices.Min(c.values), slices.Max(c.values)
	tooFine, several := 2*c.decimals.finer > len(c.cells), len(c.values) >= liveRows
	if c.inDayRange() {
		maybe = several && (most-least < 1 || tooFine)
		return maybe, c.label.date || maybe && tooFine && most-least < 1
	}
	return several && tooFine && most < 1 && least > most/2, false
}

func (c *column) inDayRange() bool {
	const firstDay, lastDay = 30000, 60000 // 1982 to 2064
	return slices.Min(c.values) > firstDay && slices.Max(c.values) < lastDay
}

func (t *table) dayNumbers(k *column) error {
	return t.ambiguous(k.String()+" seems to hold a spreadsheet's day numbers",
		"save it as dates or as seconds; if it is seconds, give --time-unit s")
}
