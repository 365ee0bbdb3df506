package tcpsim

import (
	"cmp"
	"slices"
	"time"
)

// Linux's constants of loss recovery.
const (
	initialTimeout = time.Second
	leastMargin    = 200 * time.Millisecond // of a timeout beyond the smoothed round trip
	longestTimeout = 120 * time.Second
	timerSlack     = 2 * time.Millisecond
	kernelTick     = 4 * time.Millisecond // at the usual 250 Hz
	duplicateAcks  = 3                    // segments beyond a hole prove a loss
	mostTimeouts   = 15                   // in a row, before a connection is abandoned
)

type phase uint8

const (
	flowing    phase = iota
	recovering       // from a loss that acknowledgements showed
	restarting       // after a timeout
)

type timer uint8

const (
	retransmitTimer timer = iota
	probeTimer
	reorderTimer
)

// recovery finds lost segments, by RACK and tail loss probes (RFC 8985).
type recovery struct {
	suspects   []suspect // holes that may yet be reordering; they count as in flight
	lost       []span    // to send again, in order
	beyondHole int32     // segments delivered since the first suspect
	// So many suspects were sent before a segment that surely arrived. A repeat that
	// is answered within the least round trip proves nothing, since its original may
	// be what arrived. So a probe that finds the queue drained leads to a timeout.
	overtaken int32

	phase      phase
	timer      timer
	anyDropped bool // since the last timeout; it saves that a search
	probed     bool
	timeouts   uint8
	timerAt    time.Duration
	recoverAt  int64 // the acknowledgement that ends the phase
	// A probe has repaired a loss before this byte. That shows only when later data is acknowledged.
	repairedTo int64

	windowAtLoss, sentInRecovery, deliveredInRecovery int32

	smoothed, variation, leastRoundTrip, newestRoundTrip time.Duration
}

type suspect struct {
	span
	sentAt time.Duration
}

// measure smooths a round trip (RFC 6298).
func (r *recovery) measure(roundTrip time.Duration) {
	if r.smoothed == 0 {
		r.smoothed, r.variation, r.leastRoundTrip = roundTrip, roundTrip/2, roundTrip
		return
	}
	r.variation += ((roundTrip - r.smoothed).Abs() - r.variation) / 4
	r.smoothed += (roundTrip - r.smoothed) / 8
	r.leastRoundTrip = min(r.leastRoundTrip, roundTrip)
}

func (r *recovery) timeout() time.Duration {
	base := initialTimeout
	if r.smoothed > 0 {
		base = min(r.smoothed+max(4*r.variation, leastMargin), longestTimeout)
	}
	return min(base<<r.timeouts, longestTimeout)
}

// setTimer adds the mean lateness of Linux's timer wheel, whose slots are a
// tick wide for the first 63 ticks, and eight times as wide at each further level.
func (e *endpoint) setTimer(kind timer, wait time.Duration) {
	slot := kernelTick
	for wait >= 63*slot {
		slot *= 8
	}
	e.timer, e.timerAt = kind, e.sim.now+wait+(slot+kernelTick)/2
}

// armTimer sets the probe's timer where one may be sent, and else restarts the
// retransmission timer if asked to.
func (e *endpoint) armTimer(restart bool) {
	switch {
	case e.acked == e.next:
		e.timerAt, e.timer = Never, retransmitTimer
	case e.phase == flowing && e.established && !e.probed && e.repairedTo == 0 && len(e.suspects) == 0:
		wait := 2*e.smoothed + timerSlack
		if e.inFlight == 1 { // its acknowledgement may be delayed
			wait = 2*e.smoothed + leastMargin
		}
		e.setTimer(probeTimer, min(wait, e.timeout()))
	case restart || e.timer != retransmitTimer:
		e.setTimer(retransmitTimer, e.timeout())
	}
}

