package tcpsim

import "time"

// A Congestion names a congestion control.
type Congestion string

// The congestion controls. Any other name means CUBIC.
const (
	Cubic Congestion = "cubic"
	Reno  Congestion = "reno"
	BBR   Congestion = "bbr"
)

// A controller sets a sender's window, and its pace if it has one.
type controller interface {
	// start follows the handshake, and forgets any earlier connection.
	start(e *endpoint)
	acknowledge(e *endpoint, a *acknowledgement)
	// lose comes before the sender enters recovery, or restarts after a timeout.
	lose(e *endpoint, timeout bool)
	// overdue follows losses that the reordering timer found, between acknowledgements.
	overdue(e *endpoint)
	// recovered comes before it leaves either phase.
	recovered(e *endpoint)
	// resume comes before new data is sent with none outstanding.
	resume(e *endpoint, idle time.Duration)
}

func newController(c Congestion) controller {
	switch c {
	case Reno:
		return new(reno)
	case BBR:
		return new(bbr)
	}
	return new(cubic)
}

// usage is how much of its window a sender used in the last round trip. A
// window that is not used must not grow (RFC 2861).
type usage struct {
	filled     bool
	mostFlight int32
	usageUntil int64 // the acknowledgement that ends the round trip
}

func (s *sender) noteUsage() {
	filled := s.inFlight >= s.window
	if filled || s.acked >= s.usageUntil || !s.filled && s.inFlight > s.mostFlight {
		s.usage = usage{filled, s.inFlight, s.next}
	}
}

// lossBased is what Reno and CUBIC share.
type lossBased struct {
	credit int32 // segments acknowledged since the window last grew
}

// adjust handles recovery and slow start, and returns the segments that count
// toward congestion avoidance.
func (*lossBased) adjust(e *endpoint, a *acknowledgement) int32 {
	slowStart := e.window < e.threshold
	switch {
	case e.phase == recovering:
		reduceProportionally(e, a)
		return 0
	case !a.advanced, !e.filled && (!slowStart || e.window >= 2*e.mostFlight):
		return 0
	case slowStart:
		growth := min(a.delivered, e.threshold-e.window)
		e.window += growth
		return a.delivered - growth
	}
	return a.delivered
}

// grow adds a segment to the window for every so many that are acknowledged.
func (l *lossBased) grow(e *endpoint, segments, every int32) {
	if l.credit >= every { // it was earned at a slower pace, and buys one segment only
		e.window, l.credit = e.window+1, 0
	}
	if l.credit += segments; l.credit >= every {
		e.window, l.credit = e.window+l.credit/every, l.credit%every
	}
}

// reduceProportionally brings the flight down to the threshold over one round
// trip (RFC 6937). Up to it, it takes that RFC's slow-start bound only while
// recovery makes progress, as Linux does.
func reduceProportionally(e *endpoint, a *acknowledgement) {
	if a.delivered == 0 {
		return
	}
	e.deliveredInRecovery += a.delivered
	var allowed int32
	if room := e.threshold - e.inFlight; room < 0 {
		due := (int64(e.threshold)*int64(e.deliveredInRecovery) + int64(e.windowAtLoss) - 1) / int64(e.windowAtLoss)
		allowed = int32(due) - e.sentInRecovery
	} else {
		allowed = max(e.deliveredInRecovery-e.sentInRecovery, a.delivered)
		if a.advanced && a.lost == 0 {
			allowed++
		}
		allowed = min(allowed, room)
	}
	if e.sentInRecovery == 0 {
		allowed = max(allowed, 1)
	}
	e.window = max(e.inFlight+max(allowed, 0), 1)
}

// reduce sets the threshold after a loss, once for each window of data.
func (l *lossBased) reduce(e *endpoint, factor float64) (reduced bool) {
	const leastThreshold = 2
	if e.phase != flowing {
		return false
	}
	e.threshold, l.credit = max(int32(factor*float64(e.window)), leastThreshold), 0
	return true
}

func (*lossBased) overdue(e *endpoint) { reduceProportionally(e, &acknowledgement{delivered: 1}) }

func (*lossBased) recovered(e *endpoint) {
	if e.phase != restarting {
		e.window = e.threshold
	}
}

// resume halves the window for each timeout of silence, down to the initial one (RFC 2861).
func (*lossBased) resume(e *endpoint, idle time.Duration) {
	timeout := e.timeout()
	if idle <= timeout {
		return
	}
	e.threshold = max(e.threshold, e.window/2+e.window/4)
	e.window = max(e.window>>min(idle/timeout, 31), min(e.window, initialWindow))
}
