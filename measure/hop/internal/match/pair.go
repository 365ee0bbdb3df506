package match

import (
	"cmp"
	"context"
	"math"

	"github.com/traceq/traceq/measure/hop/internal/spool"
)

// mostWaiting bounds the packets held at each point, and so the memory.
// Fewer are held with their extents.
const mostWaiting, mostWaitingInDetail = 1 << 19, 1 << 17

// A waiter is a sighting that awaits its other half, or its turn to be written.
type waiter struct {
	time, delay         int64 // by BEFORE's clock
	key                 uint64
	source, destination uint32
	length              uint32
	next                uint32 // the number of the next identical waiter
	hopLimit            uint8
	state               waiterState
	marks
}

type marks struct {
	selected, onLink, doubtful, reordered, incomplete bool
	left                                              bool // some of its bytes were paired as the later half
}

type waiterState uint8

const (
	waiting  waiterState = iota
	entered              // paired, as the earlier half
	exited               // paired, as the later half
	unpaired             // given up
	settled              // all its bytes are paired
)

// A chain holds the numbers of the first and last waiter with one key.
type chain struct{ head, tail uint32 }

// A waitQueue holds the recent sightings of one point, in time order. They are
// numbered as they come, modulo 2³².
type waitQueue struct {
	ring       []waiter
	head, tail uint32
	chains     map[uint64]chain

	// Only when pairing in detail:
	segments []segment // beside the ring
	streams  map[uint64]*stream
}

func (l *waitQueue) at(number uint32) *waiter { return &l.ring[number&uint32(len(l.ring)-1)] }

func (l *waitQueue) grow() {
	old := *l
	l.ring = make([]waiter, max(4*len(l.ring), mostWaiting>>12))
	if l.streams != nil {
		l.segments = make([]segment, len(l.ring))
	}
	for n := l.head; n != l.tail; n++ {
		if *l.at(n) = *old.at(n); l.streams != nil {
			*l.segment(n) = *old.segment(n)
		}
	}
}

// byBytes reports whether a waiter is TCP data that is paired by its sequence numbers.
func (l *waitQueue) byBytes(number uint32) bool {
	return l.streams != nil && l.segment(number).size > 0
}

// push adds a waiter, with its extent if pairing is in detail.
func (l *waitQueue) push(w waiter, e *extent) {
	if int(l.tail-l.head) == len(l.ring) {
		l.grow()
	}
	if e != nil {
		s := l.segment(l.tail)
		s.extent, s.shares = *e, s.shares[:0]
	}
	if w.state == waiting && !l.byBytes(l.tail) {
		c, twins := l.chains[w.key]
		if twins {
			l.at(c.tail).next, l.at(c.tail).doubtful, w.doubtful = l.tail, true, true
		} else {
			c.head = l.tail
		}
		l.chains[w.key] = chain{c.head, l.tail}
	}
	*l.at(l.tail) = w
	l.tail++
}

// unlink takes the first waiter off its chain, as unpaired.
func (l *waitQueue) unlink(key uint64, c chain) {
	w := l.at(c.head)
	if w.state = unpaired; c.head == c.tail {
		delete(l.chains, key)
	} else {
		l.chains[key] = chain{w.next, c.tail}
	}
}

// A pairer walks both captures in time order.
type pairer struct {
	*Pairs
	keying      keying
	orientation orientation
	ranges      [2]delayRange
	slack       int64 // by which the clocks may be wrong
	maxDelay    int64
	lead        int64 // by which AFTER is read ahead, so that a long fixed delay fills no queue
	queues      [2]waitQueue
	sure        [2]delayRange // of the pairs so far that had no rival
	surplus     [2]int        // by how many packets the entries outnumber the exits, less those passed over
	frontier    [2]int64      // the latest entry of a packet that has left
	// shortestWait is the shortest wait after which a packet was given up for want
	// of room.
	shortestWait int64

	detailed bool         // the points have extents
	learning *translation // if not nil, it is told of each pair, and no passage is recorded
	mss      [2]uint32    // the size of the latest piece that was cut from a segment
	numbers  []uint32     // scratch
	parts    []share      // scratch
}

func (p *pairer) room() int {
	if p.detailed {
		return mostWaitingInDetail
	}
	return mostWaiting
}

func (p *pairer) run(ctx context.Context, points [2]*point) error {
	p.frontier, p.shortestWait = [2]int64{math.MinInt64, math.MinInt64}, math.MaxInt64
	p.queues[0].chains, p.queues[1].chains = map[uint64]chain{}, map[uint64]chain{}
	p.sure[0].least, p.sure[1].least = math.MaxInt64, math.MaxInt64
	p.surplus = [2]int{points[0].ipPackets() - points[1].ipPackets(), points[1].ipPackets() - points[0].ipPackets()}
	befores, afters := points[0].sightings.Cursor(ctx), points[1].sightings.Cursor(ctx)
	extents := [2]*spool.Cursor[extent]{points[0].extents.Cursor(ctx), points[1].extents.Cursor(ctx)}
	if p.detailed {
		p.queues[0].streams, p.queues[1].streams = map[uint64]*stream{}, map[uint64]*stream{}
	}
	see := func(side int, s *sighting, now int64) {
		if !p.detailed {
			p.see(side, s, nil, now)
		} else if e := extents[side].Next(); e != nil {
			p.see(side, s, e, now)
		}
	}
	for b, a := befores.Next(), afters.Next(); b != nil || a != nil; {
		var afterTime int64
		if a != nil {
			afterTime = p.Clock.correct(a.time)
		}
		if a == nil || b != nil && b.time <= afterTime-p.lead {
			see(0, b, b.time)
			b = befores.Next()
		} else {
			see(1, a, afterTime)
			a = afters.Next()
		}
	}
	p.release(0, math.MaxInt64)
	p.release(1, math.MaxInt64)
	p.queues = [2]waitQueue{}
	return cmp.Or(befores.Err(), afters.Err(), extents[0].Err(), extents[1].Err())
}

