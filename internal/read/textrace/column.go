package textrace

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/warn"
)

// A column is what the sample shows of one.
type column struct {
	index    int
	label    label
	kind     cellKind
	cells    [][]byte
	marks    markEvidence
	notation notation
	doubt    []byte    // a number whose decimal mark nobody could tell
	values   []float64 // of the cells that are numbers; only to judge them by
	decimals decimals
}

// decimals are how finely a column's numbers are written.
type decimals struct {
	most        int
	nine, finer int // cells that go to the nanosecond if they are seconds, and past it
}

func (d *decimals) add(n int) {
	d.most, d.nine, d.finer = max(d.most, n), d.nine+count(n == int(seconds)), d.finer+count(n > int(seconds))
}

func (t *table) describeColumns(names []string, kinds []cellKind, opt Options) {
	width := len(kinds)
	if names != nil {
		width = min(len(names), maxColumns)
	}
	var all markEvidence
	for i := range width {
		c := &column{index: i, label: label{timeUnit: noUnit}}
		if names != nil {
			c.label = labelOf(strings.Trim(names[i], ` "'`))
		}
		if i < len(kinds) {
			c.kind = kinds[i]
		}
		for j := 0; c.kind.isValue() && j < len(t.rows); j++ {
			if cell := t.rows[j].field(i); len(cell) > 0 {
				c.cells = append(c.cells, cell)
			}
		}
		if c.kind == numberCell && opt.TimeUnit == "" && !t.series && c.label.role != lengthRole &&
			c.hasCompactDates() {
			c.kind = dateCell
		}
		if c.kind == numberCell {
			c.marks = weighMarks(c.cells)
			c.nameByUnit()
			all.points, all.commas, all.long = all.points+c.marks.points, all.commas+c.marks.commas,
				all.long+c.marks.long
		}
		t.columns = append(t.columns, c)
	}
	t.dialect.dates = slices.ContainsFunc(kinds, func(kind cellKind) bool { return kind > numberCell })
	for _, c := range t.columns {
		t.settleNotation(c, all)
		for i := 0; c.kind == numberCell && i < len(c.cells); i++ {
			d, _, ok := c.notation.parse(c.cells[i])
			if c.decimals.add(-d.exponent); ok {
				c.values = append(c.values, d.float())
			}
		}
		if c.label.role == indexRole && (c.kind > numberCell || c.kind == numberCell && !c.allWhole()) {
			c.label.role = unknownRole // a data frame indexed by time
		}
	}
	// Trailing separators make no columns.
	for n := len(t.columns); n > 1 && t.columns[n-1].kind == emptyCell && t.columns[n-1].label.text == ""; n-- {
		t.columns = t.columns[:n-1]
	}
}

// nameByUnit lets cells such as "60 B" stand in for a missing header.
func (c *column) nameByUnit() {
	if c.label.text != "" || len(c.cells) == 0 {
		return
	}
	if _, unit, ok := decimalPoint.parse(c.cells[0]); ok && len(unit) > 0 && timeUnitOf(string(unit)) == noUnit {
		c.label.role, c.label.rank = lengthRole, unitRank
	}
}

// String names the column in a message.
func (c *column) String() string {
	if c.label.text == "" {
		return "column " + strconv.Itoa(c.index+1)
	}
	return "column " + quoted([]byte(c.label.text))
}

// ref names the column in a warning.
func (c *column) ref() warn.Column { return warn.Column{Name: c.label.text, Number: c.index + 1} }

func (t *table) where(wanted func(*column) bool) (found []*column) {
	for _, c := range t.columns {
		if wanted(c) {
			found = append(found, c)
		}
	}
	return found
}

