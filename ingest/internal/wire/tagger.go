// Package wire finds what the link carried for each captured packet, and which
// part it belongs to. Both go into a [trace.Tag], so that one read serves the
// captured view, the wire view and the parts.
package wire

import (
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

const (
	// shortestFrame is Ethernet's least, without the FCS that captures lack.
	shortestFrame = 60

	// Past mostNamed tags, new parts go without a name. The table then takes
	// about 20 MiB. Past mostTags, which only headers of noise can reach, a new
	// shape of packet stays as captured.
	mostNamed = 1 << 17
	mostTags  = 1 << 18
)

// A Shape is what the link carried for a packet, as far as the packet shows.
type Shape struct {
	added                   int32
	mss, headers, ipHeaders uint16
	bits                    uint16 // those below, and the kind and the class of place of a copy
}

const (
	asideBit   = 1 << iota // it does not cross between the sides
	paddedBit              // it is short, or has been cut and its last frame may be
	routedBit              // it is a copy, sent on by the host that received it
	guessedBit             // no handshake gave the MSS
	kindShift  = iota
	classShift = kindShift + 2
)

func (s *Shape) setCopy(kind copyKind, class uint16, routed bool) {
	s.bits |= (class<<classShift | uint16(kind)<<kindShift | bit(routed)*routedBit) * bit(kind != notCopy)
}

func (s *Shape) kind() copyKind { return copyKind(s.bits >> kindShift & 3) }

// MaybeCopy reports whether the packet equals one just before it.
func (s *Shape) MaybeCopy() bool { return s.kind() != notCopy }

// Routed reports whether it is a copy, sent on by the host that received it.
func (s *Shape) Routed() bool { return s.bits&routedBit != 0 }

// SetAside says whether the packet stays on one side of the link.
func (s *Shape) SetAside(aside bool) { s.bits = s.bits&^asideBit | bit(aside)*asideBit }

func bit(set bool) uint16 {
	if set {
		return 1
	}
	return 0
}

type tagKey struct {
	part  part
	shape Shape
}

// A Tagger takes packets through Shape, Hash, FindCopies and Number. Those may run side
// by side, but each except Hash must get the packets in the order of the files.
type Tagger struct {
	parts      namer
	duplicates duplicates
	offload    offload

	keys    []tagKey
	numbers map[tagKey]uint32
	recent  [2]uint32 // the latest two numbers, as of data and acknowledgements

	// byBits holds 1 + the number of each unnamed tag that neither adds bytes nor cuts, once
	// found. Copies and padding come at random, and a table has no branch for them to mislead.
	byBits [1 << 16]uint32
}

// NewTagger returns a tagger for parts by the given key. Any other word than
// those of [Keys] names no parts.
func NewTagger(by string) *Tagger {
	return &Tagger{parts: newNamer(by), keys: []tagKey{{}}, numbers: map[tagKey]uint32{{}: 0}}
}

// Shape sets the shapes of packets, but for which are copies.
func (t *Tagger) Shape(lengths []uint32, tuples []packet.Tuple, headers []packet.Header, shapes []Shape) {
	headers = headers[:len(shapes)]
	for i, length := range lengths[:len(shapes)] {
		h := &headers[i]
		onLink := int64(length) + int64(h.Added)
		shapes[i] = Shape{added: h.Added}
		if h.Medium == packet.EthernetMedium {
			shapes[i].bits = bit(onLink < shortestFrame) * paddedBit
		} else {
			shapes[i].SetAside(h.WithinHost())
		}
		if h.MSS != 0 || h.IPLength > usualMTU {
			t.segment(onLink, &tuples[i], h, &shapes[i])
		}
	}
}

// segment notes a SYN's MSS, and how a packet that is too long for a frame was cut.
func (t *Tagger) segment(onLink int64, tuple *packet.Tuple, h *packet.Header, s *Shape) {
	if h.MSS != 0 {
		t.offload.noteSYN(tuple, h)
	}
	offloads := h.Medium == packet.EthernetMedium || h.Medium == packet.BareMedium
	if h.IPLength > usualMTU && h.Payload > 0 && offloads && onLink >= int64(h.IPLength) {
		if headers := onLink - int64(h.Payload); headers < usualMTU {
			size, guessed := t.offload.segmentSize(tuple, h)
			s.mss, s.headers, s.ipHeaders = uint16(size), uint16(headers), uint16(h.IPLength-h.Payload)
			s.bits |= bit(guessed)*guessedBit | bit(size != 0 && h.Medium == packet.EthernetMedium)*paddedBit
		}
	}
}

// Number sets the numbers of the examined packets' tags. Inbound is nil if the sides are not known.
func (t *Tagger) Number(tuples []packet.Tuple, headers []packet.Header, shapes []Shape, inbound []bool, tags []uint32) {
	tags, unnamed := tags[:len(shapes)], t.parts.key == byNothing
	for i := range shapes {
		s := &shapes[i]
		if unnamed && uint32(s.added)|uint32(s.headers) == 0 {
			number := t.byBits[s.bits]
			if number == 0 {
				number = 1 + t.find(tagKey{shape: *s})
				t.byBits[s.bits] = number
			}
			tags[i] = number - 1
			continue
		}
		local := eitherEnd
		if inbound != nil && s.bits&asideBit == 0 {
			if local = sourceEnd; inbound[i] {
				local = destinationEnd
			}
		}
		key := tagKey{t.parts.partOf(&tuples[i], &headers[i], local), *s}
		if key != t.keys[t.recent[0]] {
			if t.recent[0], t.recent[1] = t.recent[1], t.recent[0]; key != t.keys[t.recent[0]] {
				t.recent[0] = t.find(key)
			}
		}
		tags[i] = t.recent[0]
	}
}

func (t *Tagger) find(key tagKey) uint32 {
	number, known := t.numbers[key]
	if !known && t.Full() {
		key.part = part{}
		number, known = t.numbers[key]
	}
	if !known && len(t.keys) < mostTags {
		number = uint32(len(t.keys))
		t.keys, t.numbers[key] = append(t.keys, key), number
	}
	return number
}

// Full reports whether new parts go without a name.
func (t *Tagger) Full() bool { return len(t.keys) >= mostNamed }

// Tags returns what the numbers stand for, now that all packets have been
// seen. The interfaces are those that the headers numbered.
func (t *Tagger) Tags(interfaces []Interface) []trace.Tag {
	tags, isDuplicate := make([]trace.Tag, len(t.keys)), t.duplicates.confirmed()
	for i, key := range t.keys {
		s, tag := key.shape, &tags[i]
		*tag = trace.Tag{Aside: s.bits&asideBit != 0, Added: s.added, MSS: s.mss}
		tag.Duplicate = isDuplicate(s.kind(), s.bits>>classShift)
		if s.bits&guessedBit != 0 {
			tag.MSS = t.offload.review(s.mss, s.ipHeaders)
		}
		if tag.MSS != 0 {
			tag.Headers = s.headers
		}
		if s.bits&paddedBit != 0 && (s.mss == 0 || tag.MSS != 0) {
			tag.Least = shortestFrame
		}
		tag.Part, tag.LinkRate = t.parts.describe(key.part, interfaces)
	}
	return tags
}
