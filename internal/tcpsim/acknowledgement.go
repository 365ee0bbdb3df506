package tcpsim

import "time"

// An acknowledgement is what one packet told a sender.
type acknowledgement struct {
	delivered, lost int32 // segments
	inFlightBefore  int32
	advanced        bool          // the cumulative acknowledgement did
	roundTrip       time.Duration // of the newest segment; 0 if that was retransmitted

	before   snapshot      // when the newest segment was sent
	interval time.Duration // over which the segments since then were delivered; 0 if not valid
}

// deliveries measure the delivery rate (Cheng, Cardwell, Hassas Yeganeh and Jacobson).
type deliveries struct {
	snapshot
	starvedUntil uint32 // the count of delivered segments that ends a starved spell
}

type snapshot struct {
	deliveredAt, firstSentAt time.Duration
	delivered                uint32 // segments
	starved                  bool   // the application, not the network, set the rate
}

// noteIfStarved comes before each write.
func (e *endpoint) noteIfStarved() {
	if e.written-e.next < int64(e.MSS) && e.inFlight < e.window && len(e.lost) == 0 {
		e.starve()
	}
}

func (s *sender) starve() { s.starved, s.starvedUntil = true, s.delivered+uint32(s.inFlight) }

// takeAck learns the fate of all transmissions up to the given serial number.
func (e *endpoint) takeAck(ack int64, serial uint32) {
	if int32(serial-e.told) <= 0 {
		return
	}
	now, a := e.sim.now, &e.sim.latest
	*a = acknowledgement{inFlightBefore: e.inFlight, advanced: ack > e.acked}
	e.acked, e.timeouts = max(e.acked, ack), 0
	if len(e.suspects) == 0 {
		e.beyondHole = 0
	}
	var newest *transmission
	for e.told != serial {
		switch t := e.oldest(); {
		case t.spare:
		case t.dropped:
			e.suspects = append(e.suspects, suspect{t.span, t.sentAt})
		default:
			roundTrip := max(now-t.sentAt, 1)
			if !t.retransmitted || roundTrip >= e.leastRoundTrip {
				e.overtaken, e.newestRoundTrip = int32(len(e.suspects)), roundTrip
			}
			if newest == nil && (!t.retransmitted || a.advanced) { // only then does an echo time a repeat
				e.measure(roundTrip)
			}
			if t.repairs {
				e.repairedTo = e.next
			}
			if newest = t; len(e.suspects) > 0 {
				e.beyondHole++
			}
			a.delivered++
		}
	}
	e.inFlight -= a.delivered
	// Once all data is acknowledged, no timer runs for the repeats that are still
	// unanswered. If they were lost, they would fill the window for ever.
	settled := e.established && e.acked == e.next
	for n, all := e.sent.first, &e.sim.transmissions; settled && n != 0; n = all.at(n).next {
		if t := all.at(n); !t.spare {
			t.spare, e.inFlight = true, e.inFlight-1
		}
	}
	if newest != nil {
		e.sample(newest)
	}
	if !e.established {
		e.completeHandshake()
		return
	}
	e.recover(a)
	e.control.acknowledge(e, a)
}

func (e *endpoint) completeHandshake() {
	if e.acked < 0 {
		return
	}
	e.suspects, e.overtaken, e.lost, e.inFlight, e.timerAt = e.suspects[:0], 0, e.lost[:0], 0, Never
	e.establish()
}

// sample takes the round trip and the delivery rate from the newest segment that arrived.
func (e *endpoint) sample(newest *transmission) {
	now, a := e.sim.now, &e.sim.latest
	if !newest.retransmitted {
		a.roundTrip = e.newestRoundTrip
		e.leastRoundTrip = min(e.leastRoundTrip, a.roundTrip)
	}
	a.before = newest.before
	if interval := max(newest.sentAt-a.before.firstSentAt, now-a.before.deliveredAt); interval >= e.leastRoundTrip {
		a.interval = interval
	}
	e.delivered += uint32(a.delivered)
	e.deliveredAt, e.firstSentAt = now, newest.sentAt
	e.starved = e.starved && int32(e.delivered-e.starvedUntil) <= 0
}
