package trace

import "net/netip"

// A FlowKey is one direction of a conversation: the 5-tuple. Ports are zero
// where the protocol has none.
type FlowKey struct {
	Source, Destination netip.AddrPort
	Protocol            uint8
}

// A FlowTable explains a store's flow numbers. Number 0 stands for packets
// that are not IP.
type FlowTable struct {
	Keys []FlowKey // by flow number
}
