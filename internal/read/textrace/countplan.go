package textrace

import (
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/internal/read/counts"
	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/warn"
)

// maxCountColumns bounds the work on a table with a column for each of many interfaces.
const maxCountColumns = 64

// planCounts reports whether the rows are counts per interval, and if so sets
// the reader up for them.
func (r *Reader) planCounts(t *table, opt Options) (isCounts bool, err error) {
	asked := opt.asksCounts()
	if !asked && (opt.Kind != "" || opt.Gaps || strings.EqualFold(opt.LengthColumn, noColumn)) {
		return false, nil
	}
	// Doubts about the times stand only if the rows prove to be counts.
	trial := *t
	trial.intervals, trial.warnings = true, slices.Clone(t.warnings)
	probe := &Reader{}
	sample, err := probe.sampleCounts(&trial, opt)
	if err != nil && (asked || t.hasEmptyCounts()) {
		return false, err
	} else if err != nil {
		return false, t.refuseShares() // else they may be packets
	}
	candidates := len(sample.Columns)
	rivals := sample.Choose()
	first := t.columns[sample.Columns[0].Ref.Number-1]
	for _, c := range sample.Columns {
		c.Running = opt.Kind == counterKind || opt.Kind == "" && !c.Unit.Rate && c.LooksRunning()
	}
	verdict := counts.Totals
	if !asked {
		// Among several unnamed columns, the reader of packets asks which is which.
		if sample.Columns[0].Unit.Scale == 0 && first.label.text == "" && candidates > 1 {
			return false, nil
		}
		verdict = probe.judge(t, sample, first, opt)
	}
	if verdict == counts.MaybeTotals {
		t.note(warn.New(warn.BinnedRows{File: t.name, Count: first.ref()}))
	}
	if verdict < counts.LikelyTotals {
		return false, nil
	}
	if k := probe.time; probe.assumed && k.inDayRange() && !k.allWhole() {
		return false, t.dayNumbers(k)
	}
	t.warnings, r.choice, r.timing = trial.warnings, probe.choice, probe.timing
	if verdict == counts.LikelyTotals && !sample.Columns[0].Running {
		t.note(warn.New(warn.GuessedCounts{File: t.name, Column: first.ref()}))
	}
	if len(rivals) > 0 {
		t.note(warn.New(warn.RivalCounts{File: t.name, Read: first.ref(), Rival: rivals[0].Ref}))
	}
	for _, c := range sample.Columns {
		// Wireshark names a graph as the user likes, whatever its Y axis counts.
		graph := r.time.label.text == wiresharkIntervals
		if c.Unit.Scale == 0 || c.Unit.Packets && graph && opt.CountUnit == "" {
			if graph {
				c.Unit, _ = counts.ParseUnit("packets")
			} else {
				c.AssumeUnit()
			}
			t.note(warn.New(warn.AssumedCountUnit{File: t.name, Column: c.Ref, Unit: c.Unit.String()}))
		}
		c.Values, r.counted = nil, append(r.counted, t.columns[c.Ref.Number-1])
	}
	sample.Times, r.counts = nil, sample
	return true, t.checkNotation(append([]*column{r.time}, r.counted...)...)
}

// hasEmptyCounts reports whether all that follows the times is named as counts, and empty.
func (t *table) hasEmptyCounts() bool {
	return len(t.columns) > 1 && !slices.ContainsFunc(t.columns[1:], func(k *column) bool {
		return k.kind != emptyCell || !t.columns[0].label.interval && !counts.ParseName(k.label.text).Summed
	})
}

// refuseShares fails for a monitor's export of percentages, whose rows would
// else be read as packets without lengths.
func (t *table) refuseShares() error {
	shares := t.where(func(k *column) bool { return counts.ParseName(k.label.text).Share })
	if len(shares) == 0 || slices.ContainsFunc(t.columns, func(k *column) bool { return k.label.sized }) {
		return nil
	}
	return t.ambiguous(shares[0].String()+" holds percentages, which are neither packets nor counts of traffic",
		"export bytes or bits per second; if each row is a packet, give --kind packets")
}

// judge tells counts from packets where no option does.
func (r *Reader) judge(t *table, sample *counts.Table, first *column, opt Options) counts.Verdict {
	e := counts.Evidence{Intervals: r.time.label.interval, Lengths: first.label.sized, Unitless: r.assumed,
		PacketClock: r.time.decimals.nine > 0}
	hasLengths := slices.ContainsFunc(t.columns, func(k *column) bool { return k.label.sized && k != first })
	numbered := r.time.label.role != timeRole && r.time.isCounter() && opt.TimeColumn == ""
	switch {
	case e.Intervals:
	case hasLengths && opt.LengthColumn == "", numbered && (first.rising() || len(t.columns) > 2):
		return counts.Packets
	}
	return sample.Judge(e)
}

