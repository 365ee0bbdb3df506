package trace

import (
	"net/netip"
	"strconv"
)

// A FlowKey is one direction of a conversation: the 5-tuple. Ports are zero
// where the protocol has none.
type FlowKey struct {
	Source, Destination netip.AddrPort // the sender and the receiver
	Protocol            uint8          // IP's number, such as 6 for TCP
}

var protocolNames = map[uint8]string{
	1: "icmp", 2: "igmp", 4: "ipip", 6: "tcp", 17: "udp", 33: "dccp", 41: "ipv6", 47: "gre", 50: "esp", 51: "ah",
	58: "icmp6", 88: "eigrp", 89: "ospf", 103: "pim", 112: "vrrp", 132: "sctp", 136: "udplite",
}

// ProtocolName returns the usual name of an IP protocol, such as "tcp", or else
// its number, as in "proto-253".
func ProtocolName(protocol uint8) string {
	if name, named := protocolNames[protocol]; named {
		return name
	}
	return "proto-" + strconv.Itoa(int(protocol))
}

// String returns the key as "tcp 192.0.2.1:443 > 198.51.100.7:50312",
// without ports where both are zero. The zero key is "not IP".
func (k FlowKey) String() string {
	if !k.Source.IsValid() {
		return "not IP"
	}
	protocol := ProtocolName(k.Protocol)
	if k.Source.Port() == 0 && k.Destination.Port() == 0 {
		return protocol + " " + k.Source.Addr().String() + " > " + k.Destination.Addr().String()
	}
	return protocol + " " + k.Source.String() + " > " + k.Destination.String()
}

// A FlowTable explains a store's flow numbers. Number 0 stands for packets
// that are not IP.
type FlowTable struct {
	Keys     []FlowKey     // by flow number
	Overflow *FlowOverflow // nil when every flow has a number of its own

	// Reopened lists the SYNs that began a new connection on a flow's addresses and ports.
	Reopened []Opening
}

// An Opening is the start of a connection.
type Opening struct {
	Flow uint32 // its number
	Time int64  // of the SYN, in nanoseconds
}

// A FlowOverflow describes a table that could not hold every flow. Flows
// numbered below Unlisted came before it filled. Of the later ones it holds
// a uniform sample, and those that grew large.
type FlowOverflow struct {
	// Unlisted is the number that the packets of all other flows share. Its
	// key is zero, and their segments hold only [IsTCP].
	Unlisted uint32

	// Sampled marks, by flow number, a uniform sample of all the trace's
	// flows, one in SampleOneIn, each numbered from its first packet. It has
	// both directions of a conversation or neither.
	Sampled     []bool
	SampleOneIn uint64 // how many flows a sampled one stands for

	// MissedBytes is about the most that a large flow sent, as Unlisted,
	// before it was given a number.
	MissedBytes uint64
}
