package estimate

import "math/rand/v2"

// thinnerCapacity gives a tail index to about 1% and takes 1 MiB.
const thinnerCapacity = 1 << 17

// A thinner samples a stream of unknown length: it keeps one value at random
// from each run of stride values, and doubles the stride when it is full. A
// reservoir would draw several times as many random numbers, and taking every
// nth value would lock on to periodic traffic.
type thinner struct {
	kept    []float64
	seen    int
	next    int // the value of seen at which to keep one
	stride  int
	largest int64
	random  *rand.Rand
}

func newThinner(seed, stream uint64) *thinner {
	return &thinner{next: 1, stride: 1, random: rand.New(rand.NewPCG(seed, stream))}
}

func (t *thinner) add(value int64) {
	t.largest = max(t.largest, value)
	if t.seen++; t.seen == t.next {
		t.keep(value)
	}
}

func (t *thinner) keep(value int64) {
	if len(t.kept) == thinnerCapacity {
		for i := range thinnerCapacity / 2 {
			t.kept[i] = t.kept[2*i+t.random.IntN(2)]
		}
		t.kept, t.stride = t.kept[:thinnerCapacity/2], 2*t.stride
	}
	t.kept = append(t.kept, float64(value))
	t.next = len(t.kept)*t.stride + 1 + t.random.IntN(t.stride)
}
