package tcp

import (
	"math"

	"github.com/traceq/traceq/internal/connection"
)

const (
	// fewestForFloor is how many packets a span needs for the least delayed of
	// them to be its floor, when no round trip vouches for one.
	fewestForFloor = 8

	// coarsestTick is a little over that of a 10 Hz clock, in seconds. A slower
	// one, such as old BSD's at 2 Hz, says less than the round trips do.
	coarsestTick = 0.11

	// calmShare is the share of packets that may be late on a way that counts
	// as having no queue: what the 99th percentile passes over.
	calmShare, fewestForCalm = 0.01, 20
	// queueShare is the share of late packets that no busy host explains.
	queueShare = 0.1
)

// paths holds what is known of the legs and the hosts' clocks once all packets
// are seen. On a leg, "toward" is from the host to the capture point, and
// "away" the reverse. All values are in seconds.
type paths struct {
	legs        []connection.Leg
	spans       []span
	clocks      []clock // by span
	sides       [2]side
	captureTick float64
}

// A clock turns a span's timestamps into delays toward the capture point.
type clock struct {
	tick
	zero  float64 // the offset of a packet that met no queue
	least float64 // what the round trips allow that to be
	known bool
}

// A side sums up the legs to all the hosts that send in one direction.
type side struct {
	toward, away variation // between packets of one span
	roundTrips   variation // of the prompt ones, above their floor
	towardShare  float64   // of a round trip's excess that no timestamp explains
}

// isQuiet reports whether there is no queue from the hosts to the capture
// point. Many packets show that more finely than one tick does.
func (s *side) isQuiet() bool {
	return s.toward.isCalm() && (s.roundTrips.isCalm() || s.towardShare < queueShare)
}

// A variation sums how far delays differ, beyond what ticks and hosts explain.
type variation struct {
	sum     float64
	n, late int
}

func (v *variation) add(difference, tick float64) {
	v.n++
	if beyond := math.Abs(difference) - tick - hostJitter; beyond > 0 {
		v.sum += beyond
		v.late++
	}
}

func (v variation) mean() float64 { return v.sum / float64(max(v.n, 1)) }

func (v variation) lateShare() float64 { return float64(v.late) / float64(max(v.n, 1)) }

func (v variation) isCalm() bool { return v.n >= fewestForCalm && v.lateShare() <= calmShare }

// isBehindQueue reports whether a direction's data met its main queue, if any, before the capture point.
func (p *paths) isBehindQueue(d int) bool {
	after := p.sides[1-d].away
	return after.lateShare() <= queueShare || after.mean() <= p.sides[d].toward.mean()
}

func (p *paths) floor(s *span) float64 { return seconds(p.legs[s.leg].LeastRoundTrip) }

// offset is a packet's capture time less its timestamp, from the span's lowest:
// its delay toward the capture point plus a constant, plus up to a tick.
func (p *paths) offset(span int32, m mark) float64 {
	elapsed, ticks := m.since(p.spans[span].lowest)
	return elapsed - float64(ticks*p.clocks[span].seconds)
}

func (s *sample) mark() mark    { return mark{s.time, s.timestamp, s.reply} }
func (s *sample) ackMark() mark { return mark{s.ackTime, s.ackTimestamp, s.roundTrip} }

func calibrate(c *collector) *paths {
	p := &paths{legs: c.legs, spans: c.spans, clocks: make([]clock, len(c.spans)), captureTick: seconds(c.tick)}
	for i, tick := range p.fitTicks() {
		if p.clocks[i].least = math.Inf(-1); tick.seconds <= coarsestTick {
			p.clocks[i].tick = tick
		}
	}
	for _, step := range []func(int, *sample){p.bound, p.observe} {
		for d := range c.ways {
			for i := range c.ways[d].samples {
				step(d, &c.ways[d].samples[i])
			}
		}
	}
	for d := range p.sides {
		s := &p.sides[d]
		// With no sign of either, the queue is taken to be in the busier direction.
		if s.towardShare = s.toward.mean() / (s.toward.mean() + s.away.mean()); math.IsNaN(s.towardShare) {
			if s.towardShare = 0; c.ways[d].dataBytes >= c.ways[1-d].dataBytes {
				s.towardShare = 1
			}
		}
	}
	for i := range p.spans {
		p.anchor(int32(i))
	}
	return p
}

