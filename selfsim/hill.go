package selfsim

import (
	"math"
	"slices"
	"sort"

	"github.com/traceq/traceq/trace"
)

// A ladder is sorted values and a few hundred cuts between them, from the
// lowest up. A cut lies halfway between two different values and never within
// a tie, which is the continuity correction that whole numbers and times from
// a coarse clock need.
type ladder struct {
	sorted []float64
	cuts   []cut
}

type cut struct {
	at, logAt float64
	above     int     // the number of values above it
	meanLog   float64 // of those values
	coarse    bool    // whether it lies in a tie-to-tie step too wide to correct for
}

func newLadder(sorted []float64) ladder {
	const rung, widestStep = 1.04, 0.2
	n := len(sorted)
	t := ladder{sorted: sorted}
	var logs float64
	for i, next := n-1, 1; i >= 0; i-- {
		logs += math.Log(sorted[i])
		if i > 0 && (n-i < next || sorted[i] == sorted[i-1]) {
			continue
		}
		c := cut{at: sorted[i], above: n - i, meanLog: logs / float64(n-i)}
		tied := i+1 < n && sorted[i+1] == sorted[i]
		if i > 0 {
			c.at -= (sorted[i] - sorted[i-1]) / 2
			c.coarse = tied && sorted[i]-sorted[i-1] > widestStep*c.at
		} else {
			c.coarse = tied && t.cuts[len(t.cuts)-1].coarse
		}
		c.logAt = math.Log(c.at)
		t.cuts, next = append(t.cuts, c), int(rung*float64(n-i))+1
	}
	slices.Reverse(t.cuts)
	return t
}

// largest returns the value of the given rank, from 1.
func (t ladder) largest(rank int) float64 { return t.sorted[len(t.sorted)-rank] }

// cutNear returns the highest cut with at least count values above it.
func (t ladder) cutNear(count int) int {
	return max(0, sort.Search(len(t.cuts), func(i int) bool { return t.cuts[i].above < count })-1)
}

// hill returns 1 / mean ln(x/cut) over the values above cut i (Hill 1975).
func (t ladder) hill(i int) float64 { return 1 / (t.cuts[i].meanLog - t.cuts[i].logAt) }

// distance returns the Kolmogorov–Smirnov distance, taken at the cuts, between
// the values above cut i and their power law.
func (t ladder) distance(i int) float64 {
	alpha, base := t.hill(i), t.cuts[i]
	var distance float64
	for _, c := range t.cuts[i+1:] {
		distance = max(distance, math.Abs(float64(c.above)/float64(base.above)-math.Exp(-alpha*(c.logAt-base.logAt))))
	}
	return distance
}

// bestThreshold returns the cut with the least distance. A coarse cut is taken
// only if there is no other.
func (t ladder) bestThreshold() (best int, ok bool) {
	// With fewer different values above a cut, any law fits them.
	const fewestSteps = 5
	// If all values pass for a power law, a higher cut wins only by chance.
	const passes = 1.36
	if len(t.cuts) >= fewestSteps && !t.cuts[0].coarse && t.distance(0)*math.Sqrt(float64(len(t.sorted))) < passes {
		return 0, true
	}
	// Likewise, the search ends a little above the first cut that fits well.
	const fitsWell, searched = 1.1, 0.6
	least, fewest := math.Inf(1), fewestInTail
	for i := 0; i+fewestSteps <= len(t.cuts) && t.cuts[i].above >= fewest; i++ {
		distance, above := t.distance(i), float64(t.cuts[i].above)
		if t.cuts[i].coarse {
			distance++
		}
		if distance*math.Sqrt(above) < fitsWell {
			fewest = max(fewest, int(searched*above))
		}
		if alpha := t.hill(i); distance < least && alpha > 0 && !notFinite(alpha) {
			best, least, ok = i, distance, true
		}
	}
	return best, ok
}

// interval is α ± 1.96 α/√k, widened for the choice of threshold and for bias.
// A law that is reached only slowly pulls Hill's estimate towards its value at
// lower thresholds, by up to the few standard errors that the choice of
// threshold lets pass; the estimates on four times and on a quarter as many
// values show how much.
func (t ladder) interval(i int) trace.Interval {
	const choice, mostUnseen = 1.15, 2.5
	alpha, count := t.hill(i), float64(t.cuts[i].above)
	stdErr := alpha / math.Sqrt(count)
	lower, higher := t.cutNear(4*t.cuts[i].above), t.cutNear(t.cuts[i].above/4)
	byChance := alpha * math.Sqrt(1/float64(t.cuts[higher].above)-1/count)
	interval := around(alpha, math.Hypot(choice*z95*stdErr, min(max(0, math.Abs(t.hill(higher)-alpha)-byChance), alpha)))
	bias := min(max((alpha-t.hill(lower))/2, -mostUnseen*stdErr), mostUnseen*stdErr)
	return trace.Interval{Low: max(0, interval.Low+min(0, bias)), High: interval.High + max(0, bias)}
}

func (t ladder) hillPlot() []trace.Point {
	const fewestShown = 10
	var points []trace.Point
	for i := len(t.cuts) - 1; i >= 0; i-- {
		if alpha := t.hill(i); t.cuts[i].above >= fewestShown && alpha > 0 && !notFinite(alpha) {
			points = append(points, trace.Point{X: float64(t.cuts[i].above), Y: alpha})
		}
	}
	return points
}
