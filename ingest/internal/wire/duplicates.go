package wire

import (
	"math/bits"
	"time"

	"github.com/traceq/traceq/internal/prefetch"
	"github.com/traceq/traceq/internal/read/packet"
)

const (
	// A mirror's copy follows within its own queue's delay, and a
	// retransmission waits for a round trip or a timer.
	mirrorWindow = 10 * time.Millisecond
	// A router's second sighting comes after the queue of the link out.
	routerWindow = 2 * time.Second

	// Packets are numbered modulo 2¹⁶, and looked up a group at a time. So
	// nearly the last 65,536 sightings are remembered, in 1.25 MiB.
	ringSize, groupSize = 1 << 16, 256
	buckets             = 1 << 14

	// timeShift counts the times of sightings in about microseconds.
	timeShift = 10

	// mostSightings is more than a mirror of several ports makes. More are a stream of equal packets.
	mostSightings = 8

	// Places are told apart by so many hashes of their interface, VLAN and MAC addresses.
	placeClasses = 1 << 10
	// Copies without an IP identification count only where a mirror shows: at
	// least fewestCopies of them, and one for mirroredShare of the new packets.
	fewestCopies  = 8
	mirroredShare = 0.8
)

// A copyKind says why a packet may be a second sighting.
type copyKind uint8

const (
	notCopy copyKind = iota
	// numberedCopy has the IPv4 identification of an earlier packet, from a sender that varies it.
	numberedCopy
	// plainCopy equals an earlier packet, as an honest repeat would too.
	plainCopy
	// movedCopy is like plainCopy, but was seen at another place or a hop later.
	movedCopy
)

// A sighting is a packet that was seen lately.
type sighting struct {
	check     uint32 // of its digest; 0 if it cannot be told from others
	time      uint32 // when it was last seen, modulo 2³²
	place     uint16
	from      uint16 // interface
	ttl       uint8
	direction packet.Direction
	count     uint8 // in a row
	numbered  bool
}

// A placeTally counts the packets of one place by what they were.
type placeTally struct {
	fresh, repeats int
	numbered       int // copies of that kind
	here, moved    int // copies of any kind, by where the earlier packet was seen
	lastID         uint16
}

// doubles reports whether nearly all packets here have or are such a copy.
func (p *placeTally) doubles(kind copyKind) bool {
	copies := p.here + p.moved
	if kind == plainCopy {
		copies = p.here
	}
	return copies >= fewestCopies && float64(copies) >= mirroredShare*float64(p.fresh) && 2*p.repeats <= copies
}

// A bucket lists the last four packets whose hashes end alike, in 16 bits each
// and the newest lowest.
type bucket struct{ prints, numbers uint64 }

// A suspect is a packet of a group that has the print of an earlier one.
type suspect struct {
	index            int
	matches, numbers uint64 // the top bit of each print that matches, and the bucket's numbers
}

// newest returns the number of the latest packet that matches.
func (s *suspect) newest() uint16 { return uint16(s.numbers >> (bits.TrailingZeros64(s.matches) & 48)) }

// duplicates finds the packets that may be second sightings, and afterwards
// says which kinds of them are.
type duplicates struct {
	ring    [ringSize]sighting
	buckets [buckets]bucket
	places  [placeClasses]placeTally
	next    uint16 // the number of the group's first packet

	suspects [groupSize]suspect
}

// FindCopies notes in each packet's shape whether it is a copy, and overwrites the
// hashes. Each step takes a whole group, so that its reads of memory overlap.
func (t *Tagger) FindCopies(times []int64, hashes []uint64, headers []packet.Header, shapes []Shape) {
	d := &t.duplicates
	for first := 0; first < len(times); first += groupSize {
		end := min(first+groupSize, len(times))
		hashes := hashes[first:end]
		prefetch.Slice(d.ring[d.next:min(int(d.next)+end-first, ringSize)])
		prefetch.At(d.buckets[:], hashes)
		d.remember(times[first:end], hashes, headers[first:end])
		suspects := d.suspects[:d.lookUp(hashes, headers[first:end])]
		for i := range suspects {
			hashes[i] = uint64(suspects[i].newest())
		}
		prefetch.At(d.ring[:], hashes[:len(suspects)])
		d.judge(suspects, headers[first:end], shapes[first:end])
		d.next += uint16(end - first)
	}
}

// Hash sets what all sightings of each packet share: below, its bucket and print,
// and above, its check. On a Linux router NAT may change either end, so there the
// lower half depends on neither, and each has half of the check.
func (t *Tagger) Hash(tuples []packet.Tuple, headers []packet.Header, hashes []uint64) {
	// Parts that are interfaces did each carry their sighting.
	headers, hashes, perInterface := headers[:len(tuples)], hashes[:len(tuples)], t.parts.key == byInterface
	for i := range tuples {
		t, h := &tuples[i], &headers[i]
		content := h.Digest
		if perInterface {
			content += uint64(h.Interface) << 48
		}
		source, destination := t.SourceLow^t.SourceHigh, t.DestinationLow^t.DestinationHigh
		if !h.Cooked {
			hashes[i] = packet.Mix(packet.Mix(source, content+t.Rest), destination)
			continue
		}
		content += uint64(t.Protocol()) << 8
		sourcePort, destinationPort := t.Ports()
		source = packet.Mix(source, content+uint64(sourcePort)<<16)
		destination = packet.Mix(destination, content+uint64(destinationPort)<<32)
		hashes[i] = source>>48<<48 | destination>>48<<32 | packet.Mix(content, 0)>>32
	}
}

