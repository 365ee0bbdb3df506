package filter

import (
	"fmt"
	"math/bits"

	"github.com/traceq/traceq/internal/read/packet"
)

const (
	typeIPv4           = 0x0800
	typeARP            = 0x0806
	typeRARP           = 0x8035
	typeVLAN           = 0x8100
	typeIPv6           = 0x86dd
	typeMPLS           = 0x8847
	typePPPoEDiscovery = 0x8863
	typePPPoESession   = 0x8864
	typeQinQ           = 0x88a8
	typeOldQinQ        = 0x9100

	largestFrameLength = 1500 // a smaller "type" is an 802.3 length
	sapSpanningTree    = 0x42
)

// A condition is a parsed expression. Compiling it may change the layout for
// the conditions that follow in the text.
type condition func(*layout) test

// A layout says where the headers are at one point of an expression.
type layout struct {
	link                        packet.LinkType
	headerAt, typeAt, networkAt int64
	labels                      int // MPLS labels stepped over

	shifts       int  // vlan, mpls and pppoes so far
	assured      int  // how many of those a packet must have matched to get here
	strayShift   bool // a test was moved by a tag that the packet need not have
	readsNetwork bool
	err          error
}

func layoutOf(link packet.LinkType) layout {
	l := layout{link: link.Canonical()}
	switch l.link {
	case packet.Ethernet:
		l.typeAt, l.networkAt = 12, 14
	case packet.Null, packet.Loop:
		l.networkAt = 4
	case packet.PPP, packet.PPPSerial, packet.CiscoHDLC:
		l.typeAt, l.networkAt = 2, 4
	case packet.PPPoE:
		l.typeAt, l.networkAt = 6, 8
	case packet.LinuxSLL:
		l.typeAt, l.networkAt = 14, 16
	case packet.LinuxSLL2:
		l.networkAt = 20
	}
	return l
}

func (l *layout) refuse(format string, args ...any) test {
	if l.err == nil {
		l.err = fmt.Errorf(format, args...)
	}
	return never
}

func (l *layout) meaningless(word string) test {
	return l.refuse("%q has no meaning on %v", word, l.link)
}

func (l *layout) isPPP() bool {
	return l.link == packet.PPP || l.link == packet.PPPSerial || l.link == packet.PPPoE
}

func (l *layout) hasEtherType() bool {
	return l.link == packet.Ethernet || l.link == packet.LinuxSLL || l.link == packet.LinuxSLL2
}

// carries tests what follows the link's header, given as an EtherType.
func (l *layout) carries(etherType uint32) test {
	l.readsNetwork = true
	l.strayShift = l.strayShift || l.assured < l.shifts
	switch {
	case !l.link.Fixed():
		return l.refuse("a filter cannot test the headers of %v; only len, greater, less and link[...] work on it",
			l.link)
	case l.labels > 0 && etherType != typeIPv4 && etherType != typeIPv6:
		return l.refuse(`only IPv4 and IPv6 can be tested after "mpls"`)
	case l.labels > 0:
		return both(masked(l.networkAt-2, 1, 1, 1), l.version(etherType))
	case l.link == packet.Raw:
		return l.version(etherType)
	case l.link == packet.RawIPv4 && etherType == typeIPv4, l.link == packet.RawIPv6 && etherType == typeIPv6:
		return always
	case l.link == packet.RawIPv4, l.link == packet.RawIPv6:
		return never
	case l.link == packet.Null, l.link == packet.Loop:
		return l.addressFamily(etherType)
	case l.isPPP():
		return equal(l.typeAt, 2, pppProtocol(etherType))
	case etherType <= largestFrameLength && l.link == packet.Ethernet:
		typeAt := l.typeAt
		isLength := func(f *frame) bool { return f.load(typeAt, 2) <= largestFrameLength }
		return both(isLength, equal(l.networkAt, 1, etherType))
	case etherType <= largestFrameLength && l.hasEtherType():
		const linuxLLC = 4
		return both(equal(l.typeAt, 2, linuxLLC), equal(l.networkAt, 1, etherType))
	}
	return equal(l.typeAt, 2, etherType)
}

func (l *layout) version(etherType uint32) test {
	switch etherType {
	case typeIPv4:
		return masked(l.networkAt, 1, 0xf0, 0x40)
	case typeIPv6:
		return masked(l.networkAt, 1, 0xf0, 0x60)
	}
	return never
}

// addressFamily tests a loopback header, which has the byte order and the
// number for IPv6 of the system that wrote it.
func (l *layout) addressFamily(etherType uint32) test {
	var families []uint32
	switch etherType {
	case typeIPv4:
		families = []uint32{2}
	case typeIPv6:
		families = []uint32{24, 28, 30}
	default:
		return never
	}
	if l.link == packet.Null {
		for _, family := range families {
			families = append(families, bits.ReverseBytes32(family))
		}
	}
	return oneOf(0, 4, families...)
}

func pppProtocol(etherType uint32) uint32 {
	switch etherType {
	case typeIPv4:
		return 0x0021
	case typeIPv6:
		return 0x0057
	case typeMPLS:
		return 0x0281
	case sapSpanningTree:
		return 0x0031
	}
	return etherType
}

// A wrapper hides a packet's IP header, until its keyword steps over it.
type wrapper uint8

const (
	vlanTag wrapper = 1 + iota
	mplsLabel
	pppoeSession
)

var wrapperKinds = [...]struct {
	keyword, name string
	largestID     uint32
	step          func(l *layout, id int64) test
}{
	vlanTag:      {"vlan", "a VLAN tag", 1<<12 - 1, (*layout).vlan},
	mplsLabel:    {"mpls", "an MPLS label", 1<<20 - 1, (*layout).mpls},
	pppoeSession: {"pppoes", "a PPPoE header", 1<<16 - 1, (*layout).pppoes},
}

// anyID stands for a vlan, mpls or pppoes without a number.
const anyID = -1

// shift completes the test of a tag, label or session, whose number lies
// under mask in the word at the network offset, and steps over it.
func (l *layout) shift(present test, id int64, size int, mask uint32, length int64) test {
	if id != anyID {
		present = both(present, masked(l.networkAt, size, mask, uint32(id)<<bits.TrailingZeros32(mask)))
	}
	l.networkAt += length
	l.shifts++
	l.assured++
	return present
}

func (l *layout) vlan(id int64) test {
	if l.labels > 0 {
		return l.refuse(`"vlan" cannot follow "mpls"`)
	}
	if !l.hasEtherType() {
		return l.meaningless("vlan")
	}
	l.strayShift = l.strayShift || l.assured < l.shifts
	tagged := l.shift(oneOf(l.typeAt, 2, typeVLAN, typeQinQ, typeOldQinQ), id, 2, 0x0fff, 4)
	l.typeAt = l.networkAt - 2
	return tagged
}

func (l *layout) mpls(label int64) test {
	var labelled test
	switch {
	case l.labels > 0:
		l.strayShift = l.strayShift || l.assured < l.shifts
		labelled = masked(l.networkAt-2, 1, 1, 0) // the label before was not the last
	case l.hasEtherType() || l.isPPP() || l.link == packet.CiscoHDLC:
		labelled = l.carries(typeMPLS)
	default:
		return l.meaningless("mpls")
	}
	l.labels++
	return l.shift(labelled, label, 4, 0xfffff000, 4)
}

func (l *layout) pppoes(session int64) test {
	inSession := l.shift(l.carries(typePPPoESession), session, 4, 0xffff, 8)
	l.link, l.headerAt, l.typeAt = packet.PPP, l.networkAt-2, l.networkAt-2
	return inSession
}
