package reduce

import (
	"cmp"
	"net/netip"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/trace"
)

// floors give each leg's least round trip so far. A leg that has shown no
// prompt answer has only been timed with its host's pauses. It takes the least
// that the same host has shown to any peer.
type floors struct {
	tracker *connection.Tracker
	keys    []trace.FlowKey
	legs    []leg
	numbers map[netip.Addr]uint32
	hosts   []int64 // by number, from 1
}

type leg struct {
	host   uint32
	prompt bool
	tick   int64 // the coarsest that its host's timestamps allow; 0 if not known
}

func newFloors(tracker *connection.Tracker, keys []trace.FlowKey) floors {
	return floors{tracker, keys, make([]leg, len(tracker.Legs)), map[netip.Addr]uint32{}, make([]int64, 1)}
}

// meet finds the host of an end that has a flow.
func (f *floors) meet(end *connection.End) {
	if f.legs[end.Leg].host != 0 || end.Flow == 0 {
		return
	}
	address := f.keys[end.Flow].Source.Addr()
	if f.numbers[address] == 0 {
		f.numbers[address], f.hosts = uint32(len(f.hosts)), append(f.hosts, 0)
	}
	f.legs[end.Leg].host = f.numbers[address]
}

func (f *floors) sample(leg uint32, p *connection.Packet) {
	l := &f.legs[leg]
	l.prompt = l.prompt || p.Prompt
	f.hosts[l.host] = min(cmp.Or(f.hosts[l.host], p.RoundTrip), p.RoundTrip)
}

// floor returns 0 if it is not known.
func (f *floors) floor(leg uint32) int64 {
	if l := &f.legs[leg]; !l.prompt {
		return f.hosts[l.host]
	}
	return f.tracker.Legs[leg].LeastRoundTrip
}

func (f *floors) roundTrip(c *connection.Connection) int64 {
	return f.floor(c.Ends[0].Leg) + f.floor(c.Ends[1].Leg)
}
