package match

import (
	"context"
	"encoding/binary"

	"github.com/google/gopacket/layers"

	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

const (
	// Of a datagram's payload and of a segment's data, only as many bytes are
	// hashed as any first fragment or first segment holds.
	hashedPayload, hashedData = 128, 32

	fragmentHeader = 8  // bytes, in IPv6
	tcpHeader      = 20 // bytes, without options
	tcpToFlags     = 14 // bytes of that header, up to and with its flags
)

// A detail is a sighting with what it takes to follow the packet through a hop
// that changes it. Its content leaves out lengths and sequence numbers.
type detail struct {
	sighting
	extent
	datagram        uint64 // a hash that the fragments of one datagram share; 0 if it is whole
	offset, payload uint32 // bytes of the datagram's payload before this packet, and in it
	header          uint8  // bytes of TCP header; 0 if there is none
	moreFragments   bool
}

// An extent is a packet's place in its TCP stream.
type extent struct {
	stream          uint64 // a hash of addresses and ports; 0 unless it is TCP
	seq, ack, stamp uint32 // stamp is the sender's timestamp option
	size            uint32 // bytes of data, if the packet is paired by them
	id              uint16 // IPv4's
	fragments       uint16 // that it was seen in; 0 if it was whole
	flags           trace.SegmentFlags
	shifted         bool // seq or ack was translated to BEFORE's
	guessed         bool // by doubtful pairs alone
}

// readDetails reads a point's capture again. Both captures kept depth bytes of
// each IP packet, of which a fragment header takes some if reserve is set.
func (p *point) readDetails(ctx context.Context, opt Options, depth int, reserve bool) error {
	p.details.Dir, p.details.Lean = opt.TempDir, true
	r := pointReader[detail]{point: p, out: &p.details}
	return r.read(ctx, opt, func(s sighting, ip *packet.IP, captured int) {
		if s.notIP {
			return
		}
		if ip.Length == 0 { // left to offload, so it runs to the end of the frame
			ip.Length = int(s.length) - (captured - len(ip.Data))
		}
		kept := depth - ip.Transport
		if ip.Version == 6 && reserve && !isFragment(ip) {
			kept -= fragmentHeader
		}
		d := detail{sighting: s}
		d.identify(ip, min(max(kept, 0), hashedPayload))
		r.recent = append(r.recent, d)
	})
}

func isFragment(ip *packet.IP) bool { return ip.MoreFragments || ip.FragmentOffset > 0 }

// identify hashes up to kept bytes of the packet's payload.
func (d *detail) identify(ip *packet.IP, kept int) {
	addresses := d.identifyAddresses(ip)
	d.offset, d.payload = uint32(ip.FragmentOffset), uint32(max(ip.Length-ip.Transport, 0))
	if d.moreFragments = ip.MoreFragments; isFragment(ip) {
		d.datagram = mix(addresses, uint64(ip.ID)<<8|uint64(ip.Protocol)) | 1
	}
	if ip.Version == 4 {
		d.id = uint16(ip.ID)
	}
	d.content = mix(uint64(ip.Protocol), uint64(d.id)<<32)
	var room [hashedPayload]byte
	payload, protocol := room[:copy(room[:kept], ip.Data[ip.Transport:])], layers.IPProtocol(ip.Protocol)
	switch {
	case d.offset > 0:
		protocol = layers.IPProtocolNoNextHeader
	case protocol == layers.IPProtocolTCP && len(payload) >= tcpToFlags:
		payload = d.takeTCP(payload)
	}
	ends := mix(addresses, d.identifyTransport(protocol, payload))
	if d.ends = uint32(ends >> 32); d.header > 0 {
		d.stream, d.checksum = ends|1, 0
	}
}

// takeTCP reads a segment's place in its stream, and blanks what offload or a
// shift of sequence numbers changes. It returns the part to hash.
func (d *detail) takeTCP(segment []byte) []byte {
	const setOnOnePiece = 0x80 | 0x08 | 0x01 // CWR, PSH and FIN
	order, header := binary.BigEndian, 4*int(segment[12]>>4)
	if header < tcpHeader || header > int(d.payload) {
		return segment
	}
	d.header, d.flags = uint8(header), trace.SegmentFlags(segment[13])
	d.seq, d.ack = order.Uint32(segment[4:]), order.Uint32(segment[8:])
	if clear(segment[4:12]); int(d.payload) > header {
		segment[13] &^= setOnOnePiece
	}
	for options := segment[min(tcpHeader, len(segment)):min(header, len(segment))]; len(options) >= 2; {
		kind, size := layers.TCPOptionKind(options[0]), min(max(int(options[1]), 2), len(options))
		switch value := options[2:size]; {
		case kind == layers.TCPOptionKindNop:
			size = 1
		case kind == layers.TCPOptionKindTimestamps && len(value) >= 4:
			d.stamp = order.Uint32(value)
		case kind == layers.TCPOptionKindSACK: // a block keeps its length, whether or not its edges are shifted
			for ; len(value) >= 8; value = value[8:] {
				order.PutUint64(value, uint64(order.Uint32(value[4:])-order.Uint32(value)))
			}
			clear(value)
		}
		options = options[size:]
	}
	return segment[:min(len(segment), header+hashedData)]
}
