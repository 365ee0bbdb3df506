package report

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
	"github.com/traceq/traceq/internal/human"
)

// A table holds numbers already in words. Columns of numbers are aligned right.
type table struct {
	title  string
	header []string // nil for a list of names and values
	rows   [][]string
	note   string // whole sentences
}

func (t *table) addRow(cells ...string) { t.rows = append(t.rows, cells) }

// addIf adds a name and its value, if they apply.
func (t *table) addIf(applies bool, name, value string) {
	if applies {
		t.addRow(name, value)
	}
}

// addCells adds a row of a name and its cells.
func (t *table) addCells(name string, cells ...[]string) {
	t.addRow(append([]string{name}, slices.Concat(cells...)...)...)
}

// addColumn sets one more thing beside the others. Each cell is the name of a row and its value.
func (t *table) addColumn(head string, cells [][2]string) {
	if t.header == nil {
		t.header = []string{""}
		t.rows = mapped(cells, func(cell [2]string) []string { return []string{cell[0]} })
	}
	t.header = append(t.header, head)
	for i, cell := range cells {
		t.rows[i] = append(t.rows[i], cell[1])
	}
}

func isKnown(cell string) bool { return cell != "" && cell != human.Unknown }

// withoutEmptyColumns drops the columns in which no row has a value.
func (t table) withoutEmptyColumns() table {
	for i := len(t.header) - 1; i >= 0; i-- {
		if !slices.ContainsFunc(t.rows, func(row []string) bool { return isKnown(row[i]) }) {
			t.header = slices.Delete(t.header, i, i+1)
			for j, row := range t.rows {
				t.rows[j] = slices.Delete(row, i, i+1)
			}
		}
	}
	return t
}

// A number with at most a short unit, or a stand-in for one.
var numberCell = regexp.MustCompile(`^(|n/a|–|infinite|[-+−<>≥≤~± ]*\d[\d.,e+–-]*(%|×| ?[\pL/]{1,9})?( \d+[ms])?)$`)

// numeric reports, for each column, whether it holds only numbers.
func (t table) numeric() []bool {
	columns := len(t.header)
	for _, row := range t.rows {
		columns = max(columns, len(row))
	}
	numeric := make([]bool, columns)
	for i := range numeric {
		numeric[i] = t.header != nil && !slices.ContainsFunc(t.rows, func(row []string) bool {
			return i < len(row) && !numberCell.MatchString(row[i])
		})
	}
	return numeric
}

// printable returns the header, if any, and the rows, safe to show.
func (t table) printable() (rows [][]string) {
	for _, row := range append([][]string{t.header}, t.rows...) {
		if row != nil {
			rows = append(rows, mapped(row, human.Printable))
		}
	}
	return rows
}

func (t table) text() string {
	rows, numeric := t.printable(), t.numeric()
	widths := make([]int, len(numeric))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], uniseg.StringWidth(cell))
		}
	}
	var out strings.Builder
	if t.title != "" {
		out.WriteString(human.Printable(t.title) + "\n")
	}
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			if numeric[i] {
				line += "  " + padding(cell, widths[i]) + cell
			} else {
				line += "  " + cell + padding(cell, widths[i])
			}
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	if t.note != "" {
		out.WriteString("  " + strings.Join(wrapText(t.note, lineWidth-2), "\n  ") + "\n")
	}
	return out.String()
}
