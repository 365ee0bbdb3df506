package packet

import (
	"encoding/binary"
	"math/bits"

	"github.com/google/gopacket/layers"

	"github.com/traceq/traceq/trace"
)

// A Header is what a frame says beyond its 5-tuple, for finding its direction
// and what the link carried.
type Header struct {
	Framing
	// Digest is a hash of what a router leaves alone, apart from addresses and ports.
	// It is 0 if too little was captured to tell the packet from others.
	Digest   uint64
	IPLength uint32
	Payload  uint32 // bytes of TCP data

	ID         uint16 // IPv4's identification
	MSS        uint16 // that a SYN announces
	Interface  uint16 // the caller's number for where it was captured
	Flags      trace.SegmentFlags
	TTL, DSCP  uint8
	TCPOptions uint8 // bytes
}

// Read sets h from a frame of the given length, and s from its TCP header or to zero.
// It fills them in place, since copying small fields just written stalls.
func (d *Decoder) Read(link LinkType, frame []byte, wireLength uint32, h *Header, s *trace.Segment) {
	var ip IP
	*h = Header{}
	*s = trace.Segment{}
	found := d.find(link, frame, &ip, &h.Framing)
	if !found {
		const arpFrame, most = ethernetHeader + 28, 96
		if link == Ethernet && len(frame) >= arpFrame {
			h.Digest = digest(uint64(wireLength), frame[:min(len(frame), most)])
		}
		return
	}
	length, transport := ip.lengthIn(frame, wireLength), ip.Data[ip.Transport:]
	h.IPLength = uint32(length)
	if ip.Version == 4 {
		h.TTL, h.DSCP, h.ID = ip.Data[8], ip.Data[1]>>2, uint16(ip.ID)
	} else {
		h.TTL, h.DSCP = ip.Data[7], uint8(binary.BigEndian.Uint16(ip.Data)>>6&0x3f)
	}
	if link == NFLOG && !d.Tunnels { // the logged copy may be cut or padded
		start := cap(frame) - cap(ip.Data)
		h.Added += int32(start + length - int(wireLength))
	}
	if ip.Version == 4 && ip.Source[0] == loopbackNet || ip.Version == 6 && string(ip.Source) == loopback6 {
		h.Medium = LoopbackMedium
	} else if link.Canonical() == Raw || link == RawIPv4 || link == RawIPv6 {
		h.Medium = BareMedium
	}
	seed := uint64(ip.ID)<<32 | uint64(ip.FragmentOffset)<<16 ^ uint64(length)
	if ip.startsTCP() {
		readSegment(transport, length-ip.Transport, s)
	}
	if s.Flags == 0 {
		transport = transport[:min(len(transport), digestSize(h.ID))]
		if h.Cooked && ip.FragmentOffset == 0 && layers.IPProtocol(ip.Protocol) == layers.IPProtocolUDP {
			transport = skip(transport, udpHeader) // NAT changes the checksum too
		}
		h.Digest = digest(seed, transport)
		return
	}
	header := 4 * int(transport[12]>>4)
	options := skip(transport[:min(header, len(transport))], tcpHeader)
	h.Payload, h.Flags, h.TCPOptions = s.Payload, s.Flags, uint8(header-tcpHeader)
	if s.Flags&trace.SYN != 0 {
		h.MSS = announcedMSS(options)
	}
	if h.Digest = tcpDigest(seed, transport); h.ID == 0 {
		h.Digest = digest(h.Digest, options)
	}
}

const (
	portsSize   = 4
	loopbackNet = 127
	loopback6   = "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01"
)

// So many bytes count of a packet that is not TCP. Sightings with and without
// a tag are cut at different bytes, so few do if the ID counts.
const numberedDigest, unnumberedDigest = 16, 64

func digestSize(id uint16) int {
	if id != 0 {
		return numberedDigest
	}
	return unnumberedDigest
}

// tcpDigest takes a TCP header from after its ports up to its window. It leaves
// out the checksum, which a card may fill in between two sightings.
func tcpDigest(seed uint64, tcp []byte) uint64 {
	return Mix(Mix(seed, binary.LittleEndian.Uint64(tcp[portsSize:])), uint64(binary.BigEndian.Uint32(tcp[12:]))) | 1
}

// digest is never 0. Its last words overlap those before them.
func digest(hash uint64, data []byte) uint64 {
	order, n := binary.LittleEndian, len(data)
	if n < 8 {
		var word [8]byte
		copy(word[:], data)
		return Mix(hash, order.Uint64(word[:])) | 1
	}
	for i := 0; i < n-16; i += 16 {
		hash = Mix(hash^order.Uint64(data[i:i+8]), order.Uint64(data[i+8:i+16]))
	}
	return Mix(hash^order.Uint64(data[max(n-16, 0):]), order.Uint64(data[n-8:])) | 1
}

// The fractions of the golden ratio and of π.
const mixA, mixB = 0x9e3779b97f4a7c15, 0x243f6a8885a308d3

// Mix hashes two words, by folding the halves of a product.
func Mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a^mixA, b^mixB)
	return high ^ low
}
