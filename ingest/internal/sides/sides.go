// Package sides finds the two sides of a link from a sample of its packets,
// and then tells which way each packet goes.
package sides

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/read/flowtable"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

// SampleSize is how many of a trace's first packets show its sides.
const SampleSize = 1 << 16

// A Finder tells directions by the best evidence that its sample had.
type Finder struct {
	rules  []rule // the first that places a packet counts
	reason string
	cooked bool
	hosts  [3]string // the senders of each Way

	ways [3]int // packets between hosts since the sample began

	byFlow *[flowtable.ExactFlows]Way // what rules by address have said of each flow between hosts
}

// Find returns nil if the sample has no sides. If it goes only one way the
// finder is kept all the same, since later packets may answer.
func Find(s *Sample) *Finder {
	s.numberPairs()
	sample := s.kinds
	var chosen []rule
	// A router receives the packets of both directions, and NAT hides which answer which.
	router := float64(s.Routed) > (1-nearlyAll)*float64(packetsIn(sample))
	flags := func([]kind) []rule {
		if router {
			return nil
		}
		return []rule{{evidence: byFlags}}
	}
	for _, propose := range []func([]kind) []rule{flags, interfaceRule, macRule, addressRules} {
		rules := propose(sample)
		if len(rules) == 0 {
			continue
		}
		// Two interfaces are a tap's only if one carries the other's answers.
		f := fitOf(rules, sample)
		if !f.holds || rules[0].evidence == byInterfaces && f.agreed == 0 && !router {
			continue
		}
		if f.twoWay || chosen == nil {
			chosen = rules
		}
		if f.twoWay {
			break
		}
	}
	if chosen == nil {
		return nil
	}
	f := &Finder{rules: chosen, cooked: sample[0].Header.Cooked}
	for i := range f.rules {
		reason := f.rules[i].orient(sample)
		f.reason = cmp.Or(f.reason, reason)
	}
	f.addFallbacks(sample)
	f.hosts = sendersOf(sample, func(p kind) Way { return wayOf(f.rules, p.Tuple, p.Header) })
	return f
}

// orient makes our side the one with the private addresses, else the one that
// opens the connections, and returns why.
func (r *rule) orient(sample []kind) (reason string) {
	if r.evidence == byFlags {
		return "capturing-host"
	}
	// Each vote is +1 for the rule as it stands, and -1 against.
	var private, opens, ports, first, voters int
	for _, p := range sample {
		vote := [...]int{Out: 1, In: -1}[r.way(p.Tuple, p.Header)]
		if first = cmp.Or(first, vote); vote == 0 || !betweenHosts(p.Tuple, p.Header) {
			continue
		}
		vote, voters = vote*p.count, voters+p.count
		private += vote * [...]int{Out: 1, In: -1}[fromPrivate(p.Tuple)]
		switch p.Header.Flags & (trace.SYN | trace.ACK) {
		case trace.SYN:
			opens += vote
		case trace.SYN | trace.ACK:
			opens -= vote
		}
		ports += vote * clientVote(p.Tuple)
	}
	switch opens = cmp.Or(opens, ports); {
	case 2*max(private, -private) > voters:
		r.flipped, reason = private < 0, "private-addresses"
	case opens != 0:
		r.flipped, reason = opens < 0, "opens-connections"
	default:
		r.flipped, reason = first < 0, "sent-first"
	}
	return reason
}

// addFallbacks lets addresses place the packets that better evidence does not,
// such as those after a router was replaced.
func (f *Finder) addFallbacks(sample []kind) {
	best := f.rules[0]
	if best.evidence > byMACs {
		return
	}
	for _, r := range addressRules(sample) {
		var same, other float64
		for _, p := range sample {
			if a, b := best.way(p.Tuple, p.Header), r.way(p.Tuple, p.Header); a != Unplaced && a == b {
				same += float64(p.count)
			} else if a != Unplaced && b != Unplaced {
				other += float64(p.count)
			}
		}
		if r.flipped = other > same; max(same, other) > nearlyAll*(same+other) {
			f.rules = append(f.rules, r)
		}
	}
}

// Directions sets whether each packet goes toward our side. One that nothing
// places, such as a third party's broadcast, does: our side did not send it.
// Packets within the host are passed over, unless all are wanted. Flows may be empty.
func (f *Finder) Directions(tuples []packet.Tuple, headers []packet.Header, flows []uint32, inbound []bool, all bool) {
	byLink := f.rules[0].evidence <= byMACs
	byFlow := !byLink && len(flows) > 0
	if byFlow && f.byFlow == nil {
		f.byFlow = new([flowtable.ExactFlows]Way)
	}
	for i := 0; i < len(tuples); i++ {
		var quick, in int
		if byFlow {
			quick, in = f.knownFlows(flows[i:len(tuples)], headers[i:], inbound[i:])
		} else if best := &f.rules[0]; best.evidence == byMACs {
			quick, in = best.betweenMACs(tuples[i:], headers[i:], inbound[i:])
		}
		f.ways[In], f.ways[Out] = f.ways[In]+in, f.ways[Out]+quick-in
		if i += quick; i == len(tuples) {
			break
		}
		t, h := &tuples[i], &headers[i]
		if h.WithinHost() && !all {
			continue
		}
		way := wayOf(f.rules, t, h)
		if inbound[i] = way != Out; betweenHosts(t, h) || byLink && !h.To.Group() && t.Version() == 0 {
			if f.ways[way]++; byFlow && flows[i]-1 < flowtable.ExactFlows {
				f.byFlow[flows[i]-1] = way
			}
		}
	}
}

