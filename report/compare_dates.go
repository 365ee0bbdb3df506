package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/selfsim"
)

// halfLoad is the utilization at which delays are compared.
const halfLoad = 0.5

// A history is many traces along one axis.
type history struct {
	traces      Comparison
	first, last time.Time // zero if the axis is the traces' order
	undated     int       // traces that the axis of dates leaves out
	queues      []datedQueue
}

// A datedQueue is one direction of a trace, or all of it.
type datedQueue struct {
	*analysis.Result         // with unknowns
	trace            string  // its name
	way              string  // "in", "out" or ""
	at               float64 // on the axis; NaN if it has no place
}

func newHistory(c Comparison) history {
	h := history{traces: c}
	var dates []time.Time
	for _, t := range c {
		if t.Trace != nil && t.Trace.Start != nil {
			dates = append(dates, *t.Trace.Start)
		}
	}
	slices.SortFunc(dates, time.Time.Compare)
	// Generated and anonymized captures all start within the epoch's first day.
	if 2*len(dates) > len(c) && dates[len(dates)-1].After(dates[0]) && dates[len(dates)-1].Unix() > 86400 {
		h.first, h.last, h.undated = dates[0], dates[len(dates)-1], len(c)-len(dates)
	}
	for i, t := range c {
		at := math.NaN()
		if h.first.IsZero() {
			at = float64(i + 1)
		} else if t.Trace != nil && t.Trace.Start != nil {
			at = t.Trace.Start.Sub(h.first).Seconds()
		}
		if t.Queues() == nil {
			h.queues = append(h.queues, datedQueue{withUnknowns(*t.Result), t.Name, "", at})
		}
		for _, p := range t.Queues() {
			h.queues = append(h.queues, datedQueue{withUnknowns(p.Result), t.Name, wayOf(p), at})
		}
	}
	slices.SortStableFunc(h.queues, func(a, b datedQueue) int { return cmp.Compare(a.at, b.at) })
	return h
}

// A quantity is one number of each queue, NaN where it is not known.
type quantity struct {
	axis  chart.Axis
	words func(float64) string
	of    func(datedQueue) float64
}

var (
	packetRateOverDates = quantity{chart.Plain.FromZero("Packets/s"), human.Number,
		func(d datedQueue) float64 { return d.Summary.ArrivalRate }}
	bitRateOverDates = quantity{chart.BitRate.FromZero("Bit rate"), human.BitRate,
		func(d datedQueue) float64 { return d.Summary.BitRate }}
	loadOverDates = quantity{chart.Percent.FromZero("Utilization"), human.Percent,
		func(d datedQueue) float64 { return d.Summary.Utilization }}
	hurstOverDates = quantity{chart.Axis{Label: "H"}, twoDecimals,
		func(d datedQueue) float64 { return d.Hurst.H }}
	ownDelayOverDates = quantity{chart.Seconds.Log("p99 delay on its link"), human.Seconds,
		func(d datedQueue) float64 { return judged(d.Result).Judged.P99DelaySeconds }}
	halfDelayOverDates = quantity{chart.Seconds.Log("Mean delay at 50% load"), human.Seconds,
		func(d datedQueue) float64 { return curveAt(d.Result, halfLoad).Replay.MeanDelaySeconds }}
	mm1OverDates = quantity{chart.Axis{Label: "M/M/1's at 50% load"}, human.Seconds,
		func(d datedQueue) float64 { return curveAt(d.Result, halfLoad).Models.MM1.MeanDelaySeconds }}
)

// highest names the queue with the most of q, and that quantity and its value. All are "" if none has it.
func (h history) highest(q quantity) (queue, quantity, value string) {
	known := ranked(h.queues, q.of)
	if len(known) == 0 {
		return "", "", ""
	}
	top := known[len(known)-1]
	return strings.TrimSpace(top.trace + " " + top.way), strings.ToLower(q.axis.Label), q.words(q.of(top))
}

// mostHave returns the first of the quantities that most queues have, or else the last.
func (h history) mostHave(quantities ...quantity) quantity {
	for _, q := range quantities {
		if 2*len(ranked(h.queues, q.of)) > len(h.queues) {
			return q
		}
	}
	return quantities[len(quantities)-1]
}

func (h history) load() quantity {
	return h.mostHave(loadOverDates, bitRateOverDates, packetRateOverDates)
}

func (h history) delay() quantity { return h.mostHave(ownDelayOverDates, halfDelayOverDates) }

func (h history) document() document {
	const mostCurves = 100 // beyond that, a legend leaves no room for them
	d := comparisonDocument(len(h.traces), h.findings(), h.table(), h.figure())
	if len(h.traces) <= mostCurves && len(h.traces[0].DelayCurve) > 1 {
		d.others = []chart.Figure{h.traces.figure()}
	}
	return d
}

func (h history) span() string {
	if h.first.IsZero() {
		return "in the order given, for want of dates"
	}
	return "from " + h.first.UTC().Format(time.DateTime) + " to " + h.last.UTC().Format(time.DateTime) + " UTC" +
		clause(h.undated > 0, "; not drawn, for want of a date: "+human.Count(h.undated))
}

