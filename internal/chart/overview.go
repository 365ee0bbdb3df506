package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An Overview heads a [Sheet]: one answer in a band of colour, and questions with their findings below it.
type Overview struct {
	Answer    string
	Color     Color
	Columns   []string // the heads of rows that have several findings
	Questions []Question
	Notes     []string // in small type at the end
}

// A Question has rows of one finding, or of one for each column. Their meanings are not shown.
type Question struct {
	Text string
	Rows [][]Finding
}

const answerSize, questionSize, overviewSize, footnoteSize, overviewGap = 26, 19, 17, 13, 12

// A flow writes paragraphs downwards.
type flow struct{ draw.Canvas }

func (f *flow) write(p pen, content string) { p.paragraph(&f.Canvas, content, draw.XLeft) }

// rule draws a faint line across, so far above the next paragraph.
func (f *flow) rule(above vg.Length) {
	if !measuring(f.Canvas) {
		f.StrokeLine2(gridLine, f.Min.X, f.Max.Y+above, f.Max.X, f.Max.Y+above)
	}
}

// beside fills n columns of equal width, and goes on below the longest.
func (f *flow) beside(n int, gap vg.Length, fill func(i int, column *flow)) {
	width, top := (f.Size().X+gap)/vg.Length(max(n, 1)), *f
	for i := range n {
		column := top
		column.Min.X += vg.Length(i) * width
		column.Max.X = column.Min.X + width - gap
		fill(i, &column)
		f.Max.Y = min(f.Max.Y, column.Max.Y)
	}
}

// layOut draws the overview at the top of c and returns its height.
func (o *Overview) layOut(c draw.Canvas, t *typesetter) vg.Length {
	f := flow{c}
	o.writeAnswer(&f, t)
	for pair := range slices.Chunk(o.Questions, 2) {
		f.Max.Y -= overviewGap
		f.beside(2, 4*overviewGap, func(i int, column *flow) {
			if i < len(pair) {
				o.writeQuestion(column, t, pair[i])
			}
		})
	}
	f.Max.Y -= overviewGap / 2
	for _, note := range o.Notes {
		f.write(t.pen(footnoteSize).in(faintInk), note)
	}
	return c.Max.Y - f.Max.Y + overviewGap
}

func (o *Overview) writeAnswer(f *flow, t *typesetter) {
	p, inner := t.pen(answerSize).strong(), *f
	inner.Min.X, inner.Max = f.Min.X+overviewGap, f.Max.Sub(vg.Point{X: overviewGap, Y: overviewGap})
	bottom := inner.Max.Y - p.height(o.Answer, inner.Size().X) - overviewGap
	if !measuring(f.Canvas) {
		f.SetColor(o.Color.pale())
		f.Fill(vg.Rectangle{Min: vg.Point{X: f.Min.X, Y: bottom}, Max: f.Max}.Path())
	}
	inner.write(p, o.Answer)
	f.Max.Y = bottom
}

func (o *Overview) writeQuestion(f *flow, t *typesetter, q Question) {
	const labelWidth = 10.5 * overviewSize
	label, text := t.pen(overviewSize).strong(), t.pen(overviewSize)
	f.write(t.pen(questionSize).strong().in(Trace.solid()), q.Text)
	if slices.ContainsFunc(q.Rows, func(row []Finding) bool { return len(row) > 1 }) {
		f.beside(len(o.Columns), 2*overviewGap, func(i int, column *flow) {
			column.write(t.pen(footnoteSize+2).in(faintInk), o.Columns[i])
		})
	}
	for _, row := range q.Rows {
		f.Max.Y -= overviewGap / 2
		f.rule(overviewGap / 4)
		f.beside(len(row), 2*overviewGap, func(i int, column *flow) {
			left := *column
			if len(row) == 1 { // there is room for the label beside its text
				left.Max.X, column.Min.X = left.Min.X+labelWidth-overviewGap/2, column.Min.X+labelWidth
			}
			if left.write(label, row[i].Label); len(row) > 1 {
				column.Max.Y = left.Max.Y
			}
			column.write(text, row[i].Text)
			column.Max.Y = min(column.Max.Y, left.Max.Y)
		})
	}
}
