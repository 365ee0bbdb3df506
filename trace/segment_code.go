package trace

// A chunk codes each segment in one word, as the change from the one before it
// in its flow. A segment that does not fit, such as a flow's first in the chunk
// or a retransmission, is kept whole after the words. Bulk TCP takes 10 bytes a
// packet in place of 24.
//
// From the top, a word has 16 bits each of window, payload and growth of the
// acknowledgement, 7 each of growth of the timestamp and its echo, a bit for a
// change of PSH, and the bit wholeSegment.
const (
	wholeSegment = 1

	// codedFlows is how many flows' segments are remembered, by the low bits of their numbers.
	codedFlows = 1 << 11
)

// noFlows stands for the flows of a trace that has none.
var noFlows [chunkPackets]uint32

// A segmentCode is one chunk's segments. Its memory is reused.
type segmentCode struct {
	words []uint64
	whole []Segment
}

func (c *segmentCode) encode(segments []Segment, flows []uint32) {
	var latest [codedFlows]Segment
	if flows == nil {
		flows = noFlows[:]
	}
	if cap(c.words) < len(segments) {
		c.words, c.whole = make([]uint64, len(segments)), make([]Segment, len(segments))
	}
	words, whole, kept := c.words[:len(segments)], c.whole[:len(segments)], 0
	for i, flow := range flows[:len(segments)] {
		s, before := &segments[i], &latest[flow%codedFlows]
		ack, timestamp, echo := s.Ack-before.Ack, s.Timestamp-before.Timestamp, s.Echo-before.Echo
		flags := s.Flags ^ before.Flags
		misfit := (s.Seq - before.Seq - before.Payload) | (s.Payload|ack)>>16 | (timestamp|echo)>>7 | uint32(flags&^PSH)
		isWhole := -uint64(misfit) >> 63 // a branch here would mispredict
		words[i] = uint64(s.Window)<<48 | uint64(s.Payload)<<32 | uint64(ack<<16|timestamp<<9|echo<<2|uint32(flags&PSH)>>2) |
			isWhole*wholeSegment
		whole[kept], *before = *s, *s
		kept += int(isWhole)
	}
	c.words, c.whole = words, whole[:kept]
}

func decodeSegments[T uint16 | uint32](segments []Segment, c segmentCode, flows []T) {
	var latest [codedFlows]Segment
	segments, flows = segments[:len(c.words)], flows[:len(c.words)]
	for i, word := range c.words {
		before := &latest[flows[i]%codedFlows]
		if word&wholeSegment != 0 {
			segments[i], *before, c.whole = c.whole[0], c.whole[0], c.whole[1:]
			continue
		}
		seq, ack := before.Seq+before.Payload, before.Ack+uint32(word)>>16
		timestamp, echo := before.Timestamp+uint32(word>>9&0x7f), before.Echo+uint32(word>>2&0x7f)
		payload, window, flags := uint32(word>>32&0xffff), uint16(word>>48), before.Flags^SegmentFlags(word>>1&1)*PSH
		before.set(seq, ack, timestamp, echo, payload, window, flags)
		segments[i].set(seq, ack, timestamp, echo, payload, window, flags)
	}
}

// set writes field by field, since copying a struct that was just written stalls.
func (s *Segment) set(seq, ack, timestamp, echo, payload uint32, window uint16, flags SegmentFlags) {
	s.Seq, s.Ack, s.Timestamp, s.Echo, s.Payload, s.Window, s.Flags = seq, ack, timestamp, echo, payload, window, flags
}
