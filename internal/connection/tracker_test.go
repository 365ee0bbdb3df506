package connection

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/traceq/traceq/trace"
)

const ms = 1e6

// A script feeds a tracker by hand. Flow 2n+1 is client n's, and 2n+2 answers it.
type script struct {
	*Tracker
	isn       [2]uint32
	exchanges []Exchange
	closed    []Connection
}

func newScript(clients int) *script {
	keys, server := []trace.FlowKey{{}}, netip.MustParseAddrPort("[2001:db8::1]:443")
	for n := range clients {
		address := netip.AddrFrom16([16]byte{0xfd, 13: byte(n >> 16), 14: byte(n >> 8), 15: byte(n)})
		client := netip.AddrPortFrom(address, 50000)
		keys = append(keys, trace.FlowKey{Source: client, Destination: server, Protocol: 6},
			trace.FlowKey{Source: server, Destination: client, Protocol: 6})
	}
	s := &script{Tracker: NewTeam(&trace.FlowTable{Keys: keys}, 1).Trackers[0], isn: [2]uint32{77, 1<<32 - 1500}}
	s.OnExchange = func(_ *Connection, x *Exchange) { s.exchanges = append(s.exchanges, *x) }
	s.OnClose = func(c *Connection) { s.closed = append(s.closed, *c) }
	return s
}

func (s *script) add(flow uint32, millis float64, flags trace.SegmentFlags, start, payload, ack int) *Packet {
	from := (flow + 1) % 2
	segment := trace.Segment{Seq: s.isn[from] + 1 + uint32(start), Ack: s.isn[1-from] + 1 + uint32(ack),
		Payload: uint32(payload), Flags: flags | trace.IsTCP}
	b := trace.Batch{Times: []int64{int64(millis * ms)}, Flows: []uint32{flow}, Segments: []trace.Segment{segment}}
	return s.Add(&b, 0)
}

func (s *script) handshake(millis float64) {
	s.add(1, millis, trace.SYN, -1, 0, 0)
	s.add(2, millis+20, trace.SYN|trace.ACK, -1, 0, 0)
	s.add(1, millis+21, trace.ACK, 0, 0, 0)
}

func TestOneConnectionAcrossTheWrap(t *testing.T) {
	s := newScript(1)
	s.handshake(0)
	s.add(1, 22, trace.ACK, 0, 100, 0)
	for _, step := range []struct {
		millis     float64
		start, ack int // a start below 0 is an acknowledgement from the client
		want       Kind
	}{
		{50, 0, 0, New}, {51, 2000, 0, New}, {52, 1000, 0, Reordered}, {53, 4000, 0, New}, {54, -1, 3000, NoData},
		{80, 3000, 0, Refill}, {81, 4000, 0, Repeat}, {82, -1, 5000, NoData}, {90, 4000, 0, Needless},
	} {
		var p *Packet
		if step.start < 0 {
			p = s.add(1, step.millis, trace.ACK, 100, 0, step.ack)
		} else {
			p = s.add(2, step.millis, trace.ACK, step.start, 1000, 100)
		}
		if p.Kind != step.want {
			t.Errorf("at %v ms: kind %d, want %d", step.millis, p.Kind, step.want)
		}
	}
	s.add(1, 200, trace.ACK|trace.FIN, 100, 50, 5000)
	s.add(2, 220, trace.ACK|trace.FIN, 5000, 0, 151)
	s.add(1, 221, trace.ACK, 151, 0, 5001)
	if s.add(2, 400, trace.ACK|trace.FIN, 5000, 0, 151) != nil {
		t.Error("a straggler opened a connection")
	}
	want := []Exchange{
		{Request: Message{100, 22 * ms, 22 * ms, 0}, Response: Message{5000, 50 * ms, 81 * ms, 0}, Acked: 82 * ms},
		{Request: Message{50, 200 * ms, 200 * ms, 100}},
	}
	if !slices.Equal(s.exchanges, want) {
		t.Errorf("exchanges %+v, want %+v", s.exchanges, want)
	}
	if len(s.closed) != 1 || s.closed[0].Ends[Server].Handshake != 20*ms || s.closed[0].Ends[Client].Handshake != ms {
		t.Errorf("closed %+v", s.closed)
	}
}

