package report

import (
	"fmt"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/human"
)

func poissonWithinHolds(p *analysis.Poisson) bool {
	return p.Within != nil && p.Within.Holds != nil && *p.Within.Holds
}

func poissonWithinFindings(p *analysis.Poisson) (findings []finding) {
	if p.Within != nil {
		findings = append(findings, found("Within windows", "packets are %s", poissonWithinWords(p.Within)))
	}
	if c := p.Connections; c != nil && c.Within != nil {
		findings = append(findings, found("Connections", "their starts are %s", poissonWithinWords(c.Within)))
	}
	return findings
}

func poissonWithinWords(w *fit.Within) string {
	window := human.Seconds(w.WindowSeconds)
	if w.Holds == nil {
		return "too few to test within " + window
	}
	passed := fmt.Sprintf("%s of %s pass", human.Count(w.Passed), human.Plural(w.Windows, "window"))
	if w.FailedByHoles > 0 {
		passed += fmt.Sprintf(", and %s would but for a hole, as when a capture pauses", human.Count(w.FailedByHoles))
	}
	if *w.Holds {
		return "Poisson within each " + window + ", at a rate of its own: " + passed
	}
	return "not Poisson within " + window + ": " + passed
}

func poissonHoleWords(holes []fit.Hole, c clock) string {
	if len(holes) == 1 {
		return fmt.Sprintf("only because of a hole of %s from %s; on either side arrivals pass",
			human.Seconds(holes[0].DurationSeconds), c.at(holes[0].StartSeconds))
	}
	var total float64
	for _, hole := range holes {
		total += hole.DurationSeconds
	}
	return fmt.Sprintf("only because of %d holes of %s in all; between them arrivals pass",
		len(holes), human.Seconds(total))
}

func poissonWithinTables(p *analysis.Poisson) []table {
	if p.Within == nil {
		return nil
	}
	t := table{
		title:  "Windows of " + human.Seconds(p.Within.WindowSeconds),
		header: []string{"Arrivals of", "Tested", "Pass", "Fail: gaps", "Independence", "Counts", "Too short"},
		note: "Each window gets the tests of gaps and counts at its own rate, after Paxson and Floyd (1995). " +
			"Poisson holds if at least 80% pass and chance explains the others.",
	}
	add := func(name string, w *fit.Within) {
		counts := []int{w.Windows, w.Passed, w.FailedGaps, w.FailedIndependence, w.FailedCounts, w.Untested}
		t.addCells(name, mapped(counts, human.Count))
	}
	add("Packets", p.Within)
	if c := p.Connections; c != nil && c.Within != nil {
		add("Connections", c.Within)
		t.note += " Connections count from the trace's second tenth, since earlier ones may have begun before it."
	}
	return []table{t}
}
