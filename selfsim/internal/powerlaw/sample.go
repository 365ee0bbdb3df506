// Package powerlaw fits P(X > x) ∝ x^−α to the largest of a set of values and
// tests the fit, after Clauset, Shalizi and Newman, "Power-law distributions in
// empirical data" (2009). Their α is the density's exponent, which is 1 more.
//
// Values are reduced once to counts between a few hundred cuts, so a resample
// costs the same at any size.
package powerlaw

import (
	"math"
	"slices"
	"sort"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/trace"
)

// A Sample is values above zero and the cuts between them.
type Sample struct {
	Sorted []float64
	// Unseen is how many more values lie below the lowest cut. Ties are then known to be rounded to the nearest.
	Unseen int
	values []float64 // in their own order
	cuts   cuts
	given  int // the cut that the caller chose, or −1
}

// A cut is a candidate threshold. It lies halfway between two different values
// and never within a tie, which is the continuity correction that whole numbers
// and times from a coarse clock need.
type cut struct {
	at, logAt float64
	step      float64 // between the tied values here, as a share of at; 0 without a tie
	above     float64 // the number of values at or above it
	logs      float64 // the sum of their logarithms
}

// cuts are in rising order.
type cuts []cut

// NewSample takes finite values above zero. It keeps and does not change them.
// An xmin above zero fixes the threshold.
func NewSample(values []float64, xmin float64) *Sample {
	s := &Sample{Sorted: slices.Clone(values), values: values, given: -1}
	stats.RadixSort(s.Sorted)
	n, chosen := len(values), -1
	if xmin > 0 {
		chosen, _ = slices.BinarySearch(s.Sorted, xmin)
	}
	var logs float64
	for i, next := n-1, 1; i >= 0; i-- {
		logs += math.Log(s.Sorted[i])
		if i > 0 && i != chosen && (n-i < next || s.Sorted[i] == s.Sorted[i-1]) {
			continue
		}
		at := s.edgeBelow(i)
		if i == chosen && (s.Sorted[i] != xmin || !s.tied(i)) {
			at = xmin
		}
		c := cut{at: at, logAt: math.Log(at), above: float64(n - i), logs: logs}
		if s.tied(i) {
			c.step = 2 * (s.Sorted[i] - at) / at
		}
		s.cuts = append(s.cuts, c)
		next = int(cutRatio*float64(n-i)) + 1
	}
	slices.Reverse(s.cuts)
	if xmin > 0 {
		s.given = slices.IndexFunc(s.cuts, func(c cut) bool { return int(c.above) == n-chosen })
	}
	return s
}

func (s *Sample) tied(i int) bool { return i+1 < len(s.Sorted) && s.Sorted[i+1] == s.Sorted[i] }

// edgeBelow returns the cut below sorted value i. A tie at the very bottom is
// taken to be rounded to the step above it.
func (s *Sample) edgeBelow(i int) float64 {
	x := s.Sorted[i]
	switch {
	case i > 0:
		return max(x-(x-s.Sorted[i-1])/2, math.Nextafter(s.Sorted[i-1], x))
	case s.tied(0) && len(s.cuts) > 0:
		next := s.Sorted[sort.Search(len(s.Sorted), func(j int) bool { return s.Sorted[j] > x })]
		return x - min(next-x, x)/2
	}
	return x
}

// hill returns 1 / mean ln(x/cut) over the values above cut i, which is the
// maximum-likelihood α (Hill 1975).
func (c cuts) hill(i int) float64 { return 1 / (c[i].logs/c[i].above - c[i].logAt) }

func usable(alpha float64) bool { return alpha > 0 && !math.IsInf(alpha, 0) }

// near returns the highest cut with at least count values above it.
func (c cuts) near(count float64) int {
	return max(0, sort.Search(len(c), func(i int) bool { return c[i].above < count })-1)
}

// distance returns the Kolmogorov–Smirnov distance, taken at the cuts, between
// the values above cut i and their power law. It gives up at limit.
func (c cuts) distance(i int, limit float64) float64 {
	alpha, base := c.hill(i), c[i]
	var distance float64
	for _, next := range c[i+1:] {
		seen, fitted := next.above/base.above, math.Exp(-alpha*(next.logAt-base.logAt))
		distance = max(distance, math.Abs(seen-fitted))
		if distance >= limit || max(seen, fitted) <= distance { // both only fall from here
			break
		}
	}
	return distance
}

// fullDistance is the distance taken between all different values.
func (s *Sample) fullDistance(i int) (distance float64) {
	alpha, base, n := s.cuts.hill(i), s.cuts[i], len(s.Sorted)
	for j := n - int(base.above) + 1; j < n; j++ {
		if s.Sorted[j] > s.Sorted[j-1] {
			fitted := math.Exp(-alpha * (math.Log(s.edgeBelow(j)) - base.logAt))
			distance = max(distance, math.Abs(float64(n-j)/base.above-fitted))
		}
	}
	return distance
}

// threshold returns the cut with the least distance, or −1 if none will do. A
// given cut, if not −1, is the only candidate. A coarse one is a last resort.
// The search ends a little above the first cut that fits well: beyond,
// a cut wins only by chance, and costs precision (Drees and others 2020).
func (c cuts) threshold(given int) (best int, least float64) {
	best, least = -1, math.Inf(1)
	highest, lowest := min(c.near(FewestInTail), len(c)-fewestCuts), 0
	if given >= 0 {
		highest, lowest = min(given, len(c)-fewestCuts), given
	}
	for i := lowest; i <= highest; i++ {
		if limit := fitsWell / math.Sqrt(c[i].above); c[i].step <= coarseStep && c.distance(i, limit) < limit {
			highest = min(highest, c.near(searchedShare*c[i].above))
			break
		}
	}
	for _, widest := range [...]float64{coarseStep, math.Inf(1)} {
		for i := highest; i >= lowest; i-- {
			if c[i].step > widest {
				continue
			}
			if distance := c.distance(i, least); distance < least && usable(c.hill(i)) {
				best, least = i, distance
			}
		}
		if best >= 0 {
			break
		}
	}
	return best, least
}

// HillPlot returns α against the number of largest values used.
func (s *Sample) HillPlot() []trace.Point {
	const fewestShown = 10
	var points []trace.Point
	for i, c := range slices.Backward(s.cuts) {
		if alpha := s.cuts.hill(i); c.above >= fewestShown && usable(alpha) {
			points = append(points, trace.Point{X: c.above, Y: alpha})
		}
	}
	return points
}
