package replay

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/traceq/traceq/trace"
)

// errProbeMissed ends a pass as soon as its outcome is certain.
var errProbeMissed = errors.New("the link has missed its targets")

// probeDropTail reports whether a link with a buffer meets the targets. It
// keeps only what decides that, and so takes about half the time of a replay.
func probeDropTail(ctx context.Context, s *trace.Store, link Link, targets []Target) (bool, error) {
	p := sizeProbe{
		targets: targets, perSecond: nanosPerSecond * float64(link.Rate),
		packets: s.Len(), tally: make([]float64, len(targets)),
	}
	q := newDropTail(s, link)
	err := walkBlocks(ctx, s, trace.Lengths, func(b trace.Batch, _ int) error {
		q.offer(b)
		if p.add(q.delays, len(q.dropped)); p.missed() {
			return errProbeMissed
		}
		return nil
	})
	if errors.Is(err, errProbeMissed) {
		return false, nil
	}
	return err == nil, err
}

type sizeProbe struct {
	targets       []Target
	perSecond     float64 // nanobits
	packets, lost int
	tally         []float64 // per target, the sum of the delays, or how many are above its limit
}

func (p *sizeProbe) add(delays []float64, lost int) {
	p.lost += lost
	for i, t := range p.targets {
		switch t.Kind {
		case PercentileTarget:
			p.tally[i] += float64(countAbove(delays, t.DelaySeconds*p.perSecond))
		case MeanDelayTarget:
			p.tally[i] += floats.Sum(delays)
		}
	}
}

// countAbove compares bits, which order as floats that are not negative do,
// so that it needs no branch.
func countAbove(values []float64, limit float64) (count int) {
	bits := math.Float64bits(limit)
	for _, v := range values {
		count += int((bits - math.Float64bits(v)) >> 63)
	}
	return count
}

// missed reports whether a target is missed even if all the packets still to
// come are delivered at once. After the last packet it is the verdict.
func (p *sizeProbe) missed() bool {
	const roundingSlack = 1 - 1e-15 // 0.07 × 100 is 7.000000000000001
	delivered := float64(p.packets - p.lost)
	for i, t := range p.targets {
		switch {
		case delivered == 0,
			t.Kind == LossTarget && float64(p.lost)/float64(p.packets) > t.LossRatio,
			t.Kind == MeanDelayTarget && p.tally[i] > t.DelaySeconds*p.perSecond*delivered,
			t.Kind == PercentileTarget && delivered-p.tally[i] < math.Ceil(t.Percentile/100*delivered*roundingSlack):
			return true
		}
	}
	return false
}
