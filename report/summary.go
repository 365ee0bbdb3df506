package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/human"
)

var summarySection = section{
	key:      "summary",
	question: "What is in the trace?",
	present:  func(r *analysis.Result) bool { return r.Summary != nil && r.Trace != nil && !ofCounts(r) },
	findings: summaryFindings,
	tables:   summaryTables,
	figures:  summaryFigures,
}

const assumedSeconds = "not in the file; seconds assumed"

func knownPeaks(s *estimate.Summary) []estimate.Peak {
	return filtered(s.Peaks, func(p estimate.Peak) bool { return p.BitRate > 0 })
}

func bitRateWords(s *estimate.Summary) string {
	return human.BitRate(s.BitRate) + bracketed("", s.BitRateRange, human.BitRate, "")
}

const peaksNote = "A packet counts whole at its timestamp, so a short window can exceed the link rate."

func summaryFindings(r *analysis.Result) (findings []finding) {
	s := r.Summary
	if !math.IsNaN(s.Utilization) {
		findings = append(findings, found("Load "+human.Percent(s.Utilization),
			"of a %s link, which sends an average packet in %s", human.BitRate(s.LinkRate),
			human.Seconds(s.MeanServiceSeconds)))
	}
	peaks := mapped(knownPeaks(s), func(p estimate.Peak) string {
		return fmt.Sprintf("%s over %s (%s× the mean)", human.BitRate(p.BitRate), human.Seconds(p.WindowSeconds),
			human.Number(p.BitRate/s.BitRate))
	})
	if n := len(peaks); n > 0 {
		findings = append(findings, aside("Peaks", "%s%s", peaks[0], clause(n > 1, ", "+peaks[min(3, n-1)])))
	}
	return findings
}

func summaryTables(r *analysis.Result) []table {
	t, s := r.Trace, r.Summary
	facts := table{title: "Trace",
		note: "SCV is the variance over the squared mean: 1 for Poisson gaps and exponential lengths."}
	facts.addRow("Packets", human.Count(t.Packets))
	if t.Bytes != nil {
		facts.addRow("Bytes", human.Count(*t.Bytes))
	}
	facts.addRow("Duration", human.Seconds(t.DurationSeconds))
	if t.Start != nil {
		facts.addRow("Start", traceClock(r).date())
	}
	facts.addRow("Format", t.Format+", clock tick "+human.Seconds(t.ResolutionSeconds))
	facts.addIf(t.AssumedSeconds, "Time unit", assumedSeconds)
	facts.addIf(t.OutOfOrder > 0, "Out of order", human.Plural(t.OutOfOrder, "packet"))
	facts.addIf(len(t.Interfaces) > 0, "Interfaces", strings.Join(t.Interfaces, ", "))
	for _, comment := range t.Comments {
		facts.addRow("Comment", comment)
	}
	facts.addRow("Arrival rate", human.Number(s.ArrivalRate)+clause(!math.IsNaN(s.ArrivalRate), " packets/s")+
		bracketed("", s.ArrivalRateRange, human.Number, " over tenths of the trace"))
	facts.addRow("Bit rate", bitRateWords(s))
	facts.addRow("Gaps", fmt.Sprintf("mean %s, SCV %s", human.Seconds(s.MeanInterarrivalSeconds),
		human.Number(s.InterarrivalSCV)))
	facts.addIf(t.Bytes != nil, "Lengths", fmt.Sprintf("mean %s, SCV %s, from %s to %s bytes",
		human.Bytes(s.MeanLengthBytes), human.Number(s.LengthSCV), human.Number(s.MinLengthBytes),
		human.Number(s.MaxLengthBytes)))
	facts.addIf(s.OverheadBytes > 0, "Overhead", human.Plural(s.OverheadBytes, "byte")+
		" a packet, in bit rates and service times")
	facts.addIf(s.LinkRate > 0, "Link rate", human.BitRate(s.LinkRate))
	facts.addIf(s.LinkRate > 0, "Service time", "mean "+human.Seconds(s.MeanServiceSeconds))
	facts.addIf(s.LinkRate > 0, "Utilization", human.Percent(s.Utilization))
	return []table{facts, peaksTable(r, peaksNote)}
}

func peaksTable(r *analysis.Result, note string) table {
	s, c := r.Summary, traceClock(r)
	peaks := table{title: "Peak rates", header: []string{"Window", "Bit rate", "Over the mean", "At" + c.zone(0)},
		note: note}
	for _, p := range knownPeaks(s) {
		peaks.addRow(human.Seconds(p.WindowSeconds), human.BitRate(p.BitRate),
			human.Number(p.BitRate/s.BitRate)+"×", c.at(p.AtSeconds))
	}
	return peaks
}
