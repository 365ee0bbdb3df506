package replay

// fairQuantumBytes is a flow's allowance per round: one Ethernet frame, as in
// Linux's fq_codel.
const fairQuantumBytes = 1514

// A fairScheduler is deficit round robin (Shreedhar and Varghese 1995). Its
// memory is that of the waiting packets, however many flows the trace has.
type fairScheduler struct {
	flows       map[uint32]*fairFlow // those with packets waiting
	first, last *fairFlow            // the round
	inTurn      bool                 // first has had its quantum
	sending     packet

	spareFlows   *fairFlow
	sparePackets *fairPacket
}

type fairFlow struct {
	first, last *fairPacket
	deficit     int64
	next        *fairFlow
}

type fairPacket struct {
	packet
	next *fairPacket
}

func newFairScheduler() *fairScheduler { return &fairScheduler{flows: map[uint32]*fairFlow{}} }

func (*fairScheduler) rewind(float64) {}

func (s *fairScheduler) push(p *packet) {
	node := s.sparePackets
	if node == nil {
		node = new(fairPacket)
	}
	s.sparePackets, *node = node.next, fairPacket{packet: *p}
	if flow := s.flows[p.flow]; flow != nil {
		flow.last.next, flow.last = node, node
		return
	}
	flow := s.spareFlows
	if flow == nil {
		flow = new(fairFlow)
	}
	s.spareFlows, *flow = flow.next, fairFlow{first: node, last: node}
	s.flows[p.flow] = flow
	s.join(flow)
}

func (s *fairScheduler) join(flow *fairFlow) {
	if s.first == nil {
		s.first = flow
	} else {
		s.last.next = flow
	}
	s.last, flow.next = flow, nil
}

func (s *fairScheduler) endTurn() { s.first, s.inTurn = s.first.next, false }

func (s *fairScheduler) pop(float64) *packet {
	for s.first != nil {
		flow := s.first
		if !s.inTurn {
			flow.deficit, s.inTurn = flow.deficit+fairQuantumBytes, true
		}
		node := flow.first
		if int64(node.length) > flow.deficit {
			s.endTurn()
			s.join(flow)
			continue
		}
		flow.deficit -= int64(node.length)
		s.sending, flow.first = node.packet, node.next
		node.next, s.sparePackets = s.sparePackets, node
		if flow.first == nil {
			s.endTurn()
			delete(s.flows, s.sending.flow)
			flow.next, s.spareFlows = s.spareFlows, flow
		}
		return &s.sending
	}
	return nil
}
