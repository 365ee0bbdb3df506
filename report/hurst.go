package report

import (
	"fmt"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

var hurstSection = section{
	key:      "hurst",
	question: "Is it self-similar?",
	present:  func(r *analysis.Result) bool { return r.Hurst != nil },
	findings: hurstFindings,
	tables:   hurstTables,
	figures:  hurstFigures,
}

// hurstScales writes a range of scales as time, or for a series as a number of values.
func hurstScales(h *analysis.Hurst, scales trace.Interval) string {
	switch {
	case !scales.Known():
		return human.Unknown
	case h.Of == "series":
		return fmt.Sprintf("%s to %s values", human.Number(scales.Low), human.Number(scales.High))
	}
	return human.Seconds(scales.Low*h.BinSeconds) + " to " + human.Seconds(scales.High*h.BinSeconds)
}

// hurstSpan writes one scale in the same way.
func hurstSpan(h *analysis.Hurst, scale float64) string {
	switch {
	case h.Of != "series":
		return human.Seconds(scale * h.BinSeconds)
	case scale == 1:
		return "1 value"
	}
	return human.Number(scale) + " values"
}

var hurstCauses = map[selfsim.Cause]string{
	selfsim.Trend:      "a trend",
	selfsim.LevelShift: "a level shift",
	selfsim.Wandering:  "a wandering level",
	selfsim.Standstill: "a long standstill",
}

func hurstVerdict(h *analysis.Hurst) finding {
	estimate := "H = " + withInterval(h.H, h.CI95)
	holds := estimate + ", from " + hurstScales(h, h.Scales)
	switch h.Verdict {
	case selfsim.LongRange:
		if h.Cause == selfsim.Silences {
			holds += "; the memory lies in the heavy tail of the gaps, not in their order"
		}
		return finding{label: "Self-similar", text: holds,
			meaning: "Bursts come at all these time scales and average out only slowly. " +
				"H is 0.5 for random traffic and nears 1 for the most persistent."}
	case selfsim.NonStationary:
		return finding{label: "Not stationary", text: hurstDrift(h, estimate),
			meaning: "The traffic's level changes along the trace, which can pass for self-similarity."}
	case selfsim.ShortRange:
		if math.IsNaN(h.H) {
			holds = "it is smoother than Poisson traffic, and too regular to have an H"
		}
		if h.Cause == selfsim.ShortBursts {
			holds = "its bursts have a short memory; above their length, " + holds
		}
		return finding{label: "Not self-similar", text: holds, meaning: "Over longer times the traffic evens out."}
	case selfsim.Inconclusive:
		if !math.IsNaN(h.H) {
			return finding{label: "H is unclear", text: holds + "; " + hurstDoubt(h)}
		}
	}
	return finding{label: "H is unknown", text: hurstReason(h)}
}

// hurstDoubt says why the verdict is inconclusive, and what would decide it.
func hurstDoubt(h *analysis.Hurst) string {
	doubt := "long memory is neither shown nor ruled out"
	switch h.Cause {
	case selfsim.ShortBursts:
		doubt = "short memory would look the same"
	case selfsim.Wandering:
		doubt = "a wandering level would look the same"
	case selfsim.Silences:
		doubt = "its long gaps would give as much in any order"
	}
	if h.ValuesNeeded > 0 {
		doubt += "; a record " + human.Count(h.ValuesNeeded/h.Values) + " times as long should decide"
	}
	return doubt
}

// hurstReason says why there is no H. The warning has the details.
func hurstReason(h *analysis.Hurst) string {
	switch w := h.Warnings; {
	case warn.HurstNoLengths.In(w):
		return "the trace has no lengths"
	case warn.Has[warn.HurstTooFewPackets](w):
		return "there are too few packets to estimate H"
	case warn.Has[warn.HurstConstant](w):
		return "the data vary too seldom to estimate H"
	case warn.Has[warn.HurstScalesEmpty](w):
		return "the chosen scales hold too little of the record"
	case h.Verdict == selfsim.Inconclusive:
		return "nothing random shows beside trends, cycles and clockwork"
	}
	return "there is too little data to estimate H"
}

func hurstDrift(h *analysis.Hurst, estimate string) string {
	cause := hurstCauses[h.Cause]
	switch {
	case h.Cause == selfsim.RunningSum && math.IsNaN(h.H):
		return "it looks like a running sum"
	case h.Cause == selfsim.RunningSum:
		return "it looks like a running sum, with " + estimate + "; its differences would have 1 less"
	case h.Cause == selfsim.SlowCycle && h.Cycle != nil:
		cause = "a cycle of " + hurstSpan(h, h.Cycle.Period)
	}
	if math.IsNaN(h.H) || h.Vague || h.Cause == selfsim.Standstill {
		return cause + " distorts estimates of H; what lies beneath it is unclear"
	}
	return fmt.Sprintf("%s distorts estimates of H; beneath it, %s, from %s", cause, estimate, hurstScales(h, h.Scales))
}

func hurstFindings(r *analysis.Result) []finding {
	h := r.Hurst
	findings := []finding{hurstVerdict(h)}
	findings[0].text = clause(h.Of == "bytes", "for bytes, ") + findings[0].text
	if h.Cycle == nil {
		return findings
	}
	rhythm := found("Periodic", "with a period of %s", hurstSpan(h, h.Cycle.Period))
	if h.Periodic {
		findings[0].minor = true
		return []finding{rhythm, findings[0]}
	}
	if h.Cause == selfsim.SlowCycle {
		rhythm.minor = true
		return append(findings, rhythm)
	}
	findings[0].text += "; also periodic, " + rhythm.text
	return findings
}

func hurstTables(r *analysis.Result) []table {
	if r.Hurst.Verdict == selfsim.InsufficientData {
		return nil
	}
	return []table{hurstEstimatorTable(r.Hurst), hurstWindowTable(r.Hurst)}
}

func hurstEstimatorTable(h *analysis.Hurst) table {
	t := table{
		title:  "Hurst parameter of " + h.Of + " per " + human.Seconds(h.BinSeconds),
		header: []string{"Estimator", "H", "95% interval", "Scales"},
		note:   h.Method,
	}
	if h.Of == "series" {
		t.title = "Hurst parameter"
	}
	if h.Textbook {
		t.title += ", by the estimators as first published"
	}
	add := func(name string, estimate float64, ci95, scales trace.Interval) {
		t.addRow(name, threeDecimals(estimate), span(ci95, threeDecimals), hurstScales(h, scales))
	}
	for name, e := range h.Estimators.All {
		add(name, e.H, e.CI95, e.Fitted)
	}
	add("Recommended", h.H, h.CI95, h.Scales)
	t.addRow("Verdict", "", string(h.Verdict), "")
	if b := h.Bytes; b != nil {
		t.header = append(t.header, "H of bytes")
		var cells []string
		for _, e := range b.Estimators.All {
			cells = append(cells, withInterval(e.H, e.CI95))
		}
		for i, cell := range append(cells, withInterval(b.H, b.CI95), string(b.Verdict)) {
			t.rows[i] = append(t.rows[i], cell)
		}
	}
	return t
}

func hurstWindowTable(h *analysis.Hurst) table {
	t := table{
		title: "H over successive windows", header: []string{"Window", "H", "95% interval"},
		note: "The windows agree within their errors.",
	}
	if h.Unstable {
		t.note = "The windows differ by more than their errors explain."
	}
	for _, w := range h.Windows {
		window := "values " + human.Count(w.From+1) + " to " + human.Count(w.To)
		if h.Of != "series" {
			window = hurstScales(h, trace.Interval{Low: float64(w.From), High: float64(w.To)})
		}
		t.addRow(window, twoDecimals(w.H), span(w.CI95, twoDecimals))
	}
	return t
}
