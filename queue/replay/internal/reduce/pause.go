package reduce

import (
	"time"

	"github.com/traceq/traceq/trace"
)

// usualTicks are those of timestamp clocks, the coarsest first.
var usualTicks = [...]int64{500e6, 100e6, 10e6, 4e6, 1e6, 1e3}

// clockDrift is the inverse of the most by which two clocks' rates differ: 100 ppm.
const clockDrift = 10_000

// An answer is an end's latest packet that was sent with no pause. It ties
// that host's clock to the capture's.
type answer struct {
	askedAt, at int64 // when the packet that it answered passed, and when it did
	timestamp   uint32
	stamped     bool
}

// sinceAnswer returns the time from an end's answer to one of its segments by its own
// clock, and how far that may be off. Both are 0 if not known. A clock cannot
// have ticked for longer than has passed, which bounds its tick.
func (l *leg) sinceAnswer(a *answer, s *trace.Segment, now int64) (elapsed, doubt int64) {
	if !a.stamped || s.Flags&trace.HasTimestamps == 0 {
		return 0, 0
	}
	ticks, passed := int64(int32(s.Timestamp-a.timestamp)), now-a.askedAt
	passed += passed / clockDrift
	for i := 0; ticks > 1 && i < len(usualTicks) && (l.tick == 0 || (ticks-1)*l.tick > passed); i++ {
		l.tick = usualTicks[i]
	}
	if l.tick == 0 {
		return 0, 0
	}
	return ticks * l.tick, l.tick + (now-a.at)/clockDrift
}

// noteAnswer takes a prompt one. The quickest is replaced only by data that was held no longer.
func (w *writer) noteAnswer(l *leg, roundTrip int64, s *trace.Segment, now int64) {
	w.answer = answer{now - roundTrip, now, s.Timestamp, s.Flags&trace.HasTimestamps != 0}
	if !w.quickest.stamped {
		w.quickest = w.answer
	} else if s.Payload > 0 {
		elapsed, doubt := l.sinceAnswer(&w.quickest, s, now)
		if drift := doubt - l.tick; doubt > 0 && w.answer.askedAt-w.quickest.askedAt >= elapsed-drift {
			w.quickest = w.answer
		}
	}
}

// pause returns how long a host took to answer what passed at a given time.
// The gap also holds the leg's round trip and any queueing on it. Queueing on
// the way back does not show in the host's own clock, and that on the way
// there was also met by its latest prompt answer.
func (r *reducer) pause(w *writer, leg uint32, s *trace.Segment, askedAt, now int64) time.Duration {
	pause, a := now-askedAt-r.floor(leg), &w.answer
	switch elapsed, doubt := r.legs[leg].sinceAnswer(a, s, now); {
	case a.at == 0:
	case doubt > 0:
		if byItsClock := elapsed - (askedAt - a.askedAt); byItsClock+doubt < pause {
			pause = byItsClock
		}
	case askedAt-a.askedAt < a.at-a.askedAt: // within a round trip, so the queue was much the same
		pause = min(pause, now-askedAt-(a.at-a.askedAt))
	}
	return time.Duration(max(pause, 0))
}
