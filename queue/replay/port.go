package replay

import (
	"math"
	"time"

	"github.com/traceq/traceq/internal/tcpsim"
)

// farthest is 73 years in nanoseconds, by when every sender has given up.
const farthest = 1 << 61

// A port lets model senders use the channel of an event simulation.
type port struct {
	*channel
	run      *reactingRun
	timeline *timeline
	data     tally // the waits of the senders' data, if there is a timeline
	arrival  packet
	perClock float64 // nanoseconds
	fifo     *line   // if the link is one FIFO queue, the packets that may still be in it
}

func newPort(r *reactingRun, link Link, d Duplex) *port {
	sim := newSimulation(r.store, link)
	p := &port{channel: &sim.channels[0], run: r, perClock: 1 / sim.rate}
	if link.isSingleFIFO() {
		p.fifo = &line{overflow: &sim.overflow}
	}
	if d.Detail {
		p.timeline, p.data = newTimeline(r.store, sim.rate), newTally()
	}
	if d.Probe {
		sim.probes = new(newTally())
	}
	sim.ledger, sim.observe = newLedger(r.classes.names), p.leave
	return p
}

// Offer implements [tcpsim.Link].
func (p *port) Offer(at time.Duration, q tcpsim.Packet) time.Duration {
	a := &p.arrival
	a.length, a.flow, a.tag, a.segment, a.class = q.Length, q.Flow, q.Tag, p.run.segment(at), q.Class
	a.data = q.Data
	if p.fifo != nil {
		p.sim.record(p.channel, a, p.settle(a, int64(at)))
		return tcpsim.Never
	}
	p.arrive(a, int64(at))
	return p.Next()
}

// settle gives a packet's fate in one FIFO queue, which is known when it arrives
// and so needs no event. The channel's clock stands at the last departure.
func (p *port) settle(a *packet, at int64) fate {
	st, now := &p.stations[0], float64(float64(at-p.epoch)*p.sim.rate)
	if now >= p.now && now >= st.bucketFullAt {
		p.epoch, p.now, now, st.bucketFullAt, st.bytes, st.packets = at, 0, 0, 0, 0, 0
		p.fifo.clear()
	}
	length := uint64(a.length)
	stored := length - uint64(st.overhead)
	a.arrival, st.offeredBytes = now, st.offeredBytes+length
	if stored > st.limitBytes || length > p.sim.longestPacket {
		p.sim.oversize++
		return blocked
	}
	// Those that have left are taken out only when that may matter.
	if st.bytes+stored > st.maxBacklog || st.packets >= st.limitPackets {
		for head := p.fifo.peek(); head != nil && head.entered <= now; head = p.fifo.peek() {
			st.release(p.fifo.pop())
		}
		if st.bytes+stored > st.limitBytes || st.packets >= st.limitPackets {
			return blocked
		}
		st.maxBacklog = max(st.maxBacklog, st.bytes+stored)
	}
	start, end := st.serve(nanobits(length), max(now, p.now))
	a.waited, a.entered, p.now = start-now, end, end // it enters what follows the link
	st.bytes, st.packets, p.area = st.bytes+stored, st.packets+1, p.area+(end-now)
	p.fifo.push(a)
	return delivered
}

// Depart implements [tcpsim.Link].
func (p *port) Depart() time.Duration {
	p.advance(math.MaxFloat64, 1)
	return p.Next()
}

// Next implements [tcpsim.Link].
func (p *port) Next() time.Duration {
	if p.present == 0 || p.sim.overflow.err != nil {
		return tcpsim.Never
	}
	end := p.stations[0].nextEnd()
	for i := 1; i < len(p.stations); i++ {
		end = min(end, p.stations[i].nextEnd())
	}
	return p.time(end)
}

// time returns a time on the channel's clock as the senders count it.
func (p *port) time(clock float64) time.Duration {
	if nanos := math.Ceil(clock * p.perClock); nanos < float64(farthest-p.epoch) {
		return time.Duration(p.epoch) + time.Duration(nanos)
	}
	return farthest
}

func (p *port) leave(c *channel, q *packet, how fate) {
	if p.timeline != nil {
		if p.timeline.add(c, q, how); q.data {
			p.data.add(q.segment, q.waited, q.waited, how)
		}
	}
	switch {
	case q.tag == 0:
	case how == delivered:
		p.run.senders.Delivered(q.tag, p.time(c.now))
	default:
		p.run.senders.Dropped(q.tag)
	}
}
