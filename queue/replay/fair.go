package replay

const (
	// fairQuantumBytes is a flow's allowance per round: one Ethernet frame, as
	// in Linux's fq_codel.
	fairQuantumBytes = 1514
	// fairBlockPackets is small because every waiting flow may hold two blocks.
	fairBlockPackets = 64
)

// A fairScheduler is deficit round robin (Shreedhar and Varghese 1995). It
// knows only the flows that have packets waiting.
type fairScheduler struct {
	overflow    *overflow
	flows       map[uint32]*fairFlow
	first, last *fairFlow // the round
	inTurn      bool      // first has had its quantum
	spare       *fairFlow
	sending     packet
}

type fairFlow struct {
	line
	deficit int64
	after   *fairFlow
}

func (*fairScheduler) rewind(float64) {}

func (s *fairScheduler) push(p *packet) {
	flow := s.flows[p.flow]
	if flow == nil {
		if flow = s.spare; flow == nil {
			flow = &fairFlow{line: line{overflow: s.overflow}}
		}
		s.spare, s.flows[p.flow], flow.deficit = flow.after, flow, 0
		s.join(flow)
	}
	flow.push(p)
}

func (s *fairScheduler) join(flow *fairFlow) {
	if s.first == nil {
		s.first = flow
	} else {
		s.last.after = flow
	}
	s.last, flow.after = flow, nil
}

func (s *fairScheduler) endTurn() { s.first, s.inTurn = s.first.after, false }

func (s *fairScheduler) pop(float64) *packet {
	for s.first != nil {
		flow := s.first
		if !s.inTurn {
			flow.deficit, s.inTurn = flow.deficit+fairQuantumBytes, true
		}
		if int64(flow.peek().length) > flow.deficit {
			s.endTurn()
			s.join(flow)
			continue
		}
		s.sending.set(flow.pop())
		flow.deficit -= int64(s.sending.length)
		if flow.peek() == nil {
			s.endTurn()
			delete(s.flows, s.sending.flow)
			flow.after, s.spare = s.spare, flow
		}
		return &s.sending
	}
	return nil
}
