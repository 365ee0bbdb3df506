package reduce

import (
	"cmp"
	"time"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/trace"
)

const (
	// Writes closer than this are one message: no queue can tell them apart.
	leastPause = int64(time.Millisecond)
	// After this silence, with all acknowledged, even a full segment has ended a
	// write. It is longer than the usual retransmission timeouts.
	quiet = int64(time.Second)
	// keptEnds is how many messages of the peer may be on their way while an end
	// answers an earlier one.
	keptEnds = 4
)

// A writer is what is known of one end's application.
type writer struct {
	first, message  uint32 // its first and its latest, in the script; 0 before any
	offset, sent    int64  // where that starts, and ends so far
	firstAt, lastAt int64  // when its first and its latest needed segment passed
	heard           int64  // the peer's bytes that its latest data acknowledged
	captured        int64  // bytes of data

	ends     [keptEnds]mark // of its earlier messages, the latest first
	mss      uint32         // the longest segment without PSH, behind which more was waiting
	pushed   bool           // the latest segment had PSH
	drained  bool           // and left the socket empty
	greeted  bool           // it has done its part of the handshake
	closed   bool
	closedAt int64

	header, shortest    uint32
	dataClass, ackClass uint8

	answer, quickest answer
	window           window
	hold             hold
}

// A mark is when a stream's bytes up to an offset had passed.
type mark struct{ offset, at int64 }

func (w *writer) noteFrame(b *trace.Batch, i int) {
	payload, class := b.Segments[i].Payload, uint8(0)
	if b.Classes != nil {
		class = b.Classes[i]
	} else if b.Marks != nil && b.Marks[i] {
		class = 1
	}
	if payload < b.Lengths[i] {
		w.header = min(w.header, b.Lengths[i]-payload)
	}
	if w.captured += int64(payload); payload == 0 {
		w.shortest, w.ackClass = min(w.shortest, b.Lengths[i]), class
	} else if payload >= w.mss {
		w.dataClass = class
	}
}

// write takes new data, which either continues a message or begins one.
func (r *reducer) write(v *conversation, p *connection.Packet, s *trace.Segment, now int64) {
	c, from := p.Connection, p.From&1
	w, peer, heard := &v.writers[from], &v.writers[1-from], c.Ends[1-from].Acked
	if p.Start > w.sent {
		// Round trips are timed at the front of a burst, which misses the queue that its tail overfills.
		leg, a := c.Ends[from].Leg, &w.answer
		if elapsed, doubt := r.legs[leg].sinceAnswer(a, s, now); doubt > 0 {
			w.hold.sample(now, from, now-a.askedAt-elapsed-doubt-r.floor(leg), r.roundTrip(c))
		}
	}
	asks := v.asking && from == connection.Client
	answers := heard > w.heard
	tookTurns := answers && w.pushed && peer.heard == w.sent
	idle := now-w.lastAt > quiet+r.roundTrip(c) && c.Ends[from].Acked == w.sent
	if w.message == 0 || tookTurns || idle || w.drained && (answers || asks || now-w.lastAt >= leastPause) {
		m := r.cue(v, p, s, now)
		// If all before this segment was lost, it is a probe that waited for two round trips (RFC 8985).
		if wait := time.Duration(2 * r.roundTrip(c)); p.Start > w.sent && m.Pause >= wait {
			m.Pause = max(m.Pause-wait-time.Duration(2*w.hold.most), 0)
		}
		r.endMessage(w, peer, c, w.sent)
		copy(w.ends[1:], w.ends[:])
		w.ends[0] = mark{w.sent, w.lastAt}
		w.message, w.offset, w.firstAt = r.script.Add(&v.draft, int(from), m), w.sent, now
		w.first = cmp.Or(w.first, w.message)
		if asks {
			v.request = w.message
		}
	}
	v.asking = v.asking && !asks
	if w.pushed = s.Flags&trace.PSH != 0; !w.pushed {
		w.mss = max(w.mss, s.Payload)
	}
	w.drained = w.pushed && (w.mss == 0 || s.Payload%w.mss != 0)
	w.sent, w.lastAt, w.heard = p.End, now, heard
}

func (r *reducer) endMessage(w, peer *writer, c *connection.Connection, sent int64) {
	if w.message != 0 {
		r.script.Message(w.message).Bytes = sent - w.offset
		w.hold.endMessage(sent-w.offset, w.lastAt-w.firstAt, r.roundTrip(c), peer.window.closedAt > w.firstAt)
	}
}

// cue says what a message that begins now has waited for: the peer's latest
// bytes that it acknowledges, or else its own end's previous message.
func (r *reducer) cue(v *conversation, p *connection.Packet, s *trace.Segment, now int64) tcpsim.Message {
	c, from := p.Connection, p.From&1
	w, peer, heard := &v.writers[from], &v.writers[1-from], c.Ends[1-from].Acked
	opening := w.message == 0 && c.SawSYN
	for i, end := 0, (mark{peer.sent, peer.lastAt}); i < keptEnds; i, end = i+1, peer.ends[i] {
		if end.offset <= heard && (end.offset > w.heard || opening && end.at != 0) {
			return tcpsim.Message{Cue: tcpsim.Received, After: end.offset,
				Pause: r.pause(w, c.Ends[from].Leg, s, end.at, now)}
		}
	}
	// An application that writes by the clock does not wait for its data to
	// leave. One whose last write took several round trips had to.
	if w.lastAt-w.firstAt > r.roundTrip(c) && w.message != 0 {
		return tcpsim.Message{Cue: tcpsim.Sent, Pause: time.Duration(now - w.lastAt)}
	}
	return tcpsim.Message{Cue: tcpsim.Written, Pause: time.Duration(now - w.firstAt)}
}

// finish takes an end's FIN.
func (r *reducer) finish(v *conversation, p *connection.Packet, s *trace.Segment, now int64) {
	c, from := p.Connection, p.From&1
	w, peer := &v.writers[from], &v.writers[1-from]
	var m tcpsim.Message
	if peer.closed {
		m = tcpsim.Message{After: c.Ends[1-from].Sent + 1, Pause: r.pause(w, c.Ends[from].Leg, s, peer.closedAt, now)}
	} else {
		m = r.cue(v, p, s, now)
	}
	m.Close, w.closed, w.closedAt = true, true, now
	if w.message == 0 { // the capture missed any data that came before
		m.Bytes = c.Ends[from].Sent
	}
	r.script.Add(&v.draft, int(from), m)
}
