package reduce

import (
	"math"

	"github.com/traceq/traceq/trace"
)

const (
	// mostWaiting round trips wait for a witness. More come only in a direction with little data.
	mostWaiting = 8
	// idleGap is longer than a frame takes on a link of 3 Mb/s, so a packet that follows it has not queued.
	idleGap = 4e6
)

// A sharedQueue is what one direction shows of a queue before the capture
// point. A host may never have found it empty, and then its least round trip
// holds some queueing. The next data of another host is a witness: its
// timestamp tells when it joined the queue, and the answer ahead of it joined earlier.
//
// Hosts may also have queues of their own, or a fair one. So witnesses count
// only as far as round trips are seen to change with what they say.
type sharedQueue struct {
	lastAt  int64 // when its latest packet passed
	waiting []timing
	changes
}

// changes sums those between a leg's timings: x in the witnessed queueing, y in the round trip.
type changes struct{ n, xx, xy, yy float64 }

func (c *changes) add(other changes) {
	c.n, c.xx, c.xy, c.yy = c.n+other.n, c.xx+other.xx, c.xy+other.xy, c.yy+other.yy
}

// A timing is a prompt round trip, and how much of it a witness puts down to the queue.
type timing struct {
	leg                   uint32
	at, roundTrip, queued int64
}

// A record is what a leg has shown of the shared queue. Its zeros are unknown.
type record struct {
	afterIdle    int64  // its least round trip that followed an idle link
	best, latest timing // the best leaves the least
	changes
}

func (r *record) join(other *record) {
	r.afterIdle = least(r.afterIdle, other.afterIdle)
	r.keep(other.best)
	r.add(other.changes)
}

func (r *record) keep(t timing) {
	if rest := t.roundTrip - t.queued; rest > 0 && (rest < r.best.roundTrip-r.best.queued || r.best.roundTrip == 0) {
		r.best = t
	}
}

// await takes a prompt round trip.
func (f *floors) await(q *sharedQueue, t timing) {
	if l := &f.legs[t.leg]; t.at-q.lastAt > idleGap {
		l.afterIdle = least(l.afterIdle, t.roundTrip)
	}
	if len(q.waiting) < mostWaiting {
		q.waiting = append(q.waiting, t)
	}
}

// witness takes new data, with its end's quickest answer.
func (f *floors) witness(q *sharedQueue, leg uint32, a *answer, s *trace.Segment, now int64) {
	elapsed, doubt := f.legs[leg].sinceAnswer(a, s, now)
	if doubt == 0 {
		return
	}
	joined, own := a.askedAt+elapsed+doubt+f.unqueued(leg, 1), q.waiting[:0]
	for _, t := range q.waiting {
		if t.queued = t.at - joined; t.leg == leg {
			own = append(own, t)
		} else if l := &f.legs[t.leg]; t.queued > now-t.at { // or else the witness came too late to tell
			if l.latest.roundTrip > 0 {
				x, y := float64(t.queued-l.latest.queued), float64(t.roundTrip-l.latest.roundTrip)
				change := changes{1, float64(x * x), float64(x * y), float64(y * y)}
				q.add(change)
				l.add(change)
			}
			l.latest = t
			l.keep(t)
		}
	}
	q.waiting = own
}

// trust returns how far a leg's round trip changes with the witnessed queueing. The
// slope of all legs, less two standard errors, counts as one more change of its own.
func (q *sharedQueue) trust(l *leg) float64 {
	slope := q.xy / q.xx
	slope -= 2 * math.Sqrt(max(q.yy/q.xx-float64(slope*slope), 0)/(q.n-1))
	if !(slope > 0) {
		return 0
	}
	weight := q.xx / q.n
	return min(max((l.xy+float64(slope*weight))/(l.xx+weight), 0), 1)
}

// unqueued returns a leg's floor, less the given share of the queueing that it holds.
func (f *floors) unqueued(leg uint32, share float64) int64 {
	floor, l := f.floor(leg), &f.legs[leg]
	if l.best.roundTrip == 0 || l.afterIdle > 0 && l.afterIdle < floor+leastPause {
		return floor
	}
	return floor - int64(share*float64(max(floor-(l.best.roundTrip-l.best.queued), 0)))
}
