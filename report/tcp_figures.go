package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/trace"
)

// tcpFigures draws the busier direction, and the other if it met a queue.
func tcpFigures(r *analysis.Result) []chart.Figure {
	var overTime, byLoad []chart.Figure
	t := r.TCP
	for _, d := range tcpDirections(t) {
		busier := d.DataPackets == max(t.In.DataPackets, t.Out.DataPackets)
		if len(d.Bins) == 0 || !busier && (!d.Reliable || d.Queue == tcp.NoQueue) {
			continue
		}
		overTime = append(overTime, tcpTimeFigure(d, t.BinSeconds, traceClock(r)))
		if r.DelayCurve == nil && d.ShowsThisLink() && d.LinkRateBPS > 0 { // else the delay curve has its points
			byLoad = append(byLoad, tcpLoadFigure(d, t.WindowSeconds))
		}
	}
	return append(byLoad, overTime...)
}

func tcpTimeFigure(d tcpDirection, binSeconds float64, c clock) chart.Figure {
	const mostPoints = 400
	joined := (len(d.Bins) + mostPoints - 1) / mostPoints
	if d.LinkRateBPS > 0 { // so that one packet more or less does not show
		const leastPackets, packetBits = 20, 12000
		joined = max(joined, int(min(leastPackets*packetBits/d.LinkRateBPS/binSeconds, float64(len(d.Bins)/20))))
	}
	width := float64(joined) * binSeconds
	var means, peaks, losses, rates []trace.Point
	for bins := range slices.Chunk(d.Bins, joined) {
		sum, start := tcp.Join(bins), float64(len(rates))*width
		mean, peak := sum.SumDelaySeconds/float64(sum.Samples), sum.MaxDelaySeconds
		rates = append(rates, trace.Point{X: start, Y: 8 * float64(sum.Bytes) / width})
		if sum.LostPackets > 0 {
			losses = append(losses, trace.Point{X: start + width/2, Y: peak})
			if d.Samples == 0 {
				losses[len(losses)-1].Y = rates[len(rates)-1].Y
			}
		}
		if sum.Samples == 0 {
			peak = math.NaN()
		}
		means = append(means, trace.Point{X: start + width/2, Y: mean})
		peaks = append(peaks, trace.Point{X: start + width/2, Y: peak})
	}
	time := c.axis("Time from the first packet")
	time.Max, time.Untitled = float64(len(rates))*width, true
	delay := chart.Panel{
		X: time, Y: chart.Seconds.FromZero("Queueing delay"),
		Series: []chart.Series{
			chart.Thin.Of("Longest", chart.Guide, peaks),
			chart.Thin.Of("Mean, measured", chart.Measured, means),
			chart.Crosses.Of("Losses", chart.Loss, losses),
		},
	}
	time.Untitled = false
	rate := chart.Panel{
		X: time, Y: chart.BitRate.FromZero("Bit rate"),
		Series: []chart.Series{chart.Area.Of("Bit rate", chart.Trace, rates)},
	}
	if d.LinkRateBPS > 0 {
		rate.Add(chart.Dashed.Of("Link rate: "+tcpRateWords(d.Direction), chart.Guide,
			chart.Level(0, time.Max, d.LinkRateBPS)))
	}
	panels := []chart.Panel{delay, rate}
	if d.Samples == 0 {
		rate.Add(delay.Series[2])
		panels = []chart.Panel{rate}
	}
	return chart.Figure{
		Name: "tcp-over-time-" + d.name, Title: tcpTimeTitle(d), Panels: panels, Columns: 1,
		Caption: "Each point holds the packets that passed within " + human.Seconds(width) + ", and a loss is marked " +
			"where its retransmission passed. Delay that rises when the bit rate is at its ceiling is this link's.",
	}
}

