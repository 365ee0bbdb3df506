package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/trace"
)

const curveEmpty = "A delay curve needs packets with lengths, spread over time."

var curveLoadAxis = chart.Axis{Label: "Load, or link utilization", Unit: chart.Percent, Min: 0, Max: 1}

func curveFigures(r *analysis.Result) []chart.Figure {
	return []chart.Figure{curveDelayFigure(r), curveMissFigure(r)}
}

// curveWithLinks returns the curve extended to the trace's own link and the recommended one, and its axis.
func curveWithLinks(r *analysis.Result) ([]analysis.CurvePoint, chart.Axis) {
	curve, axis := r.DelayCurve, curveLoadAxis
	if len(curve) == 0 {
		return nil, axis
	}
	curve = slices.Concat(r.Prediction.LightLoads, curve)
	for _, on := range []*analysis.CurvePoint{r.Prediction.OnLink, r.Prediction.OnRecommended} {
		if on != nil {
			curve = append(curve, *on)
		}
	}
	slices.SortStableFunc(curve, func(a, b analysis.CurvePoint) int {
		return cmp.Compare(a.Utilization, b.Utilization)
	})
	const margin, mostLinear = 1.1, 2
	lightest, heaviest := curve[0].Utilization, curve[len(curve)-1].Utilization
	if heaviest > 1 {
		axis.Max = margin * heaviest
	}
	if lightest < r.DelayCurve[0].Utilization || heaviest > mostLinear {
		axis.Log, axis.Min = true, lightest/margin
	}
	return curve, axis
}

// curveOwnLink marks the trace's own link, if it has one.
func curveOwnLink(p *analysis.Prediction) []chart.Rule {
	if p == nil || p.OnLink == nil {
		return nil
	}
	return []chart.Rule{{Vertical: true, At: p.OnLink.Utilization,
		Label: "this link, " + human.BitRate(p.OnLink.LinkRate)}}
}

func curveDelayFigure(r *analysis.Result) chart.Figure {
	figure := chart.Figure{
		Name:  "delay",
		Title: "Delay against utilization cannot be shown",
		Caption: "The trace is replayed through a simulated FIFO link at many rates; 1 on the log axis is the " +
			"time to send a mean packet, and all above it is waiting. " +
			"The trace would follow M/M/1 if it were Poisson with exponential lengths, and M/D/1 with one length.",
	}
	curve, loads := curveWithLinks(r)
	panel := chart.Panel{X: loads, Y: serviceTimesAxis, Empty: curveEmpty}
	if len(r.DelayCurve) > 0 {
		figure.Title = mm1Title(r)
		curveDraw(&panel, r, curve)
	}
	figure = figure.With(panel)
	addMeasuredPoints(&figure, r.TCP)
	return figure
}

var serviceTimesAxis = chart.Plain.Log("Mean delay (mean service times)")

func curveDraw(panel *chart.Panel, r *analysis.Result, curve []analysis.CurvePoint) {
	queued := clause(warn.Has[warn.Saturated](r.Warnings), " after it had queued")
	panel.Add(
		chart.LineDots.Of("Trace, replayed"+queued, chart.Trace, nil),
		chart.Dashed.Of(curveModelOf(r.Prediction.Best).name+" model, recommended", chart.Fitted, nil),
		chart.Line.Of("M/M/1", chart.Poisson, nil), chart.Line.Of("M/D/1", chart.Constant, nil))
	for _, p := range curve {
		for i, delay := range []float64{p.Replay.MeanDelaySeconds, p.Models.Best.MeanDelaySeconds,
			p.Models.MM1.MeanDelaySeconds, p.Models.MD1.MeanDelaySeconds} {
			panel.Series[i].Add(p.Utilization, delay/p.MeanServiceSeconds)
		}
	}
	panel.Rules = curveOwnLink(r.Prediction)
	if on := recommendedPoint(r); on != nil {
		panel.Rules = append(panel.Rules, chart.Rule{Vertical: true, At: on.Utilization, Color: chart.Fitted,
			Label: "recommended, " + human.BitRate(on.LinkRate)})
	}
	c := mm1Comparison(r)
	i := slices.IndexFunc(curve, func(p analysis.CurvePoint) bool { return p.LinkRate == c.LinkRate })
	switch at, off := curveVerdictPoint(r); {
	case c.Measured:
	case i >= 0 && c.Verdict == predict.Off:
		curveMarkGap(panel, curve[i])
	case off && !panel.X.Log: // on a log axis that load is far from either link's
		curveMarkGap(panel, at)
	}
}

