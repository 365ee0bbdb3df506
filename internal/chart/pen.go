package chart

import (
	"image/color"
	"math"

	"github.com/traceq/traceq/internal/human"
	imagefont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var ink, faintInk = color.Gray{Y: 0x1a}, color.Gray{Y: 0x59}

// A pen writes text in one size and colour.
type pen struct {
	*typesetter
	size  vg.Length
	bold  bool
	color color.Color
}

func (t *typesetter) pen(size vg.Length) pen { return pen{typesetter: t, size: size, color: ink} }

func (p pen) strong() pen { p.bold = true; return p }

func (p pen) in(c color.Color) pen { p.color = c; return p }

func (p pen) style(x text.XAlignment, y text.YAlignment) text.Style {
	f := font.Font{Typeface: "Liberation", Variant: "Sans", Size: p.size}
	if p.bold {
		f.Weight = imagefont.WeightBold
	}
	return text.Style{Color: p.color, Font: f, XAlign: x, YAlign: y, Handler: p.typesetter}
}

func (p pen) width(line string) vg.Length { return p.style(draw.XLeft, draw.YBottom).Width(line) }

func (p pen) wrap(content string, limit vg.Length) []string {
	lines := human.Wrap(content, float64(limit), func(line string) float64 { return float64(p.width(line)) })
	for i, line := range lines {
		lines[i] = p.shorten(line, limit)
	}
	return lines
}

// shorten takes letters out of the middle of a line until it fits.
func (p pen) shorten(line string, limit vg.Length) string {
	letters := []rune(human.Printable(line))
	line = string(letters)
	for keep := min(len(letters)/2, 120); keep > 0 && p.width(line) > limit; keep-- {
		line = string(letters[:keep]) + "…" + string(letters[len(letters)-keep+1:])
	}
	return line
}

func (p pen) leading() vg.Length { return vg.Length(math.Round(1.28 * float64(p.size))) }

// height returns what paragraph would take.
func (p pen) height(content string, limit vg.Length) vg.Length {
	c := ruler(limit)
	p.paragraph(&c, content, draw.XLeft)
	return -c.Max.Y
}

// ruler returns a canvas of that width on which nothing is drawn. Laying something out on it finds its height.
func ruler(width vg.Length) draw.Canvas {
	return draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: width}}}
}

func measuring(c draw.Canvas) bool { return c.Canvas == nil }

// paragraph writes wrapped text at the top of c and takes that room off c.
func (p pen) paragraph(c *draw.Canvas, content string, align text.XAlignment) {
	if content == "" {
		return
	}
	x := c.Min.X - vg.Length(align)*c.Size().X
	for _, line := range p.wrap(content, c.Size().X) {
		if !measuring(*c) {
			c.FillText(p.style(align, draw.YBottom), vg.Point{X: x, Y: c.Max.Y - p.size*1.05}, line)
		}
		c.Max.Y -= p.leading()
	}
}
