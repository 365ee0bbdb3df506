package tcp

import (
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/trace"
)

// A follower follows a share of the connections, on a goroutine of its own.
type follower struct {
	tracker         *connection.Tracker
	first, binWidth int64
	timer           transferTimer

	senders [][2]sender // by slot and role
	spans   []span
	samples []sample // shared; it writes only those that it is dealt
	number  uint8
	bins    [2][]dataBin
	tally
	_ cpu.CacheLinePad // from the next share's state
}

// A dataBin is the part of a [Bin] that a follower counts.
type dataBin struct{ packets, lost int }

// A tally counts the packets of connections.
type tally struct {
	kinds      [2][connection.Needless + 1]int // by direction
	dataBytes  [2]uint64
	tcpBytes   uint64
	optionsCut int // data packets
}

// A sender is what is kept for one end of an open connection.
type sender struct {
	head, tail int32 // its samples that await an acknowledgement
	acked      int32 // the latest that got one
	saved      int32 // where span is to be saved, once a sample refers to it
	spanEnd    int64
	span       span
}

func (f *follower) follow(h *hand) {
	var bin, binEnd int64
	picks := h.Notes
	for i, now := range h.Times {
		picked := len(picks) > 0 && int(picks[0].index) == i
		if p := f.tracker.Add(&h.Batch, i); p != nil {
			if now -= f.first; now >= binEnd {
				bin = now / f.binWidth
				binEnd = (bin + 1) * f.binWidth
			}
			if p.Opens {
				f.open(p, h.Inbound != nil)
			}
			f.tcpBytes += uint64(h.Lengths[i])
			s := &h.Segments[i]
			if from := f.add(p, s, now, bin); picked && (p.Kind != connection.NoData || s.Flags&trace.SYN != 0) {
				f.addSample(picks[0], p, s, now, from)
			}
		}
		if picked {
			picks = picks[1:]
		}
	}
}

// add takes a packet at a time from the trace's first, and returns its sender.
func (f *follower) add(p *connection.Packet, s *trace.Segment, now, bin int64) *sender {
	ends := &f.senders[p.Connection.Slot]
	from, to := &ends[p.From&1], &ends[p.From.Peer()&1]
	if now >= from.spanEnd {
		f.nextSpan(from, now)
	}
	way := from.span.side & 1
	if p.RoundTrip > 0 {
		f.timer.addRoundTrip(p, way)
	}
	if s.Flags&trace.HasTimestamps != 0 {
		from.span.add(mark{now, s.Timestamp, float32(p.RoundTrip) * 1e-9}, p.Prompt)
	}
	if to.head != none && s.Flags&trace.ACK != 0 {
		f.acknowledge(p, s, now, from, to)
	}
	if p.Kind == connection.NoData {
		return from
	}
	f.kinds[way][p.Kind]++
	f.dataBytes[way] += uint64(s.Payload)
	f.bins[way][bin].packets++
	if p.Kind == connection.Refill || p.Kind == connection.Repeat {
		f.bins[way][bin].lost++
	}
	if p.Kind == connection.Repeat && from.acked != none && f.samples[from.acked].end == p.Start {
		// What followed it was lost, so its acknowledgement may have waited for a timer after all.
		f.samples[from.acked].prompt, f.samples[from.acked].drewAck = false, false
	}
	if s.Flags&trace.OptionsCut != 0 {
		f.optionsCut++
	}
	return from
}

// open gives a slot to a new connection, after saving what the one before has left.
func (f *follower) open(p *connection.Packet, sided bool) {
	c := p.Connection
	if c.Slot == len(f.senders) {
		f.senders = append(withRoom(f.senders), [2]sender{})
	} else {
		f.saveSpans(&f.senders[c.Slot])
	}
	clientWay := wayOf(sided && c.Ends[connection.Client].Inbound)
	for role, end := range &c.Ends {
		f.senders[c.Slot][role] = sender{
			head: none, acked: none, saved: none, span: span{leg: end.Leg, side: clientWay ^ uint8(role)},
		}
	}
	f.timer.open(c.Slot, clientWay)
}

func (f *follower) saveSpans(ends *[2]sender) {
	f.saveSpan(&ends[connection.Client])
	f.saveSpan(&ends[connection.Server])
}

// withRoom doubles a full slice, which leaves a quarter of the garbage that append's own growth does.
func withRoom[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list))
}

func (f *follower) addSample(at pick, p *connection.Packet, s *trace.Segment, now int64, from *sender) {
	f.samples[at.sample] = sample{
		time: now, bytes: at.bytes[from.span.side&1], end: p.End, timestamp: s.Timestamp,
		span: f.spanIndex(from), ackSpan: none, next: none, run: at.run,
		reply: float32(seconds(p.RoundTrip)), promptReply: p.Prompt, handshake: p.Kind == connection.NoData,
		untimed: s.Flags&trace.HasTimestamps == 0, kind: p.Kind, overdue: float32(seconds(p.Overdue)),
		oneWay: !p.Connection.Ends[p.From.Peer()].Seen, taken: true, way: from.span.side, follower: f.number,
	}
	if p.Kind != connection.New && p.Kind != connection.NoData {
		return
	}
	if from.head == none {
		from.head = at.sample
	} else {
		f.samples[from.tail].next = at.sample
	}
	from.tail = at.sample
}

// acknowledge completes the peer's samples that a segment acknowledges.
func (f *follower) acknowledge(p *connection.Packet, s *trace.Segment, now int64, from, to *sender) {
	samples, acked := f.samples, p.Connection.Ends[p.From.Peer()&1].Acked
	for ; to.head != none && samples[to.head].end <= acked; to.head = samples[to.head].next {
		x := &samples[to.head]
		if x.oneWay = false; p.RoundTrip == 0 || s.Flags&trace.RST != 0 {
			continue
		}
		to.acked = to.head
		x.ackTime, x.ackTimestamp, x.ackSpan = now, s.Timestamp, f.spanIndex(from)
		x.roundTrip, x.prompt = float32(seconds(p.RoundTrip)), p.Prompt
		x.drewAck = p.Prompt && x.end == acked
		if !p.Prompt {
			x.roundTrip = float32(seconds(now - x.time))
		}
	}
}