// find returns the column that the value of a flag names.
func (t *table) find(flag, name string) (*column, error) {
	if n, err := strconv.Atoi(name); err == nil {
		if n > len(t.columns) {
			return nil, t.ambiguous("there is no column "+name,
				"give "+flag+" a number from 1 to "+strconv.Itoa(len(t.columns)))
		}
		return t.columns[n-1], nil
	}
	for _, exactly := range []bool{true, false} {
		switch found := t.where(func(c *column) bool { return c.label.is(name, exactly) }); {
		case len(found) == 1:
			return found[0], nil
		case len(found) > 1:
			return nil, t.ambiguous("several columns are called "+quoted([]byte(name)), "give "+flag+" a number from 1")
		}
	}
	return nil, t.ambiguous("no column is called "+quoted([]byte(name)),
		"give "+flag+" a name from the header or a number from 1")
}

func (c *column) share(holds func(float64) bool) float64 {
	n := 0
	for _, x := range c.values {
		n += count(holds(x))
	}
	return float64(n) / float64(max(len(c.values), 1))
}

func isWhole(x float64) bool { return x == math.Trunc(x) }

func (c *column) allWhole() bool { return c.share(isWhole) == 1 }

// couldBeLengths is lenient, so that a bad length gets an error of its own.
func (c *column) couldBeLengths() bool {
	return c.kind == numberCell && c.share(func(x float64) bool { return !isWhole(x) || x > 1<<28 }) < 0.5
}

// isCounter reports whether the column counts the rows.
func (c *column) isCounter() bool {
	for i, x := range c.values {
		if x != c.values[0]+float64(i) {
			return false
		}
	}
	return len(c.values) > 1 && c.marks.bare == len(c.cells) && (c.values[0] == 0 || c.values[0] == 1)
}

// isAxis reports whether the column rises in even steps, as row numbers,
// years and the starts of bins do.
func (c *column) isAxis() bool {
	if len(c.values) < 2 {
		return false
	}
	step := c.values[1] - c.values[0]
	for i := 2; i < len(c.values); i++ {
		if math.Abs(c.values[i]-c.values[i-1]-step) > step/100 {
			return false
		}
	}
	return step > 0
}

// isEpoch reports whether the column steps evenly through seconds since 1970.
func (c *column) isEpoch() bool {
	sorted := column{values: slices.Sorted(slices.Values(c.values))}
	return epochUnit(sorted.values[0]) != noUnit && sorted.isAxis()
}

// hasCompactDates reports whether a column of numbers holds dates. Those from
// 1980 to 2049 lie outside the epoch's range in every unit.
func (c *column) hasCompactDates() bool {
	dates := 0
	for _, cell := range c.cells {
		_, ok := compactDate(cell)
		dates += count(ok)
	}
	return 10*dates > 9*len(c.cells)
}

// steps counts the rises and falls from each value to the one lag later.
func (c *column) steps(lag int) (rises, falls int) {
	for i := lag; i < len(c.values); i++ {
		rises += count(c.values[i] > c.values[i-lag])
		falls += count(c.values[i] < c.values[i-lag])
	}
	return rises, falls
}

// rising reports whether the values climb, a few stragglers aside.
func (c *column) rising() bool {
	rises, falls := c.steps(1)
	return rises > 4*falls
}

// scrambled reports whether the values go up and down with no drift, as gaps
// and lengths do. Times that are out of order still drift.
func (c *column) scrambled() bool {
	const telling = 3 // steps each way
	rises, falls := c.steps(1)
	farRises, farFalls := c.steps(len(c.values) / 2)
	return min(rises, falls) >= telling && 4*min(rises, falls) >= max(rises, falls) &&
		9*min(farRises, farFalls) > max(farRises, farFalls)
}

// skewed reports whether most values are small and a few are large, as gaps
// are. Shuffled times spread evenly, up to about twice their mean.
func (c *column) skewed() bool {
	mean := 0.0
	for _, x := range c.values {
		mean += x / float64(len(c.values))
	}
	return slices.Min(c.values) >= 0 && stats.Median(c.values) < 0.9*mean && slices.Max(c.values) > 3*mean
}
