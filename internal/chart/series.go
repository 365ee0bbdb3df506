package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/traceq/traceq/trace"
)

// A field is the part of a panel where data is drawn.
type field struct {
	draw.Canvas
	x, y       scale
	horizontal bool
}

// at returns where a point lies on the canvas, with NaN if nowhere. Points far
// outside are drawn in, so that no rasterizer overflows.
func (f field) at(p trace.Point) vg.Point {
	if f.horizontal {
		p.Y = float64(len(f.y.axis.Categories)-1) - p.Y
	}
	near := func(share float64) float64 { return min(max(share, -1e3), 1e3) }
	return vg.Point{X: f.X(near(f.x.share(p.X))), Y: f.Y(near(f.y.share(p.Y)))}
}

func lost(p vg.Point) bool { return math.IsNaN(float64(p.X + p.Y)) }

// end returns where a bar or range at p reaches the value. A value that a log
// axis cannot show lies at the axis's start.
func (f field) end(p trace.Point, value float64) vg.Point {
	along, target := f.y, &p.Y
	if f.horizontal {
		along, target = f.x, &p.X
	}
	*target = min(max(value, along.value(along.low)), along.value(along.high))
	return f.at(p)
}

func (f field) drawSeries(s Series) {
	switch s.Style {
	case Band, StepsBand:
		f.drawBand(s)
	case Bars:
		f.drawBars(s)
		f.drawErrorBars(s, ink)
	case Area:
		f.drawArea(s)
	case Dots, Rings, Specks, Crosses:
		f.drawErrorBars(s, s.solid())
		f.drawMarkers(s)
	case LineDots:
		f.drawBand(s)
		f.drawLine(s)
		f.drawMarkers(s)
	default:
		f.drawBand(s)
		f.drawLine(s)
	}
}

func (s Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.solid(), Width: 1.7}
	switch s.Style {
	case Dashed:
		style.Dashes = []vg.Length{6, 3}
	case Dotted:
		style.Dashes = []vg.Length{1.6, 2.4}
	case Thin:
		style.Width = 0.7
	case Steps:
		style.Width = 1.2
	}
	if s.look != nil {
		style.Dashes, style.Width = s.look.dashes, min(style.Width, 1.4)
	}
	return style
}

func (f field) drawLine(s Series) {
	var line []vg.Point
	flush := func() {
		if len(line) == 1 && s.Style != LineDots && f.Contains(line[0]) {
			drawMarkers(f.Canvas, Series{Color: s.Color, Style: Specks, look: s.look}, line)
		}
		if len(line) > 1 {
			for _, piece := range f.ClipLinesXY(line) {
				stroke(f.Canvas, s.lineStyle(), piece)
			}
		}
		line = line[:0]
	}
	for _, point := range s.Points {
		p := f.at(point)
		if lost(p) {
			flush()
			continue
		}
		if s.Style == Steps && len(line) > 0 {
			line = append(line, vg.Point{X: p.X, Y: line[len(line)-1].Y})
		}
		line = append(line, p)
	}
	flush()
}

// stroke draws a long solid line in pieces: the PNG rasterizer takes time
// quadratic in a path's crossings.
func stroke(c draw.Canvas, style draw.LineStyle, line []vg.Point) {
	const segmentsPerPiece = 16
	for len(line) > segmentsPerPiece+2 && style.Dashes == nil {
		c.StrokeLines(style, line[:segmentsPerPiece+2])
		line = line[segmentsPerPiece:]
	}
	c.StrokeLines(style, line)
}

func (f field) drawMarkers(s Series) {
	var places []vg.Point
	taken := map[[2]int]bool{} // markers within half a point of each other look like one
	for _, point := range s.Points {
		p := f.at(point)
		if cell := [2]int{int(2 * p.X), int(2 * p.Y)}; !lost(p) && f.Contains(p) && !taken[cell] {
			taken[cell] = true
			places = append(places, p)
		}
	}
	drawMarkers(f.Canvas, s, places)
}

// crowd is the number of markers beyond which they are drawn small.
const crowd = 40

func drawMarkers(c draw.Canvas, s Series, places []vg.Point) {
	radius, sides := vg.Length(2.6), 16
	if len(places) > crowd {
		radius = 1.7
	}
	if s.look != nil && s.look.sides > 0 { // of the same area as the circle
		sides = s.look.sides
		angle := 2 * math.Pi / float64(sides)
		radius *= vg.Length(math.Sqrt(angle / math.Sin(angle)))
	}
	c.SetLineStyle(draw.LineStyle{Color: s.solid(), Width: 0.9})
	for _, p := range places {
		switch s.Style {
		case Crosses:
			var cross vg.Path
			for _, arm := range []vg.Point{{X: 2.4, Y: 2.4}, {X: 2.4, Y: -2.4}} {
				cross.Move(p.Sub(arm))
				cross.Line(p.Add(arm))
			}
			c.Stroke(cross)
		case Rings:
			c.Stroke(polygon(p, radius-0.3, sides))
		case Specks:
			c.Fill(polygon(p, 1.1, 6))
		default:
			c.Fill(polygon(p, radius, sides))
		}
	}
}

