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
	if b.Lengths != nil {
		n.addLengths(b)
	}
	time, last, mean := n.time, n.gap, n.meanGap
	var squares, next float64
	for _, t := range b.Times {
		gap := float64(t-time) - mean
		squares, next, time, last = squares+gap*gap, next+gap*last, t, gap
	}
	n.time, n.gap, n.gapGap, n.gapNextGap = time, last, n.gapGap+squares, n.gapNextGap+next
}

func (n *neighbourSums) addLengths(b trace.Batch) {
	time, last, meanGap, mean, lengths := n.time, n.length, n.meanGap, n.meanLength, b.Lengths[:b.Len()]
	var squares, next, before, after float64
	for i, t := range b.Times {
		gap, length := float64(t-time)-meanGap, float64(lengths[i])-mean
		squares, next, before, after = squares+length*length, next+length*last, before+length*gap, after+last*gap
		time, last = t, length
	}
	n.length, n.lengthLength, n.lengthNextLength = last, n.lengthLength+squares, n.lengthNextLength+next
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
