package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
)

var fitSection = section{
	key:      "fit",
	question: "Which distributions fit?",
	present:  func(r *analysis.Result) bool { return r.Fit != nil },
	findings: fitFindings,
	tables:   fitTables,
	figures:  fitFigures,
}

// A fitSubject is a ranking with the words and the unit of what was fitted.
type fitSubject struct {
	*fit.Ranking
	label, noun string
	format      func(float64) string
	unit        chart.Unit
}

func fitSubjects(f *analysis.Fit) []fitSubject {
	if f.Series != nil {
		return []fitSubject{{f.Series, "Values", "value", human.Number, chart.Plain}}
	}
	return []fitSubject{
		{&f.Interarrival, "Gaps", "gap", human.Seconds, chart.Seconds},
		{&f.Length, "Lengths", "length", fitBytes, chart.Bytes},
	}
}

// fitBytes keeps every digit of a packet's length.
func fitBytes(bytes float64) string { return human.Number(bytes) + " B" }

func fitName(c fit.Candidate) string {
	switch {
	case c.Family == fit.Weibull:
		return "Weibull"
	case c.Family == fit.Pareto && c.Parameters.XMin == 0:
		return "Pareto (Lomax)"
	case c.Family == fit.Pareto:
		return "Pareto"
	}
	return string(c.Family)
}

func (s fitSubject) exponential() fit.Candidate {
	return firstOf(s.Candidates, func(c fit.Candidate) bool { return c.Family == fit.Exponential })
}

// sentence follows the subject's label.
func (s fitSubject) sentence() string {
	switch {
	case s.Verdict == fit.Constant:
		return "are all " + s.format(s.Mean)
	case s.SampleSize == 0:
		return "cannot be fitted"
	case len(s.Candidates) == 0 && s.ZeroShare > 0.5:
		return "are mostly zero, and too coarse or too few to fit"
	case len(s.Candidates) == 0:
		return "are too few to fit"
	}
	best, exponential := s.Candidates[0], s.exponential()
	text := fmt.Sprintf("fit the %s best (distance %s)", fitName(best), threeDecimals(best.Distance))
	switch {
	case s.Verdict == fit.NoneFits:
		return fmt.Sprintf("fit none of six distributions; the best, the %s, is off by %s", fitName(best),
			threeDecimals(best.Distance))
	case best.Family == fit.Exponential:
		return text
	case exponential.AboutAsGood():
		return text + ", and the exponential about as well"
	}
	return text + "; the exponential is off by " + threeDecimals(exponential.Distance)
}

func fitMode(m fit.Mode) string {
	return clause(m.Range.Low != m.Range.High, "about ") + fitBytes(float64(m.Bytes))
}

func fitModesSentence(modes []fit.Mode) string {
	parts := mapped(atMost(3, modes), func(m fit.Mode) string {
		return fitMode(m) + " (" + human.Percent(m.Share) + ")"
	})
	return "cluster at " + human.List(parts, "and")
}

func fitFindings(r *analysis.Result) (findings []finding) {
	for i, s := range fitSubjects(r.Fit) {
		text := s.sentence()
		if i > 0 && s.Verdict == fit.NoneFits && len(r.Fit.LengthModes) > 0 {
			text = "fit none of six distributions; they " + fitModesSentence(r.Fit.LengthModes)
		}
		if i == 0 || s.SampleSize > 0 {
			findings = append(findings, finding{label: s.label, text: text, minor: r.Fit.Series == nil})
		}
	}
	if r.Fit.Description != nil && r.Fit.Model != nil {
		m := r.Fit.Model
		findings = append(findings, aside("Traffic model",
			"a cascade of %d levels, from %s to %s; traceq fit --save stores it for traceq gen",
			m.Levels, human.Seconds(m.Scales.Low), human.Seconds(m.Scales.High)))
	}
	return findings
}

func (s fitSubject) parameters(c fit.Candidate) string {
	p := c.Parameters
	switch {
	case c.Family == fit.Exponential:
		return "mean " + s.format(p.Mean)
	case c.Family == fit.Lognormal:
		return fmt.Sprintf("μ %s, σ %s", human.Number(p.Mu), human.Number(p.Sigma))
	case c.Family == fit.Hyperexponential:
		return fmt.Sprintf("%s of mean %s, else %s", human.Percent(p.Probability), s.format(p.Mean), s.format(p.Mean2))
	case c.Family == fit.Pareto && p.XMin > 0:
		return fmt.Sprintf("α %s, from %s", human.Number(p.Alpha), s.format(p.XMin))
	case c.Family == fit.Pareto:
		return fmt.Sprintf("α %s, scale %s", human.Number(p.Alpha), s.format(p.Scale))
	}
	return fmt.Sprintf("shape %s, scale %s", human.Number(p.Shape), s.format(p.Scale))
}

func fitTables(r *analysis.Result) (tables []table) {
	for _, s := range fitSubjects(r.Fit) {
		t := table{title: fmt.Sprintf("Fits to %s", human.Plural(s.SampleSize, s.noun)),
			header: []string{"Distribution", "Parameters", "ΔAIC", "Distance"}}
		for _, c := range s.Candidates {
			t.addRow(fitName(c), s.parameters(c), human.Number(c.DeltaAIC), threeDecimals(c.Distance))
		}
		if len(tables) == 0 {
			t.note = fmt.Sprintf("The distance is the largest difference in cumulative share; a distribution fits "+
				"within %s.", human.Number(s.DistanceLimit))
		}
		if s.ZeroShare >= 0.001 {
			t.note = strings.TrimSpace(fmt.Sprintf("%s %s of the %ss read as zero, which the fits allow for.", t.note,
				human.Percent(s.ZeroShare), s.noun))
		}
		if len(t.rows) > 0 {
			tables = append(tables, t)
		}
	}
	if r.Fit.Description == nil {
		return tables
	}
	modes := table{title: "Modes of the lengths", header: []string{"Bytes", "Packets", "Range"}}
	for _, m := range r.Fit.LengthModes {
		modes.addRow(human.Count(m.Bytes), human.Percent(m.Share),
			cmp.Or(clause(m.Range.Low < m.Range.High, span(m.Range, human.Number)), "exactly"))
	}
	return append(tables, modes)
}
