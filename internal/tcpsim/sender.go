package tcpsim

import "time"

// initialWindow is in segments (RFC 6928). Linux does not pace them.
const initialWindow = 10

// A sender cuts a stream into segments and sends them as its windows allow.
// Windows and counts are in segments, as in Linux.
type sender struct {
	acked, next, written int64 // bytes of the stream
	closesAt             int64 // where the FIN is
	peerWindow           int64 // bytes

	sent         list   // the transmissions of which the receiver has not yet told
	serial, told uint32 // the latest sent, and the latest told of
	inFlight     int32
	lastSent     time.Duration // of data

	window, threshold int32 // the congestion window, and the end of slow start
	usage

	segmentsSent int32   // up to the initial window
	burst        int32   // how many segments pacing sends at once
	pacingGap    float64 // nanoseconds a segment; 0 for no pacing
	pacedUntil   time.Duration
	releaseAt    time.Duration // Never unless pacing alone holds a segment back

	recovery
	deliveries
}

// A transmission is one sending of a segment.
type transmission struct {
	span
	sentAt time.Duration
	before snapshot
	next   uint32

	dropped       bool // unknown to the sender until a later one is acknowledged
	retransmitted bool
	spare         bool // another transmission answers for its bytes
	repairs       bool // it is a tail loss probe whose original was dropped
}

// send transmits what it may, and reports whether that was a message's cue.
func (e *endpoint) send() (cued bool) {
	e.releaseAt = Never
	for len(e.lost) > 0 && e.established && e.lost[0].to <= e.acked { // a repeat has brought it
		e.lost = e.lost[1:]
	}
	if e.next == e.written && len(e.lost) == 0 {
		return false
	}
	now, next := e.sim.now, e.next
	if e.inFlight == 0 && e.acked == e.next && e.established {
		e.control.resume(e, now-e.lastSent)
	}
	for e.ready() {
		if now < e.pacedUntil {
			e.releaseAt = e.pacedUntil
			break
		}
		before := e.next
		segments := e.sendBurst()
		if e.pacingGap > 0 && e.segmentsSent >= initialWindow {
			// A sender that was late makes up for half a gap at most.
			gap := time.Duration(e.pacingGap * float64(segments))
			e.pacedUntil = now + gap - min(gap/2, now-e.pacedUntil)
		}
		if e.Spacing > 0 && e.segmentsSent >= initialWindow {
			e.pacedUntil = max(e.pacedUntil, now+e.Spacing*time.Duration(e.next-before)/time.Duration(e.MSS))
		}
	}
	if e.next > next || e.inFlight >= e.window {
		e.noteUsage()
	}
	if e.next > next && e.timer != reorderTimer {
		e.armTimer(e.timerAt == Never)
	}
	return e.next > next && e.next == e.written && e.pending && e.message.Cue == Sent
}

func (e *endpoint) ready() bool {
	return e.inFlight < e.window && (len(e.lost) > 0 || e.hasNewData())
}

func (e *endpoint) hasNewData() bool {
	return e.next < e.written && min(e.next+int64(e.MSS), e.written)-e.acked <= e.peerWindow
}

func (e *endpoint) sendBurst() (segments int32) {
	for ; segments < max(e.burst, 1) && e.ready(); segments++ {
		if len(e.lost) == 0 {
			e.sendNew()
			continue
		}
		again := e.lost[0]
		e.lost = e.lost[1:]
		e.transmit(again).retransmitted = true
		if e.inFlight++; again.from <= e.acked && e.timer != reorderTimer || e.timerAt == Never {
			e.armTimer(true)
		}
	}
	return segments
}

func (e *endpoint) sendNew() {
	to := min(e.next+int64(e.MSS), e.written)
	if e.next < e.closesAt {
		to = min(to, e.closesAt)
	}
	if e.heard && e.sim.now-e.heardAt < ackDelay {
		e.interactive = true
	}
	if e.next >= 0 && e.segmentsSent < initialWindow {
		e.segmentsSent++
	}
	e.transmit(span{e.next, to})
	e.next = to
	e.inFlight++
}

func (e *endpoint) transmit(s span) *transmission {
	now := e.sim.now
	if e.acked == e.next {
		e.deliveredAt, e.firstSentAt = now, now
	}
	pool := &e.sim.transmissions
	record := pool.take()
	if e.sent.first == 0 {
		e.sent.first = record
	} else {
		pool.at(e.sent.last).next = record
	}
	e.sent.last = record
	e.serial++
	t := pool.at(record)
	t.span, t.sentAt, t.before, t.next = s, now, e.snapshot, 0
	t.dropped, t.retransmitted, t.spare, t.repairs = false, false, false, false
	e.lastSent = now
	e.sentInRecovery++
	e.emit(s, record)
	return t
}

// oldest removes the first of the transmissions, which is valid until another is made.
func (e *endpoint) oldest() *transmission {
	t := e.sim.transmissions.at(e.sent.first)
	e.sim.transmissions.release(e.sent.first)
	e.sent.first = t.next
	e.told++
	return t
}
