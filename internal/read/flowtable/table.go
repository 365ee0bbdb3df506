// Package flowtable numbers the flows of a capture in bounded memory.
package flowtable

import (
	"math/rand/v2"
	"slices"

	"github.com/traceq/traceq/internal/prefetch"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

const (
	// ExactFlows is how many flows are all numbered. With what overflow
	// adds, the table and the analysis of its flows then fit in 50 MiB.
	ExactFlows = 200_000

	pageFlows = 1 << 10 // tuples are kept in pages so that growth copies none

	// A slot holds a flow number below the top 44 bits of its hash, and a tuple is
	// known by those and the slot's place, which spares reading it. The chance that
	// any two of 200,000 flows are taken for one is below 1 in 10⁸.
	numberBits = 20
	numberMask = 1<<numberBits - 1
)

// A Table gives each 5-tuple a number from 1, in order of appearance. The
// numbers depend only on the packets. It serves one goroutine.
type Table struct {
	seed     seed     // random, so that no capture can be made to collide
	slots    []uint64 // open addressing; 0 is empty
	pages    []*[pageFlows]packet.Tuple
	next     uint32
	limit    uint32
	overflow *overflow

	noted    uint32   // the highest number before the batch that NoteSYNs takes
	lastSeq  []uint64 // of each flow's last SYN, with bit 32 set
	reopened []trace.Opening
	renewed  map[uint32]bool // the sequence numbers of those
}

// New returns an empty table.
func New() *Table {
	t := &Table{slots: make([]uint64, 1<<10), limit: ExactFlows, renewed: map[uint32]bool{}}
	for i := range t.seed {
		t.seed[i] = rand.Uint64()
	}
	t.reserve()
	return t
}

// Number returns the flow number of a packet of the given length on the wire.
func (t *Table) Number(tuple *packet.Tuple, length uint32) uint32 {
	return t.find(tuple, t.seed.hash(tuple), length)
}

// AppendNumbers appends the [Table.Number] of each packet. It is quicker,
// since it asks for the slots of a group at once.
func (t *Table) AppendNumbers(numbers []uint32, tuples []packet.Tuple, lengths []uint32) []uint32 {
	var room [64]uint64
	all := slices.Grow(numbers, len(tuples))[:len(numbers)+len(tuples)]
	for first := 0; first < len(tuples); first += len(room) {
		hashes := room[:min(len(room), len(tuples)-first)]
		t.seed.hashAll(hashes, tuples[first:])
		prefetch.At(t.slots, hashes)
		added := all[len(numbers)+first:][:len(hashes)]
		for i := t.findNear(added, hashes); i < len(hashes); i += t.findNear(added[i:], hashes[i:]) {
			added[i] = t.find(&tuples[first+i], hashes[i], lengths[first+i])
			i++
		}
	}
	return all
}

// findNear numbers packets until one is in neither of its first two slots. It
// returns how many, and takes no branch on which slot it is.
func (t *Table) findNear(numbers []uint32, hashes []uint64) int {
	slots, mask, numbers := t.slots, uint64(len(t.slots)-1), numbers[:len(hashes)]
	for i, hash := range hashes {
		number := min(slots[hash&mask]^tagOf(hash), slots[(hash+1)&mask]^tagOf(hash))
		if number > numberMask {
			return i
		}
		numbers[i] = uint32(number)
	}
	return len(hashes)
}

func (t *Table) find(tuple *packet.Tuple, hash uint64, length uint32) uint32 {
	if tuple.Rest == 0 {
		return 0
	}
	mask := uint64(len(t.slots) - 1)
	for i := hash & mask; t.slots[i] != 0; i = (i + 1) & mask {
		if number := t.slots[i] ^ tagOf(hash); number <= numberMask {
			return uint32(number)
		}
	}
	return t.admit(tuple, length)
}

func (t *Table) admit(tuple *packet.Tuple, length uint32) uint32 {
	if t.next > t.limit {
		if t.overflow == nil {
			t.overflow = newOverflow(t.reserve())
		}
		if !t.overflow.admits(tuple, length) {
			return t.overflow.unlisted
		}
	}
	number := t.reserve()
	*t.tuple(number) = *tuple
	if 5*int(number) > 2*len(t.slots) { // at most 40% full, since a long probe costs a wrong branch
		t.slots = column.Zeros[uint64](2 * len(t.slots))
		for earlier := uint32(1); earlier < number; earlier++ {
			if t.tuple(earlier).Rest != 0 { // the unlisted flows have no tuple
				t.place(earlier)
			}
		}
	}
	t.place(number)
	return number
}

// reserve returns the next number, whose tuple is zero.
func (t *Table) reserve() uint32 {
	if t.next%pageFlows == 0 {
		t.pages = append(t.pages, new([pageFlows]packet.Tuple))
	}
	t.next++
	return t.next - 1
}

func (t *Table) place(number uint32) {
	hash, mask := t.seed.hash(t.tuple(number)), uint64(len(t.slots)-1)
	i := hash & mask
	for t.slots[i] != 0 {
		i = (i + 1) & mask
	}
	t.slots[i] = tagOf(hash) | uint64(number)
}

func (t *Table) tuple(number uint32) *packet.Tuple {
	return &t.pages[number/pageFlows][number%pageFlows]
}

// Unlisted returns the number that flows share once the table is full, and until then 0.
func (t *Table) Unlisted() uint32 {
	if t.overflow == nil {
		return 0
	}
	return t.overflow.unlisted
}

// Flows returns what the numbers given so far stand for.
func (t *Table) Flows() *trace.FlowTable {
	flows := &trace.FlowTable{Keys: make([]trace.FlowKey, t.next), Reopened: t.reopened}
	for number := range t.next {
		flows.Keys[number] = t.tuple(number).Key()
	}
	if o := t.overflow; o != nil {
		sampled := make([]bool, t.next)
		for number := uint32(1); number < t.next; number++ {
			sampled[number] = number != o.unlisted && o.samples(t.tuple(number), fixedSeed.hash(t.tuple(number)))
		}
		flows.Overflow = &trace.FlowOverflow{
			Unlisted: o.unlisted, Sampled: sampled, SampleOneIn: 1 << o.sampleBits(),
			MissedBytes: uint64(o.largeBytes()),
		}
	}
	return flows
}

func tagOf(hash uint64) uint64 { return hash &^ numberMask }
