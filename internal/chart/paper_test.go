package chart

import (
	"bytes"
	"fmt"
	"image/png"
	"strings"
	"testing"
)

func TestPaperIsAGreyColumnWithoutHeadline(t *testing.T) {
	var panel Panel
	for c := Guide; c <= Another; c++ {
		points := Curve(0, 1, 5, false, func(x float64) float64 { return x * float64(c) })
		panel.Series = append(panel.Series, Series{Name: fmt.Sprint("line ", int(c)), Color: c, Points: points})
	}
	figure := Figure{Title: "Headline", Panels: []Panel{panel, panel}}
	svg := mustRender(t, Paper{figure}, "svg")
	text := svgText(t, svg)
	if !bytes.Contains(svg, []byte(`width="252pt"`)) || strings.Contains(text, "Headline") ||
		!strings.Contains(text, "(b)") {
		t.Errorf("the text is %q, in %.200s", text, svg)
	}
	picture, err := png.Decode(bytes.NewReader(mustRender(t, Paper{figure}, "png")))
	if err != nil || picture.Bounds().Dx() != 1050 {
		t.Fatal(picture.Bounds(), err)
	}
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if r, g, b, _ := picture.At(x, y).RGBA(); r != g || g != b {
				t.Fatalf("pixel %d, %d has a colour", x, y)
			}
		}
	}
	seen := map[string]bool{}
	for _, s := range figure.inGrey().legend() {
		seen[fmt.Sprint(*s.look)] = true
	}
	if len(seen) != len(panel.Series) || panel.Series[0].look != nil {
		t.Errorf("%d lines have %d looks, or the figure itself changed", len(panel.Series), len(seen))
	}
}

// Measuring the legend must draw nothing, or each text gets the width of an earlier one.
func TestPaperPinsEachTextToItsOwnWidth(t *testing.T) {
	const name = "a name that is far longer than any tick"
	line := Line.Of(name, Trace, Level(0, 1, 1))
	svg := mustRender(t, Paper{{Panels: []Panel{{Series: []Series{line}}}}}, "svg")
	width := fmt.Sprintf(`textLength="%.4g"`, float64(newTypesetter(false).pen(labelSize).width(name)))
	if n := bytes.Count(svg, []byte(width)); n != 1 {
		t.Errorf("%d texts have the legend's %s", n, width)
	}
}
