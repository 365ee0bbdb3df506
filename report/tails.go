package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/selfsim"
)

var tailsSection = section{
	key:      "tails",
	question: "Are the tails heavy?",
	present:  func(r *analysis.Result) bool { return r.Tails != nil },
	findings: tailFindings,
	tables:   tailTables,
	figures:  tailFigures,
}

// tailValue writes one value of a tail in its unit.
func tailValue(t *analysis.Tail, x float64) string {
	switch {
	case math.IsNaN(x):
		return human.Unknown
	case t.Unit == "s":
		return human.Seconds(x)
	case t.Unit == "bytes":
		return human.Bytes(math.Ceil(x))
	case t.Unit == "packets":
		return human.Plural(int(math.Ceil(x)), "packet")
	}
	return human.Number(x)
}

func tailFindings(r *analysis.Result) []finding {
	if t := r.Tails.Series; t != nil {
		return []finding{tailSeriesFinding(t)}
	}
	var heavy, light, open, finitePower, maybeCutOff []string
	var alphas []float64
	for name, t := range r.Tails.All {
		switch {
		case t.Verdict == selfsim.Heavy:
			heavy, alphas = append(heavy, name), append(alphas, t.Alpha)
			if t.Law == selfsim.LawUndecided {
				maybeCutOff = append(maybeCutOff, name)
			}
		case t.Verdict == selfsim.NotHeavy:
			light = append(light, name)
			if t.Law == selfsim.LawPowerLaw {
				finitePower = append(finitePower, name)
			}
		case !math.IsNaN(t.Alpha):
			open = append(open, name)
		}
	}
	also := func(names []string, words string) string {
		return clause(names != nil, "; "+human.List(names, "and")+words)
	}
	rest := also(maybeCutOff, " may be cut off") + also(finitePower, " follow a power law with finite variance") +
		also(open, " cannot be decided")
	switch {
	case len(heavy) == 0 && len(light) == 0:
		return []finding{found("Tails unknown", "the packets neither show a heavy tail nor rule one out")}
	case len(heavy) == 0:
		return []finding{{label: "No heavy tail", text: "in " + human.List(light, "or") + rest,
			meaning: "No power law was found that would let a few extreme values outweigh the rest."}}
	}
	low, high := twoDecimals(slices.Min(alphas)), twoDecimals(slices.Max(alphas))
	index := "α from " + low + " to " + high
	if low == high {
		index = "α = " + low
	}
	findings := []finding{{label: "Heavy tails", text: "in " + human.List(heavy, "and") + ", with " + index + rest,
		meaning: "A few extreme values outweigh the rest, the more so the lower α is."}}
	if name, t := r.Tails.HeaviestPeriod(); t != nil {
		findings = append(findings, tailImpliedFinding(name, t, r.Tails.Measured))
	}
	return findings
}

func tailImpliedFinding(name string, t *analysis.Tail, measured *analysis.TailHurst) finding {
	text := fmt.Sprintf("%s imply H = (3 − α)/2 = %s", name, twoDecimals(*t.ImpliedH))
	if measured != nil && !math.IsNaN(measured.H) {
		text += fmt.Sprintf("; measured H = %s, %s", withInterval(measured.H, measured.CI95), measured.Verdict)
	}
	return finding{label: "Implied H", text: text, minor: true}
}

func tailSeriesFinding(t *analysis.Tail) finding {
	index := fmt.Sprintf("α = %s above %s", withInterval(t.Alpha, t.CI95), tailValue(t, t.XMin))
	if t.Shift != 0 {
		index += ", with values shifted by " + human.Number(t.Shift)
	}
	switch {
	case t.Verdict == selfsim.Heavy && t.Law == selfsim.LawUndecided:
		return found("Heavy tail", "%s, but it may be cut off; mean %s, variance %s", index, t.Mean, t.Variance)
	case t.Verdict == selfsim.Heavy:
		return found("Heavy tail", "%s; mean %s, variance %s, if the law goes on beyond %s", index, t.Mean, t.Variance,
			tailValue(t, t.Largest))
	case t.Verdict == selfsim.NotHeavy && t.Law == selfsim.LawPowerLaw:
		return finding{label: "Power law", text: index + "; its variance is finite, so the tail is not heavy"}
	case t.Verdict == selfsim.NotHeavy:
		return finding{label: "No heavy tail", text: t.Reason}
	}
	return finding{label: "Tail unknown", text: t.Reason}
}

