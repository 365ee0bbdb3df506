package chart

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/traceq/traceq/trace"
)

func mustRender(t rapid.TB, d Drawing, format string) []byte {
	t.Helper()
	content, err := Render(d, format)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// svgText fails unless the SVG is well-formed, and returns its words.
func svgText(t rapid.TB, svg []byte) string {
	t.Helper()
	var words strings.Builder
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return words.String()
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			words.Write(text)
		}
	}
}

func TestNoDataBreaksAFigure(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 10), rapid.SampledFrom([]float64{0, 1, -1, math.NaN(), math.Inf(1), 1e-320, 1 + 1e-15}))
	axis := rapid.Custom(func(t *rapid.T) Axis {
		a := Axis{Log: rapid.Bool().Draw(t, "log"), Unit: Unit(rapid.IntRange(0, int(Percent)).Draw(t, "unit"))}
		switch rapid.IntRange(0, 5).Draw(t, "kind") {
		case 0:
			a.Min, a.Max = value.Draw(t, "min"), value.Draw(t, "max")
		case 1:
			a = Axis{Categories: []string{"a", "b"}}
		}
		return a
	})
	series := rapid.Custom(func(t *rapid.T) Series {
		s := Series{Name: "s", Style: Style(rapid.IntRange(0, int(StepsBand)).Draw(t, "style"))}
		for range rapid.IntRange(0, 4).Draw(t, "points") {
			s.Points = append(s.Points, trace.Point{X: value.Draw(t, "x"), Y: value.Draw(t, "y")})
			s.Ranges = append(s.Ranges, trace.Interval{Low: value.Draw(t, "low"), High: value.Draw(t, "high")})
		}
		return s
	})
	rapid.Check(t, func(t *rapid.T) {
		figure := Figure{Title: "title"}
		for range 4 {
			figure.Panels = append(figure.Panels, Panel{
				X: axis.Draw(t, "x"), Y: axis.Draw(t, "y"), Series: rapid.SliceOfN(series, 0, 3).Draw(t, "series"),
				Rules: []Rule{{At: value.Draw(t, "rule"), Label: "rule"}},
			})
		}
		svg := mustRender(t, figure, "svg")
		if svgText(t, svg); bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
			t.Fatalf("a coordinate is not finite:\n%s", svg)
		}
	})
}

func TestEmptyPanelSaysWhy(t *testing.T) {
	figure := Figure{Panels: []Panel{{Y: Axis{Log: true}, Series: []Series{{Points: []trace.Point{{X: 1, Y: 0}}}}, Empty: "All are zero."}}}
	if text := svgText(t, mustRender(t, figure, "svg")); !strings.Contains(text, "All are zero.") {
		t.Error(text)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const name = "=<b id=x>büro & \x01"
	figure := Figure{Title: name, Panels: []Panel{{Series: []Series{{Name: name, Points: []trace.Point{{X: 1, Y: 2.5}}}}}}}
	if text := svgText(t, mustRender(t, figure, "svg")); !strings.Contains(text, `=<b id=x>büro & \x01`) {
		t.Error(text)
	}
	rows, err := csv.NewReader(bytes.NewReader(CSV(figure))).ReadAll()
	if err != nil || rows[1][2] != `'=<b id=x>büro & \x01` || rows[1][6] != "2.5" {
		t.Error(rows, err)
	}
}

func TestPointsLandWhereTheAxesSay(t *testing.T) {
	// The left half is filled to 10 of 1 to 100 on a log axis: a quarter of the area.
	area := func(points ...trace.Point) (pixels float64) {
		panel := Panel{X: Axis{Max: 2}, Y: Axis{Log: true, Min: 1, Max: 100}, Series: []Series{{Color: Trace, Style: Area, Points: points}}}
		picture, err := png.Decode(bytes.NewReader(mustRender(t, Figure{Panels: []Panel{panel}}, "png")))
		if err != nil {
			t.Fatal(err)
		}
		for y := range picture.Bounds().Dy() {
			for x := range picture.Bounds().Dx() {
				if r, g, b, _ := picture.At(x, y).RGBA(); r>>8 == 0x00 && g>>8 == 0x72 && b>>8 == 0xb2 {
					pixels++
				}
			}
		}
		return pixels
	}
	share := area(trace.Point{X: 0, Y: 10}, trace.Point{X: 1, Y: 10}) / area(trace.Point{X: 0, Y: 100}, trace.Point{X: 2, Y: 100})
	if !(math.Abs(share-0.25) < 0.005) {
		t.Errorf("the area takes %v of the panel", share)
	}
}

func TestPDFHoldsNoDate(t *testing.T) {
	if pdf := mustRender(t, Figure{Title: "ρ = 10⁻⁶"}, "pdf"); !bytes.HasPrefix(pdf, []byte("%PDF")) || bytes.Contains(pdf, []byte("(D:")) {
		t.Error("the same figure would give other bytes tomorrow")
	}
}

func TestLongTimesAreNotInSeconds(t *testing.T) {
	for _, c := range []struct {
		log      bool
		from, to float64
		want     string
	}{
		{false, 0, 250, "200 s"}, {false, 0, 3000, "40 min"}, {false, 0, 5e7, "400 days"}, {false, 0, 1.5e8, "1 year2 years"},
		{true, 1e-3, 1e8, "1 day"}, {true, 1e-3, 1e8, "1 ms"}, {true, 900, 3000, "20 min"},
	} {
		panel := Panel{X: Axis{Unit: Seconds, Log: c.log}, Series: []Series{{Points: []trace.Point{{X: c.from}, {X: c.to}}}}}
		text := strings.ReplaceAll(svgText(t, mustRender(t, Figure{Panels: []Panel{panel}}, "svg")), "\n", "")
		if !strings.Contains(text, c.want) || strings.Contains(text, "000 s") {
			t.Errorf("%+v: the ticks are %s", c, text)
		}
	}
}

func TestSVGTextKeepsItsWidthInAnyFont(t *testing.T) {
	svg := mustRender(t, Figure{Title: "0000"}, "svg") // a digit is 0.556 em
	if !bytes.Contains(svg, []byte(`<text textLength="28.92"`)) || bytes.Count(svg, []byte("<text ")) != bytes.Count(svg, []byte("textLength")) {
		t.Errorf("%s", svg)
	}
}
