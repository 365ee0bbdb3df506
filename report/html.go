package report

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"slices"

	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/write/atomicfile"
	"github.com/traceq/traceq/trace"
)

var (
	//go:embed page/page.html
	pageTemplate string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/slider.js
	sliderScript string
	//go:embed page/timeline.js
	timelineScript string
)

// The template sees only the exported fields and methods of this file. They make
// each string printable, and it escapes them.
type (
	page struct {
		Title, Subtitle, Version, Command string
		Findings                          []finding
		Overview                          *overview    // in place of Findings
		Headline                          []pageFigure // the delay curve and the timeline, if they are there
		Warnings, Folded, Inputs          []string
		Chapters                          []pageChapter
		Style                             template.CSS
		Script                            template.JS
		ScriptHash                        string
	}
	pageChapter struct {
		ID, Question string
		Findings     []finding
		Slider       slider
		Zoom         *zoomData
		Warnings     []string
		NotDrawn     []string // the reasons for figures that are left out
		Main, More   pagePart // More is folded away
	}
	pagePart struct {
		Figures []pageFigure
		Tables  []pageTable
	}
	pageFigure struct {
		Title, Caption string
		Source         template.HTMLAttr // whole, since base64 needs no escaping, and that is slow
	}
	pageTable struct {
		Title, Note string
		Header      []string
		Rows        [][]string
		Numeric     []bool // for each column
	}
	slider []sliderStop
)

func (f finding) Label() string { return human.Printable(f.label) }

func (f finding) Text() string { return human.Printable(f.sentence()) }

func (f finding) Meaning() string { return f.meaning }

func (f finding) Way() string { return f.way }

func (f finding) Advice() bool { return f.lead }

func (o *overview) Answer() string { return human.Printable(o.answer) }

func (o *overview) Tone() string { return toneClasses[o.tone] }

func (o *overview) Columns() []string { return o.columns }

func (o *overview) Questions() []question { return o.questions }

func (o *overview) Notes() []finding { return o.notes }

func (q question) Text() string { return q.heading() }

func (q question) Rows() [][]finding { return q.rows }

func (q question) Paired() bool {
	return slices.ContainsFunc(q.rows, func(row []finding) bool { return len(row) > 1 })
}

func (slider) Labels() []string { return sliderLabels }

func (s slider) Start() int { return len(s) / 2 }

func (s slider) Last() int { return len(s) - 1 }

// html returns the document as one page that needs no other file.
func (d document) html(pictures []atomicfile.File, command string) ([]byte, error) {
	script := sliderScript + timelineScript
	hash := sha256.Sum256([]byte(script))
	p := page{
		Title: d.title, Subtitle: d.subtitle, Version: d.version, Command: human.Printable(command),
		Findings: d.findings, Overview: d.overview, Warnings: messages(d.warnings), Folded: messages(d.folded),
		Style: template.CSS(pageStyle), Script: template.JS(script),
		ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
		Chapters:   mapped(d.chapters, func(c chapter) pageChapter { return c.page(pictures) }),
	}
	for _, file := range d.inputs {
		p.Inputs = append(p.Inputs, human.Printable(file.Name)+
			clause(file.Size > 0, ", "+human.Plural(file.Size, "byte")))
	}
	if d.overview != nil {
		p.Headline = pageFigures(d.named(mainFigures[0], timelineFigure), pictures)
	}
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = layout.Execute(&out, p)
	return out.Bytes(), err
}

func (c chapter) page(pictures []atomicfile.File) pageChapter {
	figures, tables := pageFigures(c.figures, pictures), mapped(c.tables, table.page)
	p := pageChapter{ID: c.key + c.suffix, Question: inWay(c.question, c.way), Findings: c.findings, Slider: c.slider,
		Zoom: c.zoom, Warnings: messages(c.warnings), Main: pagePart{atMost(1, figures), atMost(1, tables)}}
	p.More = pagePart{figures[len(p.Main.Figures):], tables[len(p.Main.Tables):]}
	// With no figure at all, the section's finding has given the reason.
	for _, f := range c.empty {
		if reason := human.Printable(f.Empty()); len(c.figures) > 0 && !slices.Contains(p.NotDrawn, reason) {
			p.NotDrawn = append(p.NotDrawn, reason)
		}
	}
	return p
}

func pageFigures(figures []chart.Figure, pictures []atomicfile.File) []pageFigure {
	return mapped(figures, func(f chart.Figure) pageFigure {
		picture := firstOf(pictures, func(file atomicfile.File) bool { return file.Name == f.Name+".png" })
		source := `src="data:image/png;base64,` + base64.StdEncoding.EncodeToString(picture.Content) + `"`
		return pageFigure{human.Printable(cmp.Or(f.Title, f.Name)), human.Printable(f.Caption),
			template.HTMLAttr(source)}
	})
}

// Contents returns "2 more figures and 1 more table", or "" for nothing.
func (p pagePart) Contents() string {
	more := func(n int, noun string) string { return clause(n > 0, human.Plural(n, "more "+noun)) }
	return human.List(filtered([]string{more(len(p.Figures), "figure"), more(len(p.Tables), "table")}, isKnown), "and")
}

// toneClasses are those of the style sheet.
var toneClasses = map[chart.Color]string{chart.Fitted: "yes", chart.Loss: "no"}

func (t table) page() pageTable {
	p := pageTable{Title: human.Printable(t.title), Note: human.Printable(t.note), Rows: t.printable(),
		Numeric: t.numeric()}
	if t.header != nil {
		p.Header, p.Rows = p.Rows[0], p.Rows[1:]
	}
	return p
}

func messages(warnings []trace.Warning) []string {
	return mapped(warnings, func(w trace.Warning) string { return human.Printable(w.Message) })
}
