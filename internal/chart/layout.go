package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A figure is 8 inches wide: at the full width of a page its text is 8 to 9 points.
const (
	figureWidth  = 8 * vg.Inch
	figureMargin = 12
	titleSize    = 13
	panelGap     = 14
)

// A Drawing is a [Figure], a [Sheet] or a [Paper].
type Drawing interface {
	size(*typesetter) vg.Point
	draw(draw.Canvas, *typesetter)
}

func (f Figure) grid() (rows, columns int) {
	n := max(len(f.Panels), 1)
	if columns = f.Columns; columns == 0 {
		if columns = n; n > 3 {
			columns = 2
		}
	}
	return (n + columns - 1) / columns, columns
}

func (f Figure) size(*typesetter) vg.Point {
	rows, columns := f.grid()
	height := 4.8 * vg.Inch
	switch {
	case f.Empty() != "":
		height = 1.8 * vg.Inch
	case rows > 1:
		height = max(5.8, 1.2+1.35*vg.Length(rows)) * vg.Inch
	case columns > 1:
		height = 4.2 * vg.Inch
	}
	return vg.Point{X: figureWidth, Y: height}
}

func (f Figure) draw(c draw.Canvas, t *typesetter) {
	c = draw.Crop(c, figureMargin, -figureMargin, figureMargin-2, -figureMargin+2)
	t.pen(titleSize).strong().paragraph(&c, f.Title, draw.XLeft)
	c.Max.Y -= 3
	f.drawContent(c, t)
}

func (f Figure) drawContent(c draw.Canvas, t *typesetter) {
	f.drawLegend(&c, t.pen(labelSize))
	c.Max.Y -= 6
	if reason := f.Empty(); reason != "" {
		f.Panels, f.Columns = []Panel{{Empty: reason}}, 1
	}
	f.drawPanels(c, t)
}

// legend names the trace before what it is compared with.
func (f Figure) legend() []Series {
	var entries []Series
	for _, panel := range f.Panels {
		x, y, ok := panel.scales()
		next := len(entries)
		for _, s := range panel.Series {
			listed := slices.ContainsFunc(entries, func(e Series) bool {
				return e.Name == s.Name && e.Color == s.Color && e.look == s.look
			})
			drawn := len(s.Ranges) > 0
			for _, p := range s.Points {
				drawn = drawn || x.shows(p.X) && y.shows(p.Y)
			}
			switch {
			case !ok || !drawn || s.Name == "" || listed:
			case s.Color == Trace:
				entries, next = slices.Insert(entries, next, s), next+1
			default:
				entries = append(entries, s)
			}
		}
	}
	return entries
}

// drawLegend fills rows at the top of c and takes that room off c.
func (f Figure) drawLegend(c *draw.Canvas, pen pen) {
	const swatch, space, between = 20, 5, 16
	x := c.Max.X
	for _, s := range f.legend() {
		name := pen.shorten(s.Name, c.Size().X-swatch-space)
		width := swatch + space + pen.width(name)
		if x+width > c.Max.X {
			x, c.Max.Y = c.Min.X, c.Max.Y-pen.leading()-1
		}
		if corner := (vg.Point{X: x, Y: c.Max.Y}); !measuring(*c) {
			box := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: swatch, Y: pen.leading()})}
			drawSwatch(draw.Canvas{Canvas: c.Canvas, Rectangle: box}, s)
			c.FillText(pen.style(draw.XLeft, draw.YBottom), corner.Add(vg.Point{X: swatch + space, Y: 2}), name)
		}
		x += width + between
	}
}

// insets are the room that axes take around a panel's data.
type insets struct{ left, right, bottom, top vg.Length }

func (p *panelPlot) insets(size vg.Point) insets {
	if p.plot == nil {
		return insets{}
	}
	inner := p.plot.DataCanvas(draw.Canvas{Rectangle: vg.Rectangle{Max: size}})
	return insets{inner.Min.X, size.X - inner.Max.X, inner.Min.Y, size.Y - inner.Max.Y}
}

// drawPanels lines up the data areas of each column and gives all rows' data
// the same height.
func (f Figure) drawPanels(c draw.Canvas, t *typesetter) {
	rows, columns := f.grid()
	rowGap := vg.Length(panelGap) / vg.Length(rows)
	cell := vg.Point{
		X: (c.Size().X+panelGap)/vg.Length(columns) - panelGap,
		Y: (c.Size().Y+rowGap)/vg.Length(rows) - rowGap,
	}
	titlePen := t.pen(panelTitleSize).strong().in(faintInk)
	plots, own := make([]*panelPlot, len(f.Panels)), make([]insets, len(f.Panels))
	byColumn, bottoms, titles := make([]insets, columns), make([]vg.Length, rows), make([]vg.Length, rows)
	for i, panel := range f.Panels {
		row, column := i/columns, &byColumn[i%columns]
		titles[row] = max(titles[row], titlePen.height(panel.Title, cell.X))
		plots[i] = newPanelPlot(panel, cell.Sub(vg.Point{Y: titles[row]}), t)
		own[i] = plots[i].insets(cell)
		if !panel.horizontal() { // long names must not squeeze the panels above and below
			column.left, column.right = max(column.left, own[i].left), max(column.right, own[i].right)
		}
		bottoms[row] = max(bottoms[row], own[i].bottom)
	}
	dataHeight := cell.Y
	for row := range rows {
		dataHeight -= (titles[row] + bottoms[row]) / vg.Length(rows)
	}
	top := c.Max.Y
	for i, p := range plots {
		row, column := i/columns, byColumn[i%columns]
		box := draw.Canvas{Canvas: c.Canvas}
		box.Max = vg.Point{X: c.Min.X + vg.Length(i%columns)*(cell.X+panelGap) + cell.X, Y: top}
		box.Min = box.Max.Sub(vg.Point{X: cell.X, Y: titles[row] + dataHeight + bottoms[row]})
		heading := box
		titlePen.paragraph(&heading, p.Title, draw.XLeft)
		box.Max.Y -= titles[row] + 2
		if p.plot == nil {
			p.drawEmpty(box)
		} else {
			p.plot.Draw(draw.Crop(box, max(column.left-own[i].left, 0), min(own[i].right-column.right, 0),
				bottoms[row]-own[i].bottom, 0))
		}
		if i%columns == columns-1 {
			top = box.Min.Y - rowGap
		}
	}
}
