// Package connection follows the TCP connections of a trace, packet by packet
// and in bounded memory. It pairs flows, unwraps sequence numbers, tells new
// data from retransmissions, times round trips, and cuts exchanges.
//
// The capture point splits a connection's path into two legs, one to each
// end. Every round trip here is that of one leg: from a packet's passing to
// the passing of that end's answer. Times and round trips are in nanoseconds.
package connection

import "github.com/traceq/traceq/trace"

// A Role names one end of a connection.
type Role uint8

// The client sent the SYN. If that was not captured, it has the higher port.
const (
	Client Role = iota
	Server
)

// Peer returns the other end.
func (r Role) Peer() Role { return r ^ 1 }

// A Connection is what has been seen of one TCP connection so far. Its memory
// is reused once [Tracker.OnClose] has returned.
type Connection struct {
	// Slot is below [MaxOpen] and belongs to no other open connection, so it
	// can index a caller's own state. Slots are handed out from 0 upwards.
	Slot        int
	Number      int   // counts the connections from 0, in order of appearance
	First, Last int64 // times of the first and the latest packet
	Ends        [2]End
	SawSYN      bool // false if it began before the capture
	Reset       bool // it ended with RST
	Evicted     bool // it was closed to make room; later packets start another

	exchange Exchange
}

// An End is one host's part in a connection. Offsets count its data bytes from
// 0, at its SYN or else at its first packet.
type End struct {
	Sent    int64 // the offset after its highest byte
	Acked   int64 // how much of that the peer has acknowledged
	AckedAt int64 // when that last grew
	// Handshake is the leg's round trip in the handshake, and LeastRoundTrip
	// its least in this connection. They are 0 if not known.
	Handshake, LeastRoundTrip int64

	Flow           uint32 // of the packets that it sends; 0 if the trace has none
	Leg            uint32 // index into [Tracker.Legs]; the peer's is Leg^1
	LargestPayload uint32
	Seen           bool // it has sent a packet
	Inbound        bool // its packets go toward our side
	Finished       bool // it has sent FIN

	finAcked   bool
	refused    bool   // the peer's window is zero
	midMessage bool   // its latest new segment was full, so more data was waiting
	syns       uint8  // SYNs sent, counted up to 2
	base       uint32 // the sequence number of offset 0
	timestamp  uint32 // its latest TSval
	awaited    uint32 // a TSval of the peer, whose echo is being timed
	awaitedAt  int64  // when that passed, or noTime
	synAt      int64
	resentUpTo int64 // acknowledgements up to here may answer a retransmission
	inFlight   flight
	holes      []hole
}

// A Leg is the way from the capture point to a host and back, as all
// connections between that host and one peer share it.
type Leg struct {
	// LeastRoundTrip is 0 if not known. A short connection may never find the
	// queues empty, so this is a better floor than its own.
	LeastRoundTrip int64
}

func (l *Leg) take(roundTrip int64) {
	if roundTrip > 0 && (roundTrip < l.LeastRoundTrip || l.LeastRoundTrip == 0) {
		l.LeastRoundTrip = roundTrip
	}
}

// A Kind says what a segment's data is to its connection.
type Kind uint8

// The kinds of segment.
const (
	NoData    Kind = iota // also a keep-alive, or a probe of a zero window
	New                   // beyond all that was seen, perhaps after a hole
	Reordered             // fills a hole, and was sent before the data that overtook it
	Refill                // fills a hole, and was sent again: lost before the capture point
	Repeat                // seen before and not yet acknowledged: presumably lost after the capture point
	Needless              // seen before and already acknowledged
)

// A Packet is what one segment means to its connection.
type Packet struct {
	Connection *Connection
	From       Role
	Kind       Kind
	Opens      bool  // it is the connection's first
	Start, End int64 // offsets of its data

	// RoundTrip, unless 0, is the time since the packet that this one
	// acknowledges or echoes, on the leg to this one's sender. It includes any
	// time for which that host held its answer.
	RoundTrip int64
	// Prompt means that the host had no cause to hold the answer: neither a
	// delayed acknowledgement, nor an application's pause, nor a loss.
	Prompt bool

	// Overdue, for a Refill, is for how long its hole was open. For New data
	// that its sender had waiting, it is for how long the connection was silent.
	Overdue int64
}

// Columns are those that a [Tracker] reads. It does without Directions.
const Columns = trace.Flows | trace.Segments | trace.Directions