// curveModelColors are for those that are not recommended, which is green.
var curveModelColors = map[string]chart.Color{
	"mm1": chart.Poisson, "md1": chart.Constant, "mg1": chart.Other, "gg1": chart.Another, "norros": chart.Guide,
	"multiscale": chart.Second,
}

// curveMarkGap joins the trace to M/M/1 on one link, with both in seconds.
func curveMarkGap(panel *chart.Panel, at analysis.CurvePoint) {
	replayed := trace.Point{X: at.Utilization, Y: at.Replay.MeanDelaySeconds / at.MeanServiceSeconds}
	mm1 := trace.Point{X: at.Utilization, Y: at.Models.MM1.MeanDelaySeconds / at.MeanServiceSeconds}
	panel.Series = slices.Insert(panel.Series, 0, chart.Dotted.Of("", chart.Guide, []trace.Point{mm1, replayed}))
	panel.Notes = append(panel.Notes,
		chart.Note{At: trace.Point{X: at.Utilization, Y: math.Sqrt(replayed.Y * mm1.Y)},
			Text: human.Number(max(curveExcess(at), 1/curveExcess(at))) + "×"},
		chart.Note{At: replayed, Color: chart.Trace, Text: human.Seconds(at.Replay.MeanDelaySeconds)},
		chart.Note{At: mm1, Color: chart.Poisson, Text: human.Seconds(at.Models.MM1.MeanDelaySeconds)})
}

func curveMissFigure(r *analysis.Result) chart.Figure {
	p := r.Prediction
	figure := chart.Figure{
		Name:  "model-misses",
		Title: "The models cannot be compared",
		Caption: "Left, each model's mean wait over the replay's: 1 is exact, the grey band is a factor of 2, and " +
			"below it a model promises too little delay. Right, the typical factor either way from 10% to 90% load.",
	}
	if len(r.DelayCurve) == 0 {
		return figure.Lacking(curveEmpty)
	}
	figure.Title = fmt.Sprintf("The recommended model misses the wait by a typical factor of %s, M/M/1 by %s",
		human.Number(curveMiss(p, p.Best).TypicalFactor), human.Number(curveMiss(p, "mm1").TypicalFactor))
	ratios := chart.Panel{X: curveLoadAxis, Y: chart.Plain.Log("Predicted wait / replayed wait"), Empty: curveEmpty}
	ranks := chart.Panel{X: chart.Plain.Log("Typical factor off (1 is exact)"), Empty: curveEmpty}
	ratios.Y.Min, ratios.Y.Max = curveRatioRange(p)
	// Norros's model alone may lie beyond this.
	if most := 100 * curveMiss(p, "md1").WorstFactor; p.Ranking[len(p.Ranking)-1].TypicalFactor > most {
		ranks.X.Min, ranks.X.Max = 0.8, most
	}
	ratios.Add(levelBand("", chart.Guide, chart.Level(0, 1, 1), trace.Interval{Low: 0.5, High: 2}))
	var mg1 chart.Series
	for _, miss := range p.Ranking {
		line := chart.Line.Of(curveModelOf(miss.Model).name, curveModelColors[miss.Model], nil)
		if miss.Model == p.Best {
			line.Color = chart.Fitted
		}
		for i, ratio := range miss.Ratios {
			line.Add(r.DelayCurve[i].Utilization, ratio)
		}
		if miss.Model == "mg1" {
			mg1 = line
		} else {
			ratios.Add(line)
		}
		row := ranks.AddRow(line.Name + ": " + human.Number(miss.TypicalFactor) + "×")
		ranks.Add(chart.Line.Of("", line.Color, chart.Level(1, miss.TypicalFactor, row)),
			chart.Dots.Of("", line.Color, chart.Point(miss.TypicalFactor, row)))
	}
	mg1.Style = chart.Dashed // and drawn last, since it often lies on M/M/1 or M/D/1
	ratios.Add(mg1)
	return figure.With(ratios, ranks)
}

// levelBand has the same range at both ends of a level line.
func levelBand(name string, color chart.Color, ends []trace.Point, within trace.Interval) chart.Series {
	return chart.Series{Name: name, Color: color, Style: chart.Band, Points: ends,
		Ranges: []trace.Interval{within, within}}
}

// curveRatioRange lets Norros's model run off the panel: it can be a
// trillionfold off, which would flatten the others.
func curveRatioRange(p *analysis.Prediction) (low, high float64) {
	const margin, farthest = 1.5, 100
	low, high = 0.5, 2
	for _, miss := range p.Ranking {
		for _, ratio := range miss.Ratios {
			if miss.Model == "norros" {
				ratio = min(max(ratio, 1.0/farthest), farthest)
			}
			low, high = min(low, ratio), max(high, ratio)
		}
	}
	return low / margin, high * margin
}
