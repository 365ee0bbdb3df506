package tcpsim

import (
	"math"
	"time"
)

// An endpoint is one end of a running connection.
type endpoint struct {
	sim      *Simulation
	peer     *endpoint
	control  controller
	arrivals *agenda
	number   uint32 // among the simulation's endpoints

	arrival, alarm leaf // among the arrivals, while packets are on their way, and among the timers

	End
	connection      uint32 // its place in the script
	out             list   // its packets on their way to the link
	underWay        int32  // its packets that are neither delivered nor dropped
	open, abandoned bool
	wakeAt          time.Duration // its appointment among the timers

	application
	sender
	receiver
}

// reset readies an endpoint for a connection, and keeps only its memory.
func (e *endpoint) reset(c *storedConnection, end int) {
	e.End, e.connection, e.open, e.abandoned, e.wakeAt = c.Ends[end], e.sim.started, true, false, Never
	if e.sim.opt.OneLink {
		e.Link = 0
	}
	if e.arrivals = &e.sim.arrivals[0]; e.RoundTrip > c.Ends[1-end].RoundTrip {
		e.arrivals = &e.sim.arrivals[1]
	}
	e.application = application{nextMessage: c.first[end], writeAt: Never, requests: e.requests[:0]}
	e.receiver = receiver{holes: e.holes[:0], ackAt: Never, tuner: newTuner(c, end)}
	e.sender = sender{
		recovery: recovery{suspects: e.suspects[:0], lost: e.lost[:0], timerAt: Never},
		closesAt: math.MaxInt64, peerWindow: int64(newTuner(c, 1-end).offered),
		window: initialWindow, threshold: math.MaxInt32, releaseAt: Never,
	}
	if c.Established {
		e.measure(max(c.Ends[0].RoundTrip+c.Ends[1].RoundTrip, 1))
	} else {
		e.written, e.next, e.acked, e.received, e.highest = -1, -1, -1, -1, -1
	}
}

// establish follows the handshake.
func (e *endpoint) establish() {
	e.established = true
	e.control.start(e)
	e.readMessage()
}

// act lets the application write and TCP send what they can, and sets the timer.
func (e *endpoint) act() {
	if !e.abandoned {
		for e.write(); e.send(); {
			e.write()
		}
		if len(e.requests) > 0 {
			e.read()
		}
		if e.ackAt <= e.sim.now {
			e.emit(span{e.next, e.next}, 0)
		}
		// An earlier appointment stands, and is renewed when it falls due.
		if at := min(e.writeAt, e.timerAt, e.releaseAt, e.ackAt); at < e.wakeAt {
			e.setWake(at)
		}
	}
	e.retireIfDone()
}

func (e *endpoint) setWake(at time.Duration) {
	e.wakeAt = at
	e.sim.timers.set(e.alarm, at, e.number)
}

// wake keeps the endpoint's appointment, and handles the timers that have run out.
func (e *endpoint) wake() {
	e.sim.now, e.wakeAt = e.wakeAt, Never
	if e.ackAt <= e.sim.now {
		e.interactive = false
	}
	if e.timerAt <= e.sim.now && !e.abandoned {
		e.timeOut()
	}
	if e.act(); e.wakeAt == Never { // else the new appointment has replaced this one
		e.setWake(Never)
	}
}

func (e *endpoint) done() bool {
	return e.underWay == 0 && (e.abandoned || e.established && !e.pending && e.acked == e.written)
}

func (e *endpoint) retireIfDone() {
	if e.open && e.done() && e.peer.done() {
		for _, end := range [...]*endpoint{e, e.peer} {
			end.open = false
			end.setWake(Never)
			for end.sent.first != 0 {
				end.oldest()
			}
		}
		e.sim.idle = append(e.sim.idle, e.number&^1)
	}
}
