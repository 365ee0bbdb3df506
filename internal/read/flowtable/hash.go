package flowtable

import (
	"math/bits"

	"github.com/traceq/traceq/internal/read/packet"
)

type seed [6]uint64

// fixedSeed serves every choice that shows in a result. It is the start of
// the fraction of π.
var fixedSeed = seed{
	0x243f6a8885a308d3, 0x13198a2e03707344, 0xa4093822299f31d0, 0x082efa98ec4e6c89, 0x452821e638d01377,
	0xbe5466cf34e90c6c,
}

// hash multiplies pairs of words and folds the halves of each product.
func (s *seed) hash(t *packet.Tuple) uint64 {
	return fold(s.source(t.SourceHigh, t.SourceLow, t.Rest), s.destination(t.DestinationHigh, t.DestinationLow))
}

// hashAll is hash for the first tuples, without a call for each.
func (s *seed) hashAll(hashes []uint64, tuples []packet.Tuple) {
	for i := range tuples[:len(hashes)] {
		t := &tuples[i]
		hashes[i] = fold(s.source(t.SourceHigh, t.SourceLow, t.Rest), s.destination(t.DestinationHigh, t.DestinationLow))
	}
}

func (s *seed) source(high, low, rest uint64) uint64 { return fold(high^s[0], low^s[1]) ^ rest ^ s[2] }
func (s *seed) destination(high, low uint64) uint64  { return fold(high^s[3], low^s[4]) ^ s[5] }

func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}
