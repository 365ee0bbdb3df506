package synth

import (
	"math/rand/v2"
	"net/netip"

	"github.com/traceq/traceq/trace"
)

// maxFlows bounds a store's flow table, at about 80 MB.
const maxFlows = 1 << 20

// A flowPicker favours low numbers, as a few flows carry much of real
// traffic: the first k of n flows get a share (k/n)^⅓.
type flowPicker struct {
	flows  float64
	random *rand.Rand
}

func newFlowPicker(p plan) flowPicker {
	return flowPicker{float64(p.flows), newRandom(p.seed, flowStream)}
}

func (f flowPicker) pick() uint32 {
	u := f.random.Float64()
	return 1 + uint32(f.flows*(u*u*u))
}

// FlowKey returns the made-up 5-tuple of a flow number from 1 up: UDP from
// the benchmarking range 198.18.0.0/15 (RFC 2544) to the discard port of a
// host in the documentation range 203.0.113.0/24 (RFC 5737).
func FlowKey(flow uint32) trace.FlowKey {
	const udp, discard, firstPort, hostsPerNet, nets, servers = 17, 9, 61000, 254, 512, 16
	n := flow - 1
	host, net, port := n%hostsPerNet, n/hostsPerNet%nets, n/hostsPerNet/nets
	source := netip.AddrFrom4([4]byte{198, 18 + byte(net>>8), byte(net), 1 + byte(host)})
	destination := netip.AddrFrom4([4]byte{203, 0, 113, 1 + byte(n%servers)})
	return trace.FlowKey{
		Source:      netip.AddrPortFrom(source, firstPort+uint16(port)),
		Destination: netip.AddrPortFrom(destination, discard),
		Protocol:    udp,
	}
}

func flowTable(flows int) *trace.FlowTable {
	if flows == 0 {
		return nil
	}
	keys := make([]trace.FlowKey, flows+1)
	for flow := 1; flow <= flows; flow++ {
		keys[flow] = FlowKey(uint32(flow))
	}
	return &trace.FlowTable{Keys: keys}
}
