package tcpsim

import (
	"cmp"
	"slices"
	"time"
)

// Linux's delayed acknowledgements.
const (
	ackDelay = 40 * time.Millisecond
	// quickAcks segments are acknowledged one by one, at the start and after a
	// silence or a needless repeat, unless the end is interactive.
	quickAcks = 16
)

// A receiver puts the peer's stream in order and decides when to acknowledge it.
type receiver struct {
	received int64  // all before it has arrived
	highest  int64  // the end of the furthest segment
	holes    []span // between the two, in order

	tuner

	latestSerial, echo uint32
	unacknowledged     int64 // bytes
	ackAt              time.Duration
	heardAt            time.Duration // when data last came
	quick              int32
	heard              bool
	interactive        bool // it answers soon enough for its data to carry the acknowledgement
}

func (e *endpoint) takeData(p *packet) {
	if e.unacknowledged == 0 && p.from <= e.received {
		e.echo = p.stamp
	}
	if p.to == p.from {
		return
	}
	now, before, inOrder := e.sim.now, e.received, p.from == e.highest && len(e.holes) == 0
	e.latestSerial, e.unacknowledged = p.serial, e.unacknowledged+p.to-p.from
	e.fill(p.span)
	e.sim.DeliveredBytes += min(max(e.received, 0), e.peer.closesAt) - min(max(before, 0), e.peer.closesAt)
	if p.from < 0 {
		e.written, e.ackAt = max(e.written, 0), now // the answering SYN, if it is still owed
		return
	}
	if repeated := p.to <= before; repeated || !e.heard || now-e.heardAt > e.timeout() {
		e.quick, e.interactive = quickAcks, e.interactive && !repeated
	}
	if e.tune(p, e.received > before) {
		e.quick |= 1
	}
	e.heard, e.heardAt = true, now
	short := p.to-p.from < int64(e.peer.MSS)
	if !inOrder || e.unacknowledged > int64(e.peer.MSS) || !e.interactive && (e.quick > 0 || short) {
		e.ackAt = now
	} else {
		e.ackAt = min(e.ackAt, now+ackDelay)
	}
}

// fill adds a segment. A retransmission has the bounds of the original.
func (r *receiver) fill(s span) {
	if s.from > r.highest {
		r.holes = append(r.holes, span{r.highest, s.from})
	} else if s.from < r.highest {
		i, _ := slices.BinarySearchFunc(r.holes, s.to, func(h span, to int64) int { return cmp.Compare(h.to, to) })
		if i < len(r.holes) && r.holes[i].from <= s.from {
			left := []span{{r.holes[i].from, s.from}, {s.to, r.holes[i].to}}
			r.holes = slices.Replace(r.holes, i, i+1,
				slices.DeleteFunc(left, func(h span) bool { return h.from == h.to })...)
		}
	}
	r.highest = max(r.highest, s.to)
	if r.received = r.highest; len(r.holes) > 0 {
		r.received = r.holes[0].from
	}
}

// acknowledged notes that a packet has carried the acknowledgement.
func (r *receiver) acknowledged() {
	if r.ackAt != Never {
		r.quick = max(r.quick-1, 0)
	}
	r.ackAt, r.unacknowledged = Never, 0
}
