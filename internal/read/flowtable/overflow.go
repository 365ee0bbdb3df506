package flowtable

import (
	"math/bits"

	"github.com/traceq/traceq/internal/read/packet"
)

const (
	// Each time this many flows have joined the sample, its rate halves. The
	// sample then holds at least about as many, and counts all flows to 3%.
	sampleStep = 1 << 13

	// A flow is large at firstLargeBytes, a bar that doubles each time
	// largeStep flows have passed it.
	firstLargeBytes = 1 << 14
	largeStep       = 1 << 11

	candidateSlots = 1 << 16
)

// An overflow decides which new flows still get a number once the table is
// full. Both of its bars double as flows pass them, so the table grows with
// the logarithm of the traffic and stays far below numberMask.
//
// The sample takes flows whose hash starts with enough zeros. A flow that
// meets the last bar met every earlier one, so it was numbered from its
// first packet and the final sample is uniform over the whole trace.
type overflow struct {
	unlisted       uint32
	sampled, large int // flows admitted for each reason
	candidates     [candidateSlots]candidate
}

// A candidate is the flow that leads a majority vote, by bytes, among those
// that share its slot.
type candidate struct {
	fingerprint uint32
	lead        int64
}

func newOverflow(unlisted uint32) *overflow { return &overflow{unlisted: unlisted} }

func (o *overflow) sampleBits() int { return 1 + o.sampled/sampleStep }

func (o *overflow) largeBytes() int64 { return firstLargeBytes << min(o.large/largeStep, 48) }

// samples takes both directions of a conversation or neither. The hash is the tuple's with the fixed seed.
func (o *overflow) samples(t *packet.Tuple, hash uint64) bool {
	hash += fold(fixedSeed.source(t.DestinationHigh, t.DestinationLow, t.ReversedRest()),
		fixedSeed.destination(t.SourceHigh, t.SourceLow))
	// SplitMix64's finish, so that addresses that count upwards leave no pattern.
	hash = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
	hash = (hash ^ hash>>27) * 0x94d049bb133111eb
	return bits.LeadingZeros64(hash) >= o.sampleBits()
}

func (o *overflow) admits(tuple *packet.Tuple, length uint32) bool {
	hash := fixedSeed.hash(tuple)
	if o.samples(tuple, hash) {
		o.sampled++
		return true
	}
	c, fingerprint := &o.candidates[hash%candidateSlots], uint32(hash>>32)
	if c.fingerprint == fingerprint {
		c.lead += int64(length)
	} else if c.lead -= int64(length); c.lead < 0 {
		*c = candidate{fingerprint, -c.lead}
	}
	if c.fingerprint != fingerprint || c.lead < o.largeBytes() {
		return false
	}
	*c = candidate{}
	o.large++
	return true
}
