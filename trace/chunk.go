package trace

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/traceq/traceq/internal/stats/column"
)

// chunkPackets is the most that a chunk holds: decoded, it stays in a
// core's second-level cache.
const chunkPackets = 1 << 14

// A chunk is a run of packets in time order, packed column after column:
// gaps, lengths, flows, marks and directions, tags, segments. Each column has the narrowest width
// that its values allow: 6 to 10 bytes a packet on ordinary traces, and about
// 10 more for segments unless all are zero.
type chunk struct {
	packets     int
	first, last int64
	bytes       uint64 // sum of lengths
	tick        uint64 // greatest common divisor of the gaps

	gapWidth, lengthWidth, flowWidth, markWidth, tagWidth, segmentWidth int
	wholeSegments                                                       int // that follow the column of their codes

	data   []byte // nil when spilled
	offset int64  // in the spill file
}

// A layout says where each column of a chunk starts, and where the last ends.
type layout struct{ lengths, flows, marks, tags, segments, whole, end int }

// layout starts the columns on multiples of 8, so that they can be viewed in place.
func (c *chunk) layout() (at layout) {
	span := func(width int) int { return (width*c.packets + 7) &^ 7 }
	at.lengths = span(c.gapWidth)
	at.flows = at.lengths + span(c.lengthWidth)
	at.marks = at.flows + span(c.flowWidth)
	at.tags = at.marks + span(c.markWidth)
	at.segments = at.tags + span(c.tagWidth)
	at.whole = at.segments + span(c.segmentWidth)
	at.end = at.whole + c.wholeSegments*int(unsafe.Sizeof(Segment{}))
	return at
}

// view reinterprets packed bytes. Chunks never leave the process, so native
// byte order is safe.
func view[T uint16 | uint32 | uint64 | Segment](data []byte, n int) []T {
	if n == 0 {
		return nil
	}
	var zero T
	_ = data[n*int(unsafe.Sizeof(zero))-1]
	return unsafe.Slice((*T)(unsafe.Pointer(&data[0])), n)
}

// A packing is the memory in which one builder prepares its chunks.
type packing struct {
	gaps    []uint32
	code    segmentCode
	spilled []byte
}

// describe measures b, which is not empty, and leaves its gaps in the room given
// if they fit there. It reports false if b is not in time order.
func describe(b Batch, gaps []uint32) (c chunk, ordered bool) {
	c = chunk{packets: b.Len(), first: b.Times[0], last: b.Times[b.Len()-1], gapWidth: 4}
	if column.ShortGaps(b.Times) {
		column.Differences(gaps, b.Times)
		c.tick = commonDivisor32(gaps)
		if _, longest := column.SumAndMax(gaps); uint64(longest) < c.tick<<16 {
			c.gapWidth = 2 // in ticks
		}
	} else if c.gapWidth = 8; !slices.IsSorted(b.Times) {
		return c, false
	}
	c.lengthWidth, c.bytes = measure(b.Lengths)
	c.flowWidth, _ = measure(b.Flows)
	if b.Marks != nil || b.Inbound != nil || b.Classes != nil {
		c.markWidth = 1
	}
	if _, largest := column.SumAndMax(b.Tags); largest > 0 {
		c.tagWidth = 1 << bits.Len(uint(bits.Len32(largest)-1)/8)
	}
	if slices.ContainsFunc(b.Segments, func(s Segment) bool { return s.Flags != 0 }) {
		c.segmentWidth = 8
	}
	return c, true
}

func measure(values []uint32) (width int, sum uint64) {
	if values == nil {
		return 0, 0
	}
	sum, largest := column.SumAndMax(values)
	if largest > math.MaxUint16 {
		return 4, sum
	}
	return 2, sum
}

// pack writes b, which describe has measured, into data.
func (c *chunk) pack(b Batch, p *packing, data []byte) {
	at := c.layout()
	switch c.gapWidth {
	case 2:
		column.Divide(view[uint16](data, c.packets), p.gaps[:c.packets], uint32(c.tick))
	case 4:
		copy(view[uint32](data, c.packets), p.gaps)
	default:
		gaps, previous := view[uint64](data, c.packets), c.first
		for i, t := range b.Times {
			gaps[i], previous = uint64(t-previous), t
			c.tick = gcd(gaps[i], c.tick)
		}
	}
	packValues(data[at.lengths:], c.lengthWidth, b.Lengths)
	packValues(data[at.flows:], c.flowWidth, b.Flows)
	packValues(data[at.tags:], c.tagWidth, b.Tags)
	if c.markWidth != 0 {
		flags := data[at.marks:at.tags]
		clear(flags)
		packFlags(flags, column.Bytes(b.Marks), markShift)
		packFlags(flags, column.Bytes(b.Inbound), inboundShift)
		packFlags(flags, b.Classes, classShift)
	}
	if c.segmentWidth != 0 {
		copy(view[uint64](data[at.segments:], c.packets), p.code.words)
		copy(view[Segment](data[at.whole:], c.wholeSegments), p.code.whole)
	}
}

