package textrace

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

const (
	sampleBytes  = maxLineBytes + len("\r\n")
	sampleRows   = 2000
	maxTitleRows = 100
	maxColumns   = 4096
)

// A table is the start of a file, from which its layout is learned.
type table struct {
	name      string
	series    bool // its rows are not packets
	intervals bool // its rows are counts per interval
	dialect   dialect
	comments  []row // those above the data
	titles    []row // the other rows above the data, the header among them
	header    *row
	rows      []row
	start     int // of the first of rows, in the input
	columns   []*column
	warnings  []trace.Warning
}

// readTable divides data, which is whole lines, into titles, header and rows.
func readTable(data []byte, name string, opt Options, series bool) (*table, error) {
	t := &table{name: name, series: series, dialect: detectDialect(data, series)}
	starts := t.splitRows(data)
	kinds := usualKinds(t.rows)
	first := slices.IndexFunc(t.rows, func(r row) bool { return fits(&r, kinds) })
	switch {
	case len(t.rows) == 0:
		return nil, t.errorf("", "there are no rows in the file%s", firstPart(data))
	case len(kinds) > maxColumns:
		return nil, t.errorf("traceq needs one packet or value a line",
			"the rows have more than the limit of %d columns", maxColumns)
	case first < 0 && len(t.rows) == 1 && labelOf(string(t.rows[0].field(0))).role != unknownRole:
		return nil, t.errorf("", "the file has a header but no rows:%s", t.firstRows())
	case first < 0 || first > maxTitleRows:
		return nil, t.errorf("text needs one packet or interval a line, such as: 0.001340 1090",
			"this text is not a table of times or numbers; it starts:%s", t.firstRows())
	}
	t.comments = slices.DeleteFunc(t.comments, func(r row) bool { return r.line > t.rows[first].line })
	names, first := t.findHeader(first, kinds, opt)
	t.titles, t.rows, t.start = t.rows[:first], t.rows[first:], starts[first]
	t.describeColumns(names, kinds, opt)
	return t, nil
}

func firstPart(data []byte) string {
	if len(data) > sampleBytes/2 {
		return "'s first 1 MiB"
	}
	return ""
}

// splitRows fills t.rows and t.comments, and returns where each row starts.
func (t *table) splitRows(data []byte) (starts []int) {
	for p, line := 0, int64(1); p < len(data) && len(t.rows) < sampleRows; line++ {
		kind, size := kindOfLine(data[p:])
		switch {
		case kind == rowLine:
			r := row{line: line}
			t.dialect.split(data[p:], &r)
			if len(r.fields) > 0 && !r.isTotal(false) {
				t.rows, starts = append(t.rows, r), append(starts, p)
			}
			size, line = r.size, line+int64(r.breaks)
		case kind == commentLine && len(t.rows) < maxTitleRows && len(t.comments) < sampleRows:
			t.comments = append(t.comments, row{line: line, text: bytes.Trim(data[p:p+size], "#%/ \r\n")})
		}
		p += size
	}
	return starts
}

// usualKinds returns what each column holds in most of the rows that hold a
// value. Of two widths that are as common, the wider wins unless it is a title's.
func usualKinds(rows []row) []cellKind {
	var votes [][cellKinds]int
	widths, width, titled := map[int]int{}, 0, false
	for _, r := range rows {
		if !slices.ContainsFunc(r.fields, func(cell []byte) bool { return kindOfCell(cell).isValue() }) {
			continue
		}
		n := min(len(r.fields), maxColumns+1)
		if widths[n]++; widths[n] > widths[width] || widths[n] == widths[width] && (n > width || titled) {
			width, titled = n, !kindOfCell(r.fields[0]).isValue()
		}
		for i, cell := range r.fields[:n] {
			if i == len(votes) {
				votes = append(votes, [cellKinds]int{})
			}
			votes[i][kindOfCell(cell)]++
		}
	}
	kinds := make([]cellKind, width)
	for i := range kinds {
		for kind := textCell; kind < cellKinds; kind++ {
			if n := votes[i][kind]; n > 0 && (kinds[i] == emptyCell || n >= votes[i][kinds[i]]) {
				kinds[i] = kind
			}
		}
		if kinds[i] == textCell && 4*votes[i][numberCell] >= votes[i][textCell] {
			kinds[i] = numberCell // a damaged column gets an error, where text is passed over
		}
	}
	return kinds
}

// matches counts the columns of values, and those in which r has such a value.
func matches(r *row, kinds []cellKind) (found, wanted int) {
	for i, kind := range kinds {
		if cell := r.field(i); kind.isValue() {
			found += count(kindOfCell(cell) == kind)
			wanted++
		}
	}
	return found, wanted
}

// fits reports whether r is beyond doubt a row of data.
func fits(r *row, kinds []cellKind) bool {
	found, wanted := matches(r, kinds)
	return found > 0 && found >= min(wanted, 2)
}

func (t *table) errorf(hint, format string, args ...any) error {
	return &trace.InputError{File: t.name, Err: fmt.Errorf(format, args...), Hint: hint}
}

// ambiguous returns an error that shows the first rows.
func (t *table) ambiguous(problem, hint string) error {
	return t.errorf(hint, "%s; the first rows are:%s", problem, t.firstRows())
}

func (t *table) note(w trace.Warning) { t.warnings = append(t.warnings, w) }

func (t *table) firstRows() string {
	const shown, width = 4, 100
	rows := t.rows[:min(len(t.rows), shown)]
	if t.header != nil {
		rows = append([]row{*t.header}, rows[:min(len(rows), shown-1)]...)
	}
	var out strings.Builder
	for _, r := range rows {
		out.WriteString("\n  " + human.Printable(strings.ReplaceAll(human.Clipped(string(r.text), width), "\t", "  ")))
	}
	return out.String()
}

// quoted makes text from a file fit for a message.
func quoted(text []byte) string { return human.Quoted(string(text)) }
