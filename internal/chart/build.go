package chart

import (
	"slices"

	"github.com/traceq/traceq/trace"
)

// Of returns a series in this style.
func (s Style) Of(name string, color Color, points []trace.Point) Series {
	return Series{Name: name, Color: color, Style: s, Points: points}
}

// Add appends a point and, in a series that has them, its range.
func (s *Series) Add(x, y float64, within ...trace.Interval) {
	s.Points, s.Ranges = append(s.Points, trace.Point{X: x, Y: y}), append(s.Ranges, within...)
}

// Points returns one point for each item.
func Points[T any](items []T, at func(T) (x, y float64)) []trace.Point {
	points := make([]trace.Point, len(items))
	for i, item := range items {
		points[i].X, points[i].Y = at(item)
	}
	return points
}

// Point returns a single point.
func Point(x, y float64) []trace.Point { return []trace.Point{{X: x, Y: y}} }

// Level returns the ends of a level line.
func Level(x0, x1, y float64) []trace.Point { return []trace.Point{{X: x0, Y: y}, {X: x1, Y: y}} }

// Log returns a logarithmic axis in this unit.
func (u Unit) Log(label string) Axis { return Axis{Label: label, Unit: u, Log: true} }

// FromZero returns a linear axis in this unit that includes 0.
func (u Unit) FromZero(label string) Axis { return Axis{Label: label, Unit: u, FromZero: true} }

// Add puts series on top of the panel's others.
func (p *Panel) Add(series ...Series) { p.Series = append(p.Series, series...) }

// AddRow names the next category of the y axis, and returns its value.
func (p *Panel) AddRow(name string) float64 {
	p.Y.Categories = append(p.Y.Categories, name)
	return float64(len(p.Y.Categories) - 1)
}

// With returns the figure with more panels.
func (f Figure) With(panels ...Panel) Figure {
	f.Panels = slices.Concat(f.Panels, panels)
	return f
}

// Lacking returns the figure with only the reason why it cannot be drawn.
func (f Figure) Lacking(reason string) Figure {
	f.Panels = []Panel{{Empty: reason}}
	return f
}

// Curve samples f at n points from x0 to x1, evenly spaced on a linear or a
// log axis.
func Curve(x0, x1 float64, n int, log bool, f func(x float64) float64) []trace.Point {
	s := scale{log: log}
	points := make([]trace.Point, n)
	for i := range points {
		share := float64(i) / float64(n-1)
		x := s.value((1-share)*s.place(x0) + share*s.place(x1))
		points[i] = trace.Point{X: x, Y: f(x)}
	}
	return points
}
