package report

import (
	"fmt"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/size"
)

// countsSection stands in for summarySection when the input is totals per interval.
var countsSection = section{
	key:      "summary",
	question: "What do the counts show?",
	present:  func(r *analysis.Result) bool { return r.Summary != nil && ofCounts(r) },
	findings: countsFindings,
	tables:   countsTables,
	figures:  countsFigures,
}

func ofCounts(r *analysis.Result) bool { return r.Trace != nil && r.Trace.Counts != nil }

// countsAnswer is [linkAnswer] for counts, which can show only that a link is too slow.
func countsAnswer(r *analysis.Result, all []answer) (string, chart.Color) {
	totals := "totals per " + human.Seconds(r.Trace.Counts.IntervalSeconds)
	if j := judged(r); j.Verdict == size.TooSlow {
		return "No: it is too slow" + wayWords[j.Direction] + " even for " + totals + "." + peakLoadWords(all),
			chart.Loss
	}
	return "Cannot tell: " + totals + " do not show delay." + peakLoadWords(all), chart.Guide
}

// countsFacts gives the size and rates of counts, for the heading.
func countsFacts(r *analysis.Result) []string {
	t, c := r.Trace, r.Trace.Counts
	facts := []string{fmt.Sprintf("counts in %s of %s", human.Plural(c.Intervals, "interval"),
		human.Seconds(c.IntervalSeconds))}
	known := float64(c.Intervals-c.Missing) * c.IntervalSeconds
	if c.HasPackets {
		facts = append(facts, human.Number(float64(t.Packets)/known)+" packets/s")
	}
	if t.Bytes != nil {
		facts = append(facts, human.BitRate(8*float64(*t.Bytes)/known))
	}
	facts[len(facts)-1] += clause(warn.Has[warn.AssumedCountUnit](r.Warnings), " (unit assumed)")
	return facts
}

func countsFindings(r *analysis.Result) (findings []finding) {
	s, interval := r.Summary, human.Seconds(r.Trace.Counts.IntervalSeconds)
	doubt := clause(r.Trace.Counts.BothWays, ", for in and out together") +
		clause(warn.Has[warn.AssumedCountUnit](r.Warnings), ", if the unit was guessed right")
	switch peaks := knownPeaks(s); {
	case len(peaks) == 0:
	case math.IsNaN(s.Utilization):
		findings = append(findings, found("Peak", "%s in the busiest %s, %s× the mean%s",
			human.BitRate(peaks[0].BitRate), interval, human.Number(peaks[0].BitRate/s.BitRate), doubt))
	default:
		findings = append(findings, found("Load "+human.Percent(s.Utilization),
			"of a %s link, and %s in the busiest %s%s",
			human.BitRate(s.LinkRate), human.Percent(peaks[0].BitRate/s.LinkRate), interval, doubt))
	}
	if warn.Has[warn.NeedsPackets](r.Warnings) {
		findings = append(findings, finding{label: "Delay is unknown",
			text: "totals per " + interval + " hide the bursts that fill a queue",
			meaning: "A link can lose packets in bursts of milliseconds while its averages look low. A capture would " +
				"show them."})
	}
	if j := judged(r); j.Verdict == size.TooSlow {
		findings = append(findings, found("Too slow", "over 1%% of the bytes are lost or take longer than %s%s",
			human.Seconds(j.Judged.TargetSeconds), doubt))
	}
	return findings
}

func countsTables(r *analysis.Result) []table {
	t, c, s := r.Trace, r.Trace.Counts, r.Summary
	facts := table{title: "Counts per interval", note: "Ranges are over tenths of the duration."}
	facts.addRow("Intervals", human.Count(c.Intervals)+" of "+human.Seconds(c.IntervalSeconds))
	facts.addIf(c.Missing > 0, "Missing", human.Plural(c.Missing, "interval"))
	facts.addRow("Duration", human.Seconds(t.DurationSeconds))
	if t.Start != nil {
		facts.addRow("Start", traceClock(r).date())
	}
	facts.addIf(t.AssumedSeconds, "Time unit", assumedSeconds)
	facts.addIf(c.HasPackets, "Packets", human.Count(t.Packets))
	if t.Bytes != nil {
		facts.addRow("Bytes", human.Count(*t.Bytes))
	}
	facts.addIf(c.HasPackets, "Arrival rate",
		human.Number(s.ArrivalRate)+" packets/s"+bracketed("", s.ArrivalRateRange, human.Number, ""))
	facts.addIf(t.Bytes != nil, "Bit rate", bitRateWords(s))
	facts.addIf(s.MeanLengthBytes > 0, "Lengths", "mean "+human.Bytes(s.MeanLengthBytes))
	facts.addIf(s.OverheadBytes > 0, "Overhead", human.Plural(s.OverheadBytes, "byte")+" a packet, in bit rates")
	facts.addIf(s.LinkRate > 0, "Link rate", human.BitRate(s.LinkRate))
	facts.addIf(s.LinkRate > 0, "Utilization", human.Percent(s.Utilization))
	return []table{facts, peaksTable(r, "Within an interval the rate can be far higher.")}
}

func countsFigures(r *analysis.Result) []chart.Figure {
	figure := peaksFigure(r)
	panel := &figure.Panels[0]
	panel.Series, panel.Empty = panel.Series[1:], "Peaks need counts of bytes." // Poisson's would need the packets
	figure.Caption = "Each point is the highest bit rate in any window of that width. " +
		"The counts show nothing shorter than their interval, where peaks are higher still."
	return []chart.Figure{figure}
}

// peakLoadWords give the load of the fullest interval of counts, or "" without a link rate.
func peakLoadWords(all []answer) (words string) {
	highest := 0.0
	for _, a := range filtered(all, hasKey(countsSection.key)) {
		if peaks := knownPeaks(a.Summary); len(peaks) > 0 && peaks[0].BitRate/a.Summary.LinkRate > highest {
			highest = peaks[0].BitRate / a.Summary.LinkRate
			words = " The busiest fills " + human.Percent(highest) + " of the link" + wayWords[a.way] + "."
		}
	}
	return words
}
