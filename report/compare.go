package report

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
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
	d := comparisonDocument(len(c), c.findings(), c.table(), c.figure())
	d.subtitle = strings.Join(mapped(c, func(t Compared) string { return human.Printable(t.Name) }), " · ")
	for _, t := range c {
		d.inputs = append(d.inputs, inputFiles(t.Result)...)
	}
	return d
}

func comparisonDocument(traces int, findings []finding, t table, figure chart.Figure) document {
	a := answer{section: section{key: "compare", question: "How do they differ?"}, tables: []table{t}}
	return document{title: human.Plural(traces, "trace") + " compared", findings: findings, version: version.String(),
		chapters: []chapter{{answer: a, figures: []chart.Figure{figure}}}}
}

// serviceTimes returns the mean delay in units that do not depend on the rate.
func serviceTimes(p analysis.CurvePoint) float64 {
	return p.Replay.MeanDelaySeconds / p.MeanServiceSeconds
}

func (c Comparison) findings() []finding {
	delay := func(t Compared) float64 { return serviceTimes(curveAt(t.Result, halfLoad)) }
	replayed := ranked(c, delay)
	if len(replayed) < 2 {
		return nil
	}
	least, most := replayed[0], replayed[len(replayed)-1]
	return []finding{found("Queueing", "at %s load a packet's mean delay is %s service times in %s and %s in %s",
		human.Percent(halfLoad), human.Number(delay(most)), most.Name, human.Number(delay(least)), least.Name)}
}

// ranked returns the items of which a value is known, the least first.
func ranked[T any](items []T, value func(T) float64) []T {
	known := filtered(items, func(item T) bool { return !math.IsNaN(value(item)) })
	slices.SortStableFunc(known, func(a, b T) int { return cmp.Compare(value(a), value(b)) })
	return known
}

func (c Comparison) table() table {
	t := table{note: "Delays are from a replay through a FIFO link whose rate gives each trace that load."}
	for _, compared := range c {
		cells := comparedCells(withUnknowns(*compared.Result))
		for i, cell := range cells {
			cells[i][1] = cmp.Or(cell[1], human.Unknown)
		}
		t.addColumn(compared.Name, cells)
	}
	t.rows = filtered(t.rows, func(row []string) bool { return slices.ContainsFunc(row[1:], isKnown) })
	return t
}

func comparedCells(r *analysis.Result) [][2]string {
	t, s, h, j := r.Trace, r.Summary, r.Hurst, judged(r)
	cells := [][2]string{
		{"Only", selectionWords(r)},
		{"Packets", clause(t.Counts == nil || t.Counts.HasPackets, human.Count(t.Packets))},
		{"Duration", human.Seconds(t.DurationSeconds)},
		{"Packets/s", human.Number(s.ArrivalRate)},
		{"Bit rate", human.BitRate(s.BitRate)},
		{"Utilization", human.Percent(s.Utilization)},
		{"Mean length", human.Bytes(s.MeanLengthBytes)},
		{"Gap SCV", human.Number(s.InterarrivalSCV)},
		{"Poisson?", string(r.Poisson.Verdict)},
		{"Self-similar?", string(h.Verdict)},
		{"H (95% interval)", clause(h.CI95.Known(), withInterval(h.H, h.CI95))},
	}
	for _, load := range []float64{0.5, 0.8} {
		p := curveAt(r, load)
		cells = append(cells, [][2]string{
			{"At " + human.Percent(load) + " load: link", human.BitRate(p.LinkRate)},
			{"  mean delay", human.Seconds(p.Replay.MeanDelaySeconds)},
			{"  p99 delay", human.Seconds(p.Replay.P99DelaySeconds)},
			{"  M/M/1's mean", human.Seconds(p.Models.MM1.MeanDelaySeconds)},
		}...)
	}
	return append(cells, [][2]string{
		{"Link needed", advisedLinks(r)},
		{"Verdict", clause(j.Verdict != "", string(j.Verdict)+" at "+human.BitRate(j.Judged.LinkRate))},
		{"Doubts", strings.Join(cmp.Or(r.Verdict(), j).Doubts, " ")},
	}...)
}

// advisedLinks gives the link that each of a result's queues is advised to have.
func advisedLinks(r *analysis.Result) string {
	queues := r.Queues()
	if len(queues) == 0 {
		return advisedLink(r)
	}
	links := mapped(queues, func(q analysis.Part) string {
		return inWay(advisedLink(&q.Result), clause(len(queues) > 1, q.Name))
	})
	return strings.Join(filtered(links, isKnown), ", ")
}

// advisedLink is "" where the capture cannot show it, or no transfer waits for it.
func advisedLink(r *analysis.Result) string {
	if speaksOfBusyHour(r, "advice") {
		r = &r.BusyHour.Result
	}
	switch a := r.Advice; {
	case a == nil || !(a.LinkNeeded > 0):
	case a.Levers == nil:
		return human.BitRate(a.LinkNeeded) + " for p99 " + human.Seconds(a.TargetSeconds)
	case a.Remedy == size.ChangeQueue || a.Remedy == size.ChangeBoth:
		return human.BitRate(a.LinkNeeded) + " with fq_codel"
	case !leversIdle(a):
		return human.BitRate(a.LinkNeeded) + " for TCP"
	}
	return ""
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
	panel := chart.Panel{X: curveLoadAxis, Y: serviceTimesAxis,
		Empty: "None of these traces has a delay curve: that needs lengths and a duration."}
	mm1 := chart.Dashed.Of("M/M/1", chart.Poisson, nil)
	for i, t := range c {
		series := [...]chart.Style{chart.LineDots, chart.Line, chart.Dotted}[i/6%3].Of(t.Name, chart.Nth(i), nil)
		for j, p := range t.DelayCurve {
			if series.Add(p.Utilization, serviceTimes(p)); j == len(mm1.Points) {
				mm1.Add(p.Utilization, p.Models.MM1.MeanDelaySeconds/p.MeanServiceSeconds)
			}
		}
		panel.Add(series)
	}
	panel.Add(mm1)
	return figure.With(panel)
}

func (c Comparison) empty() bool {
	return len(c) == 0 || slices.ContainsFunc(c, func(t Compared) bool { return empty(t.Result) })
}
