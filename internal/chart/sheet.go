package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Sheet is one page of findings and figures.
type Sheet struct {
	Title, Subtitle string
	Overview        *Overview // across the top, if there is one
	Findings        []Finding // in the first cell
	Figures         []Figure
}

// A Finding is a few strong words, the sentence behind them, and what that
// means for a reader from another field.
type Finding struct{ Label, Text, Meaning string }

const sheetMargin, findingGap = 14, 10

func (s Sheet) columns() int {
	cells := len(s.Figures)
	if len(s.Findings) > 0 {
		cells++
	}
	if cells > 4 || s.Overview != nil && cells > 2 {
		return 3
	}
	if s.Overview != nil {
		return 2
	}
	return min(max(cells, 1), 2)
}

// A cell is a figure, or the findings, at its place on the sheet.
type cell struct {
	drawing Drawing
	box     vg.Rectangle // from the top left corner, with y growing downwards
}

func (s Sheet) cells(t *typesetter) (cells []cell, size vg.Point) {
	var drawings []Drawing
	if len(s.Findings) > 0 {
		drawings = append(drawings, findingList(s.Findings))
	}
	for _, f := range s.Figures {
		drawings = append(drawings, f)
	}
	columns := s.columns()
	size.X = vg.Length(columns)*figureWidth + 2*sheetMargin
	title, subtitle := s.pens(t)
	textWidth := size.X - 2*(sheetMargin+figureMargin)
	size.Y = sheetMargin + title.height(s.Title, textWidth) + subtitle.height(s.Subtitle, textWidth) + 8
	if s.Overview != nil {
		size.Y += s.Overview.layOut(ruler(textWidth), t)
	}
	for row := range slices.Chunk(drawings, columns) {
		var height vg.Length
		for _, d := range row {
			height = max(height, d.size(t).Y)
		}
		for i, d := range row {
			corner := vg.Point{X: sheetMargin + vg.Length(i)*figureWidth, Y: size.Y}
			cells = append(cells, cell{d, vg.Rectangle{Min: corner,
				Max: corner.Add(vg.Point{X: figureWidth, Y: height})}})
		}
		size.Y += height + 6
	}
	size.Y += sheetMargin
	return cells, size
}

func (Sheet) pens(t *typesetter) (title, subtitle pen) {
	return t.pen(24).strong(), t.pen(15).in(faintInk)
}

func (s Sheet) size(t *typesetter) vg.Point {
	_, size := s.cells(t)
	return size
}

func (s Sheet) draw(c draw.Canvas, t *typesetter) {
	heading := draw.Crop(c, sheetMargin+figureMargin, -sheetMargin-figureMargin, 0, -sheetMargin)
	title, subtitle := s.pens(t)
	title.paragraph(&heading, s.Title, draw.XLeft)
	subtitle.paragraph(&heading, s.Subtitle, draw.XLeft)
	if s.Overview != nil {
		s.Overview.layOut(draw.Crop(heading, 0, 0, 0, -8), t)
	}
	cells, size := s.cells(t)
	for _, cell := range cells {
		cell.box.Min.Y, cell.box.Max.Y = size.Y-cell.box.Max.Y, size.Y-cell.box.Min.Y
		cell.drawing.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: cell.box}, t)
	}
}

type findingList []Finding

// layOut writes the findings in type of the given size, and returns their height.
func (l findingList) layOut(c draw.Canvas, t *typesetter, size vg.Length) vg.Length {
	label, text, meaning := t.pen(size).strong(), t.pen(size), t.pen(size-1.5).in(faintInk)
	var indent vg.Length
	for _, f := range l {
		indent = max(indent, min(label.width(f.Label), 12*size)+size)
	}
	all := flow{c}
	for _, f := range l {
		left, right := all, all
		left.Max.X, right.Min.X = c.Min.X+indent-size/2, c.Min.X+indent
		all.rule(findingGap/2 - 1)
		left.write(label, f.Label)
		right.write(text, f.Text)
		right.write(meaning, f.Meaning)
		all.Max.Y = min(left.Max.Y, right.Max.Y) - findingGap
	}
	return c.Max.Y - all.Max.Y
}

const smallestFindings, largestFindings = 13, 17

func (l findingList) height(t *typesetter, size vg.Length) vg.Length {
	return figureMargin + l.layOut(ruler(figureWidth-3*figureMargin), t, size)
}

func (l findingList) size(t *typesetter) vg.Point {
	return vg.Point{X: figureWidth, Y: l.height(t, smallestFindings)}
}

// draw uses the largest type that fits beside the row's figures.
func (l findingList) draw(c draw.Canvas, t *typesetter) {
	size := vg.Length(largestFindings)
	for size > smallestFindings && l.height(t, size) > c.Size().Y {
		size--
	}
	l.layOut(draw.Crop(c, figureMargin, -2*figureMargin, 0, -figureMargin+2), t, size)
}
