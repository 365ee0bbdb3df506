package chart

import (
	"image/color"
	"strconv"
	"strings"

	imagefont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/traceq/traceq/internal/human"
)

// A typesetter is a gonum text handler that raises superscripts, spells out
// what the font lacks, and can draw letters as outlines. Outlines are faster
// than gonum's PNG text, and its PDF text has no Greek. One typesetter serves
// one goroutine.
type typesetter struct {
	text.Plain
	outlines bool
	narrow   bool    // the drawing is one column of a page
	raster   *raster // the canvas, if it is one
	buffer   sfnt.Buffer
	glyphs   map[glyphKey]glyph
	widths   []vg.Length // of each run that was written as text, in order
}

type glyphKey struct {
	face *sfnt.Font
	r    rune
}

// A glyph is measured in ems.
type glyph struct {
	missing bool
	advance vg.Length
	outline vg.Path
}

func newTypesetter(outlines bool) *typesetter {
	return &typesetter{Plain: text.Plain{Fonts: font.DefaultCache}, outlines: outlines, glyphs: map[glyphKey]glyph{}}
}

func (t *typesetter) glyph(face *sfnt.Font, r rune) glyph {
	g, ok := t.glyphs[glyphKey{face, r}]
	if !ok {
		g = t.load(face, r)
		t.glyphs[glyphKey{face, r}] = g
	}
	return g
}

func (t *typesetter) load(face *sfnt.Font, r rune) glyph {
	const em = fixed.Int26_6(2048)
	index, err := face.GlyphIndex(&t.buffer, r)
	if err != nil || index == 0 {
		return glyph{missing: true}
	}
	advance, advanceErr := face.GlyphAdvance(&t.buffer, index, em, imagefont.HintingNone)
	segments, err := face.LoadGlyph(&t.buffer, index, em, nil)
	if err != nil || advanceErr != nil {
		return glyph{missing: true}
	}
	g := glyph{advance: vg.Length(advance) / vg.Length(em)}
	var at vg.Point
	for _, segment := range segments {
		var p [3]vg.Point
		for i, arg := range segment.Args {
			p[i] = vg.Point{X: vg.Length(arg.X) / vg.Length(em), Y: -vg.Length(arg.Y) / vg.Length(em)}
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			g.outline.Move(p[0])
		case sfnt.SegmentOpLineTo:
			g.outline.Line(p[0])
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
			g.outline.CubeTo(at.Add(p[0].Sub(at).Scale(2.0/3)), p[1].Add(p[0].Sub(p[1]).Scale(2.0/3)), p[1])
		case sfnt.SegmentOpCubeTo:
			g.outline.CubeTo(p[0], p[1], p[2])
		}
		at = g.outline[len(g.outline)-1].Pos
	}
	return g
}

// A textRun is letters of one size on one baseline.
type textRun struct {
	text                  []rune
	x, width, rise, scale vg.Length // in ems
}

const superscripts, subscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿ", "₀₁₂₃₄₅₆₇₈₉ᵢₖ"

var toBaseline = func() map[rune]rune {
	plain, table := []rune("0123456789−n0123456789ik"), map[rune]rune{}
	for i, r := range []rune(superscripts + subscripts) {
		table[r] = plain[i]
	}
	return table
}()

// layout splits a line into runs and returns its width in ems.
func (t *typesetter) layout(line string, face *sfnt.Font) (runs []textRun, width vg.Length) {
	letters, start := make([]rune, 0, len(line)), 0 // start is that of the last run
	for _, r := range human.Printable(line) {
		run := textRun{x: width, scale: 1}
		before := len(letters)
		if plain, small := toBaseline[r]; small {
			letters, run.scale, run.rise = append(letters, plain), 0.72, 0.38
			if strings.ContainsRune(subscripts, r) {
				run.rise = -0.15
			}
		} else if t.glyph(face, r).missing {
			letters = append(letters, []rune(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))...)
		} else {
			letters = append(letters, r)
		}
		for _, letter := range letters[before:] {
			width += run.scale * t.glyph(face, letter).advance
		}
		if len(runs) == 0 || runs[len(runs)-1].rise != run.rise {
			runs, start = append(runs, run), before
		}
		last := &runs[len(runs)-1]
		last.text, last.width = letters[start:], width-last.x
	}
	return runs, width
}

// Box implements [text.Handler].
func (t *typesetter) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, ems := t.layout(line, t.Fonts.Lookup(f, f.Size).Face)
	return ems * f.Size, ascent * f.Size, descent * f.Size
}

// Liberation Sans's, in ems.
const ascent, descent, lineHeight = 0.905, 0.212, 1.15

// Extents implements [text.Handler].
func (t *typesetter) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: ascent * f.Size, Descent: descent * f.Size, Height: lineHeight * f.Size}
}

// Draw implements [text.Handler].
func (t *typesetter) Draw(c vg.Canvas, content string, style text.Style, at vg.Point) {
	size := style.Font.Size
	face := t.Fonts.Lookup(style.Font, size)
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	c.Translate(at)
	if style.Rotation != 0 {
		c.Rotate(style.Rotation)
	}
	lines := t.Lines(content)
	// The same baseline as gonum's plain handler, which its axes rely on.
	y := style.Height(content)*vg.Length(style.YAlign) + size*(1-ascent+lineHeight*vg.Length(len(lines)-1))
	for _, line := range lines {
		runs, width := t.layout(line, face.Face)
		for _, run := range runs {
			face.Font.Size = run.scale * size
			if !t.outlines {
				t.widths = append(t.widths, size*run.width)
			}
			t.drawRun(c, run.text, face, style.Color, vg.Point{X: size * (run.x + vg.Length(style.XAlign)*width),
				Y: y + size*run.rise})
		}
		y -= lineHeight * size
	}
}

func (t *typesetter) drawRun(c vg.Canvas, letters []rune, face font.Face, ink color.Color, at vg.Point) {
	if !t.outlines {
		c.FillString(face, at, string(letters))
		return
	}
	size, stamped := face.Font.Size, t.raster != nil && ink != nil && t.raster.level()
	for _, r := range letters {
		g := t.glyph(face.Face, r)
		switch {
		case len(g.outline) == 0:
		case stamped:
			t.raster.stamp(glyphKey{face.Face, r}, g.outline, size, at, ink)
		default:
			c.Fill(g.placed(at, size))
		}
		at.X += size * g.advance
	}
}

func (g glyph) placed(at vg.Point, size vg.Length) vg.Path {
	path := make(vg.Path, len(g.outline))
	for i, part := range g.outline {
		path[i] = vg.PathComp{Type: part.Type, Pos: at.Add(part.Pos.Scale(size))}
		for _, control := range part.Control {
			path[i].Control = append(path[i].Control, at.Add(control.Scale(size)))
		}
	}
	return path
}
