package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/version"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

// A Comparison sets the results of several traces side by side.
type Comparison []Compared

// Compared is one trace of a [Comparison].
type Compared struct {
	Name             string `json:"name"` // heads its column
	*analysis.Result        // needs a Trace
}

// Warnings returns each trace's warnings under its name.
func (c Comparison) Warnings() (warnings []trace.Warning) {
	for _, t := range c {
		if t.Result == nil {
			continue
		}
		own := t.Warnings
		if t.DelayCurve == nil && !warn.Has[warn.NeedsPackets](own) {
			own = append(slices.Clip(own), warn.New(warn.NoDelayCurve))
		}
		for _, w := range own {
			warnings = append(warnings, warn.Within(t.Name, w))
		}
	}
	return warnings
}

// Text writes the finding and the table.
func (c Comparison) Text(w io.Writer) error { return Archive{Traces: c}.Text(w) }

// JSON writes one object that holds each trace's result.
func (c Comparison) JSON(w io.Writer) error { return Archive{Traces: c}.JSON(w) }

// Plot draws the delay figure, as [Plot] does.
func (c Comparison) Plot(path string) error { return Archive{Traces: c}.Plot(path, "") }

// Write puts compare.html, compare.png, compare.json and the delay figure in
// dir, as [Write] does.
func (c Comparison) Write(ctx context.Context, dir string, opt Options) error {
	return Archive{Traces: c}.Write(ctx, dir, opt)
}

func (c Comparison) document() document {
	d := document{title: human.Plural(len(c), "trace") + " compared", findings: c.findings(), version: version.String()}
	var names []string
	for _, t := range c {
		names, d.inputs = append(names, human.Printable(t.Name)), append(d.inputs, inputFiles(t.Result)...)
	}
	d.subtitle = strings.Join(names, " · ")
	d.chapters = []chapter{{
		answer:  answer{section: section{key: "compare", question: "How do they differ?"}, tables: []table{c.table()}},
		figures: []chart.Figure{c.figure()},
	}}
	return d
}

func (t Compared) at(utilization float64) *analysis.CurvePoint {
	i := slices.IndexFunc(t.DelayCurve, func(p analysis.CurvePoint) bool {
		return math.Abs(p.Utilization-utilization) < 1e-9
	})
	if i < 0 {
		return nil
	}
	return &t.DelayCurve[i]
}

// serviceTimes returns the mean delay in units that do not depend on the rate.
func serviceTimes(p analysis.CurvePoint) float64 {
	return p.Replay.MeanDelaySeconds / p.MeanServiceSeconds
}

func (c Comparison) findings() []finding {
	const load = halfLoad
	replayed := slices.DeleteFunc(slices.Clone(c), func(t Compared) bool { return t.at(load) == nil })
	if len(replayed) < 2 {
		return nil
	}
	slices.SortStableFunc(replayed, func(a, b Compared) int {
		return cmp.Compare(serviceTimes(*a.at(load)), serviceTimes(*b.at(load)))
	})
	least, most := replayed[0], replayed[len(replayed)-1]
	return []finding{{label: "Queueing",
		text: fmt.Sprintf("at %s load a packet's mean delay is %s service times in %s and %s in %s",
			human.Percent(load), human.Number(serviceTimes(*most.at(load))), most.Name,
			human.Number(serviceTimes(*least.at(load))), least.Name)}}
}

func (c Comparison) table() table {
	t := table{header: []string{""},
		note: "Delays are from a replay through a FIFO link whose rate gives each trace that load."}
	for _, compared := range c {
		t.header = append(t.header, compared.Name)
	}
	addMeasure(&t, c, "Only", func(r Compared) *analysis.Result { return r.Result },
		func(r *analysis.Result) string { return cmp.Or(selectionWords(r), human.Unknown) })
	addMeasure(&t, c, "Packets", func(r Compared) *analysis.Trace { return r.Trace },
		func(v *analysis.Trace) string {
			if v.Counts != nil && !v.Counts.HasPackets {
				return human.Unknown
			}
			return human.Count(v.Packets)
		})
	addMeasure(&t, c, "Duration", func(r Compared) *analysis.Trace { return r.Trace },
		func(v *analysis.Trace) string { return human.Seconds(v.DurationSeconds) })
	summary := func(r Compared) *estimate.Summary { return r.Summary }
	addMeasure(&t, c, "Packets/s", summary, func(s *estimate.Summary) string { return human.Number(s.ArrivalRate) })
	addMeasure(&t, c, "Bit rate", summary, func(s *estimate.Summary) string { return human.BitRate(s.BitRate) })
	addMeasure(&t, c, "Utilization", summary, func(s *estimate.Summary) string { return human.Percent(s.Utilization) })
	addMeasure(&t, c, "Mean length", summary,
		func(s *estimate.Summary) string { return human.Bytes(s.MeanLengthBytes) })
	addMeasure(&t, c, "Gap SCV", summary, func(s *estimate.Summary) string { return human.Number(s.InterarrivalSCV) })
	addMeasure(&t, c, "Poisson?", func(r Compared) *analysis.Poisson { return r.Poisson },
		func(p *analysis.Poisson) string { return string(p.Verdict) })
	hurst := func(r Compared) *analysis.Hurst { return r.Hurst }
	addMeasure(&t, c, "Self-similar?", hurst, func(h *analysis.Hurst) string { return string(h.Verdict) })
	addMeasure(&t, c, "H (95% interval)", hurst, func(h *analysis.Hurst) string {
		if !h.CI95.Known() {
			return human.Unknown
		}
		return hurstWithInterval(h.H, h.CI95)
	})
	for _, load := range []float64{0.5, 0.8} {
		point := func(r Compared) *analysis.CurvePoint { return r.at(load) }
		addMeasure(&t, c, "At "+human.Percent(load)+" load: link", point, func(p *analysis.CurvePoint) string {
			return human.BitRate(p.LinkRate)
		})
		addMeasure(&t, c, "  mean delay", point, func(p *analysis.CurvePoint) string {
			return human.Seconds(p.Replay.MeanDelaySeconds)
		})
		addMeasure(&t, c, "  p99 delay", point, func(p *analysis.CurvePoint) string {
			return human.Seconds(p.Replay.P99DelaySeconds)
		})
		addMeasure(&t, c, "  M/M/1's mean", point, func(p *analysis.CurvePoint) string {
			return human.Seconds(p.Models.MM1.MeanDelaySeconds)
		})
	}
	addMeasure(&t, c, "Link needed", func(r Compared) *analysis.Result { return r.Result }, advisedLinks)
	addMeasure(&t, c, "Verdict", Compared.Verdict, func(j *size.Judgement) string {
		if !(j.Judged.LinkRate > 0) {
			return human.Unknown
		}
		return string(j.Verdict) + " at " + human.BitRate(j.Judged.LinkRate)
	})
	addMeasure(&t, c, "Doubts", Compared.Verdict,
		func(j *size.Judgement) string { return cmp.Or(strings.Join(j.Doubts, " "), human.Unknown) })
	return t
}