// bound narrows the zeros of a sample's clocks.
func (p *paths) bound(_ int, s *sample) {
	if s.untimed = s.untimed || p.clocks[s.span].seconds == 0; !s.untimed {
		p.boundZero(s.span, s.mark())
	}
	if s.ackSpan != none {
		p.boundZero(s.ackSpan, s.ackMark())
	}
}

// boundZero takes a packet's delay to lie between 0 and the excess of the round trip that it ends.
func (p *paths) boundZero(span int32, m mark) {
	c, offset := &p.clocks[span], p.offset(span, m)
	if c.zero = min(c.zero, offset); m.roundTrip > 0 {
		c.least = max(c.least, offset-(float64(m.roundTrip)-p.floor(&p.spans[span])))
	}
}

// observe notes on which way of each leg the delay varies.
func (p *paths) observe(d int, s *sample) {
	if !s.untimed {
		p.observeToward(s.span, s.mark())
	}
	if s.promptReply && !s.handshake {
		p.sides[d].roundTrips.add(float64(s.reply)-p.floor(&p.spans[s.span]), p.captureTick)
	}
	if s.ackSpan == none {
		return
	}
	receiver, tick := &p.spans[s.ackSpan], p.clocks[s.ackSpan].seconds
	if tick > 0 {
		p.observeToward(s.ackSpan, s.ackMark())
	}
	if !s.prompt {
		return
	}
	receivers, excess := &p.sides[1-d], float64(s.roundTrip)-p.floor(receiver)
	receivers.roundTrips.add(excess, p.captureTick)
	switch {
	case tick > 0: // against the anchor, since the floor's own split is not known
		toward := p.offset(s.ackSpan, s.ackMark()) - p.offset(s.ackSpan, receiver.anchor)
		away := math.Abs(float64(s.roundTrip-receiver.anchor.roundTrip) - toward)
		receivers.away.add(min(excess, away), p.uncertainty(s.ackSpan)+p.captureTick)
	case !s.handshake: // data is likelier to have queued than its acknowledgement
		receivers.away.add(excess, p.captureTick)
	}
}

func (p *paths) observeToward(span int32, m mark) {
	c := &p.clocks[span]
	p.sides[p.spans[span].side].toward.add(p.offset(span, m)-c.zero, p.uncertainty(span)+p.captureTick)
}

// anchor settles a span's zero. Its least delayed packet may still have met a
// queue, and then its least round trip is above the leg's by as much.
func (p *paths) anchor(index int32) {
	s, c := &p.spans[index], &p.clocks[index]
	if c.seconds == 0 {
		return
	}
	if s.anchor.roundTrip > 0 {
		p.boundZero(index, s.anchor)
	}
	c.zero += c.seconds / 2 // a packet leaves half a tick after its timestamp, on average
	room := max(c.zero-c.least, 0)
	if s.prompt {
		c.zero -= float64(room * p.sides[s.side].towardShare)
	}
	c.known = s.packets >= fewestForFloor || s.prompt || room <= hostJitter+c.seconds/2
}

// toward returns the delay that a packet met before the capture point, and its error.
func (p *paths) toward(span int32, m mark) (delay, resolution float64) {
	c := &p.clocks[span]
	return max(p.offset(span, m)-c.zero, 0), p.uncertainty(span) / 2
}

// uncertainty returns how far a packet's offset may be off: by a tick, and by
// the tick's own error over the span.
func (p *paths) uncertainty(span int32) float64 {
	s, c := &p.spans[span], &p.clocks[span]
	return c.seconds + float64(c.error*min(seconds(s.latest.time-s.first.time), spanLength/1e9))
}
