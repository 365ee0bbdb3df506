package chart

import (
	"cmp"
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/traceq/traceq/trace"
)

const panelTitleSize, labelSize, tickSize, noteSize = 10.5, 10.5, 9.5, 9.5

var gridLine = draw.LineStyle{Color: color.Gray{Y: 0xe6}, Width: 0.5}

// A panelPlot is a panel set up as a gonum plot of a given size.
type panelPlot struct {
	Panel
	plot *plot.Plot // nil when there is nothing to draw
	x, y scale
	t    *typesetter
}

func newPanelPlot(p Panel, size vg.Point, t *typesetter) *panelPlot {
	pp := &panelPlot{Panel: p, t: t}
	var ok bool
	if pp.x, pp.y, ok = p.scales(); !ok {
		return pp
	}
	pp.plot = plot.New()
	pp.plot.BackgroundColor = nil
	// About what the other axis's labels leave.
	pp.y.setUp(&pp.plot.Y, size.Y-36, true, t)
	pp.x.setUp(&pp.plot.X, size.X-70, false, t)
	if p.horizontal() {
		inner := pp.plot.DataCanvas(draw.Canvas{Rectangle: vg.Rectangle{Max: size}})
		pp.x.setUp(&pp.plot.X, inner.Size().X, false, t)
	}
	pp.plot.Add(pp)
	return pp
}

func (s scale) setUp(axis *plot.Axis, length vg.Length, vertical bool, t *typesetter) {
	label, tick := t.pen(labelSize), t.pen(tickSize).in(faintInk)
	axis.Min, axis.Max, axis.Padding = s.low, s.high, 0
	axis.Color, axis.Tick.Color, axis.Tick.Length = faintInk, faintInk, 4
	axis.Label.Text = strings.Join(label.wrap(s.title(), length+24), "\n")
	axis.Label.TextStyle, axis.Label.Padding = label.style(draw.XCenter, draw.YBottom), 3
	axis.Tick.Label = tick.style(axis.Tick.Label.XAlign, axis.Tick.Label.YAlign)
	axis.Tick.Marker = plot.ConstantTicks(s.ticks(length, vertical, tick))
}

// Plot implements [plot.Plotter].
func (p *panelPlot) Plot(c draw.Canvas, axes *plot.Plot) {
	for _, tick := range axes.X.Tick.Marker.Ticks(0, 0) {
		if x := c.X(axes.X.Norm(tick.Value)); !tick.IsMinor() && len(p.X.Categories) == 0 {
			c.StrokeLine2(gridLine, x, c.Min.Y, x, c.Max.Y)
		}
	}
	for _, tick := range axes.Y.Tick.Marker.Ticks(0, 0) {
		if y := c.Y(axes.Y.Norm(tick.Value)); !tick.IsMinor() {
			c.StrokeLine2(gridLine, c.Min.X, y, c.Max.X, y)
		}
	}
	f := field{Canvas: c, x: p.x, y: p.y, horizontal: p.horizontal()}
	for _, s := range p.Series {
		f.drawSeries(s)
	}
	labels := &labeller{field: f, series: p.Series}
	for _, rule := range p.Rules {
		p.drawRule(f, rule, labels)
	}
	for _, note := range p.Notes {
		if at := f.at(note.At); !lost(at) && f.Contains(at) {
			labels.write(p.t.pen(noteSize).strong().in(note.Color.solid()), note.Text, at)
		}
	}
}

func (p *panelPlot) drawRule(f field, rule Rule, labels *labeller) {
	at := f.at(trace.Point{X: rule.At, Y: rule.At})
	from, to := vg.Point{X: f.Max.X, Y: at.Y}, vg.Point{X: f.Min.X, Y: at.Y}
	if rule.Vertical {
		from, to = vg.Point{X: at.X, Y: f.Max.Y}, vg.Point{X: at.X, Y: f.Min.Y}
	}
	if lost(from) || !f.Contains(from) {
		return
	}
	f.StrokeLines(draw.LineStyle{Color: rule.Color.solid(), Width: 0.9, Dashes: []vg.Length{4, 3}},
		[]vg.Point{from, to})
	labels.avoidLine(from, to)
	pen := p.t.pen(noteSize).in(faintInk)
	if rule.Color != Guide {
		pen = pen.in(rule.Color.solid())
	}
	var anchors []vg.Point
	for _, share := range []vg.Length{0, 1, 0.25, 0.75, 0.5} {
		anchors = append(anchors, from.Add(to.Sub(from).Scale(share)))
	}
	labels.write(pen, rule.Label, anchors...)
}

func (p *panelPlot) drawEmpty(c draw.Canvas) {
	c.SetColor(color.Gray{Y: 0xf4})
	c.Fill(c.Path())
	pen, reason := p.t.pen(labelSize).in(faintInk), cmp.Or(p.Empty, noReason)
	c = draw.Crop(c, 12, -12, 0, 0)
	c.Max.Y -= (c.Size().Y - pen.height(reason, c.Size().X)) / 2
	pen.paragraph(&c, reason, draw.XCenter)
}