func (h history) findings() []finding {
	findings := []finding{{label: human.Plural(len(h.traces), "trace"), text: h.span()}}
	most := func(label string, q quantity) {
		if queue, quantity, value := h.highest(q); quantity != "" {
			findings = append(findings, found(label, "%s: %s is %s", queue, quantity, value))
		}
	}
	most("Busiest", h.load())
	most("Slowest", h.delay())
	var doubts []string
	for _, t := range h.traces {
		if j := t.Verdict(); j != nil {
			doubts = append(doubts, j.Doubts...)
		}
	}
	links := mapped(h.traces, func(t Compared) string { return string(judged(t.Result).Verdict) })
	memory := mapped(h.queues, func(d datedQueue) string { return string(d.Hurst.Verdict) })
	return slices.Concat(findings, tally("Links", links), tally("Doubts", doubts), tally("Self-similar?", memory))
}

// tally says how often each word comes, if any does.
func tally(label string, words []string) []finding {
	times := map[string]int{}
	for _, word := range filtered(words, isKnown) {
		times[word]++
	}
	if len(times) == 0 {
		return nil
	}
	distinct := slices.Sorted(maps.Keys(times))
	counts := mapped(distinct, func(word string) string { return human.Count(times[word]) + " " + word })
	return []finding{{label: label, text: strings.Join(counts, ", ")}}
}

var datedWays = []string{"", split.In, split.Out}

func (h history) table() table {
	t := table{header: []string{"", "Traces", "Least", "Median", "Most", "Most in"},
		note: "Delays at 50% load are from a replay through a FIFO link whose rate gives each trace that load."}
	for _, q := range []quantity{packetRateOverDates, bitRateOverDates, loadOverDates, hurstOverDates,
		ownDelayOverDates, halfDelayOverDates, mm1OverDates} {
		for _, way := range datedWays {
			known := ranked(going(way, h.queues), q.of)
			if n := len(known); n > 0 {
				cell := func(i int) string { return q.words(q.of(known[i])) }
				t.addRow(strings.TrimSuffix(q.axis.Label+", "+way, ", "), human.Count(n), cell(0), cell((n-1)/2),
					cell(n-1), known[n-1].trace)
			}
		}
	}
	return t
}

func (h history) figure() chart.Figure {
	load, memory, delay := h.panel(h.load(), h.queues), h.hurstPanel(), h.panel(h.delay(), h.queues)
	load.X.Untitled, memory.X.Untitled = true, true
	if delay.Y.Label == halfDelayOverDates.axis.Label {
		delay.Series = slices.Insert(delay.Series, 0, h.series("M/M/1", chart.Poisson, mm1OverDates, h.queues))
	}
	figure := chart.Figure{
		Name: "compare-dates", Title: "Load, H and delay of " + human.Plural(len(h.traces), "trace"), Columns: 1,
		Caption: "Each dot is one trace, or one direction of it, at its start. " +
			"A hollow H has no verdict of long or short range, so it may show a trend or a rhythm, and not memory.",
	}
	if queue, quantity, value := h.highest(h.delay()); quantity != "" {
		figure.Title = fmt.Sprintf("Of %s, %s has the highest %s: %s", human.Plural(len(h.traces), "trace"),
			queue, quantity, value)
	}
	return figure.With(load, memory, delay)
}

func (h history) series(name string, color chart.Color, q quantity, queues []datedQueue) chart.Series {
	const mostDots = 300 // more would cover each other
	s := chart.Dots.Of(name, color, nil)
	if len(h.traces) > mostDots {
		s.Style = chart.Specks
	}
	for _, d := range queues {
		switch y := q.of(d); {
		case math.IsNaN(y + d.at):
		case q.axis.Label == hurstOverDates.axis.Label && s.Style == chart.Dots:
			s.Add(d.at, y, d.Hurst.CI95)
		default:
			s.Add(d.at, y)
		}
	}
	return s
}

func (h history) panel(q quantity, queues []datedQueue) chart.Panel {
	panel := chart.Panel{X: chart.Axis{Label: "Trace, in the order given", Unit: chart.Whole}, Y: q.axis,
		Empty: "These results lack it; save them with analyze --each --json."}
	if !h.first.IsZero() {
		panel.X = chart.Axis{Label: "Start (UTC)", Unit: chart.Seconds, Epoch: h.first.UTC()}
	}
	if last := h.queues[len(h.queues)-1].at; last > 0 { // one range for all panels
		panel.X.Min, panel.X.Max = -0.02*last, 1.02*last
	}
	colors := [...]chart.Color{chart.Second, chart.Trace, chart.Other}
	if len(going("", h.queues)) == len(h.queues) {
		colors[0] = chart.Trace
	}
	for i, way := range datedWays {
		if s := h.series(human.Capital(cmp.Or(way, "whole trace")), colors[i], q, going(way, queues)); s.Points != nil {
			panel.Add(s)
		}
	}
	return panel
}

func going(way string, queues []datedQueue) []datedQueue {
	return filtered(queues, func(d datedQueue) bool { return d.way == way })
}

func (h history) hurstPanel() chart.Panel {
	decided := func(d datedQueue) bool {
		return d.Hurst.Verdict == selfsim.LongRange || d.Hurst.Verdict == selfsim.ShortRange
	}
	panel := h.panel(hurstOverDates, filtered(h.queues, decided))
	open := h.series("H without a verdict", chart.Guide, hurstOverDates, without(h.queues, decided))
	open.Style = chart.Rings
	panel.Series = slices.Insert(panel.Series, 0, open)
	panel.Rules = []chart.Rule{{At: 0.5, Label: "Poisson", Color: chart.Poisson}}
	return panel
}
