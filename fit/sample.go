package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/traceq/traceq/trace"
)

// maxSample puts the error of a distribution function near 0.002, a tenth of
// the smallest difference that is held to matter.
const maxSample = 1 << 17

// strata picks one index at random from each of up to maxSample equal
// stretches, so that a sample covers the trace and follows no rhythm in it.
type strata struct {
	total, count, taken int
	next                int // the index picked; total when there are no more
	random              *rand.Rand
}

func newStrata(total int, seed uint64) strata {
	s := strata{total: total, count: min(total, maxSample), random: rand.New(rand.NewPCG(seed, maxSample))}
	s.advance()
	return s
}

func (s *strata) advance() {
	s.next = s.total
	if s.taken < s.count {
		edge := func(i int) int { return int(int64(i) * int64(s.total) / int64(s.count)) }
		from := edge(s.taken)
		s.next = from + s.random.IntN(edge(s.taken+1)-from)
		s.taken++
	}
}

// A packetSample holds sampled packets' lengths in bytes and the gaps before
// them in ticks.
type packetSample struct {
	gaps, lengths []float64

	clock    clock
	picks    strata
	seen     int
	previous int64
}

func newPacketSample(s *trace.Store, c clock, seed uint64) *packetSample {
	p := &packetSample{clock: c, picks: newStrata(s.Len(), seed)}
	p.gaps = make([]float64, 0, p.picks.count)
	if s.Has(trace.Lengths) {
		p.lengths = make([]float64, 0, p.picks.count)
	}
	return p
}

func (p *packetSample) add(b trace.Batch) {
	for ; p.picks.next < p.seen+b.Len(); p.picks.advance() {
		i := p.picks.next - p.seen
		if i > 0 {
			p.previous = b.Times[i-1]
		}
		if p.picks.next > 0 {
			p.gaps = append(p.gaps, p.clock.ticksIn(b.Times[i]-p.previous))
		}
		if b.Lengths != nil {
			p.lengths = append(p.lengths, float64(b.Lengths[i]))
		}
	}
	p.seen, p.previous = p.seen+b.Len(), b.Times[b.Len()-1]
}

// A tally is a sorted sample with its ties gathered.
type tally struct {
	values []float64 // distinct, rising
	counts []float64
	n      float64
	mean   float64
}

// newTally reuses the sample's memory.
func newTally(sample []float64) tally {
	radixSort(sample)
	t := tally{values: sample[:0], counts: make([]float64, 0, len(sample)), n: float64(len(sample))}
	for _, x := range sample {
		if len(t.values) == 0 || x != t.values[len(t.values)-1] {
			t.values, t.counts = append(t.values, x), append(t.counts, 0)
		}
		t.counts[len(t.counts)-1]++
		t.mean += x / t.n
	}
	return t
}

// quantiles returns the sample's quantile (Y) at about 100 probabilities (X),
// evenly spaced in log odds from 0.002 up to the largest value.
func (t tally) quantiles() []trace.Point {
	const steps, lowestOdds = 100, 0.002
	var points []trace.Point
	from, to, at, below := math.Log(lowestOdds), math.Log(2*t.n-1), 0, 0.0
	for step := 0.0; step <= steps && t.n > 0; step++ {
		rank := min(math.Floor(t.n/(1+math.Exp(-from-(to-from)*step/steps))), t.n-1)
		for below+t.counts[at] <= rank {
			below, at = below+t.counts[at], at+1
		}
		points = append(points, trace.Point{X: (rank + 0.5) / t.n, Y: t.values[at]})
	}
	return slices.Compact(points)
}