// unpack fills the columns that b has, which must have room for the chunk.
func (c *chunk) unpack(data []byte, b *Batch) {
	at := c.layout()
	*b = b.Slice(0, c.packets)
	switch c.gapWidth {
	case 2:
		column.AccumulateTicks(b.Times, view[uint16](data, c.packets), uint32(c.tick), c.first)
	case 4:
		column.Accumulate(b.Times, view[uint32](data, c.packets), c.first)
	default:
		t := c.first
		for i, gap := range view[uint64](data, c.packets) {
			t += int64(gap)
			b.Times[i] = t
		}
	}
	if b.Lengths != nil {
		unpackValues(b.Lengths, data[at.lengths:], c.lengthWidth)
	}
	if b.Flows != nil {
		unpackValues(b.Flows, data[at.flows:], c.flowWidth)
	}
	unpackFlags(column.Bytes(b.Marks), data, at.marks, markShift, 1)
	unpackFlags(column.Bytes(b.Inbound), data, at.marks, inboundShift, 1)
	unpackFlags(b.Classes, data, at.marks, classShift, MaxClasses)
	if b.Tags != nil {
		unpackValues(b.Tags, data[at.tags:], c.tagWidth)
	}
	if b.Segments != nil && c.segmentWidth != 0 {
		c.unpackSegments(b.Segments, data)
	} else {
		clear(b.Segments)
	}
}

func (c *chunk) unpackSegments(segments []Segment, data []byte) {
	at := c.layout()
	code := segmentCode{view[uint64](data[at.segments:], c.packets), view[Segment](data[at.whole:], c.wholeSegments)}
	switch c.flowWidth {
	case 0:
		decodeSegments(segments, code, noFlows[:])
	case 2:
		decodeSegments(segments, code, view[uint16](data[at.flows:], c.packets))
	default:
		decodeSegments(segments, code, view[uint32](data[at.flows:], c.packets))
	}
}

// needed returns how many leading bytes of the chunk hold the given columns.
func (c *chunk) needed(columns Columns) int {
	at := c.layout()
	switch {
	case columns&Segments != 0:
		return at.end
	case columns&Tags != 0:
		return at.segments
	case columns&(Marks|Directions|Classes) != 0:
		return at.tags
	case columns&Flows != 0:
		return at.marks
	case columns&Lengths != 0:
		return at.flows
	}
	return at.lengths
}

func packValues(data []byte, width int, values []uint32) {
	switch width {
	case 1:
		for i, v := range values {
			data[i] = uint8(v)
		}
	case 2:
		column.Narrow(view[uint16](data, len(values)), values)
	case 4:
		copy(view[uint32](data, len(values)), values)
	}
}

func unpackValues(values []uint32, data []byte, width int) {
	switch width {
	case 0:
		clear(values)
	case 1:
		for i, v := range data[:len(values)] {
			values[i] = uint32(v)
		}
	case 2:
		column.Widen(values, view[uint16](data, len(values)))
	default:
		copy(values, view[uint32](data, len(values)))
	}
}

// The marks, directions and classes share one byte a packet, from these bits on.
const markShift, inboundShift, classShift = 0, 1, 4

// packFlags and unpackFlags take eight packets at a time.
func packFlags(flags, values []byte, shift uint) {
	order, i := binary.NativeEndian, 0
	for ; i+8 <= len(values); i += 8 {
		order.PutUint64(flags[i:], order.Uint64(flags[i:])|order.Uint64(values[i:])<<shift)
	}
	for ; i < len(values); i++ {
		flags[i] |= values[i] << shift
	}
}

func unpackFlags(values, data []byte, at int, shift uint, mask byte) {
	order, i := binary.NativeEndian, 0
	for ; i+8 <= len(values); i += 8 {
		order.PutUint64(values[i:], order.Uint64(data[at+i:])>>shift&(uint64(mask)*0x0101010101010101))
	}
	for ; i < len(values); i++ {
		values[i] = data[at+i] >> shift & mask
	}
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// commonDivisor32 avoids a division per gap: with m = ⌈2⁶⁴/d⌉, d divides a
// 32-bit n exactly when n·m mod 2⁶⁴ < m (Lemire, Kaser and Kurz 2019).
func commonDivisor32(gaps []uint32) uint64 {
	var divisor uint64
	m := uint64(1)
	for _, gap := range gaps {
		if uint64(gap)*m < m {
			continue
		}
		if divisor = gcd(uint64(gap), divisor); divisor == 1 {
			break
		}
		m = math.MaxUint64/divisor + 1
	}
	return divisor
}
