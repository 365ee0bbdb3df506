package report

import (
	"slices"
	"strings"

	"github.com/traceq/traceq/internal/chart"
)

var (
	// mainFigures go on a whole report's sheet. Their files are written even
	// when they hold only a reason, so that scripts can count on them.
	mainFigures = []string{"delay", "time-scales", "variance-time", "rs", "tails"}
	// spareFigures take the places on the sheet of main ones that are empty.
	spareFigures = []string{"dispersion", "p99-delay", "peaks", "fits", "lengths"}
)

const timelineFigure = "timeline"

// named returns those of the figures that are there, for the leading direction.
func (d document) named(names ...string) (figures []chart.Figure) {
	for _, name := range names {
		for _, c := range d.chapters {
			i := slices.IndexFunc(c.figures, func(f chart.Figure) bool { return f.Name == name+c.suffix })
			if i >= 0 && (c.way == "" || c.suffix == d.lead) {
				figures = append(figures, c.figures[i])
			}
		}
	}
	return figures
}

func (d document) sheet() chart.Sheet {
	sheet := chart.Sheet{Title: d.title, Subtitle: d.subtitle,
		Figures: d.named(slices.Concat(mainFigures[:1], []string{timelineFigure}, mainFigures[1:], spareFigures)...)}
	if len(sheet.Figures) < 2 {
		sheet.Figures = d.figures()
	}
	most := len(mainFigures)
	if d.overview != nil {
		const row = 3
		sheet.Overview, most = d.overview.drawing(), 2*row
		if len(sheet.Figures) == row+1 { // a spare would stand alone
			most = row
		}
	} else {
		sheet.Findings = sheetFindings(d.findings)
		// A sheet travels alone, so the gravest doubts go with it.
		for _, w := range atMost(2, d.warnings) {
			sheet.Findings = append(sheet.Findings, chart.Finding{Label: "Warning", Text: w.Message})
		}
	}
	sheet.Figures = mapped(atMost(most, sheet.Figures), withOneH)
	if o := sheet.Overview; o != nil && len(d.warnings) > 0 {
		o.Notes = append(o.Notes, "Warning: "+d.warnings[0].Message)
	}
	return sheet
}

// withOneH takes each estimator's own H out of a legend, and leaves the recommended one in the title.
func withOneH(f chart.Figure) chart.Figure {
	f.Panels = slices.Clone(f.Panels)
	for i := range f.Panels {
		series := slices.Clone(f.Panels[i].Series)
		for j := range series {
			series[j].Name, _, _ = strings.Cut(series[j].Name, ", H = ")
		}
		f.Panels[i].Series = series
	}
	return f
}

func sheetFindings(findings []finding) []chart.Finding {
	return mapped(findings, func(f finding) chart.Finding {
		return chart.Finding{Label: f.label, Text: f.sentence(), Meaning: f.meaning}
	})
}

func (o *overview) drawing() *chart.Overview {
	return &chart.Overview{
		Answer: linkQuestion + " " + o.answer, Color: o.tone, Columns: o.columns,
		Questions: mapped(o.questions, func(q question) chart.Question {
			return chart.Question{Text: q.heading(), Rows: mapped(q.rows, sheetFindings)}
		}),
		Notes: mapped(o.notes, func(f finding) string { return f.label + ": " + f.text }),
	}
}

// heading is the question where the answer on the link stands above it.
func (q question) heading() string {
	if q.text == linkQuestion {
		return "Why, and what should I do?"
	}
	return q.text
}