func tcpTimeTitle(d tcpDirection) string {
	title := fmt.Sprintf("TCP data %s queued for %s at p99", d.words, human.Seconds(d.P99DelaySeconds))
	switch {
	case d.Samples == 0:
		return "The delay of TCP data " + d.words + " is unknown; " + human.Percent(d.LossRatio) + " was lost"
	case !d.Reliable:
		return title + "; " + tcpDoubts[d.Doubt]
	case d.Queue == tcp.NoQueue:
		return "TCP data " + d.words + " met no queue"
	case d.Queue == tcp.ThisLink:
		return title + ", when this link was busy"
	case d.Queue == tcp.Elsewhere:
		return title + ", elsewhere on the path"
	}
	return title
}

const tcpPointsName = "Measured, TCP "

const tcpPointsCaption = "Each dot is the mean queueing delay that TCP's data met in %s, against the load of all " +
	"packets then, on %s; a load over 100%% is drawn at 100%%, and a delay under 1 at 1."

// tcpLoadPoints returns the windows' delays in mean service times, in which
// M/M/1 is one curve whatever each window's mean length.
func tcpLoadPoints(d tcpDirection) chart.Series {
	const fewestSamples = 5
	series := chart.Dots.Of(tcpPointsName+d.words, chart.Measured, nil)
	for _, w := range d.Windows {
		if w.Samples >= fewestSamples {
			series.Add(min(w.Utilization, 1), max(w.MeanDelaySeconds/w.MeanServiceSeconds, 1))
		}
	}
	return series
}

func tcpLoadTitle(d tcpDirection) string {
	return fmt.Sprintf("At %s load TCP data %s met a measured %s%s", human.Percent(d.Utilization), d.words,
		human.Seconds(d.MeanDelaySeconds),
		clause(!math.IsNaN(d.MM1MeanDelaySeconds), "; M/M/1 predicts "+human.Seconds(d.MM1MeanDelaySeconds)))
}

func tcpLoadFigure(d tcpDirection, windowSeconds float64) chart.Figure {
	const highestLoad = 0.98
	mm1 := chart.Curve(0.01, highestLoad, 98, false, func(load float64) float64 {
		state, _ := model.MM1(load, 1)
		return state.MeanDelayS
	})
	return chart.Figure{
		Name: "tcp-against-load-" + d.name, Title: tcpLoadTitle(d),
		Caption: fmt.Sprintf(tcpPointsCaption, human.Seconds(windowSeconds), tcpRateWords(d.Direction)),
		Panels: []chart.Panel{{
			X: chart.Axis{
				Label: "Utilization of " + tcpRateWords(d.Direction) + ", over " + human.Seconds(windowSeconds),
				Unit:  chart.Percent, Max: 1,
			},
			Y:      serviceTimesAxis,
			Series: []chart.Series{tcpLoadPoints(d), chart.Line.Of("M/M/1", chart.Poisson, mm1)},
		}},
	}
}

// addMeasuredPoints puts what TCP met at this link on the figure of the delay curve.
func addMeasuredPoints(figure *chart.Figure, t *tcp.Result) {
	if t == nil {
		return
	}
	style, panel := chart.Dots, &figure.Panels[0]
	for _, d := range tcpDirections(t) {
		if !d.ShowsThisLink() || !(d.LinkRateBPS > 0) {
			continue
		}
		points := tcpLoadPoints(d)
		if points.Style = style; style == chart.Dots {
			figure.Title = tcpLoadTitle(d)
			figure.Caption += fmt.Sprintf(" "+tcpPointsCaption,
				human.Seconds(t.WindowSeconds), tcpRateWords(d.Direction))
		}
		panel.Series, style = slices.Insert(panel.Series, 0, points), chart.Rings
	}
}

// hasMeasuredPoints reports whether the figure's title is that of
// addMeasuredPoints, which doubts about the replay do not touch.
func hasMeasuredPoints(f *chart.Figure) bool {
	return slices.ContainsFunc(f.Panels[0].Series, func(s chart.Series) bool {
		return strings.HasPrefix(s.Name, tcpPointsName)
	})
}
