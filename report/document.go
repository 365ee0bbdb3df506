package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/trace"
)

// A document is all that a page or a sheet shows.
type document struct {
	title, subtitle string
	findings        []finding
	warnings        []trace.Warning // those of no chapter
	chapters        []chapter
	inputs          []trace.File
	version         string
}

// A chapter is an answer with its figures and warnings.
type chapter struct {
	answer
	figures  []chart.Figure
	warnings []trace.Warning
	slider   []sliderStop
}

func resultDocument(r *analysis.Result) document {
	all := answers(r)
	d := document{
		title: cmp.Or(inputName(r), "traceq"), subtitle: strings.Join(inputFacts(r), " · "),
		findings: mainFindings(all), inputs: inputFiles(r), version: r.Version,
	}
	for _, a := range all {
		c := chapter{answer: a, figures: optional(a.figures, r)}
		if a.key == curveSection.key {
			c.slider = sliderStops(r)
		}
		d.chapters = append(d.chapters, c)
	}
	for _, w := range r.Warnings {
		if i := slices.IndexFunc(d.chapters, func(c chapter) bool { return c.key == w.Section }); i >= 0 {
			d.chapters[i].warnings = append(d.chapters[i].warnings, w)
		} else {
			d.warnings = append(d.warnings, w)
		}
	}
	return d
}

func (d document) figures() []chart.Figure {
	var figures []chart.Figure
	for _, c := range d.chapters {
		figures = append(figures, c.figures...)
	}
	return figures
}

// sheetFigures are the figures of a whole report that go on its one sheet.
var sheetFigures = []string{"delay", "time-scales", "variance-time", "rs", "tails"}

func (d document) sheet() chart.Sheet {
	sheet := chart.Sheet{Title: d.title, Subtitle: d.subtitle}
	for _, f := range d.findings {
		sheet.Findings = append(sheet.Findings, chart.Finding{Label: f.label, Text: f.text})
	}
	// A sheet travels alone, so doubts about the input go with it.
	for _, w := range d.warnings[:min(len(d.warnings), 2)] {
		sheet.Findings = append(sheet.Findings, chart.Finding{Label: "Warning", Text: w.Message})
	}
	all := d.figures()
	for _, name := range sheetFigures {
		if i := slices.IndexFunc(all, func(f chart.Figure) bool { return f.Name == name }); i >= 0 {
			sheet.Figures = append(sheet.Figures, all[i])
		}
	}
	if len(all) <= len(sheetFigures) || len(sheet.Figures) < 2 {
		sheet.Figures = all[:min(len(all), len(sheetFigures))]
	}
	return sheet
}
