package tcpsim

import (
	"math"
	"time"

	"github.com/traceq/traceq/internal/prefetch"
	"github.com/traceq/traceq/trace"
)

// A packet is a segment between its sender and the far side of the link.
type packet struct {
	span
	ack     int64
	reaches time.Duration // the link

	// Serial numbers count an end's transmissions from 1. A flow's packets stay
	// in order, so the latest serial received tells all that SACK would.
	serial, ackSerial uint32
	record            uint32 // its transmission; 0 for a bare acknowledgement

	sender, next uint32 // its endpoint, and the next packet in its list
	window       int32  // bytes
	stamp, echo  uint32 // its timestamp (RFC 7323), and the peer's
}

// A span is part of a stream. The SYN is byte −1, and a FIN follows the last byte.
type span struct{ from, to int64 }

func (e *endpoint) payload(s span) uint32 {
	if s.from < 0 || s.to > e.closesAt {
		return 0
	}
	return uint32(s.to - s.from)
}

func (e *endpoint) length(payload uint32) uint32 { return max(e.Header+payload, e.Shortest) }

// timestamp reads the hosts' clock, which counts milliseconds.
func (s *Simulation) timestamp() uint32 { return uint32(uint64(s.now)/1e6) + 1 }

// emit sends a segment, which acknowledges all that has arrived.
func (e *endpoint) emit(data span, record uint32) {
	s := e.sim
	tag := s.packets.take()
	p := s.packets.at(tag)
	p.span, p.ack, p.reaches = data, e.received, s.now+e.RoundTrip
	p.serial, p.ackSerial, p.sender, p.next = e.serial, e.latestSerial, e.number, 0
	p.stamp, p.echo = s.timestamp(), e.echo
	p.window, p.record = e.offered, record
	if e.out.last == 0 {
		e.out.first, e.arrival = tag, e.arrivals.reserve()
		e.arrivals.set(e.arrival, p.reaches, e.number)
	} else {
		s.packets.at(e.out.last).next = tag
	}
	e.out.last = tag
	e.underWay++
	s.Packets++
	e.acknowledged()
}

// arrive offers an endpoint's first packet to its link.
func (s *Simulation) arrive(e *endpoint) {
	tag := e.out.first
	p := s.packets.at(tag)
	if e.out.first = p.next; p.next == 0 {
		e.out.last = 0
		e.arrivals.cancel(e.arrival)
	} else if reaches := s.packets.at(p.next).reaches; reaches > p.reaches {
		e.arrivals.set(e.arrival, reaches, e.number)
	}
	link := s.opt.Links[e.Link]
	if link == nil {
		s.Delivered(tag, s.now)
		return
	}
	// These were last touched a round trip ago, and many other packets have passed since.
	if e.arrivals == &s.arrivals[1] && p.record != 0 {
		prefetch.All([]*packet{s.packets.at(s.packets.at(p.next).next)})
		prefetch.All([]*transmission{s.transmissions.at(p.record)})
		if next := e.arrivals.first().endpoint; next != e.number {
			s.prefetch(next)
		}
	}
	payload, class := e.payload(p.span), e.DataClass
	if payload == 0 {
		class = e.AckClass
	}
	s.departures[e.Link] = link.Offer(s.now, Packet{tag, e.length(payload), e.Flow, class, payload > 0})
}

// Delivered hands a packet to its receiver, at the time when it leaves its link.
// That may lie ahead, if no later packet can overtake it: the receiver then runs
// ahead of the others, which it can reach only through the links.
func (s *Simulation) Delivered(tag uint32, at time.Duration) {
	p := s.packets.at(tag)
	from := s.endpoint(p.sender)
	to := from.peer
	for to.wakeAt < at {
		to.wake()
	}
	s.now = at
	if s.opt.Capture != nil {
		s.opt.Capture(at, &from.End, from.length(from.payload(p.span)), from.header(p))
	}
	if !to.abandoned {
		to.peerWindow = max(to.peerWindow, int64(p.window))
		to.takeAck(p.ack, p.ackSerial)
		to.takeData(p)
	}
	s.packets.release(tag)
	from.underWay--
	to.act()
}

// Dropped notes a lost packet. Its sender learns of it only from later
// acknowledgements, or their absence.
func (s *Simulation) Dropped(tag uint32) {
	p := s.packets.at(tag)
	from := s.endpoint(p.sender)
	if p.record != 0 && int32(p.serial-from.told) > 0 {
		s.transmissions.at(p.record).dropped, from.anyDropped = true, true
	}
	s.packets.release(tag)
	from.underWay--
	from.retireIfDone()
}

// header returns a packet's TCP header.
func (e *endpoint) header(p *packet) trace.Segment {
	const windowShift = 7
	h := trace.Segment{
		Seq: e.initialSeq() + uint32(p.from), Ack: e.peer.initialSeq() + uint32(p.ack),
		Timestamp: p.stamp, Echo: p.echo, Payload: e.payload(p.span),
		Window: uint16(min(p.window>>windowShift, math.MaxUint16)),
		Flags:  trace.IsTCP | trace.HasTimestamps | trace.ACK,
	}
	switch {
	case p.to == p.from:
	case p.from < 0:
		h.Flags |= trace.SYN
		h.Window = uint16(min(p.window, math.MaxUint16))
		h.SetWindowScale(windowShift)
	case p.to > e.closesAt:
		h.Flags |= trace.FIN
	case h.Payload < e.MSS:
		h.Flags |= trace.PSH
	}
	if p.ack < 0 {
		h.Flags, h.Ack = h.Flags&^trace.ACK, 0
	}
	return h
}

// initialSeq scatters the connections' sequence numbers by Fibonacci hashing.
func (e *endpoint) initialSeq() uint32 { return (2*e.connection + e.number%2) * 0x9e3779b9 }
