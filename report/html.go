package report

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"slices"

	"github.com/traceq/traceq/internal/atomicfile"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

var (
	//go:embed page/page.html
	pageTemplate string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/slider.js
	pageScript string
)

// The types below are what the template sees. It escapes every string.
type (
	page struct {
		Title, Subtitle, Version, Command string
		Findings                          []pageFinding
		Headline                          []pageFigure // the delay curve, if there is one
		Warnings, Inputs                  []string
		Chapters                          []pageChapter
		Style                             template.CSS
		Script                            template.JS
		ScriptHash                        string
	}
	pageFinding struct {
		Label, Text string
		Advice      bool
	}
	pageChapter struct {
		ID, Question  string
		Findings      []pageFinding
		Lead, Figures []pageFigure // the first figure, and the rest
		Slider        *pageSlider
		Tables        []pageTable
		Warnings      []string
	}
	pageFigure struct {
		Title, Caption string
		Source         template.URL
	}
	pageTable struct {
		Title, Note string
		Header      []pageCell
		Rows        [][]pageCell
	}
	pageCell struct {
		Text    string
		Numeric bool
	}
	pageSlider struct {
		Stops       []sliderStop
		Labels      []string
		Start, Last int
	}
)

// html returns the document as one page that needs no other file.
func (d document) html(pictures []atomicfile.File, command string) ([]byte, error) {
	hash := sha256.Sum256([]byte(pageScript))
	p := page{
		Title: d.title, Subtitle: d.subtitle, Version: d.version, Command: human.Printable(command),
		Findings: pageFindings(d.findings), Warnings: pageWarnings(d.warnings),
		Style: template.CSS(pageStyle), Script: template.JS(pageScript), ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	for _, file := range d.inputs {
		input := human.Printable(file.Name)
		if file.Size > 0 {
			input += ", " + human.Plural(file.Size, "byte")
		}
		p.Inputs = append(p.Inputs, input)
	}
	for _, c := range d.chapters {
		shown := c.page(pictures)
		if p.Chapters = append(p.Chapters, shown); shown.Slider != nil {
			p.Headline = shown.Lead
		}
	}
	// Whoever reads only one line should read what to do.
	if i := slices.IndexFunc(p.Findings, func(f pageFinding) bool { return f.Advice }); i > 0 {
		p.Findings = slices.Concat(p.Findings[i:i+1], p.Findings[:i], p.Findings[i+1:])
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
	p := pageChapter{ID: c.key, Question: c.question, Findings: pageFindings(c.findings), Warnings: pageWarnings(c.warnings)}
	for _, f := range c.figures {
		picture := pictures[slices.IndexFunc(pictures, func(file atomicfile.File) bool { return file.Name == f.Name+".png" })]
		p.Figures = append(p.Figures, pageFigure{
			Title: human.Printable(cmp.Or(f.Title, f.Name)), Caption: human.Printable(f.Caption),
			Source: template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(picture.Content)),
		})
	}
	lead := min(len(p.Figures), 1)
	p.Lead, p.Figures = p.Figures[:lead], p.Figures[lead:]
	for _, t := range c.tables {
		p.Tables = append(p.Tables, t.page())
	}
	if n := len(c.slider); n > 0 {
		p.Slider = &pageSlider{Stops: c.slider, Labels: sliderLabels, Start: n / 2, Last: n - 1}
	}
	return p
}

func (t table) page() pageTable {
	p, numeric := pageTable{Title: human.Printable(t.title), Note: human.Printable(t.note)}, t.numeric()
	for _, row := range t.printable() {
		cells := make([]pageCell, len(row))
		for i, text := range row {
			cells[i] = pageCell{text, numeric[i]}
		}
		p.Rows = append(p.Rows, cells)
	}
	if t.header != nil {
		p.Header, p.Rows = p.Rows[0], p.Rows[1:]
	}
	return p
}

func pageFindings(findings []finding) (shown []pageFinding) {
	for _, f := range findings {
		shown = append(shown, pageFinding{human.Printable(f.label), human.Printable(f.text), f.label == "What to do"})
	}
	return shown
}

func pageWarnings(warnings []trace.Warning) (messages []string) {
	for _, w := range warnings {
		messages = append(messages, human.Printable(w.Message))
	}
	return messages
}