// sampleCounts reads the sample as counts, from every column that could hold them.
func (r *Reader) sampleCounts(t *table, opt Options) (_ *counts.Table, err error) {
	if r.time, err = t.intervalColumn(opt); err != nil {
		return nil, err
	}
	t.joinParts(&r.choice)
	candidates, err := t.countColumns(r.time, opt)
	if err != nil {
		return nil, err
	}
	if r.timing, err = t.timingOf(r.choice, opt); err != nil {
		return nil, err
	}
	r.calendar.order = r.order
	sample := &counts.Table{File: t.name}
	for _, k := range candidates {
		sample.Columns = append(sample.Columns, &counts.Column{Name: t.countName(k, opt), Ref: k.ref()})
	}
	for _, r.row = range t.rows {
		time, err := r.packetTime()
		if err != nil {
			continue
		}
		sample.Times = append(sample.Times, time.rounded())
		for i, c := range sample.Columns {
			x, err := r.countIn(candidates[i], c.Unit)
			if err != nil {
				x = math.NaN()
			}
			c.Values = append(c.Values, x)
		}
	}
	face := r.face
	_, _ = face.read(sample.Times) // faceOf found them all to be clock times, or none
	sample.Sort()
	if len(candidates) == 2 && t.header == nil && opt.CountUnit == "" {
		sample.NameExported()
	}
	return sample, nil
}

// intervalColumn finds the times: dates before numbers, and a name before none.
func (t *table) intervalColumn(opt Options) (*column, error) {
	if opt.TimeColumn != "" {
		return t.find("--time-column", opt.TimeColumn)
	}
	for _, suits := range []func(*column) bool{
		func(k *column) bool { return k.kind > numberCell },
		func(k *column) bool { return k.label.role == timeRole && k.label.rank > unitRank },
		func(k *column) bool {
			return epochUnit(stats.Median(k.values)) != noUnit && k.label.role == unknownRole && !k.scrambled()
		},
		func(k *column) bool { return k.label.role != indexRole && k.label.role != lengthRole && k.rising() },
	} {
		found := t.where(func(k *column) bool { return k.kind.isValue() && !t.isPartOfTime(k) && suits(k) })
		if len(found) > 0 {
			return found[0], nil
		}
	}
	return nil, t.ambiguous("counts need a column of times, and none is plain to see", "give --time-column")
}

// countColumns returns the columns that could hold traffic.
func (t *table) countColumns(time *column, opt Options) ([]*column, error) {
	if opt.LengthColumn != "" {
		k, err := t.find("--length-column", opt.LengthColumn)
		if err == nil && k == time {
			err = t.ambiguous(k.String()+" cannot hold both times and counts", "give --time-column")
		}
		return []*column{k}, err
	}
	found := t.where(func(k *column) bool {
		if k == time || len(k.values) == 0 || k.kind != numberCell || k.label.tshark && !k.label.sized {
			return false
		}
		name := counts.ParseName(k.label.text)
		unfit := k.label.isTime() || k.label.role == indexRole || k.label.role == otherRole ||
			time.kind == dateCell && k.isEpoch()
		return !name.Other && !k.isCounter() && (!unfit || name.Summed || name.Unit.Scale != 0)
	})
	if len(found) == 0 {
		return nil, t.ambiguous("no column has numbers that look like counts", "if one does, give --length-column")
	}
	return found[:min(len(found), maxCountColumns)], nil
}

// countName takes the unit from the option, the cells, the name or a title.
func (t *table) countName(k *column, opt Options) counts.Name {
	name := counts.ParseName(k.label.text)
	if unit, given := counts.ParseUnit(opt.CountUnit); given {
		name.Unit = unit
		return name
	}
	for _, cell := range k.cells[:min(len(k.cells), tellingRows)] {
		_, suffix, _ := k.notation.parse(cell)
		if unit, ok := counts.ParseUnit(string(suffix)); ok {
			name.Unit, name.Summed = unit, name.Summed || unit.Rate
			name.Unit.Scale = 1 // each cell has its own prefix
			return name
		}
	}
	for _, title := range slices.Concat(t.titles, t.comments) {
		if name.Unit.Scale == 0 && (t.header == nil || title.line != t.header.line) {
			name.Unit = counts.RemarkedUnit(string(title.text))
		}
	}
	return name
}
