package packet

import (
	"encoding/binary"

	"github.com/google/gopacket/layers"

	"github.com/traceq/traceq/trace"
)

// Two NOPs and the timestamps, as RFC 7323 suggests in its appendix A.
const usualOptions, usualSize = 0x0101080a, 12

// readPlain is [Tuple.ReadPlain] and [Decoder.Read] at once, for the Ethernet
// frames that most are, and three times as quick. It reports false for any other
// and for a SYN, and may then have set anything.
func readPlain(frame []byte, t *Tuple, h *Header, s *trace.Segment) bool {
	const udp = uint8(layers.IPProtocolUDP)
	if len(frame) < ethernetHeader+ipv4Header+udpHeader {
		return false
	}
	order, head := binary.BigEndian, (*[ethernetHeader + ipv4Header + udpHeader]byte)(frame)
	ip := head[ethernetHeader:]
	*h = Header{}
	var length, start int
	var protocol uint8
	var id uint16
	switch {
	case order.Uint32(head[12:])>>8 == uint32(layers.EthernetTypeIPv4)<<8|0x45:
		length, start, protocol = int(order.Uint16(ip[2:])), ipv4Header, ip[9]
		if order.Uint16(ip[6:])&fragmentBits != 0 || !tcpOrUDP(protocol) || length < ipv4Header+udpHeader ||
			ip[12] == loopbackNet {
			return false
		}
		t.SourceHigh, t.SourceLow = 0, uint64(order.Uint32(ip[12:]))
		t.DestinationHigh, t.DestinationLow = 0, uint64(order.Uint32(ip[16:]))
		t.Rest = rest(4, protocol, order.Uint32(ip[ipv4Header:]))
		h.TTL, h.DSCP, id = ip[8], ip[1]>>2, order.Uint16(ip[4:])
	case t.ReadPlain(Ethernet, frame) && t.SourceHigh != 0:
		length, start, protocol = ipv6Header+int(order.Uint16(ip[4:])), ipv6Header, ip[6]
		h.TTL, h.DSCP = ip[7], uint8(order.Uint16(ip)>>6&0x3f)
	default:
		return false
	}
	h.To, h.From = MAC(order.Uint64(head[:])>>16), MAC(order.Uint64(head[6:])>>16)
	h.Medium, h.IPLength, h.ID = EthernetMedium, uint32(length), id
	seed := uint64(id)<<32 | uint64(length)
	transport := frame[ethernetHeader+start : min(len(frame), ethernetHeader+length)]
	*s = trace.Segment{}
	if protocol == udp {
		h.Digest = digest(seed, transport[:min(len(transport), digestSize(id))])
		return true
	}
	if len(transport) < tcpHeader {
		return false
	}
	header, flags := 4*int(transport[12]>>4), trace.IsTCP|trace.SegmentFlags(transport[13])
	if header < tcpHeader || header > length-start || flags&trace.SYN != 0 {
		return false
	}
	s.Seq, s.Ack, s.Window = order.Uint32(transport[4:]), order.Uint32(transport[8:]), order.Uint16(transport[14:])
	s.Payload = uint32(length - start - header)
	if header > len(transport) {
		flags |= trace.OptionsCut
	}
	options := transport[tcpHeader:min(header, len(transport))]
	if len(options) == usualSize && order.Uint32(options) == usualOptions {
		s.Timestamp, s.Echo = order.Uint32(options[4:]), order.Uint32(options[8:])
		flags |= trace.HasTimestamps
	} else if len(options) > 0 {
		s.Flags = flags
		readOptions(options, s)
		flags = s.Flags
	}
	s.Flags, h.Flags, h.Payload, h.TCPOptions = flags, flags, uint32(length-start-header), uint8(header-tcpHeader)
	hash := tcpDigest(seed, transport)
	if id == 0 {
		hash = digest(hash, options)
	}
	h.Digest = hash
	return true
}
