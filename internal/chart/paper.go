package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Paper is figures for a journal: one below the other, a column wide, in
// grey and without titles. Dashes, markers and tones stand in for colours.
type Paper []Figure

const (
	columnWidth = 3.5 * vg.Inch
	// A paper is laid out wider and printed at paperScale, which makes its text about 8 points.
	paperScale  = 0.8
	paperMargin = 5
	paperDPI    = 300
)

// A look tells a series from the others in grey.
type look struct {
	tone   color.Gray
	dashes []vg.Length
	sides  int // of its marker
}

var (
	paperDashes = [][]vg.Length{nil, {7, 3}, {1.5, 2}, {7, 2, 1.5, 2}, {3, 3}, {9, 2, 1.5, 2, 1.5, 2}}
	paperSides  = []int{16, 3, 4, 5}
	// Lines are darker than the fills and clouds of points that they lie on.
	lineTones  = []uint8{0x00, 0x78}
	fillTones  = []uint8{0x98, 0x50, 0xc8, 0x20}
	noisyTones = []uint8{0x50, 0xa8, 0x00}
)

// inGrey returns the figure with a look for each series. Series of one colour
// and style share a look. Looks are handed out in the order of the legend, so
// the trace has the solid line.
func (f Figure) inGrey() Figure {
	type kind struct {
		Color
		Style
	}
	looks := map[kind]*look{}
	var all []Series
	f.Panels = slices.Clone(f.Panels)
	for i := range f.Panels {
		p := &f.Panels[i]
		p.Series, p.Rules, p.Notes = slices.Clone(p.Series), slices.Clone(p.Rules), slices.Clone(p.Notes)
		for j, s := range p.Series {
			k := kind{s.Color, s.Style}
			looks[k] = cmp.Or(looks[k], &look{})
			p.Series[j].look = looks[k]
		}
		all = append(all, p.Series...)
		for j := range p.Rules {
			p.Rules[j].Color = Guide
		}
		for j := range p.Notes {
			p.Notes[j].Color = Measured
		}
	}
	var used usedLooks
	for _, s := range append(f.legend(), all...) {
		if k := (kind{s.Color, s.Style}); looks[k] != nil {
			*s.look = used.next(s)
			delete(looks, k)
		}
	}
	return f
}

// usedLooks counts the looks of each sort that a figure has.
type usedLooks struct {
	lines, noisy, markers, fills, bands int
	solidKept                           bool // the solid line was passed over
}

func take[T any](choices []T, used *int) T {
	*used++
	return choices[(*used-1)%len(choices)]
}

func (u *usedLooks) next(s Series) (l look) {
	switch s.Style {
	case Bars, Area:
		l.tone.Y = take(fillTones, &u.fills)
	case Band, StepsBand:
		l.tone.Y = take(lineTones, &u.bands)
	case Thin: // too noisy for dashes
		l.tone.Y = take(noisyTones, &u.noisy)
	case Dots, Rings, Specks, Crosses:
		if len(s.Points) > crowd {
			l.tone.Y = take(fillTones, &u.fills)
		}
	default:
		switch reference := s.Style == Dashed || s.Style == Dotted || s.Color == Poisson; {
		case reference && u.lines == 0: // it must not pass for the data
			u.lines, u.solidKept = 1, true
		case !reference && u.solidKept && s.Color == Trace:
			u.solidKept = false
			return look{sides: take(paperSides, &u.markers)}
		}
		l.tone.Y = lineTones[(u.lines+u.lines/len(paperDashes))%len(lineTones)]
		l.dashes = take(paperDashes, &u.lines)
	}
	if s.Style == Dots || s.Style == LineDots {
		l.sides = take(paperSides, &u.markers)
	}
	return l
}

// figures returns the figures as they are drawn. Panels are stacked and, if
// there are several, lettered; a grid that a figure asks for stays as it is.
func (p Paper) figures() []Figure {
	figures := make([]Figure, len(p))
	var stacked []*Panel
	for i, f := range p {
		f = f.inGrey()
		f.Title, f.Columns = "", cmp.Or(f.Columns, 1)
		for j := range f.Panels {
			if f.Columns == 1 {
				stacked = append(stacked, &f.Panels[j])
			}
		}
		figures[i] = f
	}
	for i, panel := range stacked {
		if len(stacked) > 1 {
			panel.Title = fmt.Sprintf("(%c) %s", 'a'+rune(i%26), panel.Title)
		}
	}
	return figures
}

func paperHeight(f Figure, t *typesetter) vg.Length {
	const stackedRow, gridRow = 2.7 * vg.Inch, 1.3 * vg.Inch
	rows, columns := f.grid()
	room := ruler(paperWidth - 2*paperMargin)
	f.drawLegend(&room, t.pen(labelSize))
	height := stackedRow * vg.Length(rows)
	switch {
	case f.Empty() != "":
		height = gridRow
	case columns > 1:
		height = gridRow * vg.Length(rows+1)
	}
	return height - room.Max.Y + 2*paperMargin
}

const paperWidth = columnWidth / paperScale

func (p Paper) size(t *typesetter) vg.Point {
	size := vg.Point{X: paperWidth}
	for _, f := range p.figures() {
		size.Y += paperHeight(f, t)
	}
	return size
}

func (p Paper) draw(c draw.Canvas, t *typesetter) {
	for _, f := range p.figures() {
		c.Min.Y = c.Max.Y - paperHeight(f, t)
		f.drawContent(draw.Crop(c, paperMargin, -paperMargin, paperMargin, -paperMargin), t)
		c.Max.Y = c.Min.Y
	}
}

func (s Series) solid() color.Color {
	if s.look != nil {
		return s.look.tone
	}
	return s.Color.solid()
}

func (s Series) pale() color.Color {
	pale := s.Color.pale()
	if s.look != nil {
		pale.R, pale.G, pale.B = s.look.tone.Y, s.look.tone.Y, s.look.tone.Y
	}
	return pale
}
