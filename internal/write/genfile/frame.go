package genfile

import (
	"math"

	"github.com/traceq/traceq/synth"
)

const ethernetHeader, ipHeader, udpHeader = 14, 20, 8

// A link is a capture's link type.
type link uint32

const (
	ethernet link = 1
	rawIP    link = 101
)

// linkFor returns Ethernet unless a packet may be shorter than its header, as
// exponential lengths are. Raw IP holds any length from 2 bytes.
func linkFor(traffic synth.Traffic) link {
	var shortest uint32
	switch lengths := traffic.Lengths.(type) {
	case synth.MixedLengths:
		return ethernet
	case synth.ConstantLengths:
		shortest = lengths.Bytes
	case nil:
		if model, ok := traffic.Arrivals.(*synth.Cascade); ok && len(model.Lengths) > 0 {
			shortest = model.Lengths[0].Bytes
		}
	}
	if shortest >= ethernetHeader {
		return ethernet
	}
	return rawIP
}

// keepable returns how much of a packet to keep. Wireshark calls a whole raw
// packet malformed if it ends within the bytes that it probes for a header.
func (l link) keepable(length uint32) uint32 {
	const probed = 10
	if l == rawIP && length < probed {
		return min(length, 1)
	}
	return length
}

// headers writes, over zeros, as many whole headers as fit in a packet of
// this length. What is too short for the next header names the protocol that
// is set aside for experiments (RFC 3692, IEEE 802).
func (l link) headers(frame []byte, length uint32, flow endpoints) {
	if l == ethernet {
		const ipv4, experiment = 0x0800, 0x88b5
		copy(frame, "\x00\x00\x5e\x00\x53\x02\x00\x00\x5e\x00\x53\x01") // for documentation, RFC 7042
		next := uint16(ipv4)
		if length < ethernetHeader+ipHeader {
			next = experiment
		}
		big.PutUint16(frame[12:], next)
		frame, length = frame[ethernetHeader:], length-ethernetHeader
	}
	switch {
	case length >= ipHeader:
		ipHeaders(frame, min(length, math.MaxUint16), flow)
	case length > 0:
		frame[0] = 0x10 // no version of IP; Wireshark takes zeros for padding before one
	}
}

// endpoints are a flow's addresses and ports as they go on the wire.
type endpoints struct{ from, to, ports uint32 }

// allEndpoints returns those of each flow number; 0 stands for the first flow.
func allEndpoints(flows int) []endpoints {
	all := make([]endpoints, flows+1)
	for flow := range all {
		key := synth.FlowKey(uint32(max(flow, 1)))
		from, to := key.Source.Addr().As4(), key.Destination.Addr().As4()
		all[flow] = endpoints{big.Uint32(from[:]), big.Uint32(to[:]),
			uint32(key.Source.Port())<<16 | uint32(key.Destination.Port())}
	}
	return all
}

func ipHeaders(packet []byte, length uint32, flow endpoints) {
	const versionAndSize, dontFragment, timeToLive, udp, experiment = 0x4500, 0x4000, 64, 17, 253
	protocol := uint32(experiment)
	if length >= ipHeader+udpHeader {
		protocol = udp
		big.PutUint32(packet[ipHeader:], flow.ports)
		big.PutUint32(packet[ipHeader+4:], (length-ipHeader)<<16) // a checksum of zero means none
	}
	sum := versionAndSize + length + dontFragment + timeToLive<<8 + protocol +
		flow.from>>16 + flow.from&0xffff + flow.to>>16 + flow.to&0xffff
	sum = sum>>16 + sum&0xffff
	big.PutUint32(packet, versionAndSize<<16|length)
	big.PutUint32(packet[4:], dontFragment)
	big.PutUint32(packet[8:], timeToLive<<24|protocol<<16|^(sum+sum>>16)&0xffff)
	big.PutUint32(packet[12:], flow.from)
	big.PutUint32(packet[16:], flow.to)
}
