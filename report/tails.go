package report

import (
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
	var heavy, light []string
	var alphas []float64
	var implied *finding
	highest := 0.0
	for name, t := range r.Tails.All {
		switch t.Verdict {
		case selfsim.Heavy:
			heavy, alphas = append(heavy, name), append(alphas, t.Alpha)
		case selfsim.NotHeavy:
			light = append(light, name)
		}
		// The heaviest period sets H. Lengths are no period, and the longest
		// gaps are the off periods.
		period := t != r.Tails.Length && (t != r.Tails.Interarrival || r.Tails.OffPeriod.ImpliedH == nil)
		if period && t.ImpliedH != nil && *t.ImpliedH > highest {
			highest, implied = *t.ImpliedH, tailImpliedFinding(name, t, r.Tails.Measured)
		}
	}
	switch {
	case len(heavy) == 0 && len(light) == 0:
		return []finding{{label: "Tails unknown", text: "there are too few packets to tell whether any tail is heavy"}}
	case len(heavy) == 0:
		return []finding{{label: "No heavy tail", text: "in " + human.List(light, "or"),
			meaning: "No power law was found that would let a few extreme values outweigh the rest."}}
	}
	low, high := hurstNumber(slices.Min(alphas)), hurstNumber(slices.Max(alphas))
	index := "α from " + low + " to " + high
	if low == high {
		index = "α = " + low
	}
	findings := []finding{{label: "Heavy tails", text: "in " + human.List(heavy, "and") + ", with " + index,
		meaning: "A few extreme values outweigh the rest, the more so the lower α is."}}
	if implied != nil {
		findings = append(findings, *implied)
	}
	return findings
}

func tailImpliedFinding(name string, t *analysis.Tail, measured *analysis.TailHurst) *finding {
	text := fmt.Sprintf("%s imply H = (3 − α)/2 = %s", name, hurstNumber(*t.ImpliedH))
	if measured != nil && !math.IsNaN(measured.H) {
		text += fmt.Sprintf("; measured H = %s, %s", hurstWithInterval(measured.H, measured.CI95), measured.Verdict)
	}
	return &finding{label: "Implied H", text: text, minor: true}
}

func tailSeriesFinding(t *analysis.Tail) finding {
	switch t.Verdict {
	case selfsim.Heavy:
		return finding{label: "Heavy tail", text: fmt.Sprintf("α = %s above %s; mean %s, variance %s",
			hurstWithInterval(t.Alpha, t.CI95), tailValue(t, t.XMin), t.Mean, t.Variance)}
	case selfsim.NotHeavy:
		return finding{label: "No heavy tail", text: t.Reason}
	}
	return finding{label: "Tail unknown", text: t.Reason}
}

// tailPoorFit is a KS distance beyond which winning a comparison would mislead.
const tailPoorFit = 0.2

func tailTables(r *analysis.Result) []table {
	verdicts := table{title: "Tails", header: []string{"Of", "Verdict", "Why"}}
	fits := table{
		title: "Power laws fitted", header: []string{"Of", "α", "95% interval", "From", "Values", "Largest", "(3 − α)/2"},
		note: "Any data give an α; it is a tail index only where a power law holds.",
	}
	rivals := table{
		title: "Which law fits the tail better, and its moments", header: []string{"Of", "Against lognormal", "Against exponential", "Mean", "Variance"},
	}
	sampled := 0
	for name, t := range r.Tails.All {
		name = human.Capital(name)
		verdicts.rows = append(verdicts.rows, []string{name, string(t.Verdict), t.Reason})
		if t.Sampled < t.Total {
			sampled = max(sampled, t.Sampled)
		}
		if math.IsNaN(t.Alpha) {
			continue
		}
		implied := "–"
		if t.ImpliedH != nil {
			implied = hurstNumber(*t.ImpliedH)
		}
		fits.rows = append(fits.rows, []string{
			name, hurstNumber(t.Alpha), hurstInterval(t.CI95), tailValue(t, t.XMin), human.Count(t.TailValues), tailValue(t, t.Largest), implied,
		})
		lognormal, exponential := tailComparison(t.Lognormal), tailComparison(t.Exponential)
		if t.Verdict != selfsim.Heavy && t.KSDistance > tailPoorFit {
			lognormal, exponential = "no power law fits", "no power law fits"
		}
		rivals.rows = append(rivals.rows, []string{name, lognormal, exponential, string(t.Mean), string(t.Variance)})
	}
	if gap := r.Tails.BurstGapSeconds; gap != nil {
		verdicts.note = fmt.Sprintf("A burst is a run of packets with no gap above %s.", human.Seconds(*gap))
	}
	if sampled > 0 {
		verdicts.note += fmt.Sprintf(" Each tail rests on a seeded sample of up to %s values.", human.Count(sampled))
	}
	if m := r.Tails.Measured; m != nil && !math.IsNaN(m.H) {
		fits.note += fmt.Sprintf(" The measured H is %s.", hurstWithInterval(m.H, m.CI95))
	}
	if len(fits.rows) == 0 {
		return []table{verdicts}
	}
	return []table{verdicts, fits, rivals}
}

func tailComparison(c *selfsim.Comparison) string {
	const smallestShown = 0.001
	switch {
	case c == nil:
		return human.Unknown
	case c.PValue < smallestShown:
		return fmt.Sprintf("%s (p < %v)", c.Favours, smallestShown)
	}
	return fmt.Sprintf("%s (p = %.2g)", c.Favours, c.PValue)
}
