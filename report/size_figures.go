package report

import (
	"fmt"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size"
)

var (
	sizeRateAxis   = chart.BitRate.Log("Link rate")
	sizeBufferAxis = chart.Bytes.Log("Buffer")
)

func sizeFigures(r *analysis.Result) []chart.Figure {
	s := r.Size
	figure := chart.Figure{Name: "size", Title: "No link or buffer was found for " + sizeTargets(s)}
	if s.Met {
		figure.Title = fmt.Sprintf("For %s this traffic needs %s", sizeTargets(s), sizeBought(s))
	}
	if s.Simulated != nil {
		return []chart.Figure{sizeResponseFigure(figure, s)}
	}
	figure.Caption = "Every link rate and buffer on or above a curve keeps the loss that the curve is named for, " +
		"so a faster link can stand in for memory. " +
		"M/M/1/K shows how little Poisson traffic of the same rate would need."
	if !s.Met {
		return []chart.Figure{figure.Lacking(human.Capital(s.Reason) + ".")}
	}
	figure.Title += clause(s.Sought == analysis.SoughtBuffer, " at "+human.BitRate(s.LinkRate)) +
		clause(s.MM1.Replay != nil, "; M/M/1 says "+sizeBeside(s, s.MM1.LinkRate, s.MM1.BufferBytes))
	figure = figure.With(sizeBufferPanel(s))
	if i := slices.IndexFunc(s.Targets, func(t replay.Target) bool { return t.Kind != replay.LossTarget }); i >= 0 {
		figure = figure.With(sizeDelayPanel(s, s.Targets[i]))
	}
	return []chart.Figure{figure}
}

func sizeBufferPanel(s *analysis.Size) chart.Panel {
	loss := human.Percent(s.TradeOffLoss) + " loss"
	lossless := chart.Line.Of("Trace, no loss", chart.Trace, nil)
	lossy := chart.Line.Of("Trace, "+loss, chart.Second, nil)
	mm1 := chart.Line.Of("M/M/1/K, "+loss, chart.Poisson, nil)
	for _, t := range s.TradeOff {
		lossless.Add(t.LinkRate, t.NoLossBytes)
		lossy.Add(t.LinkRate, t.BufferBytes)
		mm1.Add(t.LinkRate, t.MM1BufferBytes)
	}
	answer := chart.Dots.Of("The answer", chart.Fitted, chart.Point(s.LinkRate, s.BufferBytes))
	return chart.Panel{Title: "Link rate against buffer", X: sizeRateAxis, Y: sizeBufferAxis,
		Series: []chart.Series{lossless, lossy, mm1, answer}}
}

func sizeDelayPanel(s *analysis.Size, target replay.Target) chart.Panel {
	replayed, mm1 := chart.Line.Of("", chart.Trace, nil), chart.Dashed.Of("M/M/1", chart.Poisson, nil)
	if !s.Buffer.Unlimited() {
		replayed.Name, replayed.Color = "Trace, buffer of "+s.Buffer.String(), chart.Other
	}
	for _, t := range s.TradeOff {
		replayed.Add(t.LinkRate, t.DelaySeconds)
		mm1.Add(t.LinkRate, t.MM1DelaySeconds)
	}
	answer := chart.Dots.Of("The answer", chart.Fitted, chart.Point(s.LinkRate, target.Of(s.Replay.Outcome)))
	return chart.Panel{
		Title: "Link rate against delay", X: sizeRateAxis, Y: chart.Seconds.Log(sizeDelayLabel(target)),
		Series: []chart.Series{replayed, mm1, answer},
		Rules:  []chart.Rule{{At: target.DelaySeconds, Label: "target, " + human.Seconds(target.DelaySeconds)}},
	}
}

func sizeDelayLabel(target replay.Target) string {
	if target.Kind == replay.PercentileTarget {
		return target.Name() // p99 keeps its small letter
	}
	return human.Capital(target.Name())
}

func sizeResponseFigure(figure chart.Figure, s *analysis.Size) chart.Figure {
	x := s.Simulated
	figure.Caption = "The trace is replayed on each link" + sizeQueueWords(s) + "."
	axis, answer := sizeRateAxis, s.LinkRate
	if s.Sought == analysis.SoughtBuffer {
		axis, answer = sizeBufferAxis, s.BufferBytes
	}
	var marks []chart.Rule
	if s.Met {
		if sizeOnlyReturns(s) {
			figure.Title = "Requests and acknowledgements need " + sizeBought(s)
		}
		marks = []chart.Rule{{Vertical: true, At: answer, Label: sizeBought(s), Color: chart.Fitted}}
	}
	line := func(name string, color chart.Color, y func(size.Response) float64) chart.Series {
		return chart.LineDots.Of(name, color,
			chart.Points(x.Response, func(p size.Response) (float64, float64) { return p.Value, y(p) }))
	}
	panel := func(title string) chart.Panel {
		return chart.Panel{Title: title, X: axis, Y: chart.Seconds.Log(title),
			Rules: slices.Clone(marks), Empty: human.Capital(s.Reason) + "."}
	}
	target := func(name string, seconds float64) chart.Rule {
		return chart.Rule{At: seconds, Label: name + " target, " + human.Seconds(seconds)}
	}
	if len(x.Response) > 0 && x.Response[0].Transfers.Count > 0 {
		figure.Caption += " Its TCP senders react. Transfer times level off where round trips, not the link, set them."
		p := panel("Transfer time")
		p.Series = []chart.Series{
			line("p95", chart.Trace, func(p size.Response) float64 { return p.Transfers.P95Seconds }),
			line("Mean", chart.Second, func(p size.Response) float64 { return p.Transfers.MeanSeconds }),
		}
		if limit := x.TransferTargets.P95Seconds; limit > 0 {
			p.Rules = append(p.Rules, target("p95", limit))
		}
		if t := x.Response[0].Transfers; x.TransferTargets.Slowdown > 0 {
			p.Rules = append(p.Rules, target("mean", x.TransferTargets.Slowdown*t.MeanSeconds/t.Slowdown))
		}
		figure.Panels = append(figure.Panels, p)
	}
	p := panel("Delay" + clause(x.Classes != nil, " of the class"))
	p.Series = []chart.Series{
		line("p99", chart.Other, func(p size.Response) float64 { return p.P99DelaySeconds }),
		line("Mean", chart.Second, func(p size.Response) float64 { return p.MeanDelaySeconds }),
	}
	for i, t := range s.Targets {
		if t.Kind == replay.PercentileTarget && t.Percentile != 99 {
			p.Add(line(sizeDelayLabel(t), chart.Another, func(p size.Response) float64 { return p.Limited[i] }))
		}
		if t.Kind != replay.LossTarget {
			p.Rules = append(p.Rules, target(t.Name(), t.DelaySeconds))
		}
	}
	return figure.With(p)
}
