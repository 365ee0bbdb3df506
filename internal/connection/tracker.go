package connection

import (
	"math"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/traceq/traceq/internal/prefetch"
	"github.com/traceq/traceq/trace"
)

const (
	// MaxOpen is how many connections are followed at once, in about 30 MB.
	// One more evicts an idle one.
	MaxOpen = 1 << 16
	// One in emptyShare of them may have carried no data, so that a SYN flood evicts only itself.
	emptyShare = 4

	evictionChoices = 16 // connections that are compared to find an idle one

	// maxJump is more than any window in use. A sequence number this far from
	// the last belongs to another connection, whose SYN was not captured.
	maxJump = 1 << 28

	// linger is how long after a connection's end packets without SYN are
	// still its stragglers: TIME-WAIT on Linux.
	linger = 60e9

	noTime = math.MinInt64
)

// A Tracker follows connections through the packets that it is given in time
// order. Set its callbacks, if any, before the first.
type Tracker struct {
	// OnExchange is called when an exchange is known to be over: at the next
	// one's first byte, or just before OnClose.
	OnExchange func(*Connection, *Exchange)
	// OnClose is called once for every connection: when the packet after its
	// end is added, when it is evicted, or from Close.
	OnClose func(*Connection)

	Legs        []Leg
	Connections int // opened so far
	Evictions   int // of connections that had carried data

	mostOpen int
	keys     []trace.FlowKey
	flows    []flow
	slots    []*Connection
	free     []*Connection
	empty    int // open connections without data
	hand     int // where the search for an idle connection goes on
	ended    *Connection
	flights  flights
	packet   Packet
	_        cpu.CacheLinePad // from the next share's state
}

// Add takes packet i of a batch that has [Columns]. It returns nil if that is
// part of no connection. The result holds until the next call.
func (t *Tracker) Add(b *trace.Batch, i int) *Packet {
	if t.ended != nil {
		t.close(t.ended)
	}
	if i%prefetch.Group == 0 {
		t.fetch(b.Flows[i:])
	}
	s, number, now := &b.Segments[i], b.Flows[i], b.Times[i]
	if s.Flags == 0 {
		return nil
	}
	f, p := &t.flows[number], &t.packet
	*p = Packet{Connection: f.open, From: f.role}
	if f.open == nil || f.open.Ends[f.role&1].disowns(s, f.open) {
		if !t.open(number, s, now, b.Inbound != nil && b.Inbound[i], b.Inbound != nil) {
			return nil
		}
		*p = Packet{Connection: f.open, From: f.role, Opens: true}
	}
	c := p.Connection
	from, to := &c.Ends[p.From&1], &c.Ends[p.From.Peer()&1]
	silence := now - c.Last
	c.Last = now
	if s.Flags&trace.RST != 0 {
		c.Reset, t.ended = true, c
		return p
	}
	if !from.Seen || s.Flags&trace.SYN != 0 {
		from.begin(s, now)
	}
	if s.Flags&trace.ACK != 0 && to.Seen {
		t.acknowledge(p, from, to, s, now)
	}
	if s.Flags&trace.HasTimestamps != 0 {
		p.timeEcho(from, to, s, now)
	}
	if s.Payload > 0 || s.Flags&trace.FIN != 0 {
		t.send(p, from, s, now, silence)
	}
	if p.RoundTrip > 0 && (p.RoundTrip < from.LeastRoundTrip || from.LeastRoundTrip == 0) {
		from.LeastRoundTrip = p.RoundTrip
		t.Legs[from.Leg].take(p.RoundTrip)
	}
	if from.finAcked && to.finAcked {
		t.ended = c
	}
	return p
}

// fetch asks for the connections of the next group of packets, and the flows of the one after.
func (t *Tracker) fetch(numbers []uint32) {
	const group = prefetch.Group
	if len(numbers) < 3*group {
		return
	}
	var flows [group]*flow
	var connections [group]*Connection
	for i := range group {
		connections[i], flows[i] = t.flows[numbers[group+i]].open, &t.flows[numbers[2*group+i]]
	}
	prefetch.All(flows[:])
	prefetch.All(connections[:])
}