func TestANewSYNStartsAConnectionAndARepeatedOneDoesNot(t *testing.T) {
	s := newScript(1)
	s.add(2, 0, trace.ACK, 500, 1000, 0) // under way before the capture
	s.isn = [2]uint32{5000, 6000}
	s.add(1, 10, trace.SYN, -1, 0, 0)
	s.handshake(1010)
	s.isn = [2]uint32{9000, 9500}
	s.handshake(2000)
	s.Close()
	if len(s.closed) != 3 || s.closed[0].SawSYN || s.closed[0].Ends[Server].Sent != 1000 {
		t.Fatalf("closed %+v", s.closed)
	}
	if got := s.closed[1].Ends[Server].Handshake; got != 0 {
		t.Errorf("a repeated SYN was timed at %d ns", got)
	}
	if got := s.Legs[s.closed[1].Ends[Server].Leg].LeastRoundTrip; got != 20*ms {
		t.Errorf("the leg's least round trip is %d ns", got)
	}
}

func TestOnlyUnheldAcknowledgementsArePrompt(t *testing.T) {
	s := newScript(1)
	s.handshake(0)
	s.add(2, 30, trace.ACK, 0, 1000, 0)
	s.add(2, 40, trace.ACK, 1000, 1000, 0)
	s.add(2, 50, trace.ACK, 2000, 1000, 0)
	if p := s.add(1, 52, trace.ACK, 0, 0, 2000); p.RoundTrip != 12*ms || !p.Prompt {
		t.Errorf("two segments: %+v", p)
	}
	if p := s.add(1, 92, trace.ACK, 0, 0, 3000); p.RoundTrip != 42*ms || p.Prompt {
		t.Errorf("a lone segment: %+v", p)
	}
}

func TestASYNFloodEvictsItself(t *testing.T) {
	const flood = 2 * MaxOpen
	s := newScript(1 + flood)
	s.OnClose = nil
	s.handshake(0)
	s.add(1, 22, trace.ACK, 0, 100, 0)
	for n := range uint32(flood) {
		s.add(2*n+3, 30, trace.SYN, -1, 0, 0)
	}
	if p := s.add(2, 50, trace.ACK, 0, 1000, 100); p.Opens || len(s.slots) != MaxOpen/emptyShare+1 || s.Evictions != 0 {
		t.Errorf("opens anew: %v; %d slots, %d evictions", p.Opens, len(s.slots), s.Evictions)
	}
}

func TestTheIdlestConnectionsMakeRoom(t *testing.T) {
	const clients = MaxOpen + 1000
	s := newScript(clients)
	s.OnClose, s.OnExchange = nil, nil
	for n := range int(clients) {
		s.add(uint32(2*n+1), float64(n), trace.ACK, 0, 100, 0)
		if s.add(1, float64(n), trace.ACK, 100, 0, 0).Opens {
			t.Fatalf("the busy connection was evicted for number %d", n)
		}
	}
	if len(s.slots) != MaxOpen || s.Evictions != clients-MaxOpen {
		t.Errorf("%d slots, %d evictions", len(s.slots), s.Evictions)
	}
}

// Whatever the order and the overlaps, old data is a repeat exactly if all its
// bytes were seen before.
func TestHolesAgreeWithAMapOfBytes(t *testing.T) {
	for seed := range uint64(200) {
		r, s := rand.New(rand.NewPCG(seed, 0)), newScript(1)
		s.handshake(0)
		var seen [400]bool
		sent := 0
		for i := range 60 {
			start, n := r.IntN(380), 2+r.IntN(18)
			repeat := !slices.Contains(seen[start:start+n], false)
			if start < sent && start+n > sent {
				continue
			}
			p := s.add(2, float64(100+i), trace.ACK, start, n, 0)
			if (p.Kind == Repeat) != repeat || (p.Kind == New) != (start >= sent) {
				t.Fatalf("seed %d: bytes %d to %d are of kind %d", seed, start, start+n, p.Kind)
			}
			copy(seen[start:], slices.Repeat([]bool{true}, n))
			sent = max(sent, start+n)
		}
	}
}
