package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate/timeline"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/trace"
)

// A column is some successive bins as a figure shows them.
type column struct{ start, rate, peak, delay, lost float64 }

// columns joins the bins to at most so many, and ends them with one of no width.
func (w wayTimeline) columns(most int) (columns []column) {
	for bins := range slices.Chunk(w.Bins, max((len(w.Bins)+most-1)/most, 1)) {
		c := column{start: max(bins[0].StartSeconds, w.StartSeconds), peak: math.NaN(), delay: math.NaN()}
		covered := 0.0
		for _, b := range bins {
			if rate := w.shownRate(b); !math.IsNaN(rate) && b.CoveredShare != nil {
				c.rate, covered = c.rate+rate, covered+*b.CoveredShare
			} else if !math.IsNaN(rate) {
				c.rate, covered = c.rate+rate, covered+1
			}
			c.peak, c.delay = knownMax(c.peak, b.PeakBitRate), knownMax(c.delay, binDelay(b))
			c.lost += finiteOrZero(binLoss(b))
		}
		if c.rate /= covered; covered < 0.5 && len(w.Bins) > 1 { // too short a time for a rate
			c.rate = math.NaN()
		}
		columns = append(columns, c)
	}
	end := columns[len(columns)-1]
	end.start, end.lost = w.EndSeconds, 0
	return append(columns, end)
}

// shownRate is a bin's bit rate, or its packet rate if the trace has no bytes.
func (w wayTimeline) shownRate(b timeline.Bin) float64 {
	if w.packetsOnly() {
		return b.Packets / w.BinSeconds
	}
	return b.BitRate
}

func (w wayTimeline) packetsOnly() bool { return math.IsNaN(w.BitRate) }

func knownMax(a, b float64) float64 {
	if math.IsNaN(a) || b > a {
		return b
	}
	return a
}

func (w wayTimeline) color() chart.Color {
	if w.name == split.Out {
		return chart.Other
	}
	return chart.Trace
}

// logRange is how far the peaks or the link may exceed the highest mean before they flatten it on a linear axis.
const logRange = 12

func timelineFigures(r *analysis.Result) []chart.Figure {
	const mostColumns = 1200 // about one for each pixel
	ways, c := timelines(r), inputClock(r)
	first := ways[0]
	figure := chart.Figure{
		Name: "timeline", Title: timelineTitle(ways, c), Columns: 1,
		Caption: "The line is the mean rate in bins of " + human.Seconds(first.BinSeconds) +
			", and the band reaches up to each bin's highest short peak. " +
			"A queue builds where peaks pass the link's rate.",
	}
	if !(first.EndSeconds > first.StartSeconds) || len(first.Bins) == 0 {
		return []chart.Figure{figure.Lacking("The trace has no duration, and so no timeline.")}
	}
	x := c.axis("Time from the first packet")
	x.Min, x.Max = first.StartSeconds, first.EndSeconds
	delay := chart.Panel{X: x, Y: chart.Seconds.FromZero("Delay")}
	bursts := worstBursts(ways, false)
	for _, w := range ways {
		columns := w.columns(mostColumns)
		panel := ratePanel(w, columns, x)
		if len(bursts) > 0 && bursts[0].way == w {
			b := bursts[0]
			at, _ := slices.BinarySearchFunc(columns, b.StartSeconds, func(c column, t float64) int {
				return int(math.Copysign(1, c.start-t-1e-9))
			})
			panel.Notes = append(panel.Notes, chart.Note{
				At:   trace.Point{X: b.StartSeconds, Y: columns[max(at-1, 0)].peak},
				Text: "worst burst", Color: chart.Loss,
			})
		}
		figure.Panels = append(figure.Panels, panel)
		delay.Add(delaySeries(w, columns)...)
	}
	if len(delay.Series) > 0 {
		figure.Panels = append(figure.Panels, delay)
	}
	for i := range len(figure.Panels) - 1 {
		figure.Panels[i].X.Untitled = true
	}
	return []chart.Figure{figure}
}