// Close closes the connections that are still open, the oldest first.
func (t *Tracker) Close() {
	open := slices.DeleteFunc(slices.Clone(t.slots), func(c *Connection) bool { return !t.isOpen(c) })
	slices.SortFunc(open, func(a, b *Connection) int { return a.Number - b.Number })
	for _, c := range open {
		t.close(c)
	}
}

func (t *Tracker) isOpen(c *Connection) bool {
	return t.flows[max(c.Ends[Client].Flow, c.Ends[Server].Flow)].open == c
}

// disowns reports whether a segment with e's addresses starts another connection.
func (e *End) disowns(s *trace.Segment, c *Connection) bool {
	switch {
	case !e.Seen:
		return s.Flags&(trace.SYN|trace.ACK) == trace.SYN && !c.SawSYN
	case s.Flags&trace.SYN != 0:
		return s.Seq+1 != e.base
	}
	jump := e.offset(s.Seq) - e.Sent
	return (jump > maxJump || jump < -maxJump) && s.Flags&trace.RST == 0
}

// open starts a connection, unless the segment is a straggler or its flow is
// not listed.
func (t *Tracker) open(number uint32, s *trace.Segment, now int64, inbound, sided bool) bool {
	f := &t.flows[number]
	if f.open != nil {
		t.close(f.open)
	}
	straggler := s.Flags&trace.SYN == 0 && f.endedAt != noTime && now-f.endedAt < linger
	if !f.tcp || straggler || s.Flags&trace.RST != 0 {
		return false
	}
	role, key := Client, &t.keys[number]
	if handshake := s.Flags & (trace.SYN | trace.ACK); handshake == trace.SYN|trace.ACK ||
		handshake != trace.SYN && key.Source.Port() < key.Destination.Port() {
		role = Server
	}
	c := t.vacancy()
	*c = Connection{Slot: c.Slot, Number: t.Connections, First: now, Last: now, SawSYN: s.Flags&trace.SYN != 0}
	c.Ends[role] = End{Flow: number, Leg: f.leg, Inbound: inbound, awaitedAt: noTime}
	c.Ends[role.Peer()] = End{Flow: f.reverse, Leg: f.leg ^ 1, Inbound: sided && !inbound, awaitedAt: noTime}
	t.Connections++
	f.open, f.role = c, role
	if f.reverse != 0 {
		t.flows[f.reverse].open, t.flows[f.reverse].role = c, role.Peer()
	}
	return true
}

func (t *Tracker) vacancy() *Connection {
	switch {
	case t.empty == t.mostOpen/emptyShare:
		t.evict(t.nextEmpty())
	case len(t.free) == 0 && len(t.slots) == t.mostOpen:
		t.evict(t.nextIdle())
	case len(t.free) == 0:
		t.free = append(t.free, &Connection{Slot: len(t.slots)})
		t.slots = append(t.slots, t.free[0])
	}
	c := t.free[len(t.free)-1]
	t.free, t.empty = t.free[:len(t.free)-1], t.empty+1
	return c
}

func (t *Tracker) nextSlot() *Connection {
	t.hand = (t.hand + 1) % len(t.slots)
	return t.slots[t.hand]
}

func (t *Tracker) nextEmpty() *Connection {
	for {
		if c := t.nextSlot(); !c.HasData() && t.isOpen(c) {
			return c
		}
	}
}

func (t *Tracker) nextIdle() *Connection {
	idlest := t.nextSlot()
	for range evictionChoices - 1 {
		if c := t.nextSlot(); c.Last < idlest.Last {
			idlest = c
		}
	}
	return idlest
}

func (t *Tracker) evict(c *Connection) {
	if c.Evicted = true; c.HasData() {
		t.Evictions++
	}
	t.close(c)
}

// HasData reports whether either end has sent data.
func (c *Connection) HasData() bool { return c.Ends[Client].Sent > 0 || c.Ends[Server].Sent > 0 }

func (t *Tracker) close(c *Connection) {
	t.endExchange(c)
	if t.OnClose != nil {
		t.OnClose(c)
	}
	if !c.HasData() {
		t.empty--
	}
	endedAt := int64(noTime)
	if c == t.ended {
		endedAt, t.ended = c.Last, nil
	}
	for i := range c.Ends {
		if number := c.Ends[i].Flow; number != 0 {
			t.flows[number].open, t.flows[number].endedAt = nil, endedAt
		}
	}
	t.free = append(t.free, c)
}
