package sides

import "github.com/traceq/traceq/internal/read/packet"

// A Way is where a packet goes.
type Way uint8

// The ways. Until a rule is oriented, In and Out only name its two sides.
const (
	Unplaced Way = iota
	In
	Out
)

func (w Way) reversed() Way { return [...]Way{Unplaced, Out, In}[w] }

// An evidence is a way to tell a packet's direction.
type evidence uint8

const (
	byFlags evidence = iota
	byInterfaces
	byMACs
	byPrivate
	byNetworks
	byHost
)

// A rule tells directions by one kind of evidence.
type rule struct {
	evidence evidence
	flipped  bool // our side is the second of each pair, or the one that is not named

	interfaces [2]uint16     // that receive from each side
	macs       [2]packet.MAC // of each side

	version  uint8          // of IP, to which a rule by addresses is limited
	shift    uint8          // bits dropped from an address to give its network
	networks map[uint64]Way // of the packets from each
	host     [2]uint64
}

func (r *rule) way(t *packet.Tuple, h *packet.Header) Way {
	way := Unplaced
	switch r.evidence {
	case byFlags:
		way = [...]Way{packet.Received: In, packet.Sent: Out}[h.Direction]
	case byInterfaces:
		way = firstOf(h.Interface == r.interfaces[0], h.Interface == r.interfaces[1])
		if h.Direction == packet.Sent { // a router's, toward that interface's side
			way = way.reversed()
		}
	case byMACs:
		way = firstOf(h.From == r.macs[0] || h.To == r.macs[1], h.From == r.macs[1] || h.To == r.macs[0])
	default:
		if t.Version() == r.version {
			way = r.wayByAddress(t)
		}
	}
	if r.flipped {
		return way.reversed()
	}
	return way
}

// firstOf returns Out or In if just one of them holds.
func firstOf(out, in bool) Way { return Way(bit(out)<<1|bit(in)) % 3 }

func bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

func (r *rule) wayByAddress(t *packet.Tuple) Way {
	switch r.evidence {
	case byPrivate:
		return fromPrivate(t)
	case byHost:
		return firstOf(r.host == [2]uint64{t.SourceHigh, t.SourceLow},
			r.host == [2]uint64{t.DestinationHigh, t.DestinationLow})
	}
	source, destination := r.networksOf(t)
	from, to := r.networks[source], r.networks[destination]
	return firstOf(from == Out || to == In, from == In || to == Out)
}

func (r *rule) networksOf(t *packet.Tuple) (source, destination uint64) {
	if r.version == 4 {
		return t.SourceLow >> r.shift, t.DestinationLow >> r.shift
	}
	return t.SourceHigh >> r.shift, t.DestinationHigh >> r.shift
}

// fromPrivate is Out if only the source's address is private, and In if only the destination's is.
func fromPrivate(t *packet.Tuple) Way {
	if t.Version() == 4 {
		return firstOf(isPrivate4(t.SourceLow), isPrivate4(t.DestinationLow))
	}
	return firstOf(t.Source().IsPrivate(), t.Destination().IsPrivate())
}

// isPrivate4 takes in the space that RFC 6598 shares behind a carrier's NAT, beside that of RFC 1918.
func isPrivate4(a uint64) bool {
	return a>>24 == 10 || a>>20 == 172<<4|1 || a>>16 == 192<<8|168 || a>>22 == 100<<2|1
}

// betweenHosts reports whether a packet is IP from one host to one other.
func betweenHosts(t *packet.Tuple, h *packet.Header) bool {
	const firstGroup4, groups6 = 224, 0xff
	switch t.Version() {
	case 4:
		return t.DestinationLow>>24 < firstGroup4 && !h.To.Group()
	case 6:
		return t.DestinationHigh>>56 != groups6
	}
	return false
}
