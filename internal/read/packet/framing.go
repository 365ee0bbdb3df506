package packet

import (
	"encoding/binary"
	"net"

	"github.com/google/gopacket/layers"
)

// A Direction is a packet's way through the interface that captured it.
type Direction uint8

// The directions.
const (
	Unknown Direction = iota
	Received
	Sent
)

// A Medium is the kind of link that carried a frame.
type Medium uint8

// The media that the wire view tells apart.
const (
	OtherMedium    Medium = iota
	EthernetMedium        // pads short frames
	BareMedium            // a tunnel device or the like, which adds no header
	WirelessMedium        // sends a frame again until it is acknowledged
	LoopbackMedium        // has no frames
)

// LargestFrame is the most bytes that IEEE 802.3 allows, with every tag.
const LargestFrame = 2000

// FillsJumbo reports whether a length is that of a jumbo link's full packets,
// whose MTU is from about 8,900 to 9,216 bytes.
func FillsJumbo(length uint32) bool { return 8800 <= length && length <= 9300 }

// A MAC is a MAC address in its low 48 bits, or 0 for none.
type MAC uint64

// MACOf returns the address in the first six bytes.
func MACOf(b []byte) MAC {
	return MAC(binary.BigEndian.Uint16(b))<<32 | MAC(binary.BigEndian.Uint32(b[2:]))
}

// Group reports whether the address is for multicast or broadcast.
func (m MAC) Group() bool { return m>>40&1 == 1 }

func (m MAC) String() string {
	return net.HardwareAddr(binary.BigEndian.AppendUint64(nil, uint64(m))[2:]).String()
}

// Framing is what the headers before the IP packet say.
type Framing struct {
	From, To  MAC
	Added     int32  // bytes by which the link's header is longer than the capture's
	VLAN      uint16 // of the outermost tag; 0 if there is none
	Medium    Medium
	Direction Direction
	Cooked    bool // Direction is Linux's packet type
}

// WithinHost reports whether a capture on all devices saw the frame on the loopback.
func (f *Framing) WithinHost() bool { return f.Cooked && f.Medium == LoopbackMedium }

// Linux's ARPHRD_ numbers.
const (
	deviceEthernet = 1
	deviceLoopback = 772
)

// cooked notes what SLL and SLL2 share.
func (f *Framing) cooked(header int32, packetType, device uint16, address []byte) {
	f.Cooked = true
	switch layers.LinuxSLLPacketType(packetType) {
	case layers.LinuxSLLPacketTypeHost, layers.LinuxSLLPacketTypeBroadcast, layers.LinuxSLLPacketTypeMulticast:
		f.Direction = Received
	case layers.LinuxSLLPacketTypeOutgoing:
		f.Direction = Sent
	}
	if f.replaceHeader(header, device); device == deviceEthernet {
		f.From = MACOf(address)
	}
}

// replaceHeader puts a Linux device's header in place of the capture's.
func (f *Framing) replaceHeader(header int32, device uint16) {
	f.Added -= header
	switch device {
	case deviceEthernet:
		f.Medium, f.Added = EthernetMedium, f.Added+ethernetHeader
	case deviceLoopback:
		f.Medium, f.Added = LoopbackMedium, f.Added+ethernetHeader
	default:
		f.Medium = BareMedium
	}
}

func (d *Decoder) sllHeader(frame []byte) (layers.EthernetType, []byte) {
	if len(frame) >= sllHeader {
		d.framing.cooked(sllHeader, binary.BigEndian.Uint16(frame), binary.BigEndian.Uint16(frame[2:]), frame[6:])
	}
	return typeAt(frame, sllHeader-2, sllHeader)
}

func (d *Decoder) sll2Header(frame []byte) (layers.EthernetType, []byte) {
	if len(frame) >= sll2Header {
		d.framing.cooked(sll2Header, uint16(frame[10]), binary.BigEndian.Uint16(frame[8:]), frame[12:])
	}
	return typeAt(frame, 0, sll2Header)
}

