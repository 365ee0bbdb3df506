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
	hosts   []int64        // by number, from 1
	queues  [2]sharedQueue // by link
}

type leg struct {
	host   uint32
	prompt bool
	tick   int64 // the coarsest that its host's timestamps allow; 0 if not known
	record
}

// least returns the lesser of two round trips, where 0 is unknown.
func least(a, b int64) int64 { return min(cmp.Or(a, b), cmp.Or(b, a)) }

func newFloors(tracker *connection.Tracker, keys []trace.FlowKey) floors {
	return floors{tracker: tracker, keys: keys, legs: make([]leg, len(tracker.Legs)), numbers: map[netip.Addr]uint32{},
		hosts: make([]int64, 1)}
}

// meet finds the host of an end that has a flow.
func (f *floors) meet(end *connection.End) {
	if f.legs[end.Leg].host != 0 || end.Flow == 0 {
		return
	}
	f.legs[end.Leg].host = f.number(f.keys[end.Flow].Source.Addr())
}

func (f *floors) number(host netip.Addr) uint32 {
	if f.numbers[host] == 0 {
		f.numbers[host], f.hosts = uint32(len(f.hosts)), append(f.hosts, 0)
	}
	return f.numbers[host]
}

// join takes in what another share of the connections has shown.
func (f *floors) join(other *floors) {
	own := make([]uint32, len(other.hosts))
	for host, number := range other.numbers {
		own[number] = f.number(host)
		f.hosts[own[number]] = least(f.hosts[own[number]], other.hosts[number])
	}
	for i, l := range other.legs {
		f.legs[i].host, f.legs[i].prompt = cmp.Or(f.legs[i].host, own[l.host]), f.legs[i].prompt || l.prompt
		f.legs[i].join(&l.record)
	}
	for link := range f.queues {
		f.queues[link].add(other.queues[link].changes)
	}
}

func (f *floors) sample(leg uint32, p *connection.Packet) {
	l := &f.legs[leg]
	l.prompt = l.prompt || p.Prompt
	f.hosts[l.host] = least(f.hosts[l.host], p.RoundTrip)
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
