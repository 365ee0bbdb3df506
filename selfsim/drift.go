package selfsim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// driftCause says whether one step or a straight line describes the series'
// level, or neither.
func (s *sample) driftCause() Cause {
	means := blockMeans(s.x, len(s.x)/fewestBlocks)
	_, step := bestStep(means)
	line := math.Pow(stat.Correlation(floats.Span(make([]float64, len(means)), 0, 1), means, nil), 2)
	switch {
	case step > line && step > explainedShare:
		return LevelShift
	case line > explainedShare:
		return Trend
	}
	return Wandering
}

// bestStep returns where one change of level best explains x, and the share of
// the variance that it explains.
func bestStep(x []float64) (at int, share float64) {
	mean, variance := stat.PopMeanVariance(x, nil)
	var sum float64
	for i := 1; i < len(x); i++ {
		sum += x[i-1] - mean
		if explained := sum * sum / (float64(i) * float64(len(x)-i) * variance); explained > share {
			at, share = i, explained
		}
	}
	return at, share
}

// withoutStep returns x less its mean on either side of the best step.
func withoutStep(x []float64) []float64 {
	at, _ := bestStep(x)
	rest := slices.Clone(x)
	for _, side := range [][]float64{rest[:at], rest[at:]} {
		floats.AddConst(-stat.Mean(side, nil), side)
	}
	return rest
}

// withoutParabola returns x less its least-squares parabola, by way of
// orthogonal polynomials. The mean stays, since no frequency but 0 sees it.
func withoutParabola(x []float64) []float64 {
	rest, line := slices.Clone(x), floats.Span(make([]float64, len(x)), -1, 1)
	bend := floats.MulTo(make([]float64, len(x)), line, line)
	floats.AddConst(-stat.Mean(bend, nil), bend)
	for _, term := range [][]float64{line, bend} {
		floats.AddScaled(rest, -floats.Dot(rest, term)/floats.Dot(term, term), term)
	}
	return rest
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
	if s.events > 0 {
		return false
	}
	n := len(s.x)
	step := math.Pow(floats.Distance(s.x[1:], s.x[:n-1], 2), 2) / float64(n)
	_, shifted := bestStep(s.x) // one large shift makes any steps look small
	tinySteps := step < max(smallStep, walkStep/float64(n)) && step/(1-shifted) < 2*max(smallStep, walkStep/float64(n))
	finest := s.octaves()[:min(summedOctaves, len(s.octaves()))]
	return slices.IsSorted(s.x) || tinySteps && fitSlope(finest, false).h > 1
}

// smootherThanPoisson reports whether counts vary less than half as much as a
// Poisson process's at all coarse scales. What structure such counts show comes
// from clockwork meeting the edges of bins.
func (s *sample) smootherThanPoisson() bool {
	if s.events == 0 {
		return false
	}
	poisson := s.level * s.level * float64(len(s.x)) / float64(s.events)
	limit, coarse := poisson/2, from(s.octaves(), octaveOf(s.finest))
	return floats.Sum(s.spectrum().power[1:1+fewestFrequencies])/fewestFrequencies < limit &&
		!slices.ContainsFunc(coarse, func(o octave) bool { return o.variance >= limit })
}

// hasNoise reports whether anything is left beside a polynomial, which wavelets
// do not see, and the lines that p leaves out.
func (s *sample) hasNoise(p *spectrum) bool {
	return len(s.octaves()) >= 3 && len(p.octaveBands(1, p.last(), 1)) >= 3
}

// gaussian reports whether the skewness and the kurtosis are near those of a
// normal distribution. Their standard errors are √(6/n) and √(24/n).
func (s *sample) gaussian() bool {
	chance := 3 * math.Sqrt(6/float64(len(s.x)))
	return math.Abs(stat.Skew(s.x, nil)) < mostSkewness+chance &&
		math.Abs(stat.ExKurtosis(s.x, nil)) < mostSkewness+2*chance
}
