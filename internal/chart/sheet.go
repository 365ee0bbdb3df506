package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Sheet is one page of findings and figures.
type Sheet struct {
	Title, Subtitle string
	Findings        []Finding
	Figures         []Figure
}

// A Finding is a few strong words and the sentence behind them.
type Finding struct{ Label, Text string }

const sheetMargin, findingLabelWidth, findingGap = 14, 170, 7

func (s Sheet) columns() int {
	cells := len(s.Figures)
	if len(s.Findings) > 0 {
		cells++
	}
	if cells > 4 {
		return 3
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
	for start := 0; start < len(drawings); start += columns {
		row := drawings[start:min(start+columns, len(drawings))]
		var height vg.Length
		for _, d := range row {
			height = max(height, d.size(t).Y)
		}
		for i, d := range row {
			corner := vg.Point{X: sheetMargin + vg.Length(i)*figureWidth, Y: size.Y}
			cells = append(cells, cell{d, vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: figureWidth, Y: height})}})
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
	cells, size := s.cells(t)
	for _, cell := range cells {
		cell.box.Min.Y, cell.box.Max.Y = size.Y-cell.box.Max.Y, size.Y-cell.box.Min.Y
		cell.drawing.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: cell.box}, t)
	}
}

type findingList []Finding

func (l findingList) rowHeight(f Finding, t *typesetter) vg.Length {
	label, text := l.pens(t)
	return findingGap + max(label.height(f.Label, findingLabelWidth-10), text.height(f.Text, figureWidth-3*figureMargin-findingLabelWidth))
}

func (findingList) pens(t *typesetter) (label, text pen) { return t.pen(14).strong(), t.pen(14) }

func (l findingList) size(t *typesetter) vg.Point {
	size := vg.Point{X: figureWidth, Y: 2 * figureMargin}
	for _, f := range l {
		size.Y += l.rowHeight(f, t)
	}
	return size
}

func (l findingList) draw(c draw.Canvas, t *typesetter) {
	c = draw.Crop(c, figureMargin, -2*figureMargin, 0, -figureMargin+2)
	label, text := l.pens(t)
	for _, f := range l {
		left, right := c, draw.Crop(c, findingLabelWidth, 0, 0, 0)
		left.Max.X = left.Min.X + findingLabelWidth - 10
		label.paragraph(&left, f.Label, draw.XLeft)
		text.paragraph(&right, f.Text, draw.XLeft)
		c.Max.Y -= l.rowHeight(f, t)
	}
}
