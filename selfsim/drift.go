package selfsim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// withoutJumps drops the few outlying coefficients that a level shift leaves in
// each octave. True scaling is spread over all of them and survives.
func withoutJumps(octaves []octave) []octave {
	const mostDropped, outlying, medianOfSquare = 6, 3, 0.455
	trimmed := slices.Clone(octaves)
	for i, o := range octaves {
		if len(o.details) == 0 || len(o.details) > 4*coarseBlocks { // six in so many change nothing
			continue
		}
		kept := slices.Clone(o.details)
		slices.SortFunc(kept, func(a, b float64) int { return cmp.Compare(a*a, b*b) })
		middle := kept[len(kept)/2]
		limit := outlying * outlying * middle * middle / medianOfSquare
		for len(kept) > len(o.details)-mostDropped && kept[len(kept)-1]*kept[len(kept)-1] > limit {
			kept = kept[:len(kept)-1]
		}
		if rest := newOctave(o.j, kept); rest.variance > negligible {
			trimmed[i] = rest
		}
	}
	return trimmed
}

// drifts reports whether the slowest swings of the series are far larger than
// its scaling law allows. Wavelets do not see a trend, and the periodogram
// does, so the gap between them shows one.
func (s *sample) drifts(law slope) bool {
	// The mean of three entries is χ²₆/6, which exceeds 4 once in 2,000 times.
	const slowest, byChance, standardErrors = 3, 4, 3.3
	// Long memory from heavy-tailed sources swings more than Gaussian noise does:
	// the limit rises to 13 at H = 0.8.
	const wilder = 4
	// Lone spikes, which the law may have left out, are white noise.
	spikes := math.Inf(1)
	for _, o := range s.octaves()[:min(3, len(s.octaves()))] {
		spikes = min(spikes, o.variance)
	}
	p := s.spectrum()
	var ratio, reach float64
	for k := 1; k <= slowest; k++ {
		// Octave j is centred on 2^−j/√2 cycles per value.
		octaves := math.Log2(float64(p.n)/float64(k)/math.Sqrt2) - law.centre
		ratio += p.power[k] / max(spikes, math.Exp(law.level+(2*max(law.h, 0.5)-1)*math.Ln2*octaves)) / slowest
		reach += octaves / slowest
	}
	doubt := math.Hypot(law.levelStdErr, 2*math.Ln2*law.stdErr*reach)
	return math.Log(ratio) > math.Hypot(math.Log(byChance)+wilder*max(0, law.h-0.5), standardErrors*doubt)
}

// driftCause says whether one step or a straight line describes the series'
// level, or neither.
func (s *sample) driftCause() Cause {
	const blocks, mostOfIt = 64, 0.6
	means := blockMeans(s.x, len(s.x)/blocks)
	n := float64(len(means))
	mean, variance := stat.PopMeanVariance(means, nil)
	var step, sum float64 // step is the share of the variance that the best one explains
	for i, m := range means[:len(means)-1] {
		sum += m - mean
		step = max(step, sum*sum/(float64(i+1)*(n-float64(i+1))*variance))
	}
	line := math.Pow(stat.Correlation(floats.Span(make([]float64, len(means)), 0, 1), means, nil), 2)
	switch {
	case step > line && step > mostOfIt:
		return LevelShift
	case line > mostOfIt:
		return Trend
	}
	return Wandering
}

// longestStandstill returns the share of the series that its longest run of
// equal values takes.
func (s *sample) longestStandstill() float64 {
	longest, start := 0, 0
	for i, v := range s.x {
		if v != s.x[start] {
			start = i
		}
		longest = max(longest, i-start+1)
	}
	return float64(longest) / float64(len(s.x))
}

// looksSummed reports whether the series never falls, or else moves by steps
// that are tiny beside its range and has no noise of its own at fine scales.
func (s *sample) looksSummed() bool {
	// A random walk of n values has a mean squared step of about 6/n of its variance.
	const smallStep, walkStep, fineOctaves = 0.06, 24, 6
	if s.events > 0 {
		return false
	}
	n := len(s.x)
	step := math.Pow(floats.Distance(s.x[1:], s.x[:n-1], 2), 2) / float64(n)
	return slices.IsSorted(s.x) ||
		step < max(smallStep, walkStep/float64(n)) && fitSlope(s.octaves()[:min(fineOctaves, len(s.octaves()))]).h > 1
}

// smootherThanPoisson reports whether counts vary less than half as much as a
// Poisson process's at all the given octaves and above them. What structure
// such counts show comes from clockwork meeting the edges of bins.
func (s *sample) smootherThanPoisson(octaves []octave) bool {
	const slowest = 8
	limit := s.poissonVariance() / 2
	return s.events > 0 && floats.Sum(s.spectrum().power[1:1+slowest])/slowest < limit &&
		!slices.ContainsFunc(octaves, func(o octave) bool { return o.variance >= limit })
}
