package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

var poissonSection = section{
	key:      "poisson",
	question: "Is it Poisson?",
	present:  func(r *analysis.Result) bool { return r.Poisson != nil },
	findings: poissonFindings,
	tables:   poissonTables,
	figures:  poissonFigures,
}

func poissonTest(p *analysis.Poisson, name fit.Assumption) fit.Test {
	return firstOf(p.Tests, func(t fit.Test) bool { return t.Name == name })
}

func poissonFindings(r *analysis.Result) []finding {
	p := r.Poisson
	verdict := poissonVerdict(p, traceClock(r))
	if p.Verdict == fit.InsufficientData {
		return append([]finding{verdict}, poissonWithinFindings(p)...)
	}
	verdict.meaning = "Packets arrive about as the textbook formulas assume: at random and at a steady rate."
	if p.Verdict == fit.NotPoisson {
		verdict.meaning = "The textbook formulas assume that packets arrive at random and at a steady rate. " +
			"These do not."
	}
	findings := append([]finding{verdict}, poissonWithinFindings(p)...)
	// Where a changing rate or a hole explains the counts, their scales say nothing more.
	if explained := len(p.Holes) > 0 || poissonWithinHolds(p); !explained || len(p.FairScales) > 0 {
		findings = append(findings, poissonScales(p))
	}
	switch lengths := poissonTest(p, fit.ExponentialLengths); {
	case lengths.Pass == nil:
	case poissonTest(p, fit.IndependentLengths).Failed() || poissonTest(p, fit.LengthsIndependentOfGaps).Failed():
		findings = append(findings, aside("Lengths",
			"depend on each other or on the gaps, which neither M/M/1 nor M/G/1 allows"))
	case lengths.Failed():
		findings = append(findings, aside("Lengths", "are not exponential, as M/M/1 needs; M/G/1 allows for that"))
	default:
		findings = append(findings, aside("Lengths", "are consistent with M/M/1's: exponential and independent"))
	}
	return findings
}

func poissonVerdict(p *analysis.Poisson, c clock) finding {
	switch p.Verdict {
	case fit.Poisson:
		if poissonTest(p, fit.ExponentialGaps).Pass == nil {
			return found("Poisson",
				"counts vary as Poisson's do and the rate is steady; the clock is too coarse to judge single gaps")
		}
		return found("Poisson",
			"gaps are exponential and independent, counts vary as Poisson's do, and the rate is steady")
	case fit.NearlyPoisson:
		fault := "not exponential, as when a link spaces packets out"
		if !poissonTest(p, fit.ExponentialGaps).Failed() {
			fault = "correlated (r = " + twoDecimals(poissonTest(p, fit.IndependentGaps).Effect) + ")"
		}
		return finding{label: "Nearly Poisson", text: "counts vary as Poisson's do, but single gaps are " + fault}
	case fit.NotPoisson:
		return finding{label: "Not Poisson", text: poissonFault(p, c)}
	}
	return found("Poisson unknown", "the trace is too short for a verdict")
}

// poissonFault describes the failed count that is furthest from Poisson's.
func poissonFault(p *analysis.Poisson, c clock) string {
	if len(p.Holes) > 0 {
		return poissonHoleWords(p.Holes, c)
	}
	failed := filtered(p.Tests, func(t fit.Test) bool { return t.Name == fit.PoissonCounts && t.Failed() })
	if len(failed) == 0 {
		return "the rate varies by " + human.Percent(poissonTest(p, fit.SteadyRate).Effect) +
			" more than chance over the trace"
	}
	worst := slices.MaxFunc(failed, func(a, b fit.Test) int {
		return cmp.Compare(math.Abs(math.Log(a.Statistic)), math.Abs(math.Log(b.Statistic)))
	})
	window := human.Seconds(worst.WindowSeconds)
	switch {
	case worst.Statistic < 0.001:
		return "counts hardly vary at " + window + ": the traffic is clockwork, far smoother than Poisson"
	case worst.Statistic < 1:
		return fmt.Sprintf("counts vary only %s as much as Poisson's at %s: the traffic is smoother",
			human.Percent(worst.Statistic), window)
	case worst.Statistic < 2:
		return fmt.Sprintf("counts vary %s more than Poisson's at %s", human.Percent(worst.Effect), window)
	}
	return fmt.Sprintf("counts vary %s× more than Poisson's at %s", human.Number(worst.Statistic), window)
}

func poissonScales(p *analysis.Poisson) finding {
	if len(p.FairScales) == 0 {
		return aside("No fair scale", "Poisson suits no tenfold range of windows %s",
			fromTo(p.Dispersion[0].WindowSeconds, p.Dispersion[len(p.Dispersion)-1].WindowSeconds))
	}
	ranges := mapped(p.FairScales, func(scales trace.Interval) string { return fromTo(scales.Low, scales.High) })
	return aside("Fair scales", "Poisson is a fair model of counts in windows %s", strings.Join(ranges, " and "))
}

// poissonWords name an assumption, and give its effect beside the limit.
func poissonWords(t fit.Test) (assumption, effect, limit string) {
	distance, correlation := "distance "+threeDecimals(t.Effect), "correlation "+threeDecimals(t.Effect)
	plain := human.Number(t.Limit)
	switch t.Name {
	case fit.ExponentialGaps:
		return "Exponential gaps", distance, plain
	case fit.IndependentGaps:
		return "Independent gaps", correlation, "±" + plain
	case fit.PoissonCounts:
		assumption = "Poisson counts" + clause(t.WindowSeconds > 0, " in "+human.Seconds(t.WindowSeconds))
		return assumption, "dispersion " + human.Number(t.Statistic), "1 ± " + plain
	case fit.SteadyRate:
		return "Steady rate", "varies by " + human.Percent(t.Effect), human.Percent(t.Limit)
	case fit.ExponentialLengths:
		return "Exponential lengths", distance, plain
	case fit.IndependentLengths:
		return "Independent lengths", correlation, "±" + plain
	}
	return "Lengths independent of gaps", correlation, "±" + plain
}

func poissonTables(r *analysis.Result) []table {
	t := table{
		title: "Assumptions of M/M/1", header: []string{"Assumption", "Holds", "Effect", "Limit", "p"},
		note: "An assumption fails when its effect is beyond the limit and significant at 1%. " +
			"Dispersion is the variance of counts over their mean. " +
			"The clock's tick of " + human.Seconds(r.Poisson.TickSeconds) + " is allowed for.",
	}
	for _, test := range r.Poisson.Tests {
		assumption, effect, limit := poissonWords(test)
		holds, p := "yes", threeDecimals(test.PValue)
		if test.PValue < 0.001 {
			p = "<0.001"
		}
		switch {
		case test.Pass == nil:
			holds, effect, limit, p = "untested", test.Untested, "", ""
		case test.Failed():
			holds = "no"
		case test.Unclear():
			holds = "unclear"
		}
		t.addRow(assumption, holds, effect, limit, p)
	}
	return append([]table{t}, poissonWithinTables(r.Poisson)...)
}
