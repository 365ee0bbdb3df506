package replay

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/traceq/traceq/trace"
)

// errAllMissed ends a pass as soon as its outcome is certain.
var errAllMissed = errors.New("every probe has missed its targets")

// A sizeProbe keeps only what decides whether one link meets the targets, which
// makes it several times cheaper than a replay. Delays are in nanobits.
type sizeProbe struct {
	link          Link
	targets       []Target
	packets, lost int
	delay         float64 // the sum
	late          []int   // per target, the delays above its limit
}

func newSizeProbe(s *trace.Store, link Link, targets []Target) sizeProbe {
	return sizeProbe{link: link, targets: targets, packets: s.Len(), late: make([]int, len(targets))}
}

func (p *sizeProbe) limit(t Target) float64 {
	return t.DelaySeconds * nanosPerSecond * float64(p.link.Rate)
}

// add counts delivered packets, whose delays have the given sum and do not
// exceed bound.
func (p *sizeProbe) add(delays []float64, sum, bound float64) {
	p.delay += sum
	for i, t := range p.targets {
		if limit := p.limit(t); t.Kind == PercentileTarget && bound > limit {
			p.late[i] += countAbove(delays, limit)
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
			t.Kind == MeanDelayTarget && p.delay > p.limit(t)*delivered,
			t.Kind == PercentileTarget && delivered-float64(p.late[i]) < math.Ceil(t.Percentile/100*delivered*roundingSlack):
			return true
		}
	}
	return false
}

// probeUnlimited passes the trace through up to lanesAtOnce links with no
// buffer limit, in rising order of rate.
func probeUnlimited(ctx context.Context, s *trace.Store, probes []sizeProbe) error {
	var rates, work [lanesAtOnce]float64
	for i := range probes {
		rates[i] = float64(probes[i].link.Rate)
	}
	k := &block{previous: s.First()}
	alive := 0 // the probes before it have missed
	return walkBlocks(ctx, s, trace.Lengths, func(b trace.Batch, segment int) error {
		k.load(b, segment)
		waits := k.lindley(&rates, &work)
		for i := alive; i < len(probes); i++ {
			delays := k.delays[i][:b.Len()]
			bound := min(work[i]+nanobits(k.bytes), waits[i]+nanobits(uint64(k.longest)))
			probes[i].add(delays, waits[i]+nanobits(k.bytes), bound)
			work[i] = delays[len(delays)-1]
		}
		for probes[alive].missed() {
			if alive++; alive == len(probes) {
				return errAllMissed
			}
		}
		return nil
	})
}

// probeDropTail passes the trace through one link with a buffer.
func probeDropTail(ctx context.Context, s *trace.Store, probes []sizeProbe) error {
	p := &probes[0]
	q := newDropTail(s, p.link)
	needsMean := slices.ContainsFunc(p.targets, func(t Target) bool { return t.Kind == MeanDelayTarget })
	return walkBlocks(ctx, s, trace.Lengths, func(b trace.Batch, _ int) error {
		q.offer(b)
		delays, sum := q.delays, 0.0
		if needsMean {
			for _, delay := range delays {
				sum += delay
			}
		}
		p.add(delays, sum, math.Inf(1))
		if p.lost += len(q.dropped); p.missed() {
			return errAllMissed
		}
		return nil
	})
}