func tailTables(r *analysis.Result) []table {
	verdicts := table{title: "Tails", header: []string{"Of", "Verdict", "Why"}, note: tailSamplingNote(r.Tails)}
	fits := table{
		title:  "Power laws fitted",
		header: []string{"Of", "α", "95% interval", "From", "Values", "Largest", "Fit's p", "(3 − α)/2"},
		note:   "Any data give an α; it is a tail index only where a power law holds. " + tailMethodNote(r.Tails),
	}
	laws := table{title: "Laws and moments", header: []string{"Of", "Law", "Mean", "Variance"}}
	rivals := table{
		title:  "Log-likelihood of the power law over each rival",
		header: []string{"Of", "Cut off", "Lognormal", "Curved lognormal", "Weibull", "Exponential"},
		note: "Above 0 the power law fits the tail better, and * marks p < 0.05. Unlike the free lognormal, the " +
			"curved one cannot copy a power law, which must beat it to be named. " +
			"Where the tail leaves the law open, the upper half of all values may decide it.",
	}
	for name, t := range r.Tails.All {
		name = human.Capital(name)
		verdicts.addRow(name, string(t.Verdict), t.Reason)
		if math.IsNaN(t.Alpha) {
			continue
		}
		implied, fitP := "–", human.Unknown
		if t.ImpliedH != nil {
			implied = twoDecimals(*t.ImpliedH)
		}
		if t.GoodnessOfFit != nil {
			fitP = threeDecimals(*t.GoodnessOfFit)
		}
		fits.addRow(name, twoDecimals(t.Alpha), span(t.CI95, twoDecimals), tailValue(t, t.XMin),
			human.Count(t.TailValues), tailValue(t, t.Largest), fitP, implied)
		laws.addRow(name, cmp.Or(string(t.Law), human.Unknown), string(t.Mean), string(t.Variance))
		others := []*selfsim.Comparison{t.Truncated, t.Lognormal, t.CurvedLognormal, t.Weibull, t.Exponential}
		rivals.addCells(name, mapped(others, tailComparison))
	}
	return []table{verdicts, fits, laws, rivals}
}

func tailSamplingNote(tails *analysis.Tails) (note string) {
	if gap := tails.BurstGapSeconds; gap != nil {
		note = fmt.Sprintf("A burst is a run of packets with no gap above %s.", human.Seconds(*gap))
	}
	sampled := 0
	for _, t := range tails.All {
		if t.Sampled < t.Total {
			sampled = max(sampled, t.Sampled)
		}
	}
	if sampled > 0 {
		note += fmt.Sprintf(" Each tail rests on a seeded sample of up to %s values.", human.Count(sampled))
	}
	return note
}

// tailMethodNote gives the method once: that of the heaviest period, or else of the first tail.
func tailMethodNote(tails *analysis.Tails) string {
	name, shown := tails.HeaviestPeriod()
	for quantity, t := range tails.All {
		if shown == nil && t.Method != "" {
			name, shown = quantity, t
		}
	}
	switch {
	case shown == nil || shown.Method == "":
		return ""
	case shown == tails.Series:
		return shown.Method
	}
	return human.Capital(name) + ": " + shown.Method
}

func tailComparison(c *selfsim.Comparison) string {
	if c == nil {
		return human.Unknown
	}
	return human.Fixed(c.LogLikelihoodRatio, 1) + clause(c.Favours != "neither", "*")
}
