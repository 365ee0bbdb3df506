package filter

import (
	"encoding/binary"
	"net"

	"github.com/traceq/traceq/internal/read/packet"
)

const (
	protocolTCP      = 6
	protocolUDP      = 17
	protocolFragment = 44
	protocolICMPv6   = 58
	protocolSCTP     = 132

	ipv6Header = 40
)

// A direction says which end of a packet must match.
type direction uint8

const (
	eitherEnd direction = iota
	source
	destination
	bothEnds
)

func (d direction) choose(atSource, atDestination test) test {
	switch d {
	case source:
		return atSource
	case destination:
		return atDestination
	case bothEnds:
		return both(atSource, atDestination)
	}
	return either(atSource, atDestination)
}

func and(a, b condition) condition {
	return func(l *layout) test { return both(a(l), b(l)) }
}

func or(a, b condition) condition {
	return func(l *layout) test {
		before := l.assured
		first := a(l)
		afterFirst := l.assured
		l.assured = before
		second := b(l)
		l.assured = min(l.assured, afterFirst)
		return either(first, second)
	}
}

func not(a condition) condition {
	return func(l *layout) test {
		before := l.assured
		t := a(l)
		l.assured = before
		return negate(t)
	}
}

func carrying(etherType uint32) condition {
	return func(l *layout) test { return l.carries(etherType) }
}

func overIPv4(protocol uint32) condition {
	return func(l *layout) test { return both(l.carries(typeIPv4), equal(l.networkAt+9, 1, protocol)) }
}

// overIPv6 looks past a fragment header but no other extension, as tcpdump does.
func overIPv6(protocol uint32) condition {
	return func(l *layout) test {
		fragment := both(equal(l.networkAt+6, 1, protocolFragment), equal(l.networkAt+ipv6Header, 1, protocol))
		return both(l.carries(typeIPv6), either(fragment, equal(l.networkAt+6, 1, protocol)))
	}
}

func overIP(protocol uint32) condition { return or(overIPv4(protocol), overIPv6(protocol)) }

func (l *layout) firstFragment() test { return masked(l.networkAt+6, 2, 0x1fff, 0) }

// afterIPv4 returns the offset of what follows the IPv4 header at network.
func (f *frame) afterIPv4(network int64) int64 { return network + 4*int64(f.load(network, 1)&0x0f) }

// prefix tests the address at offset, a word at a time.
func prefix(offset int64, address, mask []byte) test {
	t := test(always)
	for i := 0; i < len(address); i += 4 {
		wordMask := binary.BigEndian.Uint32(mask[i:])
		if wordMask == 0 {
			continue
		}
		word := masked(offset+int64(i), 4, wordMask, binary.BigEndian.Uint32(address[i:]))
		if i > 0 {
			word = both(t, word)
		}
		t = word
	}
	return t
}

func addressIn(etherType uint32, d direction, address, mask []byte) condition {
	var sourceAt, destinationAt int64
	switch etherType {
	case typeIPv4:
		sourceAt, destinationAt = 12, 16
	case typeIPv6:
		sourceAt, destinationAt = 8, 24
	default: // the sender and target of ARP and RARP
		sourceAt, destinationAt = 14, 24
	}
	return func(l *layout) test {
		ends := d.choose(prefix(l.networkAt+sourceAt, address, mask), prefix(l.networkAt+destinationAt, address, mask))
		return both(l.carries(etherType), ends)
	}
}

// anyIPv4Address is "host" and "net" with no protocol, which take in ARP.
func anyIPv4Address(d direction, address, mask []byte) condition {
	ip := addressIn(typeIPv4, d, address, mask)
	all := or(or(ip, addressIn(typeARP, d, address, mask)), addressIn(typeRARP, d, address, mask))
	return func(l *layout) test {
		if l.labels > 0 {
			return ip(l)
		}
		return all(l)
	}
}

func onEthernet(word string, t test) condition {
	return func(l *layout) test {
		if l.link != packet.Ethernet {
			return l.meaningless(word)
		}
		return t
	}
}

func macAt(offset int64, mac net.HardwareAddr) test {
	return both(equal(offset+2, 4, binary.BigEndian.Uint32(mac[2:])),
		equal(offset, 2, uint32(binary.BigEndian.Uint16(mac))))
}

func etherHost(d direction, mac net.HardwareAddr) condition {
	return onEthernet("ether host", d.choose(macAt(6, mac), macAt(0, mac)))
}

// portsIn tests ports from low to high under any of the protocols.
func portsIn(protocols []uint32, d direction, low, high uint32) condition {
	return func(l *layout) test {
		network := l.networkAt
		version4 := func(offset int64) test {
			return func(f *frame) bool { return f.load(f.afterIPv4(network)+offset, 2)-low <= high-low }
		}
		version6 := func(offset int64) test {
			return func(f *frame) bool { return f.load(network+ipv6Header+offset, 2)-low <= high-low }
		}
		return either(
			both(both(l.carries(typeIPv4), oneOf(network+9, 1, protocols...)),
				both(l.firstFragment(), d.choose(version4(0), version4(2)))),
			both(both(l.carries(typeIPv6), oneOf(network+6, 1, protocols...)), d.choose(version6(0), version6(2))))
	}
}

// groupAddress returns "broadcast" or "multicast" under a protocol, or nil.
func groupAddress(protocol, word string) condition {
	switch protocol + " " + word {
	case " broadcast", "ether broadcast":
		return onEthernet(word, macAt(0, net.HardwareAddr{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}))
	case " multicast", "ether multicast":
		return onEthernet(word, masked(0, 1, 1, 1))
	case "ip broadcast": // a file has no netmask, so only these two are known to be broadcasts
		return func(l *layout) test { return both(l.carries(typeIPv4), oneOf(l.networkAt+16, 4, 0, 0xffffffff)) }
	case "ip multicast":
		return func(l *layout) test { return both(l.carries(typeIPv4), masked(l.networkAt+16, 1, 0xe0, 0xe0)) }
	case "ip6 multicast":
		return func(l *layout) test { return both(l.carries(typeIPv6), equal(l.networkAt+24, 1, 0xff)) }
	}
	return nil
}

// outbound reads the packet type that only Linux's cooked headers record.
func outbound(word string) condition {
	const sentByThisHost = 4
	return func(l *layout) test {
		switch l.link {
		case packet.LinuxSLL:
			return equal(0, 2, sentByThisHost)
		case packet.LinuxSLL2:
			return equal(10, 1, sentByThisHost)
		}
		return l.meaningless(word)
	}
}

func lengthIn(low, high uint32) condition {
	return func(*layout) test {
		return func(f *frame) bool { return low <= f.length && f.length <= high }
	}
}