// recover moves between the phases after an acknowledgement.
func (e *endpoint) recover(a *acknowledgement) {
	e.probed = e.probed && e.sent.first != 0
	switch {
	case e.phase != flowing && e.acked >= e.recoverAt:
		e.control.recovered(e)
		e.phase = flowing
	case e.repairedTo > 0 && e.acked > e.repairedTo:
		e.control.lose(e, false)
		e.control.recovered(e)
		e.repairedTo = 0
	}
	e.armTimer(a.advanced)
	a.lost = e.detectLosses()
}

// detectLosses declares lost the suspects whose reordering window has passed.
func (e *endpoint) detectLosses() (lost int32) {
	if e.overtaken == 0 {
		return 0
	}
	reordering := e.leastRoundTrip / 4
	if e.phase != flowing || e.beyondHole >= duplicateAcks {
		reordering = 0
	}
	for _, s := range e.suspects[:e.overtaken] {
		if deadline := s.sentAt + e.newestRoundTrip + reordering; reordering > 0 && deadline > e.sim.now {
			e.setTimer(reorderTimer, deadline+timerSlack-e.sim.now)
			break
		}
		e.markLost(s.span)
		lost++
	}
	e.suspects, e.overtaken = slices.Delete(e.suspects, 0, int(lost)), e.overtaken-lost
	if lost > 0 && e.phase == flowing {
		e.control.lose(e, false)
		e.phase, e.recoverAt, e.repairedTo = recovering, e.next, 0
		e.windowAtLoss, e.sentInRecovery, e.deliveredInRecovery = e.window, 0, 0
	}
	if e.overtaken == 0 {
		e.armTimer(false)
	}
	return lost
}

func (e *endpoint) markLost(s span) {
	i, _ := slices.BinarySearchFunc(e.lost, s, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	e.lost = slices.Insert(e.lost, i, s)
	e.inFlight--
}

// timeOut handles the sender's timer.
func (e *endpoint) timeOut() {
	switch e.timer {
	case reorderTimer:
		if e.detectLosses() > 0 {
			e.control.overdue(e)
		}
		return
	case probeTimer:
		e.probed = true
		e.probe()
	default:
		if e.timeouts++; e.timeouts > mostTimeouts {
			e.abandoned, e.peer.abandoned = true, true
			e.sim.Abandoned++
			return
		}
		e.restart()
	}
	e.armTimer(true)
}

// probe sends new data, or else the last segment again.
func (e *endpoint) probe() {
	if e.hasNewData() {
		e.sendNew()
	} else if e.sent.first != 0 { // else all that is owed waits for pacing
		e.repeat(e.sim.transmissions.at(e.sent.last))
	}
}

// repeat sends a segment again, whether or not it was dropped.
func (e *endpoint) repeat(original *transmission) {
	repairs := original.dropped && !original.spare
	original.spare = original.spare || repairs
	t := e.transmit(original.span)
	t.retransmitted, t.repairs, t.spare = true, repairs, !repairs
}

// restart follows a retransmission timeout. One that proves needless costs a
// segment and leaves the window alone, as after F-RTO (RFC 5682) and its undo.
func (e *endpoint) restart() {
	if !e.established {
		e.repeat(e.firstAnswerable())
		return
	}
	for _, s := range e.suspects {
		e.markLost(s.span)
	}
	e.suspects, e.overtaken = e.suspects[:0], 0
	for n, all := e.sent.first, &e.sim.transmissions; n != 0 && e.anyDropped; n = all.at(n).next {
		if t := all.at(n); t.dropped && !t.spare {
			t.spare = true
			e.markLost(t.span)
		}
	}
	if e.anyDropped = false; len(e.lost) == 0 {
		e.repeat(e.firstAnswerable())
		return
	}
	e.control.lose(e, true)
	e.phase, e.recoverAt, e.repairedTo, e.window, e.probed = restarting, e.next, 0, e.inFlight+1, false
}

// firstAnswerable returns the oldest transmission that is not spare.
func (e *endpoint) firstAnswerable() *transmission {
	t := e.sim.transmissions.at(e.sent.first)
	for t.spare && t.next != 0 {
		t = e.sim.transmissions.at(t.next)
	}
	return t
}
