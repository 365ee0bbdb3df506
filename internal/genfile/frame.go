package genfile

import (
	"encoding/binary"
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
func (l link) headers(frame []byte, length, flow uint32) {
	if l == ethernet {
		const ipv4, experiment = 0x0800, 0x88b5
		copy(frame, "\x00\x00\x5e\x00\x53\x02\x00\x00\x5e\x00\x53\x01") // for documentation, RFC 7042
		next := uint16(ipv4)
		if length < ethernetHeader+ipHeader {
			next = experiment
		}
		binary.BigEndian.PutUint16(frame[12:], next)
		frame, length = frame[ethernetHeader:], length-ethernetHeader
	}
	switch {
	case length >= ipHeader:
		ipHeaders(frame, uint16(min(length, math.MaxUint16)), flow)
	case length > 0:
		frame[0] = 0x10 // no version of IP; Wireshark takes zeros for padding before one
	}
}

func ipHeaders(packet []byte, length uint16, flow uint32) {
	const versionAndSize, dontFragment, timeToLive, experiment = 0x4500, 0x4000, 64, 253
	key, big := synth.FlowKey(flow), binary.BigEndian
	if length < ipHeader+udpHeader {
		key.Protocol = experiment
	} else {
		big.PutUint16(packet[ipHeader:], key.Source.Port())
		big.PutUint16(packet[ipHeader+2:], key.Destination.Port())
		big.PutUint16(packet[ipHeader+4:], length-ipHeader) // a checksum of zero means none
	}
	from, to := key.Source.Addr().As4(), key.Destination.Addr().As4()
	words := [5]uint32{versionAndSize<<16 | uint32(length), dontFragment, timeToLive<<24 | uint32(key.Protocol)<<16, big.Uint32(from[:]), big.Uint32(to[:])}
	var sum uint32
	for i, word := range words {
		sum += word>>16 + word&0xffff
		big.PutUint32(packet[4*i:], word)
	}
	sum = sum>>16 + sum&0xffff
	big.PutUint16(packet[10:], ^uint16(sum+sum>>16))
}
