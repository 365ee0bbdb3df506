// Package shuffle replays a trace with its order destroyed, wholly or in
// blocks, to show which of its properties make the queue (Erramilli, Narayan
// and Willinger 1996). Waits are in mean service times.
package shuffle

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/traceq/traceq/internal/stats/fifo"
	"github.com/traceq/traceq/trace"
)

const (
	// repeats is how many shuffles each wait is the mean of.
	repeats = 8
	// fewestBlocks: with fewer, a shuffle leaves too much of the order.
	fewestBlocks = 4
)

// A Wait is the mean wait over several shuffles, and their least and greatest.
type Wait struct {
	Mean  float64
	Range trace.Interval
}

// A Block is the wait with blocks of so many packets kept whole.
type Block struct {
	Packets int
	Wait
}

// Waits are the mean waits of a trace and of its shuffled versions.
type Waits struct {
	Original float64
	Gaps     Wait    // gaps shuffled, lengths in their order
	Apart    Wait    // gaps shuffled, and lengths apart from them
	Blocks   []Block // of 1, 3, 10, 30 … packets
	// SampledPackets is how many packets were shuffled one by one.
	SampledPackets int

	reduced *reduction
}

// Measure shuffles a trace that has a bit rate above zero, at a utilization
// between 0 and 1.
func Measure(ctx context.Context, s *trace.Store, utilization float64, seed uint64) (Waits, error) {
	return measure(ctx, s, utilization, seed, mostPackets)
}

func measure(ctx context.Context, s *trace.Store, utilization float64, seed uint64, limit int) (Waits, error) {
	r, err := reduce(ctx, s, utilization, limit, seed)
	if err != nil {
		return Waits{}, err
	}
	return r.shuffle(ctx)
}

// At shuffles the same trace at another utilization, where its own wait is known.
// It does not read the trace again.
func (w Waits) At(ctx context.Context, utilization, original float64) (Waits, error) {
	r, factor := *w.reduced, w.reduced.utilization/utilization
	for _, gaps := range []*[]float32{&r.sample.gaps, &r.groups.gaps, &r.silences} {
		*gaps = slices.Clone(*gaps)
		scale(*gaps, factor, 0)
	}
	r.utilization, r.wait = utilization, original
	return r.shuffle(ctx)
}

func (r *reduction) shuffle(ctx context.Context) (Waits, error) {
	sh := &shuffler{random: new(r.random)}
	waits := Waits{Original: r.wait, SampledPackets: len(r.sample.work), reduced: r}
	var ofSilences [repeats]float64
	for i := range ofSilences {
		ofSilences[i] = sh.gaps(sequence{work: r.evenWork, gaps: r.silences})
	}
	var apart [repeats]float64
	waits.Gaps = repeat(func(i int) float64 {
		wait := sh.gaps(r.sample)
		apart[i] = sh.lengthsToo(r.sample)
		return max(wait, sh.gaps(sequence{work: r.groups.work, gaps: r.silences}))
	})
	waits.Apart = repeat(func(i int) float64 { return max(apart[i], ofSilences[i]) })
	withinGroups := r.wait - r.groups.meanWait()
	for _, packets := range blockSizes(r.packets / fewestBlocks) {
		if err := ctx.Err(); err != nil {
			return Waits{}, err
		}
		waits.Blocks = append(waits.Blocks, Block{packets, repeat(func(i int) float64 {
			if packets > r.stretch {
				return max(sh.blocks(r.groups, packets/r.group)+withinGroups, 0)
			}
			return max(sh.blocks(r.sample, packets), ofSilences[i])
		})})
	}
	return waits, nil
}

func blockSizes(largest int) (sizes []int) {
	for power := 1; power <= largest; power *= 10 {
		if sizes = append(sizes, power); 3*power <= largest {
			sizes = append(sizes, 3*power)
		}
	}
	return sizes
}

func repeat(shuffledWait func(i int) float64) Wait {
	w := Wait{Range: trace.Interval{Low: math.Inf(1), High: math.Inf(-1)}}
	for i := range repeats {
		wait := shuffledWait(i)
		w.Mean += wait / repeats
		w.Range = trace.Interval{Low: min(w.Range.Low, wait), High: max(w.Range.High, wait)}
	}
	return w
}

// A sequence is packets, or groups of them, each with its service time and
// the gap that follows it.
type sequence struct{ work, gaps []float32 }

func (q sequence) meanWait() float64 { return q.meanWaitOfBlocks([]uint32{0}, len(q.work)) }

func (q sequence) meanWaitOfBlocks(starts []uint32, packets int) float64 {
	var queue fifo.Queue
	queue.ServeBlocks(q.work, q.gaps, starts, packets)
	return queue.Waits / float64(max(len(q.work), 1))
}

// A shuffler reuses its memory from one shuffle to the next.
type shuffler struct {
	random  *rand.PCG
	scratch sequence
	order   []uint32
}

// permute draws as [rand.Rand.Shuffle] does, in a third of the time.
func permute[T any](values []T, random *rand.PCG) {
	for i := uint64(max(len(values), 1) - 1); i > 0; i-- {
		word := random.Uint64()
		j, _ := bits.Mul64(word, i+1)
		if i&(i+1) == 0 {
			j = word & i
		}
		values[i], values[j] = values[j], values[i]
	}
}

func (sh *shuffler) gaps(q sequence) float64 {
	sh.scratch.gaps = append(sh.scratch.gaps[:0], q.gaps...)
	permute(sh.scratch.gaps, sh.random)
	return sequence{q.work, sh.scratch.gaps}.meanWait()
}

// lengthsToo follows gaps on the same sequence, and keeps its shuffle.
func (sh *shuffler) lengthsToo(q sequence) float64 {
	sh.scratch.work = append(sh.scratch.work[:0], q.work...)
	permute(sh.scratch.work, sh.random)
	return sh.scratch.meanWait()
}

func (sh *shuffler) blocks(q sequence, size int) float64 {
	n := len(q.work)
	sh.order = slices.Grow(sh.order[:0], n/size+1)
	for from := 0; from < n; from += size {
		sh.order = append(sh.order, uint32(from))
	}
	permute(sh.order, sh.random)
	return q.meanWaitOfBlocks(sh.order, size)
}
