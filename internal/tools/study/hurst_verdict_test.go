package study

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/selfsim"
)

// hurstTuningRuns is how many of each family's seeds were looked at while the
// method was chosen. The study starts after them.
const hurstTuningRuns = 6000

// A hurstTarget is what is asked of one kind of family, as shares of its runs.
type hurstTarget struct {
	right      selfsim.Verdict
	leastRight float64
	wrong      selfsim.Verdict
	mostWrong  float64
	leastCover float64
	mostWidth  float64 // of the median interval
}

var hurstTargets = [...]hurstTarget{
	plainShort: {selfsim.ShortRange, 0.95, selfsim.LongRange, 0.05, 0.8, math.Inf(1)},
	oneScale:   {selfsim.ShortRange, 0, selfsim.LongRange, 0.1, 0, math.Inf(1)},
	twoScales:  {selfsim.ShortRange, 0, selfsim.LongRange, 0.25, 0, math.Inf(1)},
	clearLong:  {selfsim.LongRange, 0.95, selfsim.ShortRange, 0.05, 0.8, 0.35},
	plainLong:  {selfsim.LongRange, 0.9, selfsim.ShortRange, 0.1, 0.8, 0.35},
	long:       {selfsim.LongRange, 0, selfsim.ShortRange, 0.1, 0.8, 0.35},
	briefLong:  {selfsim.LongRange, 0, selfsim.ShortRange, 0.1, 0.8, math.Inf(1)},
	drifting:   {selfsim.NonStationary, 0.95, selfsim.LongRange, 0.05, 0.8, math.Inf(1)},
}

func TestHurstVerdicts(t *testing.T) {
	studyHurst(t, slices.Concat(hurstShortFamilies, hurstLongFamilies, slices.Concat(hurstSweeps...),
		hurstDriftFamilies, hurstLaterFamilies))
}

func TestHurstVerdictsOnSetAsideFamilies(t *testing.T) { studyHurst(t, hurstSetAside) }

func studyHurst(t *testing.T, families []hurstFamily) {
	n := runs(3, 150)
	var table strings.Builder
	table.WriteString("\n| Data | H | Long-range | Short-range | Non-stationary | Median H | Covers H | Median " +
		"width |\n")
	var longRuns, longCovered int
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			verdicts, covered := map[selfsim.Verdict]int{}, 0
			var hs, widths []float64
			for run := range n {
				d := newHurstDraw(t, f.name, hurstTuningRuns+run)
				d.packets = f.packets
				r := selfsim.Hurst(f.make(d), selfsim.Options{Events: f.packets})
				if r.Verdict == selfsim.LongRange && !(r.CI95.Low > 0.5) || r.Verdict == selfsim.ShortRange &&
					r.CI95.Low > 0.5 {
					t.Errorf("run %d,%s: %s, with H in %.3f", run, d.settings, r.Verdict, r.CI95)
				}
				verdicts[r.Verdict]++
				if r.CI95.Contains(f.h) {
					covered++
				}
				hs, widths = append(hs, r.H), append(widths, r.CI95.High-r.CI95.Low)
			}
			want := hurstTargets[f.kind]
			hurstAtLeast(t, "called "+string(want.right), verdicts[want.right], n, want.leastRight)
			hurstAtLeast(t, "not called "+string(want.wrong), n-verdicts[want.wrong], n, 1-want.mostWrong)
			hurstAtLeast(t, "covered", covered, n, want.leastCover)
			if *full && hurstMedian(widths) > want.mostWidth {
				t.Errorf("the median width is %.3f, want at most %v", hurstMedian(widths), want.mostWidth)
			}
			if want.right == selfsim.LongRange {
				longRuns, longCovered = longRuns+n, longCovered+covered
			}
			fmt.Fprintf(&table, "| %s | %.3g | %s | %s | %s | %.2f | %s | %.2f |\n", f.name, f.h,
				hurstPercent(verdicts[selfsim.LongRange], n), hurstPercent(verdicts[selfsim.ShortRange], n),
				hurstPercent(verdicts[selfsim.NonStationary], n), hurstMedian(hs), hurstPercent(covered, n),
				hurstMedian(widths))
		})
	}
	hurstAtLeast(t, "long memory covered, over all families", longCovered, longRuns, 0.9)
	t.Logf("%s\nLong memory is covered in %s of %d runs.", &table, hurstPercent(longCovered, longRuns), longRuns)
}

// hurstAtLeast asks for a share of the runs. The whole study holds the count to
// it; the quick one has too few runs for that, and fails a count that the share
// would give less than once in twenty times.
func hurstAtLeast(t *testing.T, what string, count, n int, share float64) {
	t.Helper()
	if float64(count) >= share*float64(n)-1e-9 {
		return
	}
	if *full || (distuv.Binomial{N: float64(n), P: share}).CDF(float64(count)) < 0.05 {
		t.Errorf("%s in %d of %d runs, want %.3g%%", what, count, n, 100*share)
	}
}

func hurstPercent(count, of int) string { return fmt.Sprintf("%.3g%%", 100*float64(count)/float64(of)) }

func hurstMedian(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
