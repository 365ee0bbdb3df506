// Package report shows an [analysis.Result] as text, JSON, CSV, figures and
// HTML. It decides nothing: verdicts come from the result, and it picks their words.
package report

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/internal/write/sheetcsv"
)

// A section answers one question. Every view is built from these, so a new
// section is one file and one line in [sections]. Only present is required;
// the others are called only when it holds.
type section struct {
	key      string // in the JSON, and in its warnings
	question string // its heading
	whole    bool   // it takes both directions together, and is never shown for one
	present  func(*analysis.Result) bool
	findings func(*analysis.Result) []finding
	tables   func(*analysis.Result) []table // those without rows are left out
	figures  func(*analysis.Result) []chart.Figure
	csv      func(*analysis.Result) []csvFile
}

// sections are in the order of reading.
func sections() []section {
	return []section{
		summarySection,
		countsSection,
		timelineSection,
		poissonSection,
		hurstSection,
		tailsSection,
		fitSection,
		tcpSection,
		curveSection,
		causeSection,
		flowsSection,
		adviceSection,
		judgementSection,
		measuredSection,
		replaySection,
		sizeSection,
		modelSection,
		partsSection,
	}
}

// A finding is a verdict in at most 18 characters and the sentence behind it,
// in lower case and with no full stop.
type finding struct {
	label, text string
	meaning     string // a sentence for a reader from another field, at the top of the page and the sheet
	minor       bool   // shown with the section's numbers, not in a whole report's opening
	lead        bool   // it answers whether the link is enough, and so comes first
	way         string // "in" or "out", if it is about one of two directions
	during      string // such as "the busy hour from 14:00:00 UTC", if it is not about the whole trace
	measured    bool   // it rests on no replay, so a replay's doubts do not touch it
}

// sentence returns the text with the time that it is about.
func (f finding) sentence() string { return f.text + clause(f.during != "", " (in "+f.during+")") }

func found(label, format string, args ...any) finding {
	return finding{label: label, text: fmt.Sprintf(format, args...)}
}

// aside is [found] for a minor finding.
func aside(label, format string, args ...any) finding {
	return finding{label: label, text: fmt.Sprintf(format, args...), minor: true}
}

// A csvFile goes in a report's folder. Its cells come from package sheetcsv.
type csvFile struct {
	name string
	rows [][]string
}

func newCSV(name string, header ...string) csvFile { return csvFile{name, [][]string{header}} }

func (f *csvFile) add(cells ...[]string) { f.rows = append(f.rows, slices.Concat(cells...)) }

func csvNumbers(values ...float64) []string { return mapped(values, sheetcsv.Number) }

func csvTexts(texts ...string) []string { return mapped(texts, sheetcsv.Text) }

// An answer is a section filled in from one result, except for its figures,
// which text does not need.
type answer struct {
	section
	subject
	findings []finding
	tables   []table
}

func optional[T any](part func(*analysis.Result) []T, r *analysis.Result) []T {
	if part == nil {
		return nil
	}
	return part(r)
}

// answers returns each section for each of the link's queues, or else for the whole.
func answers(r *analysis.Result) []answer {
	var all []answer
	queues := queueSubjects(r)
	for _, s := range sections() {
		before := len(all)
		for _, q := range queues {
			if !s.whole && s.key != tcpSection.key && s.present(q.Result) {
				all = append(all, s.answer(q.forSection(s.key)))
			}
		}
		if len(all) == before && s.present(r) && (queues == nil || s.key != judgementSection.key) {
			all = append(all, s.answer(subject{Result: r}.forSection(s.key)))
		}
	}
	return all
}

func (s section) answer(about subject) answer {
	tables := filtered(optional(s.tables, about.Result), func(t table) bool { return len(t.rows) > 0 })
	a := answer{s, about, optional(s.findings, about.Result), tables}
	doubt, said := a.doubt(), false
	for i := range a.findings {
		f := &a.findings[i]
		if f.way = about.way; i == 0 {
			f.during = about.during
		}
		switch {
		case doubt == "" || f.measured:
		case !said:
			f.text, said = f.text+"; but "+doubt, true
		case !f.minor:
			f.text += " (with the same doubt)"
		}
	}
	for i := range a.tables {
		if about.during != "" {
			a.tables[i].title = cmp.Or(a.tables[i].title, s.question) + ", in the busy hour"
		}
		if about.way != "" {
			a.tables[i].title = inWay(cmp.Or(a.tables[i].title, s.question), about.way)
		}
	}
	return a
}

// doubt returns the gravest one that undermines the answer, or "".
func (a answer) doubt() string {
	major, _ := byWeight(a.Warnings)
	for _, w := range major {
		if doubt := warn.Doubt(w, a.key); doubt != "" {
			return doubt
		}
	}
	return ""
}

func mainFindings(answers ...answer) (all []finding) {
	for _, a := range answers {
		all = append(all, filtered(a.findings, func(f finding) bool { return !f.minor })...)
	}
	return all
}

var errNoResult = errors.New("there is nothing to report: the result is nil or empty")

func empty(r *analysis.Result) bool { return r == nil || reflect.ValueOf(r).Elem().IsZero() }
