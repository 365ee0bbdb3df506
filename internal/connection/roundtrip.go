package connection

import "github.com/traceq/traceq/trace"

const (
	// flightRecords is how many of the latest data segments are remembered
	// for their acknowledgements: 300 ms of a full 10 Gb/s link, in 4 MiB. Each
	// tracker has as many, since one connection may fill the link.
	flightRecords = 1 << 18

	// closeBehind is well below any timer for delayed acknowledgements. One
	// that leaves out a segment that followed this closely waited for no timer.
	closeBehind = 5e6
)

// flights holds every end's unacknowledged segments as linked lists in one
// ring. Records are numbered from 1, and the oldest are overwritten.
type flights struct {
	ring   []flightRecord
	latest uint64
}

type flightRecord struct {
	time int64
	end  uint32 // the offset after it, modulo 2³²
	step uint32 // to the next record of its list; 0 if there is none
}

// A flight is one end's list. Its head is 0 when it is empty.
type flight struct{ head, tail uint64 }

// at returns nil for record 0 and for one that is overwritten.
func (f *flights) at(number uint64) *flightRecord {
	if number == 0 || f.latest-number >= flightRecords {
		return nil
	}
	return &f.ring[(number-1)%flightRecords]
}

func (f *flights) push(list *flight, end, now int64) {
	if n := uint64(len(f.ring)); f.latest == n && n < flightRecords {
		f.ring = append(f.ring, make([]flightRecord, min(7*n+1, flightRecords-n))...)
	}
	f.latest++
	f.ring[(f.latest-1)%flightRecords] = flightRecord{end: uint32(end), time: now}
	if list.head == 0 || f.latest-list.head >= flightRecords {
		list.head = f.latest
	} else {
		f.at(list.tail).step = uint32(f.latest - list.tail)
	}
	list.tail = f.latest
}

// pop removes the segments up to an offset. It returns the last of them and
// the one after it, each nil if there is none.
func (f *flights) pop(list *flight, offset int64) (last, next *flightRecord) {
	for next = f.at(list.head); next != nil && int32(next.end-uint32(offset)) <= 0; next = f.at(list.head) {
		if last, list.head = next, list.head+uint64(next.step); next.step == 0 {
			list.head = 0
		}
	}
	return last, next
}

// acknowledge takes what a segment from one end acknowledges of the other's.
func (t *Tracker) acknowledge(p *Packet, from, to *End, s *trace.Segment, now int64) {
	offset := to.offset(s.Ack)
	if to.syns > 0 && offset >= 0 {
		// Karn's rule: the answer to a repeated SYN may be to either. And if the
		// first answer is missing, a later packet does not stand in for it.
		first := s.Flags&trace.SYN != 0 || p.From == Client && from.offset(s.Seq) == 0 && offset == 0
		if to.syns == 1 && from.syns <= 1 && first {
			from.Handshake = max(now-to.synAt, 1)
			p.RoundTrip, p.Prompt = from.Handshake, true
		}
		to.syns = 0
	}
	to.refused = s.Window == 0
	to.finAcked = to.finAcked || to.Finished && offset == to.Sent+1
	newly := min(offset, to.Sent) - to.Acked
	if newly <= 0 {
		return
	}
	to.Acked, to.AckedAt = to.Acked+newly, now
	if len(to.holes) > 0 {
		to.forgetHoles()
	}
	if last, next := t.flights.pop(&to.inFlight, offset); last != nil {
		// A receiver answers at once when it has more than a full segment (RFC 5681).
		unheld := to.isFull(uint32(newly-1)) || next != nil && next.time-last.time < closeBehind
		plain := s.Payload == 0 && s.Flags&(trace.HasSACK|trace.FIN) == 0
		p.RoundTrip = max(now-last.time, 1)
		p.Prompt = unheld && plain && last.end == uint32(offset) && offset > to.resentUpTo
	}
	if p.From == Client && to.Acked == to.Sent {
		p.Connection.exchange.acknowledged(now, p.Prompt)
	}
}

// timeEcho times one bare acknowledgement at a time, from the first sighting
// of its timestamp to the first echo of it, as pping does.
func (p *Packet) timeEcho(from, to *End, s *trace.Segment, now int64) {
	if beyond := int32(s.Echo - from.awaited); from.awaitedAt != noTime && beyond >= 0 && s.Flags&trace.ACK != 0 {
		if beyond == 0 && p.RoundTrip == 0 {
			p.RoundTrip, p.Prompt = max(now-from.awaitedAt, 1), from.midMessage && s.Payload > 0
		}
		from.awaitedAt = noTime
	}
	if int32(s.Timestamp-from.timestamp) > 0 || from.timestamp == 0 {
		if to.awaitedAt == noTime && s.Payload == 0 && s.Flags&trace.SYN == 0 && from.timestamp != 0 {
			to.awaited, to.awaitedAt = s.Timestamp, now
		}
		from.timestamp = s.Timestamp
	}
}
