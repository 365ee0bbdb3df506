package estimate

import (
	"context"
	"math"

	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/trace"
)

const (
	// A queue has bursts to explain when its mean wait is this many times
	// that of Poisson arrivals.
	burstyWaitFactor = 1.5
	// A culprit is the cause when it has this share of the queue.
	causeShare = 1.0 / 3
)

// A FlowQueue says who fills the queue of a FIFO link with no buffer limit.
type FlowQueue struct {
	LinkRate    float64 `json:"link_rate_bps"` // of that link
	Utilization float64 `json:"utilization"`   // bit rate / link rate
	FlowWaits
	// PoissonWaitSeconds is M/G/1's mean wait for the same packets, and is
	// infinite on an overloaded link.
	PoissonWaitSeconds float64 `json:"poisson_wait_s"`
	// Bursty reports a mean wait at least 1.5 times that, or an overload.
	Bursty bool `json:"bursty"`
	// Cause is the first culprit, if the traffic is bursty and that flow has
	// at least a third of the queue.
	Cause *string `json:"cause"`
	// CauseHost is set when no one flow has that share but one sender has.
	CauseHost *CulpritHost `json:"cause_host,omitzero"`

	Culprits       []Culprit     `json:"culprits"`                 // by their share of the queue
	Without        []FlowsAbsent `json:"without"`                  // without the first 1, 2 and 3 culprits
	WithoutLargest *FlowsAbsent  `json:"without_largest,omitzero"` // unless that flow is the first culprit
	Worst          []QueuePeak   `json:"worst"`                    // the five longest waits
}

// FlowWaits are the waits of the packets that were replayed.
type FlowWaits struct {
	MeanWaitSeconds float64 `json:"mean_wait_s"` // exact
	P99WaitSeconds  float64 `json:"p99_wait_s"`  // the 99th percentile
	P99Sample       int     `json:"p99_sample"`  // the waits that it comes from: all, up to 131,072 packets
	// Longest holds the longest wait (Y) in each 400th of the trace (X), in
	// seconds.
	Longest []trace.Point `json:"-"`
}

// A Culprit is a flow that adds to the queue. Packets that are not IP count
// as one, named "not IP".
type Culprit struct {
	Flow
	// QueueShare is its part of the backlog that packets find on arrival,
	// counting what each flow has sent above its own mean rate since the link
	// was last idle. A steady flow has none, however large it is.
	QueueShare float64 `json:"queue_share"`
}

// FlowsAbsent is a replay on the same link without some flows.
type FlowsAbsent struct {
	Flows     []string `json:"flows"`      // those left out
	ByteShare float64  `json:"byte_share"` // of the absent flows
	FlowWaits
}

// A QueuePeak is the rise of one busy period to its longest wait.
type QueuePeak struct {
	StartSeconds float64 `json:"start_s"`    // of the busy period, from the first packet
	PeakSeconds  float64 `json:"peak_s"`     // when its longest wait began
	WaitSeconds  float64 `json:"wait_s"`     // that wait
	Flow         string  `json:"flow"`       // the one furthest above its mean rate in the rise
	ByteShare    float64 `json:"byte_share"` // of the rise, from that flow
}

func (l *flowLink) explain(ctx context.Context, top int, largest []uint32) (*FlowQueue, error) {
	l.closePeriod()
	q := &FlowQueue{
		LinkRate: l.rate, Utilization: l.utilization, PoissonWaitSeconds: l.poissonWait(),
		Culprits: []Culprit{}, Worst: []QueuePeak{},
	}
	blame, total := l.ledger.sums, 0.0
	for number := range blame {
		blame[number] -= l.steadyBytes(number, l.ledger.elapsed)
		total += max(blame[number], 0)
	}
	culprits := l.ranked(top, func(number uint32) float64 { return blame[number] })
	for _, number := range culprits {
		q.Culprits = append(q.Culprits, Culprit{l.flow(number), blame[number] / total})
	}
	host := l.culpritHost(blame, total)
	for _, period := range l.worst {
		peak, err := l.describePeak(ctx, period, blame)
		if err != nil {
			return nil, err
		}
		q.Worst = append(q.Worst, peak)
	}
	if err := l.replayWithout(ctx, q, culprits, largest); err != nil {
		return nil, err
	}
	q.Bursty = l.utilization >= 1 || q.MeanWaitSeconds >= burstyWaitFactor*q.PoissonWaitSeconds
	if q.Bursty && len(culprits) > 0 && q.Culprits[0].QueueShare >= causeShare {
		q.Cause = new(q.Culprits[0].Flow.Flow)
	} else if q.Bursty {
		q.CauseHost = host
	}
	return q, nil
}

// poissonWait is M/G/1's mean wait, with the trace's lengths.
func (l *flowLink) poissonWait() float64 {
	packets, rate := float64(l.store.Len()), l.store.ArrivalRate()
	mean := float64(l.store.WithOverhead(uint32(l.overhead)).Bytes()) / packets
	q, err := model.MG1(rate, l.utilization/rate, max(l.squaredSizes/packets/(mean*mean)-1, 0))
	if err != nil || l.utilization >= 1 {
		return math.Inf(1)
	}
	return q.MeanWaitS
}

// steadyBytes returns what a flow would send in the given nanoseconds at its
// mean rate, or at its share of a link that cannot carry that.
func (l *flowLink) steadyBytes(number int, nanoseconds float64) float64 {
	total := l.totals[number]
	bytes := float64(total.bytes + total.packets*uint64(l.overhead))
	return float64(bytes * (nanoseconds / float64(l.store.Last()-l.store.First()) / max(l.utilization, 1)))
}

// describePeak overwrites sent, which has an element for each flow.
func (l *flowLink) describePeak(ctx context.Context, period busyPeriod, sent []float64) (QueuePeak, error) {
	rise, err := l.store.Slice(period.first, period.peakAt)
	if err != nil {
		return QueuePeak{}, err
	}
	clear(sent)
	rise = rise.WithOverhead(uint32(l.overhead))
	err = rise.Walk(ctx, trace.Lengths|trace.Flows, func(b trace.Batch) error {
		for i, number := range b.Flows {
			sent[number] += float64(b.Lengths[i])
		}
		return nil
	})
	peak := QueuePeak{
		StartSeconds: l.seconds(period.start), PeakSeconds: l.seconds(period.peakTime),
		WaitSeconds: float64(period.peak) / l.perSecond(),
	}
	most := math.Inf(-1)
	for number, bytes := range sent {
		if bytes == 0 {
			continue
		}
		if excess := bytes - l.steadyBytes(number, float64(period.peakTime-period.start)); excess > most {
			most, peak.ByteShare, peak.Flow = excess, bytes/float64(rise.Bytes()), "unlisted flows"
			if !l.unlisted(uint32(number)) {
				peak.Flow = l.table.Keys[number].String()
			}
		}
	}
	return peak, err
}