func ratePanel(w wayTimeline, columns []column, x chart.Axis) chart.Panel {
	mean := chart.Steps.Of(w.saying("Mean"), w.color(), nil)
	band := chart.StepsBand.Of(w.saying("Peaks")+", over "+human.Seconds(w.PeakWindowSeconds), w.color(), nil)
	highest, top := 0.0, finiteOrZero(w.LinkRate)
	for _, c := range columns {
		highest, top = knownMax(highest, c.rate), knownMax(top, c.peak)
	}
	panel := chart.Panel{X: x, Y: chart.BitRate.FromZero(w.saying("Bit rate")),
		Empty: "The packets fill less than half of a bin, which is too short a time for a rate."}
	floor := 0.0
	if highest > 0 && top > logRange*highest {
		floor = highest / 1000
		panel.Y.Log, panel.Y.Min, panel.Y.Max = true, floor, 2*top
	}
	for _, c := range columns {
		mean.Add(c.start, c.rate)
		band.Add(c.start, c.peak, trace.Interval{Low: max(finiteOrZero(c.rate), floor), High: max(c.peak, floor)})
	}
	if w.packetsOnly() {
		panel.Y, panel.Series = chart.Plain.FromZero(w.saying("Packets/s")), []chart.Series{mean}
		return panel
	}
	if panel.Series = []chart.Series{band, mean}; w.PeakWindowSeconds >= w.BinSeconds {
		panel.Series = panel.Series[1:]
	}
	if w.LinkRate > 0 {
		panel.Rules = []chart.Rule{{At: w.LinkRate, Label: "link, " + human.BitRate(w.LinkRate)}}
		if !panel.Y.Log { // room for its label
			panel.Y.Max = 1.25 * top
		}
	}
	if h := w.BusyHour; h != nil && w.EndSeconds-w.StartSeconds <= 14*86400 { // else an hour has no width
		panel.Add(chart.LineDots.Of("Busy hour", chart.Fitted,
			chart.Level(h.StartSeconds, h.StartSeconds+3600, h.BitRate)))
	}
	if w.P95 > floor && w.FiveMinuteMeans >= 20 { // with fewer it is the highest
		panel.Add(chart.Dotted.Of("95th percentile", chart.Guide, chart.Level(x.Min, x.Max, w.P95)))
	}
	return panel
}

func (w wayTimeline) delayName() string {
	if w.measured() {
		return w.saying("Longest delay") + ", measured"
	}
	return w.saying("p99 delay") + ", replayed"
}

// delaySeries returns the delay and the losses, or nothing if they are unknown.
func delaySeries(w wayTimeline, columns []column) []chart.Series {
	delay := chart.Thin.Of(w.delayName(), w.color(), nil)
	losses := chart.Crosses.Of("Losses, replayed", chart.Loss, nil)
	if w.measured() {
		if losses.Name = "Losses, measured"; w.name != split.Out {
			delay.Color = chart.Measured
		}
	}
	if _, ok := w.worstBin(binDelay); !ok {
		return nil
	}
	for i, c := range columns[:len(columns)-1] {
		end := columns[i+1].start
		delay.Points = append(delay.Points, chart.Level(c.start, end, c.delay)...)
		if c.lost > 0 {
			losses.Add((c.start+end)/2, finiteOrZero(c.delay))
		}
	}
	return []chart.Series{delay, losses}
}

func timelineTitle(ways []wayTimeline, c clock) string {
	w := slices.MaxFunc(ways, func(a, b wayTimeline) int { return int(math.Copysign(1, a.BitRate-b.BitRate)) })
	title := "Traffic over time"
	if h := w.BusyHour; h != nil {
		title = fmt.Sprintf("The busy hour, from %s, carries %s", c.second(h.StartSeconds),
			w.saying(human.BitRate(h.BitRate)))
	} else if b, ok := w.worstBin(binRate); ok {
		title = fmt.Sprintf("The busiest %s, at %s, carries %s", human.Seconds(w.BinSeconds), binTime(c, w, b),
			w.saying(human.BitRate(b.BitRate)))
	}
	if len(w.Congestion) > 0 {
		e := w.Congestion[0]
		return fmt.Sprintf("The link was most congested%s for %s from %s, with up to %s of delay",
			wayWords[w.name], human.Seconds(e.DurationSeconds), c.at(e.StartSeconds), human.Seconds(e.MaxDelaySeconds))
	}
	if bursts := worstBursts(ways, false); len(bursts) > 0 {
		title += "; the worst burst is at " + c.at(bursts[0].StartSeconds)
	}
	return title
}