// belowCaptureHeader skips a radiotap, PPI or PKTAP header. Each gives its own
// length, little-endian, and the last two the link type of what follows.
func (d *Decoder) belowCaptureHeader(link LinkType, frame []byte) (layers.EthernetType, []byte) {
	const shortest, longest, pktapTypeEnd, pktapFlagsAt = 8, 1 << 16, 12, 36
	if len(frame) < shortest || link == PKTAP && len(frame) < pktapTypeEnd {
		return notIP, nil
	}
	order := binary.LittleEndian
	length, inner := uint32(order.Uint16(frame[2:])), WiFi
	switch link {
	case PPI:
		inner = LinkType(order.Uint32(frame[4:]))
	case PKTAP:
		length, inner = order.Uint32(frame), LinkType(order.Uint32(frame[8:]))
		if len(frame) > pktapFlagsAt && length > pktapFlagsAt {
			d.framing.Direction = [4]Direction{1: Received, 2: Sent}[frame[pktapFlagsAt]&3]
		}
	}
	if length < shortest || length > longest || inner == PPI || inner == PKTAP {
		return notIP, nil
	}
	d.framing.Added -= int32(length)
	return d.linkHeader(inner, skip(frame, int(length)))
}

// wifiHeader finds the payload of an 802.11 data frame that is not encrypted.
func (d *Decoder) wifiHeader(frame []byte) (layers.EthernetType, []byte) {
	const (
		shortest, fourthAddress, qosControl, htControl = 24, 6, 2, 4
		typeBits, data, qos                            = 0x0c, 0x08, 0x80
	)
	if d.framing.Medium = WirelessMedium; len(frame) < shortest {
		return notIP, nil
	}
	flags, length := layers.Dot11Flags(frame[1]), shortest
	if frame[0]&typeBits != data || flags.WEP() {
		return notIP, nil
	}
	d.framing.To, d.framing.From = MACOf(frame[4:]), MACOf(frame[10:])
	if flags.ToDS() && flags.FromDS() {
		length += fourthAddress
	}
	if frame[0]&qos != 0 {
		if length += qosControl; flags.Order() {
			length += htControl
		}
	}
	if len(frame) > length && frame[length] != snapByte { // some drivers pad the header
		length = (length + 3) &^ 3
	}
	return 0, skip(frame, length) // as in 802.3, a SNAP header names the type
}

const snapByte = 0xaa

// nflogHeader walks the attributes before a logged packet. They are in the
// byte order of the capturing host. A device that they do not name, as on the
// way out, is taken for Ethernet.
func (d *Decoder) nflogHeader(frame []byte) (layers.EthernetType, []byte) {
	const (
		first, attributeHeader              = 4, 4
		packetHeader, payload, hardwareType = 1, 9, 15
		localInHook, localOutHook, hookAt   = 1, 3, 2
	)
	device := uint16(deviceEthernet)
	for at := first; at+attributeHeader <= len(frame); {
		length, kind := int(binary.BigEndian.Uint16(frame[at:])), frame[at+3]
		if kind == 0 {
			length, kind = int(binary.LittleEndian.Uint16(frame[at:])), frame[at+2]
		}
		value := frame[at+attributeHeader:]
		switch {
		case length < attributeHeader:
			return notIP, nil
		case kind == payload:
			d.framing.replaceHeader(int32(at+attributeHeader), device)
			return layers.EthernetTypeIPv4, value // the version field tells which
		case kind == hardwareType && len(value) >= 2:
			device = binary.BigEndian.Uint16(value)
		case kind == packetHeader && len(value) > hookAt && value[hookAt] == localInHook:
			d.framing.Direction = Received
		case kind == packetHeader && len(value) > hookAt && value[hookAt] == localOutHook:
			d.framing.Direction = Sent
		}
		at += (length + 3) &^ 3
	}
	return notIP, nil
}
