package connection

import (
	"github.com/google/gopacket/layers"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// A flow is what the tracker keeps for one flow number.
type flow struct {
	open    *Connection
	endedAt int64  // when its last connection ended by FIN or RST, or noTime
	reverse uint32 // the flow that answers it; 0 if there is none
	leg     uint32 // the leg to its source; leg^1 is the one to its destination
	role    Role
	tcp     bool
}

// pairFlows finds each TCP flow's reverse and legs, and counts the legs.
func pairFlows(keys []trace.FlowKey) (flows []flow, legs int) {
	type hosts [2][16]byte
	type sockets struct {
		leg   uint32
		ports [2]uint16
	}
	firstLegs, unanswered := map[hosts]uint32{}, map[sockets]uint32{}
	flows = column.Zeros[flow](len(keys))
	for number, key := range keys {
		if layers.IPProtocol(key.Protocol) != layers.IPProtocolTCP {
			continue
		}
		low, high, side := key.Source, key.Destination, uint32(0)
		if low.Compare(high) > 0 {
			low, high, side = high, low, 1
		}
		pair := hosts{low.Addr().As16(), high.Addr().As16()}
		leg, known := firstLegs[pair]
		if !known {
			leg = uint32(2 * len(firstLegs))
			firstLegs[pair] = leg
		}
		both := sockets{leg, [2]uint16{low.Port(), high.Port()}}
		reverse := unanswered[both]
		flows[number] = flow{endedAt: noTime, reverse: reverse, leg: leg + side, tcp: true}
		if reverse == 0 {
			unanswered[both] = uint32(number)
		} else {
			flows[reverse].reverse = uint32(number)
			delete(unanswered, both)
		}
	}
	return flows, 2 * len(firstLegs)
}
