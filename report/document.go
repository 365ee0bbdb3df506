package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

// A document is all that a page or a sheet shows.
type document struct {
	title, subtitle string
	findings        []finding
	overview        *overview       // in place of the findings, for a whole report
	warnings        []trace.Warning // those that change the answer
	folded          []trace.Warning // the others of no chapter
	lead            string          // the suffix of the figures on the sheet
	// others are figures that only the folder has: the whole's, where the page speaks of its queues.
	others    []chart.Figure
	selection string
	chapters  []chapter
	inputs    []trace.File
	version   string
}

// A chapter is an answer with its figures and warnings.
type chapter struct {
	answer
	figures  []chart.Figure // those that have something to draw
	empty    []chart.Figure
	warnings []trace.Warning
	slider   []sliderStop
	zoom     *zoomData
}

func resultDocument(r *analysis.Result) document {
	all, lead := answers(r), leadWay(r)
	d := document{
		title: cmp.Or(inputName(r), "traceq"), subtitle: subtitle(r), selection: selectionWords(r),
		findings: append(openingFindings(mainFindings(all...), lead), partsFindings(r)...),
		inputs:   inputFiles(r), version: r.Version, overview: newOverview(r, all),
	}
	for _, a := range all {
		if a.way == lead && a.suffix != "" {
			d.lead = a.suffix
		}
		c := chapter{answer: a}
		for _, f := range a.draw() {
			if f.Empty() == "" {
				c.figures = append(c.figures, f)
			} else {
				c.empty = append(c.empty, f)
			}
		}
		if a.key == curveSection.key && a.way == lead {
			c.slider = sliderStops(a.Result)
		}
		if a.key == timelineSection.key {
			c.zoom = timelineZoom(r)
		}
		_, c.warnings = byWeight(sectionWarnings(a.Result, a.key))
		d.chapters = append(d.chapters, c)
	}
	d.warnings, d.folded = Warnings(r)
	d.folded = slices.DeleteFunc(d.folded, func(w trace.Warning) bool {
		return slices.ContainsFunc(d.chapters, func(c chapter) bool { return c.key == w.Section })
	})
	return d
}

func subtitle(r *analysis.Result) string {
	facts := inputFacts(r)
	for _, s := range queueSubjects(r) {
		if own := inputFacts(s.Result); s.way != "" && own != nil {
			facts = append(facts, s.way+" "+own[len(own)-1])
		}
	}
	if selection := selectionWords(r); selection != "" {
		facts = append(facts, "only "+selection)
	}
	return strings.Join(facts, " · ")
}

// draw returns the answer's figures, named for their subject. The first one's title has its doubt.
func (a answer) draw() []chart.Figure {
	figures := optional(a.figures, a.Result)
	for i := range figures {
		f := &figures[i]
		switch f.Name += a.suffix; {
		case a.during != "":
			f.Title = inWay("Busy hour", a.way) + ": " + f.Title
		case a.way != "":
			f.Title = human.Capital(a.way) + ": " + f.Title
		}
		if doubt := a.doubt(); i == 0 && doubt != "" && f.Empty() == "" && !hasMeasuredPoints(f) {
			f.Title += "; but " + doubt
		}
	}
	return figures
}

// leadFirst is for whoever reads only one line.
func leadFirst(findings []finding) []finding {
	leads := func(f finding) bool { return f.lead }
	return append(filtered(findings, leads), without(findings, leads)...)
}

// openingFindings are the verdicts on both directions, and the other findings of the lead one.
func openingFindings(findings []finding, lead string) []finding {
	var first, second []finding
	for _, f := range findings {
		f.label = inWay(f.label, f.way)
		if f.way == "" || f.way == lead {
			first = append(first, f)
		} else if f.lead {
			f.meaning = ""
			second = append(second, f)
		}
	}
	return leadFirst(append(first, second...))
}

// shortenLesserWay leaves the direction that does not lead only the first figure of each chapter.
func (d document) shortenLesserWay() {
	for i := range d.chapters {
		if c := &d.chapters[i]; c.way != "" && c.suffix != d.lead {
			c.figures = atMost(1, c.figures)
		}
	}
}

// figures returns those that have something to draw.
func (d document) figures() (figures []chart.Figure) {
	for _, c := range d.chapters {
		figures = append(figures, c.figures...)
	}
	return figures
}

func (d document) emptyFigures() (figures []chart.Figure) {
	for _, c := range d.chapters {
		figures = append(figures, c.empty...)
	}
	return figures
}
