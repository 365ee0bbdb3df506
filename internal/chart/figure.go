// Package chart draws figures that are described as plain data, in one visual
// language, as PNG, SVG or PDF, and lists their points as CSV.
//
// No data can break a figure. A point that an axis cannot show (NaN, infinite,
// or not positive on a log axis) is left out and breaks its line, and a panel
// with nothing left says why. Legends stand outside the data, and titles wrap.
package chart

import (
	"cmp"
	"image/color"
	"time"

	"github.com/traceq/traceq/trace"
)

// A Figure is a title and a grid of panels with one legend.
type Figure struct {
	Name    string // the file's stem, such as "variance-time"
	Title   string // the finding
	Caption string // two sentences on how to read it; shown beside the figure, not in it
	Panels  []Panel
	Columns int // 0 means one row, up to three panels, and two columns beyond
}

// Empty returns the reason why the figure has no point to draw, or "" if it has one.
func (f Figure) Empty() string {
	reason := ""
	for _, panel := range f.Panels {
		if _, _, ok := panel.scales(); ok {
			return ""
		}
		reason = cmp.Or(reason, panel.Empty)
	}
	return cmp.Or(reason, noReason)
}

const noReason = "Too little data to draw this."

// A Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series // later ones lie on top
	Rules  []Rule
	Notes  []Note
	Empty  string // the reason to show if no series has a point to draw
}

// An Axis finds its own range and ticks.
type Axis struct {
	Label      string // in sentence case, with the unit unless Unit puts it on the ticks
	Unit       Unit
	Log        bool
	FromZero   bool     // a linear axis includes 0
	Min, Max   float64  // the exact range, if Min < Max; data outside it is clipped
	Categories []string // names for the values 0, 1, 2…; on a y axis the first is on top
	Untitled   bool     // the label is left to the panel below

	// Epoch, on a linear axis of Seconds, is the date of the value 0. Ticks are then clock times in its zone.
	Epoch time.Time
	// Offset is added to the ticks of a linear axis.
	Offset float64
}

// A Unit says how ticks are written.
type Unit int

// The units. Values are in seconds, bits per second, bytes and shares of 1.
const (
	Plain Unit = iota
	Whole      // plain, with ticks at whole numbers only
	Seconds
	BitRate
	Bytes
	Percent
)

// A Series is a set of points drawn one way.
type Series struct {
	Name   string // for the legend and the CSV; "" keeps it out of the legend
	Color  Color
	Style  Style
	Points []trace.Point
	// Ranges holds one interval per point, along y, or along x when y has
	// categories. Dots and bars get error bars, and lines a pale band.
	Ranges []trace.Interval

	look *look // in a [Paper], in place of Color
}

// A Style is a way to draw a series.
type Style int

// The styles.
const (
	Line Style = iota
	Dashed
	Dotted
	Thin // for noisy series of many points
	LineDots
	Dots
	Rings     // hollow dots, as for points that a fit left out
	Specks    // tiny dots, for clouds
	Crosses   // for drops
	Steps     // each y holds until the next x
	Area      // Steps, filled down to the axis
	Bars      // from 0; horizontal when y has categories
	Band      // Ranges alone, as a pale area
	StepsBand // a Band whose ranges hold until the next x
)

// A Rule is a labelled line across a panel, such as a target or a threshold.
type Rule struct {
	Vertical bool
	At       float64
	Label    string
	Color    Color // the zero value draws it as a Guide
}

// A Note is a few words beside a point.
type Note struct {
	At    trace.Point
	Text  string
	Color Color
}

// A Color means one thing in every figure.
type Color int

// The colours, from Okabe and Ito's palette for colour-blind readers.
const (
	Guide    Color = iota // grey: references, and what a fit left out
	Trace                 // blue: the user's traffic and its replay
	Poisson               // orange: Poisson traffic, the exponential, M/M/1
	Fitted                // green: a fit, the recommended model, the answer
	Constant              // pink: M/D/1
	Loss                  // vermilion: drops and culprits
	Second                // sky blue: another view of the trace
	Measured              // black: really measured
	Other                 // purple: another model
	Another               // brown: yet another
)

var palette = [...]color.NRGBA{
	Guide:    {0x80, 0x80, 0x80, 0xff},
	Trace:    {0x00, 0x72, 0xb2, 0xff},
	Poisson:  {0xe6, 0x9f, 0x00, 0xff},
	Fitted:   {0x00, 0x9e, 0x73, 0xff},
	Constant: {0xcc, 0x79, 0xa7, 0xff},
	Loss:     {0xd5, 0x5e, 0x00, 0xff},
	Second:   {0x56, 0xb4, 0xe9, 0xff},
	Measured: {0x00, 0x00, 0x00, 0xff},
	Other:    {0x5d, 0x3a, 0x9b, 0xff},
	Another:  {0x8c, 0x62, 0x39, 0xff},
}

// Nth returns a colour for the ith of several things of one kind, such as
// traces or classes. It avoids the colours of Poisson traffic and of fits.
func Nth(i int) Color {
	cycle := [...]Color{Trace, Other, Second, Another, Measured, Guide}
	return cycle[i%len(cycle)]
}

func (c Color) solid() color.NRGBA { return palette[c] }

func (c Color) pale() color.NRGBA {
	pale := palette[c]
	pale.A = 0x38
	return pale
}
