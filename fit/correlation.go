package fit

import (
	"math"

	"github.com/traceq/traceq/trace"
)

// neighbourSums are sums of products of gaps and lengths, less their means,
// over every packet but the first.
type neighbourSums struct {
	gapGap, gapNextGap              float64
	lengthLength, lengthNextLength  float64
	lengthGapBefore, lengthGapAfter float64

	meanGap, meanLength float64
	started             bool
	time                int64
	gap, length         float64
}

func newNeighbourSums(s *trace.Store) *neighbourSums {
	return &neighbourSums{
		meanGap:    float64(s.Last()-s.First()) / float64(s.Len()-1),
		meanLength: float64(s.Bytes()) / float64(s.Len()),
	}
}

func (n *neighbourSums) add(b trace.Batch) {
	if !n.started {
		n.started, n.time, b = true, b.Times[0], b.Slice(1, b.Len())
	}
	time, lastGap, lastLength := n.time, n.gap, n.length
	var gg, gNext, ll, lNext, before, after float64
	for i, t := range b.Times {
		gap := float64(t-time) - n.meanGap
		gg, gNext = gg+gap*gap, gNext+gap*lastGap
		if b.Lengths != nil {
			length := float64(b.Lengths[i]) - n.meanLength
			ll, lNext = ll+length*length, lNext+length*lastLength
			before, after = before+length*gap, after+lastLength*gap
			lastLength = length
		}
		time, lastGap = t, gap
	}
	n.time, n.gap, n.length = time, lastGap, lastLength
	n.gapGap, n.gapNextGap = n.gapGap+gg, n.gapNextGap+gNext
	n.lengthLength, n.lengthNextLength = n.lengthLength+ll, n.lengthNextLength+lNext
	n.lengthGapBefore, n.lengthGapAfter = n.lengthGapBefore+before, n.lengthGapAfter+after
}

// roundingCorrelation returns the lag-1 correlation that a clock gives to
// Poisson gaps, at the given packets per tick. A span x is read as ⌊x⌋ or ⌈x⌉
// ticks, which adds f(1−f) to its variance, f being its fraction. With c₁ the
// mean of that for one gap and c₂ for two, neighbours have covariance
// c₂/2 − c₁.
func roundingCorrelation(perTick float64) float64 {
	const steps = 200
	var c1, c2 float64
	empty := -math.Expm1(-perTick)
	for i := range steps {
		f := (float64(i) + 0.5) / steps
		density := perTick * math.Exp(-perTick*f) / empty
		c1 += f * (1 - f) * density / steps
		c2 += f * (1 - f) * density * perTick * (f + (1-empty)/empty) / steps
	}
	return (c2/2 - c1) / (1/(perTick*perTick) + c1)
}