// advisedLinks gives the link that each of a result's queues is advised to have.
func advisedLinks(r *analysis.Result) string {
	queues := r.Queues()
	if len(queues) == 0 {
		queues = []analysis.Part{{Result: *r}}
	}
	var links []string
	for _, q := range queues {
		if link := advisedLink(&q.Result); link != "" && len(queues) > 1 {
			links = append(links, inWay(link, q.Name))
		} else if link != "" {
			links = append(links, link)
		}
	}
	return cmp.Or(strings.Join(links, ", "), human.Unknown)
}

// advisedLink is "" where the capture cannot show it, or no transfer waits for it.
func advisedLink(r *analysis.Result) string {
	if speaksOfBusyHour(r, "advice") {
		r = &r.BusyHour.Result
	}
	switch a := r.Advice; {
	case a == nil:
	case a.Levers == nil:
		if rate := linkNeeded(r); rate > 0 {
			return human.BitRate(rate) + " for p99 " + human.Seconds(a.TargetSeconds)
		}
	case a.Levers.Action == size.ChangeQueue || a.Levers.Action == size.ChangeBoth:
		return human.BitRate(a.Levers.LinkRate) + " with fq_codel"
	case a.Levers.Action != size.UnknownAction && !leversIdle(a.Levers):
		return human.BitRate(a.Levers.LinkRate) + " for TCP"
	}
	return ""
}

// addMeasure adds a row about one part of each result, unless no trace has it.
func addMeasure[T any](t *table, c Comparison, name string, part func(Compared) *T, show func(*T) string) {
	row, known := []string{name}, false
	for _, compared := range c {
		cell := human.Unknown
		if value := part(compared); value != nil && !strings.HasPrefix(show(value), human.Unknown) {
			cell, known = show(value), true
		}
		row = append(row, cell)
	}
	if known {
		t.rows = append(t.rows, row)
	}
}

func (c Comparison) figure() chart.Figure {
	figure := chart.Figure{
		Name: "compare-delay", Title: "Mean delay against utilization",
		Caption: "Each trace is replayed through a FIFO link whose rate gives it that utilization, and its delay is " +
			"counted in its own mean service times. " +
			"So the higher curve belongs to the burstier traffic, whatever the traces' rates.",
	}
	if findings := c.findings(); findings != nil {
		figure.Title = human.Capital(findings[0].text)
	}
	panel := chart.Panel{
		X: curveLoadAxis, Y: chart.Axis{Label: "Mean delay (mean service times)", Log: true},
		Empty: "None of these traces has a delay curve: that needs lengths and a duration.",
	}
	mm1 := chart.Series{Name: "M/M/1", Color: chart.Poisson, Style: chart.Dashed}
	for i, t := range c {
		series := chart.Series{Name: t.Name, Color: chart.Nth(i),
			Style: [...]chart.Style{chart.LineDots, chart.Line, chart.Dotted}[i/6%3]}
		for j, p := range t.DelayCurve {
			series.Points = append(series.Points, trace.Point{X: p.Utilization, Y: serviceTimes(p)})
			if j == len(mm1.Points) {
				mm1.Points = append(mm1.Points,
					trace.Point{X: p.Utilization, Y: p.Models.MM1.MeanDelaySeconds / p.MeanServiceSeconds})
			}
		}
		panel.Series = append(panel.Series, series)
	}
	panel.Series = append(panel.Series, mm1)
	figure.Panels = []chart.Panel{panel}
	return figure
}
