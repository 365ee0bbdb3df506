package replay

// A packet is one that the event simulation holds. Its times are on the clock
// of its channel.
type packet struct {
	arrival float64 // at the first link
	entered float64 // the link where it now is
	waited  float64 // at all links so far
	length  uint32
	flow    uint32
	segment uint8
	class   uint8 // 1 if marked
}

// set copies field by field. A whole-struct copy of fields that were just
// written stalls the processor for longer than the rest of an event takes.
func (p *packet) set(q *packet) {
	p.arrival, p.entered, p.waited = q.arrival, q.entered, q.waited
	p.length, p.flow, p.segment, p.class = q.length, q.flow, q.segment, q.class
}

// A scheduler holds the waiting packets of one link in a discipline's order.
type scheduler interface {
	push(p *packet)
	// pop returns the packet to send now, valid until the next call, or nil.
	pop(now float64) *packet
	// rewind says that the link is empty and its clock goes back by so much.
	rewind(by float64)
}

// newScheduler returns the link's discipline. A discipline that drops waiting
// packets hands them to drop.
func newScheduler(link Link, o *overflow, drop func(*packet)) scheduler {
	switch link.Discipline {
	case Priority:
		return &priorityScheduler{lines: [2]line{{overflow: o}, {overflow: o}}}
	case Fair:
		return &fairScheduler{overflow: o, flows: map[uint32]*fairFlow{}}
	case CoDel:
		return newCoDelScheduler(link, o, drop)
	}
	return &fifoScheduler{line{overflow: o}}
}

type fifoScheduler struct{ line }

func (s *fifoScheduler) pop(float64) *packet { return s.line.pop() }
func (*fifoScheduler) rewind(float64)        {}

type priorityScheduler struct{ lines [2]line }

func (s *priorityScheduler) push(p *packet) { s.lines[p.class].push(p) }
func (*priorityScheduler) rewind(float64)   {}

func (s *priorityScheduler) pop(float64) *packet {
	if p := s.lines[1].pop(); p != nil {
		return p
	}
	return s.lines[0].pop()
}
