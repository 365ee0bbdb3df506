package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/histogram"
	"github.com/traceq/traceq/trace"
)

const (
	culpritsRemoved = 3
	longestWaitBins = 400
)

// A partialReplay serves the trace without some flows.
type partialReplay struct {
	absent  []uint32
	backlog int64
	waits   histogram.Histogram
	longest []float64 // by bin; nil unless wanted
}

// replayWithout fills in q's waits, with and without the culprits, in one pass.
func (l *flowLink) replayWithout(ctx context.Context, q *FlowQueue, culprits, largest []uint32) error {
	replays := []*partialReplay{{}}
	for n := range min(len(culprits), culpritsRemoved) {
		replays = append(replays, &partialReplay{absent: culprits[:n+1]})
	}
	for _, r := range replays[:min(2, len(replays))] {
		r.longest = make([]float64, longestWaitBins)
	}
	compare := len(largest) > 0 && len(culprits) > 0 && largest[0] != culprits[0]
	if compare {
		replays = append(replays, &partialReplay{absent: largest[:1]})
	}
	if err := l.replayAll(ctx, replays); err != nil {
		return err
	}
	q.FlowWaits, q.Without = l.absence(replays[0]).FlowWaits, []FlowsAbsent{}
	for i, r := range replays[1:] {
		switch absent := l.absence(r); {
		case math.IsNaN(absent.MeanWaitSeconds): // no packet is left
		case compare && i == len(replays)-2:
			q.WithoutLargest = &absent
		default:
			q.Without = append(q.Without, absent)
		}
	}
	return nil
}

func (l *flowLink) replayAll(ctx context.Context, replays []*partialReplay) error {
	absentFrom := make([]uint8, len(l.totals)) // a bit for each replay
	for bit, r := range replays {
		for _, number := range r.absent {
			absentFrom[number] |= 1 << bit
		}
	}
	state, first, width := l.idle(), l.store.First(), l.binWidth()
	var waits []float64
	return l.store.Walk(ctx, trace.Lengths|trace.Flows, func(b trace.Batch) error {
		waits = slices.Grow(waits[:0], b.Len())[:b.Len()]
		for i, number := range b.Flows {
			b.Flows[i] = uint32(absentFrom[number])
		}
		for b.Len() > 0 {
			bin := (b.Times[0] - first) / width
			n, _ := slices.BinarySearchFunc(b.Times, bin+1, func(t, bin int64) int { return int((t-first)/width - bin) })
			l.waits = state.drains(l.waits, b.Times[:n])
			for bit, r := range replays {
				_, longest := r.waits.AddAll(r.serve(waits, l.waits, b, uint(bit), l.overhead))
				if r.longest != nil {
					r.longest[bin] = max(r.longest[bin], longest)
				}
			}
			b = b.Slice(n, b.Len())
		}
		return nil
	})
}

func (l *flowLink) binWidth() int64 { return (l.store.Last()-l.store.First())/longestWaitBins + 1 }

// serve returns the waits of the packets whose flow lacks the given bit, of
// as many as there are drains.
func (r *partialReplay) serve(waits []float64, drains []int64, b trace.Batch, bit uint, overhead int64) []float64 {
	lengths, absentFrom := b.Lengths[:len(drains)], b.Flows[:len(drains)]
	backlog, n := r.backlog, int64(0)
	for i, drain := range drains {
		present := int64(^absentFrom[i] >> (bit & 31) & 1)
		backlog = max(backlog-drain, 0)
		waits[n] = float64(backlog)
		backlog += (int64(lengths[i]) + overhead) << backlogShift & -present
		n += present
	}
	r.backlog = backlog
	return waits[:n]
}

func (l *flowLink) absence(r *partialReplay) FlowsAbsent {
	waits := r.waits.Distribution(l.perSecond())
	absent := FlowsAbsent{FlowWaits: FlowWaits{MeanWaitSeconds: waits.Mean(), P99WaitSeconds: waits.Quantile(0.99)}}
	for _, number := range r.absent {
		flow := l.flow(number)
		absent.Flows, absent.ByteShare = append(absent.Flows, flow.Flow), absent.ByteShare+flow.ByteShare
	}
	for bin, wait := range r.longest {
		absent.Longest = append(absent.Longest, trace.Point{X: float64(int64(bin)*l.binWidth()) / 1e9, Y: wait / l.perSecond()})
	}
	return absent
}
