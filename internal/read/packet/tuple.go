package packet

import (
	"encoding/binary"
	"math/bits"
	"net/netip"

	"github.com/google/gopacket/layers"

	"github.com/traceq/traceq/trace"
)

// A Tuple is a 5-tuple in five words, which are quick to hash and compare.
// An IPv4 address lies in its Low word.
type Tuple struct {
	SourceHigh, SourceLow           uint64
	DestinationHigh, DestinationLow uint64
	Rest                            uint64 // from the top: IP version, protocol, source port, destination port
}

func rest(version, protocol uint8, ports uint32) uint64 {
	return uint64(version)<<40 | uint64(protocol)<<32 | uint64(ports)
}

// Tuple returns the packet's 5-tuple.
func (ip *IP) Tuple() Tuple {
	source, destination := ip.Ports()
	t := Tuple{Rest: rest(ip.Version, ip.Protocol, uint32(source)<<16|uint32(destination))}
	if ip.Version == 4 {
		t.SourceLow = uint64(binary.BigEndian.Uint32(ip.Source))
		t.DestinationLow = uint64(binary.BigEndian.Uint32(ip.Destination))
		return t
	}
	t.SourceHigh, t.SourceLow = binary.BigEndian.Uint64(ip.Source), binary.BigEndian.Uint64(ip.Source[8:])
	t.DestinationHigh = binary.BigEndian.Uint64(ip.Destination)
	t.DestinationLow = binary.BigEndian.Uint64(ip.Destination[8:])
	return t
}

// fragmentBits are IPv4's flag for more fragments, and its fragment offset.
const fragmentBits = 0x3fff

// ReadPlain sets t from an Ethernet frame that holds TCP or UDP with no tag,
// option, extension or fragmentation, and reports whether it was one. Most
// frames are, and this is several times quicker than a [Decoder].
func (t *Tuple) ReadPlain(link LinkType, frame []byte) bool {
	if link != Ethernet || len(frame) < ethernetHeader+ipv4Header+4 {
		return false
	}
	order, ip := binary.BigEndian, frame[ethernetHeader:]
	switch layers.EthernetType(order.Uint16(frame[12:])) {
	case layers.EthernetTypeIPv4:
		if ip[0] != 0x45 || order.Uint16(ip[2:]) < ipv4Header+4 || order.Uint16(ip[6:])&fragmentBits != 0 ||
			!tcpOrUDP(ip[9]) {
			return false
		}
		t.SourceHigh, t.SourceLow = 0, uint64(order.Uint32(ip[12:]))
		t.DestinationHigh, t.DestinationLow = 0, uint64(order.Uint32(ip[16:]))
		t.Rest = rest(4, ip[9], order.Uint32(ip[ipv4Header:]))
		return true
	case layers.EthernetTypeIPv6:
		if len(ip) < ipv6Header+4 || ip[0]>>4 != 6 || order.Uint16(ip[4:]) < 4 || !tcpOrUDP(ip[6]) {
			return false
		}
		t.SourceHigh, t.SourceLow = order.Uint64(ip[8:]), order.Uint64(ip[16:])
		t.DestinationHigh, t.DestinationLow = order.Uint64(ip[24:]), order.Uint64(ip[32:])
		t.Rest = rest(6, ip[6], order.Uint32(ip[ipv6Header:]))
		return true
	}
	return false
}

// PlainTransport returns where the transport header starts in a frame that
// [Tuple.ReadPlain] has read.
func (t *Tuple) PlainTransport() int {
	return ethernetHeader + ipv4Header + (ipv6Header-ipv4Header)*int(t.Version()>>1&1)
}

// tcpOrUDP has no branch for a mix of the two to mislead.
func tcpOrUDP(protocol uint8) bool {
	return uint64(1<<layers.IPProtocolTCP|1<<layers.IPProtocolUDP)>>protocol&1 == 1
}

// Version returns the IP version, or 0 for the zero tuple.
func (t *Tuple) Version() uint8 { return uint8(t.Rest >> 40) }

// Protocol returns the IP protocol.
func (t *Tuple) Protocol() uint8 { return uint8(t.Rest >> 32) }

// Ports returns the ports, which are zero for a protocol without them.
func (t *Tuple) Ports() (source, destination uint16) { return uint16(t.Rest >> 16), uint16(t.Rest) }

// Source returns the source address, which is not valid for the zero tuple.
func (t *Tuple) Source() netip.Addr { return Address(t.Version(), t.SourceHigh, t.SourceLow) }

// Destination returns the destination address.
func (t *Tuple) Destination() netip.Addr {
	return Address(t.Version(), t.DestinationHigh, t.DestinationLow)
}

// WithoutPorts returns the tuple that a later fragment of the same datagram has.
func (t Tuple) WithoutPorts() Tuple {
	t.Rest &^= 1<<32 - 1
	return t
}

// ReversedRest returns the Rest of the other direction.
func (t *Tuple) ReversedRest() uint64 {
	return t.Rest&^(1<<32-1) | uint64(bits.RotateLeft32(uint32(t.Rest), 16))
}

// Key returns the tuple as addresses and ports. The zero tuple gives the zero key.
func (t Tuple) Key() trace.FlowKey {
	if t.Rest == 0 {
		return trace.FlowKey{}
	}
	return trace.FlowKey{
		Source:      netip.AddrPortFrom(t.Source(), uint16(t.Rest>>16)),
		Destination: netip.AddrPortFrom(t.Destination(), uint16(t.Rest)),
		Protocol:    uint8(t.Rest >> 32),
	}
}

// Address returns the address that a tuple of the given IP version holds in two words.
func Address(version uint8, high, low uint64) netip.Addr {
	switch version {
	case 0:
		return netip.Addr{}
	case 4:
		return netip.AddrFrom4([4]byte{byte(low >> 24), byte(low >> 16), byte(low >> 8), byte(low)})
	}
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:], high)
	binary.BigEndian.PutUint64(bytes[8:], low)
	return netip.AddrFrom16(bytes)
}