// release writes out the waiters that are settled or earlier than the limit.
func (p *pairer) release(side int, limit int64) {
	for l := &p.queues[side]; l.head != l.tail; l.head++ {
		w := l.at(l.head)
		if w.state == waiting && w.time >= limit {
			if int(l.tail-l.head) < p.room() {
				return
			}
			p.shortestWait = min(p.shortestWait, limit+p.maxDelay-w.time)
		}
		if l.byBytes(l.head) {
			p.recordBytes(side, l.head)
			continue
		}
		if w.state == waiting {
			l.unlink(w.key, l.chains[w.key])
		}
		if w.state != exited && p.learning == nil {
			p.record(Direction(side), w)
		}
	}
}

func (p *pairer) see(side int, s *sighting, e *extent, now int64) {
	if s.notIP {
		return
	}
	p.release(0, now-p.maxDelay)
	p.release(1, now-p.maxDelay)
	w := waiter{time: now, key: p.keying.key(s), source: s.source, destination: s.destination, length: s.length,
		hopLimit: s.hopLimit, marks: marks{selected: s.selected, onLink: s.onLink, incomplete: s.incomplete}}
	own, others := &p.queues[side], &p.queues[1-side]
	if e != nil && e.size > 0 {
		own.push(w, e)
		p.pairBytes(side, own.tail-1)
		return
	}
	if number, way, found := p.partner(side, &w); found {
		var halves [2]*waiter
		halves[side], halves[1-side] = &w, others.at(number)
		if p.join(halves, way); e != nil {
			var extents [2]*extent
			extents[side], extents[1-side] = e, &others.segment(number).extent
			if p.noteChanges(extents[0], extents[1]); p.learning != nil {
				p.learning.learn(extents[0], extents[1], halves[1].time, halves[way].doubtful)
			}
		}
	}
	if w.state != exited {
		own.push(w, e)
	}
}

// crossing returns the direction and delay that w and a waiter at the other point would have as a pair.
func (p *pairer) crossing(side int, w, other *waiter) (Direction, int64) {
	b, a := w, other
	if side == 1 {
		b, a = a, b
	}
	way := p.orientation.direction(uint64(b.source)<<32|uint64(b.destination), int(b.hopLimit)-int(a.hopLimit),
		a.time-b.time)
	return way, way.delay(a.time - b.time)
}

// partner takes w's other half off its chain. Identical packets pair in order,
// but one is passed over if it cannot be w's, or if it seems lost and the next
// could be.
func (p *pairer) partner(side int, w *waiter) (number uint32, way Direction, found bool) {
	l := &p.queues[1-side]
	for c, found := l.chains[w.key]; found; c, found = l.chains[w.key] {
		other := l.at(c.head)
		l.unlink(w.key, c)
		way, delay := p.crossing(side, w, other)
		h := p.ranges[way]
		switch {
		case delay < h.floor-p.slack:
		case c.head != c.tail && int(way) != side && p.seemsLost(way, other.time, delay) &&
			w.time-l.at(other.next).time >= h.least-p.slack:
			p.surplus[way]--
		default:
			return c.head, way, true
		}
	}
	return 0, Forward, false
}

// seemsLost reports whether a later packet has already left, in a direction
// that keeps order, or the delay is far beyond any that is certain.
func (p *pairer) seemsLost(way Direction, entry, delay int64) bool {
	const fewestSure, longestLikely = 10, 1e9
	h, sure := p.ranges[way], p.sure[way]
	switch {
	case entry+h.overtaken < p.frontier[way]:
		return true
	case h.packets >= fewestSure:
		return delay > 2*h.longest+p.slack
	case p.surplus[way] <= 0: // all packets are alike, and as many left as entered
		return false
	case sure.packets >= fewestSure:
		return delay > 2*sure.longest-sure.least+p.slack
	case p.frontier[way] == math.MinInt64: // the other capture has only now begun
		return delay > longestLikely || p.late[way] > longestLikely
	}
	return false
}

func (p *pairer) join(halves [2]*waiter, way Direction) {
	entry, exit := halves[way], halves[1-way]
	entry.state, exit.state = entered, exited
	entry.delay, entry.selected = exit.time-entry.time, halves[0].selected
	entry.doubtful = entry.doubtful || exit.doubtful
	if sure := &p.sure[way]; !entry.doubtful {
		sure.packets, sure.least, sure.longest = sure.packets+1, min(sure.least, entry.delay),
			max(sure.longest, entry.delay)
	}
	entry.reordered = entry.time < p.frontier[way] // as RFC 4737 defines it
	p.frontier[way] = max(p.frontier[way], entry.time)
	p.flows[way].reached.add(entry.destination)
	p.flows[1-way].emerged.add(exit.destination)
}