// knownFlows is Directions for the leading packets whose flows have been placed.
// It returns how many those are, and how many of them go in.
func (f *Finder) knownFlows(flows []uint32, headers []packet.Header, inbound []bool) (n, in int) {
	known, headers, inbound := f.byFlow, headers[:len(flows)], inbound[:len(flows)]
	for i, flow := range flows {
		if h := &headers[i]; flow-1 >= flowtable.ExactFlows || known[flow-1] == Unplaced || h.To.Group() || h.WithinHost() {
			return i, in
		}
		inbound[i] = known[flow-1] == In
		in += int(bit(inbound[i]))
	}
	return len(flows), in
}

// betweenMACs does the same for packets between hosts that go from one of the rule's addresses to the other.
func (r *rule) betweenMACs(tuples []packet.Tuple, headers []packet.Header, inbound []bool) (n, in int) {
	ours, theirs := r.macs[bit(r.flipped)], r.macs[1-bit(r.flipped)]
	headers, inbound = headers[:len(tuples)], inbound[:len(tuples)]
	for i := range tuples {
		h := &headers[i]
		if min(h.From^ours, h.From^theirs)|(h.From^h.To^ours^theirs) != 0 || h.Cooked || !betweenHosts(&tuples[i], h) {
			return i, in
		}
		inbound[i] = h.From == theirs
		in += int(bit(inbound[i]))
	}
	return len(tuples), in
}

// Misfits returns the share of packets that the sample's sides did not place,
// and whether that is too much to keep them.
func (f *Finder) Misfits() (share float64, tooMany bool) {
	share = float64(f.ways[Unplaced]) / float64(max(f.ways[Unplaced]+f.ways[In]+f.ways[Out], 1))
	return share, share > 1-nearlyAll
}

// Sides describes the sides, given the names of the interfaces by number. It
// is nil if they rest on addresses and packets went only one way, or if the
// finder is.
func (f *Finder) Sides(interfaceName func(uint16) string) *trace.Sides {
	if f == nil {
		return nil
	}
	best := f.rules[0]
	if _, tooMany := f.Misfits(); tooMany || best.evidence != byFlags && min(f.ways[In], f.ways[Out]) == 0 {
		return nil
	}
	s := &trace.Sides{Evidence: "addresses", Reason: f.reason}
	var names [2]string
	switch best.evidence {
	case byFlags:
		if s.Evidence = "flags"; f.cooked {
			s.Evidence = "packet-type"
		}
	case byInterfaces:
		s.Evidence = "interfaces"
		names = [2]string{"interface " + interfaceName(best.interfaces[0]),
			"interface " + interfaceName(best.interfaces[1])}
	case byMACs:
		s.Evidence, names = "mac-addresses", [2]string{best.macs[0].String(), best.macs[1].String()}
	}
	if best.flipped {
		names[0], names[1] = names[1], names[0]
	}
	s.Ours, s.Theirs = describe(names[0], f.hosts[Out]), describe(names[1], f.hosts[In])
	return s
}

func describe(name, hosts string) string {
	if name == "" || hosts == "" {
		return name + hosts
	}
	return fmt.Sprintf("%s (%s)", name, hosts)
}

// sendersOf names the busiest hosts of the side from which each Way starts.
func sendersOf(sample []kind, wayOf func(kind) Way) (names [3]string) {
	counts := [3]map[netip.Addr]int{{}, {}, {}}
	for _, p := range sample {
		if betweenHosts(p.Tuple, p.Header) {
			way := wayOf(p)
			counts[way][p.Tuple.Source()] += p.count
			counts[way.reversed()][p.Tuple.Destination()] += p.count
		}
	}
	const named = 2
	for way := range names {
		hosts := ranked(counts[way], netip.Addr.Compare)
		var words []string
		for _, host := range hosts[:min(len(hosts), named)] {
			words = append(words, host.String())
		}
		if names[way] = strings.Join(words, ", "); len(hosts) > named {
			names[way] += " and " + human.Plural(len(hosts)-named, "more host")
		}
	}
	return names
}

// Busiest names the busiest hosts of a sample, or is "" if it has none.
func (s *Sample) Busiest() string {
	return sendersOf(s.kinds, func(kind) Way { return Unplaced })[Unplaced]
}
