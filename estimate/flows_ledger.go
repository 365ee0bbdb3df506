package estimate

import (
	"slices"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// A blameLedger splits the backlog among the flows. A packet that arrives Δ into
// a busy period finds Σ (A − rΔ) − (C − Σr)Δ bytes, where A is what a flow has
// sent in the period, r its mean rate and C the link's. The last term is the
// spare capacity, so a flow's blame is A − rΔ, summed over all packets. In
// that sum each of its packets counts once for every later one of its period.
type blameLedger struct {
	sums     []float64 // of A, by flow
	elapsed  float64   // the sum of Δ
	overhead int64

	// Of the period under way when the last batch ended:
	start   int64
	sent    []int64  // by flow
	senders []uint32 // the flows that have sent anything
}

func newBlameLedger(flows int, start, overhead int64) blameLedger {
	return blameLedger{
		sums: column.Zeros[float64](flows), sent: column.Zeros[int64](flows), start: start, overhead: overhead,
	}
}

func (l *blameLedger) add(b trace.Batch, waits []int64) {
	later, open := slices.Index(waits, 0), 0 // packets of the old period, and the first of the last one
	ended := later >= 0
	if !ended {
		later = len(waits)
	}
	for _, flow := range l.senders {
		if l.sums[flow] += float64(float64(l.sent[flow]) * float64(later)); ended {
			l.sent[flow] = 0
		}
	}
	if ended {
		for l.senders, open = l.senders[:0], len(waits)-1; waits[open] != 0; {
			open--
		}
	}
	for i, flow := range b.Flows[open:] {
		size := int64(b.Lengths[open+i]) + l.overhead
		if l.sent[flow] == 0 && size > 0 {
			l.senders = append(l.senders, flow)
		}
		l.sent[flow] += size
	}
	l.addWithinBatch(b, waits)
}

// addWithinBatch counts each packet for the later ones of its batch.
func (l *blameLedger) addWithinBatch(b trace.Batch, waits []int64) {
	sums, flows, lengths, overhead := l.sums, b.Flows[:len(waits)], b.Lengths[:len(waits)], l.overhead
	for i, behind := len(waits)-1, int64(0); i >= 0; i-- {
		sums[flows[i]] += float64((int64(lengths[i]) + overhead) * behind)
		behind = (behind + 1) & (-waits[i] >> 63) // 0 if this packet did not wait
	}
	start, elapsed := l.start, 0.0
	for i, t := range b.Times[:len(waits)] {
		into := (t - start) & (-waits[i] >> 63)
		start, elapsed = t-into, elapsed+float64(into)
	}
	l.start, l.elapsed = start, l.elapsed+elapsed
}
