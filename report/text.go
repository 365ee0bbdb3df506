package report

import (
	"io"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
)

// lineWidth is fixed, so that output is the same in a terminal and a file.
const lineWidth = 100

// Findings writes what was read and the main findings, in words.
func Findings(w io.Writer, r *analysis.Result) error {
	if empty(r) {
		return errNoResult
	}
	all := answers(r)
	if o := newOverview(r, all); o != nil {
		return writeBlocks(w, append([]string{headline(inputName(r), r)}, o.text()...)...)
	}
	return writeBlocks(w, opening(r, mainFindings(all...))...)
}

// Text writes all the findings and then the numbers behind them.
func Text(w io.Writer, r *analysis.Result) error {
	if empty(r) {
		return errNoResult
	}
	var findings []finding
	var tables []string
	for _, a := range answers(r) {
		findings = append(findings, a.findings...)
		for _, t := range a.tables {
			tables = append(tables, t.text())
		}
	}
	return writeBlocks(w, append(opening(r, findings), tables...)...)
}

// opening returns what was read and the findings: those on the whole, and then each direction's.
func opening(r *analysis.Result, findings []finding) []string {
	of := func(way string) []finding {
		return leadFirst(filtered(findings, func(f finding) bool { return f.way == way }))
	}
	blocks := []string{headline(inputName(r), r) + findingsText(inputFindings(r))}
	for _, s := range queueSubjects(r) {
		switch own, head := of(s.way), headline(human.Capital(s.way), s.Result); {
		case s.way == "":
		case len(own) == 0:
			blocks[0] += head
		default:
			blocks = append(blocks, head+findingsText(own))
		}
	}
	return append(blocks, findingsText(of("")))
}

func writeBlocks(w io.Writer, blocks ...string) error {
	blocks = slices.DeleteFunc(blocks, func(block string) bool { return block == "" })
	_, err := io.WriteString(w, strings.Join(blocks, "\n"))
	return err
}

func headline(name string, r *analysis.Result) string {
	line := strings.TrimSpace(strings.Join(append([]string{name}, inputFacts(r)...), "   "))
	return clause(line != "", line+"\n")
}

func wrapText(text string, width int) []string {
	return human.Wrap(human.Printable(text), float64(width), func(line string) float64 {
		return float64(uniseg.StringWidth(line))
	})
}

func padding(text string, width int) string {
	return strings.Repeat(" ", max(width-uniseg.StringWidth(text), 0))
}

func labelWidth(findings []finding) int {
	width := 16
	for _, f := range findings {
		width = max(width, uniseg.StringWidth(f.label)+2)
	}
	return width
}

func findingsText(findings []finding) string { return indentedFindings(findings, labelWidth(findings)) }

func indentedFindings(findings []finding, indent int) string {
	var out strings.Builder
	for _, f := range findings {
		label := human.Printable(f.label)
		for _, line := range wrapText(f.sentence(), lineWidth-indent) {
			out.WriteString(strings.TrimRight(label+padding(label, indent)+line, " ") + "\n")
			label = ""
		}
	}
	return out.String()
}