// polygon stands in for a circle, which costs far more to rasterize.
func polygon(centre vg.Point, radius vg.Length, sides int) vg.Path {
	path := make(vg.Path, sides, sides+1)
	for i := range path {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(sides))
		path[i] = vg.PathComp{Type: vg.LineComp,
			Pos: centre.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(radius))}
	}
	path[0].Type = vg.MoveComp
	path.Close()
	return path
}

func (f field) drawErrorBars(s Series, c color.Color) {
	style := draw.LineStyle{Color: c, Width: 1}
	serif := vg.Point{X: 2.5}
	if f.horizontal {
		serif = vg.Point{Y: 2.5}
	}
	for i, span := range s.Ranges[:min(len(s.Ranges), len(s.Points))] {
		low, high := f.end(s.Points[i], span.Low), f.end(s.Points[i], span.High)
		if !lost(low) && !lost(high) && f.Contains(low) {
			f.StrokeLines(style, []vg.Point{low, high}, []vg.Point{low.Sub(serif), low.Add(serif)},
				[]vg.Point{high.Sub(serif), high.Add(serif)})
		}
	}
}

func (f field) fill(c color.Color, outline []vg.Point) {
	if len(outline) > 2 {
		f.FillPolygon(c, f.ClipPolygonX(outline))
	}
}

func (f field) drawBand(s Series) {
	var upper, lower []vg.Point
	flush := func() {
		slices.Reverse(lower)
		f.fill(s.pale(), append(upper, lower...))
		upper, lower = nil, nil
	}
	for i, span := range s.Ranges[:min(len(s.Ranges), len(s.Points))] {
		low, high := f.end(s.Points[i], span.Low), f.end(s.Points[i], span.High)
		if lost(low) || lost(high) {
			flush()
			continue
		}
		if last := len(upper) - 1; last >= 0 && (s.Style == StepsBand || s.Style == Steps) {
			upper = append(upper, vg.Point{X: high.X, Y: upper[last].Y})
			lower = append(lower, vg.Point{X: low.X, Y: lower[last].Y})
		}
		upper, lower = append(upper, high), append(lower, low)
	}
	flush()
}

func (f field) drawArea(s Series) {
	var outline []vg.Point
	for _, point := range s.Points {
		p := f.end(point, point.Y)
		if lost(p) {
			continue
		}
		level := f.Min.Y
		if len(outline) > 0 {
			level = outline[len(outline)-1].Y
		}
		outline = append(outline, vg.Point{X: p.X, Y: level}, p)
	}
	if n := len(outline); n > 0 {
		end := outline[n-1]
		if end.Y > outline[n-2].Y { // a last step would have no width
			end.X++
		}
		f.fill(s.solid(), append(outline, end, vg.Point{X: end.X, Y: f.Min.Y}))
	}
}

func (f field) drawBars(s Series) {
	half := vg.Point{X: max(0.4*f.Size().X*vg.Length(barSpacing(s, f.x)/(f.x.high-f.x.low)), 0.5)}
	if f.horizontal {
		half = vg.Point{Y: min(0.33*f.Size().Y/vg.Length(f.y.high-f.y.low), 14)}
	}
	for _, point := range s.Points {
		value := point.Y
		if f.horizontal {
			value = point.X
		}
		if base, tip := f.end(point, 0), f.end(point, value); !lost(base) && !lost(tip) {
			f.fill(s.solid(), []vg.Point{base.Sub(half), base.Add(half), tip.Add(half), tip.Sub(half)})
		}
	}
}

// drawSwatch draws the series's look in a legend's box.
func drawSwatch(c draw.Canvas, s Series) {
	centre := c.Center()
	switch s.Style {
	case Band, StepsBand, Bars, Area:
		c.SetColor(s.solid())
		if s.Style == Band || s.Style == StepsBand {
			c.SetColor(s.pale())
		}
		c.Fill(draw.Crop(c, 2, -2, 2, -2).Path())
	case Dots, Rings, Specks, Crosses:
		drawMarkers(c, s, []vg.Point{centre})
	default:
		c.StrokeLine2(s.lineStyle(), c.Min.X, centre.Y, c.Max.X, centre.Y)
		if s.Style == LineDots {
			drawMarkers(c, s, []vg.Point{centre})
		}
	}
}
