package match

import (
	"context"
	"math"

	"github.com/traceq/traceq/measure/hop/internal/spool"
	"github.com/traceq/traceq/trace"
)

// Changes are what a hop was seen to do to packets that were paired all the same.
type Changes struct {
	Fragments bool // it fragments or reassembles datagrams
	Segments  bool // TCP data is cut or merged between the two points
	Sequence  bool // it shifts TCP's sequence numbers
}

func (p *pairer) noteChanges(a, b *extent) {
	c := &p.Changes
	c.Fragments = c.Fragments || a.fragments != b.fragments
	c.Segments = c.Segments || a.size != b.size
	c.Sequence = c.Sequence || a.shifted || b.shifted
}

// A tcpKey says what identifies a TCP packet in one attempt at pairing.
type tcpKey uint8

const (
	byBytes       tcpKey = iota // data by its stream and sequence numbers, the rest by their headers
	byHeader                    // the header with its numbers, which finds streams behind NAT
	byHeaderAlone               // without them, which finds shifts
)

// follow pairs the captures again if packets seem to have changed between them:
// first with fragments joined and TCP data by its bytes, then also with
// sequence numbers shifted back. It keeps what leaves the least unpaired.
func (m *matching) follow(ctx context.Context) error {
	for _, key := range [...]tcpKey{byHeader, byHeaderAlone} {
		if changed, err := m.seemsChanged(ctx); err != nil || !changed {
			return err
		}
		if key == byHeader {
			depth := min(m.points[0].depth, m.points[1].depth)
			reserve := m.points[0].fragments6 || m.points[1].fragments6
			err := atBoth(func(side int) error { return m.points[side].readDetails(ctx, m.Options, depth, reserve) })
			if err != nil {
				return err
			}
		}
		points, shifts := m.points, &translation{}
		if m.NAT || key == byHeaderAlone {
			learner, err := m.attempt(ctx, points, key, shifts)
			if learner.Close(); err != nil {
				return err
			}
			if key == byHeaderAlone && shifts.count == 0 {
				return nil
			}
			points, shifts.clock = learner.points, learner.Clock
		}
		next, err := m.attempt(ctx, points, byBytes, shifts)
		if err == nil && next.Changes != (Changes{}) && next.unpairedBytes() < m.unpairedBytes() {
			*m, *next = *next, *m
		}
		if next.Close(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Pairs) unpairedBytes() int64 { return p.flows[0].unpairedBytes + p.flows[1].unpairedBytes }

// attempt pairs the points by their details. It applies the translation if the
// key is byBytes, and otherwise learns it. The result is never nil.
func (m *matching) attempt(ctx context.Context, points [2]*point, key tcpKey, t *translation) (*matching, error) {
	next := &matching{Options: m.Options, window: m.window, sources: m.sources,
		pairer: pairer{Pairs: newPairs(m.TempDir), detailed: true}}
	if key != byBytes {
		t.shifts, next.learning = map[uint64][]shift{}, t
	}
	translations := [2]*translation{{}, t} // BEFORE's names and numbers stay
	err := atBoth(func(side int) (err error) {
		next.points[side], err = points[side].derive(ctx, key, translations[side])
		return err
	})
	if err == nil {
		err = next.pair(ctx)
	}
	for side, p := range next.points {
		p.sightings.Close()
		p.extents.Close()
		next.points[side] = p.original
	}
	return next, err
}

// derive returns the point with sightings and extents made from its details.
func (p *point) derive(ctx context.Context, key tcpKey, t *translation) (*point, error) {
	q := &point{source: p.source, name: p.name, survey: p.survey, original: p,
		sightings: spool.Spool[sighting]{Dir: p.details.Dir, Lean: true},
		extents:   spool.Spool[extent]{Dir: p.details.Dir, Lean: true}}
	q.notIP = 0
	sent := new(highestSent)
	joined := reassembler{open: map[uint64]*datagram{}, emit: func(whole *detail) {
		d := *whole
		t.apply(&d)
		if d.complete(key); d.size > 0 {
			d.resent = sent.raise(&d.extent)
		}
		q.sightings.Add(d.sighting)
		q.extents.Add(d.extent)
	}}
	err := p.details.Each(ctx, joined.add)
	joined.flush(math.MaxInt64)
	return q, err
}

// complete adds to the content what the key takes of lengths and sequence numbers.
func (d *detail) complete(key tcpKey) {
	data, numbers := d.payload-min(uint32(d.header), d.payload), uint64(d.seq)<<32|uint64(d.ack)
	switch {
	case d.stream == 0:
		d.content = mix(d.content, uint64(d.payload))
	case key == byBytes && data > 0 && d.flags&trace.SYN == 0:
		d.content, d.size = mix(d.stream, uint64(d.seq)), data // for anchors: a packet and its first piece agree
	case key != byHeaderAlone:
		d.content = mix(d.content, numbers)
	case d.id == 0: // else the ID tells packets apart, and a first piece may stand for its packet
		d.content = mix(d.content, uint64(data))
	}
}

// highestSent holds the end of the data seen in recent streams, by their hash.
type highestSent [1 << 16]struct{ check, end uint32 }

// raise reports whether a segment begins within what was seen already.
func (h *highestSent) raise(e *extent) (resent bool) {
	slot, check := &h[e.stream>>48], uint32(e.stream)
	if behind := slot.end - e.seq; slot.check == check && behind > 0 && behind < mostInFlight {
		slot.end = e.seq + max(behind, e.size)
		return true
	}
	slot.check, slot.end = check, e.seq+e.size
	return false
}
