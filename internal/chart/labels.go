package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A labeller puts words inside a panel where they cover the least.
type labeller struct {
	field   field
	series  []Series
	inked   []vg.Point
	written []vg.Rectangle
}

func (l *labeller) avoidLine(from, to vg.Point) {
	steps := min(int(math.Hypot(float64(to.X-from.X), float64(to.Y-from.Y))/4)+1, 200)
	for i := range steps + 1 {
		l.inked = append(l.inked, from.Add(to.Sub(from).Scale(vg.Length(i)/vg.Length(steps))))
	}
}

// avoidSeries is put off until a label needs it.
func (l *labeller) avoidSeries() {
	for _, s := range l.series {
		previous := vg.Point{X: vg.Length(math.NaN())}
		for _, point := range s.Points {
			p := l.field.at(point)
			switch {
			case lost(p):
			case s.Style == Bars:
				l.avoidLine(l.field.end(point, 0), p)
			case s.Style <= LineDots && !lost(previous):
				l.avoidLine(previous, p)
			default:
				l.inked = append(l.inked, p)
			}
			previous = p
		}
	}
	l.series = nil
}

// write puts the text beside one of the anchors, the earlier the better.
func (l *labeller) write(pen pen, text string, anchors ...vg.Point) {
	if text == "" {
		return
	}
	l.avoidSeries()
	const gap = 4
	text = pen.shorten(text, l.field.Size().X-2*gap)
	size := vg.Point{X: pen.width(text), Y: pen.size * 1.1}
	right, left, above, below := vg.Length(gap), -gap-size.X, vg.Length(gap/2), -gap/2-size.Y
	best, least := vg.Rectangle{}, math.Inf(1)
	for _, anchor := range anchors {
		for _, offset := range []vg.Point{
			{X: right, Y: -size.Y / 2}, {X: left, Y: above}, {X: right, Y: below}, {X: right, Y: above},
			{X: left, Y: below},
			{X: left, Y: -size.Y / 2}, {X: right, Y: below - size.Y}, {X: left, Y: above + size.Y},
		} {
			corner := anchor.Add(offset)
			corner.X = min(max(corner.X, l.field.Min.X+2), l.field.Max.X-size.X)
			corner.Y = min(max(corner.Y, l.field.Min.Y+2), l.field.Max.Y-size.Y)
			box := vg.Rectangle{Min: corner, Max: corner.Add(size)}
			if cost := l.cost(box); cost < least {
				best, least = box, cost
			}
		}
	}
	l.written = append(l.written, best)
	l.field.SetColor(color.NRGBA{0xff, 0xff, 0xff, 0xc8})
	l.field.Fill(best.Path())
	l.field.FillText(pen.style(draw.XLeft, draw.YBottom), best.Min.Add(vg.Point{Y: 1}), text)
}

func (l *labeller) cost(box vg.Rectangle) (cost float64) {
	meets := func(other vg.Rectangle) bool {
		return other.Max.X >= box.Min.X-2 && other.Min.X <= box.Max.X+2 && other.Max.Y >= box.Min.Y-1 &&
			other.Min.Y <= box.Max.Y+1
	}
	for _, p := range l.inked {
		if meets(vg.Rectangle{Min: p, Max: p}) {
			cost++
		}
	}
	for _, other := range l.written {
		if meets(other) {
			cost += 1e6
		}
	}
	return cost
}