// remember takes each packet for a new one, until it is judged.
func (d *duplicates) remember(times []int64, hashes []uint64, headers []packet.Header) {
	times, hashes, number := times[:len(headers)], hashes[:len(headers)], d.next
	for i := range headers {
		h, s := &headers[i], &d.ring[number]
		if number++; h.Digest == 0 || h.Medium == packet.WirelessMedium {
			s.check, hashes[i] = 0, 0
			continue
		}
		place := uint16(packet.Mix(uint64(h.From)|uint64(h.VLAN)<<48, uint64(h.To)|uint64(h.Interface)<<48) >> 16)
		tally := &d.places[place%placeClasses]
		s.check, s.time, s.place, s.count = uint32(hashes[i]>>32)|1, uint32(times[i]>>timeShift), place, 0
		s.from, s.ttl, s.direction = h.Interface, h.TTL, h.Direction
		s.numbered = min(h.ID, h.ID^tally.lastID) != 0
		tally.lastID = h.ID
		tally.fresh++
	}
}

// lookUp enters the group's packets in their buckets, and returns how many are suspects.
// A copy takes the place of its earlier sighting, so that it crowds out none that still waits for its own.
func (d *duplicates) lookUp(hashes []uint64, headers []packet.Header) (suspects int) {
	const ones, tops = 0x0001_0001_0001_0001, 0x8000_8000_8000_8000
	number := d.next
	for i, hash := range hashes[:len(headers)] {
		b, print := &d.buckets[hash%buckets], uint64(uint32(hash)>>16)
		differs := b.prints ^ print*ones
		matches := (differs - ones) &^ differs & tops
		d.suspects[uint(suspects)%groupSize] = suspect{i, matches, b.numbers}
		suspects += int(bit(matches != 0))
		if headers[i].Cooked { // packets of other flows may have its print
			matches = d.sightings(suspect{i, matches, b.numbers}, true).matches
		}
		fresh := uint64(bit(matches == 0))
		place, shift := matches&-matches>>15|fresh, 16*fresh&16
		b.prints = b.prints<<shift | print&-fresh
		b.numbers = b.numbers<<shift&^(place*0xffff) | place*uint64(number)
		number++
	}
	return suspects
}

// sightings drops a suspect's matches up to the latest that is the same packet.
func (d *duplicates) sightings(s suspect, cooked bool) suspect {
	number := d.next + uint16(s.index)
	for own := &d.ring[number]; s.matches != 0; s.matches &= s.matches - 1 {
		earlier, overwritten := &d.ring[s.newest()], number-s.newest()-1 >= ringSize-groupSize
		if own.check != 0 && !overwritten && (earlier.check == own.check || cooked && earlier.translated(own)) {
			break
		}
	}
	return s
}

// judge looks for the latest sighting of each suspect, which its own then continues.
func (d *duplicates) judge(suspects []suspect, headers []packet.Header, shapes []Shape) {
	for _, s := range suspects {
		cooked := headers[s.index].Cooked
		if s = d.sightings(s, cooked); s.matches == 0 {
			continue
		}
		earlier, own := &d.ring[s.newest()], &d.ring[d.next+uint16(s.index)]
		if class := own.place % placeClasses; earlier.age(own) <= routerWindow {
			routed := earlier.direction == packet.Received && own.direction == packet.Sent
			d.places[class].fresh--
			shapes[s.index].setCopy(d.places[class].again(earlier, own, cooked), class, routed)
		}
	}
}

// translated reports whether a later packet is this one sent on with one end changed.
func (s *sighting) translated(later *sighting) bool {
	differs := s.check ^ later.check
	return later.direction == packet.Sent && s.direction == packet.Received && later.ttl == s.ttl-1 &&
		(differs>>16 == 0 || uint16(differs) == 0)
}

// age allows for files that are a little out of order.
func (s *sighting) age(later *sighting) time.Duration {
	steps := time.Duration(int32(later.time - s.time))
	return max(steps, -steps) << timeShift
}

// again judges a packet that equals an earlier one, and leaves in its sighting
// what the next such is to be held against.
func (p *placeTally) again(earlier, own *sighting, cooked bool) copyKind {
	turned := earlier.direction != own.direction
	forwarded := earlier.ttl != own.ttl || turned && (cooked || earlier.from != own.from)
	soon := bit(!turned) & bit(earlier.age(own) <= mirrorWindow)
	if forwarded || earlier.place != own.place && soon == 1 {
		*own = *earlier
		if p.moved++; !earlier.numbered {
			return movedCopy
		}
		p.numbered++
		return numberedCopy
	}
	// A stream of equal packets comes here at random, so the rest has no branch.
	// At its limit the count steps back by two, which keeps its parity.
	count := (uint16(earlier.count) + 1 - 2*bit(earlier.count > mostSightings)) * soon
	numbered := bit(earlier.numbered) & bit(count-1 < mostSightings-1)
	copied := numbered | count%2 // a mirror doubles honest repeats too
	own.count, own.numbered = uint8(count), earlier.numbered
	p.here, p.numbered, p.repeats = p.here+int(copied), p.numbered+int(numbered), p.repeats+int(1-copied)
	return plainCopy*copyKind(copied-numbered) + numberedCopy*copyKind(numbered)
}

// confirmed returns whether a kind of copy in a class of place is a duplicate.
func (d *duplicates) confirmed() func(copyKind, uint16) bool {
	var all placeTally
	for _, p := range d.places {
		all.fresh, all.repeats = all.fresh+p.fresh, all.repeats+p.repeats
		all.here, all.moved = all.here+p.here, all.moved+p.moved
	}
	return func(kind copyKind, class uint16) bool {
		p := &d.places[class]
		return kind != notCopy && (all.doubles(kind) || p.doubles(kind)) ||
			kind == numberedCopy && p.numbered > p.repeats
	}
}
