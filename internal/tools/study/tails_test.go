package study

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/selfsim"
)

// A tailScore counts the outcomes of runs.
type tailScore struct {
	runs    int
	right   int // verdicts
	wrong   int // a heavy tail called light, or any other called heavy
	endless int // infinite variances
	named   int // laws
	covered int // intervals of α
	widths  []float64
}

func (f tailFamily) heavy() bool { return f.law == powerLaw && f.high < 2 }

func (s *tailScore) add(f tailFamily, alpha float64, r selfsim.TailResult) {
	count := func(n *int, happened bool) {
		if happened {
			*n++
		}
	}
	s.runs++
	count(&s.endless, r.Variance == selfsim.Infinite)
	count(&s.named, r.Law == f.law)
	count(&s.covered, r.CI95.Contains(alpha))
	s.widths = append(s.widths, r.CI95.High-r.CI95.Low)
	switch {
	case f.heavy():
		count(&s.right, r.Verdict == selfsim.Heavy)
		count(&s.wrong, r.Verdict == selfsim.NotHeavy)
	case f.law == cutOffLaw: // it is heavy as far as it reaches, so only its moments can be wrong
		count(&s.right, r.Verdict == selfsim.NotHeavy)
		count(&s.wrong, r.Variance == selfsim.Infinite)
	default:
		count(&s.right, r.Verdict == selfsim.NotHeavy)
		count(&s.wrong, r.Verdict == selfsim.Heavy)
	}
}

func (s tailScore) percent(count int) int { return (200*count + s.runs) / (2 * s.runs) }

// score makes runs of a family, with its parameter swept in five steps.
func (f tailFamily) score(length, runs int) (s tailScore) {
	for run := range runs {
		d := newTailDraw(f.name, length, freshTailSeeds+run)
		d.alpha = f.low + (f.high-f.low)*float64(run%5)/4
		s.add(f, d.alpha, selfsim.Tail(d.values(f.value)))
	}
	return s
}

// knownWrong holds families that are called heavy too often, as docs/tails.md says, to percentages of their own.
var knownWrong = map[string]int{"Sum of five lognormals": 30, "Three lognormals": 25}

// studyTails holds every family, at each length, to at most 15% wrong verdicts or
// infinite variances, to 80% coverage, and to 80% right verdicts on the longest samples.
func studyTails(t *testing.T, families []tailFamily) {
	const mostWrong, leastCovered, leastRight = 15, 80, 80
	table := "\n| Data | Wrong | Right | Infinite variance | Law named | Interval covers α | Median width |\n"
	for _, f := range families {
		var s tailScore
		var columns [6][]string
		for _, length := range []int{128, 400, 1000, 20_000} {
			s = f.score(length, runs(5, 150))
			if !f.heavy() && tooFew(s.runs-s.endless, s.runs, 100-mostWrong) {
				t.Errorf("%s, %d values: infinite variance in %d of %d runs", f.name, length, s.endless, s.runs)
			}
			if tooFew(s.runs-s.wrong, s.runs, 100-cmp.Or(knownWrong[f.name], mostWrong)) {
				t.Errorf("%s, %d values: wrong in %d of %d runs", f.name, length, s.wrong, s.runs)
			}
			if f.law == powerLaw && tooFew(s.covered, s.runs, leastCovered) {
				t.Errorf("%s, %d values: the interval covers α in %d of %d runs", f.name, length, s.covered, s.runs)
			}
			for i, count := range []int{s.wrong, s.right, s.endless, s.named, s.covered} {
				columns[i] = append(columns[i], fmt.Sprint(s.percent(count)))
			}
			columns[5] = append(columns[5], fmt.Sprintf("%.2f", stats.Median(s.widths)))
		}
		if f.law != powerLaw {
			columns[4], columns[5] = nil, nil
		}
		table += "| " + f.name
		for _, column := range columns {
			table += " | " + strings.Join(column, ", ")
		}
		table += " |\n"
		if !f.oftenOpen && tooFew(s.right, s.runs, leastRight) {
			t.Errorf("%s: right in %d of %d long runs", f.name, s.right, s.runs)
		}
	}
	t.Log(table)
}

// tooFew reports whether successes fall short of a percentage. The few runs of
// the quick study must fall short by more than chance does one time in 20.
func tooFew(successes, runs, percent int) bool {
	byChance := distuv.Binomial{N: float64(runs), P: float64(percent) / 100}.CDF(float64(successes))
	return 100*successes < percent*runs && (*full || byChance < 0.05)
}

// The method was designed on seeds below 6,000.
const freshTailSeeds = 6000

func TestTailFamilies(t *testing.T) { studyTails(t, tailFamilies) }

func TestTailFamiliesSetAside(t *testing.T) { studyTails(t, setAsideTailFamilies) }

// TestTailVerdicts holds long samples to a closer standard.
func TestTailVerdicts(t *testing.T) {
	const length, leastRight, leastCovered = 100_000, 95, 80
	n := runs(1, 60)
	table := "\n| Data | Right | Largest error of α | Interval covers α |\n|---|---|---|---|\n"
	for _, c := range longTails {
		f := tailFamily{name: c.name, low: c.alpha, high: c.alpha}
		if c.alpha > 0 {
			f.law = powerLaw
		}
		var s tailScore
		var worst float64
		for run := range n {
			d := newTailDraw(c.name, length, freshTailSeeds+run)
			d.alpha = c.alpha
			r := selfsim.Tail(d.values(c.value))
			s.add(f, c.alpha, r)
			worst = max(worst, math.Abs(r.Alpha-c.alpha))
		}
		if tooFew(s.right, n, leastRight) {
			t.Errorf("%s: right in %d of %d runs", c.name, s.right, n)
		}
		accuracy := "|"
		if c.alpha > 0 {
			accuracy = fmt.Sprintf("%.3f | %d", worst, s.percent(s.covered))
			if !(worst <= c.within) || tooFew(s.covered, n, leastCovered) {
				t.Errorf("%s: α is off by up to %.3f (limit %v), and covered in %d of %d", c.name, worst, c.within,
					s.covered, n)
			}
		}
		table += fmt.Sprintf("| %s | %d | %s |\n", c.name, s.percent(s.right), accuracy)
	}
	t.Log(table)
}
