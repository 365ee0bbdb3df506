package estimate

import (
	"math/rand/v2"
	"slices"
)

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
	stride  int // a power of two
	largest int64
	random  *rand.PCG
}

func newThinner(most int, seed, stream uint64) *thinner {
	return &thinner{kept: make([]float64, 0, min(most, thinnerCapacity)), next: 1, stride: 1, random: rand.NewPCG(seed, stream)}
}

// thin passes the next values of the stream to t.
func thin[T uint32 | int64](t *thinner, values []T) {
	if len(values) == 0 {
		return
	}
	t.largest = max(t.largest, int64(slices.Max(values)))
	for t.next <= t.seen+len(values) {
		t.keep(int64(values[t.next-t.seen-1]))
	}
	t.seen += len(values)
}

func (t *thinner) keep(value int64) {
	if len(t.kept) == thinnerCapacity {
		var coins uint64
		for i := range thinnerCapacity / 2 {
			if i%64 == 0 {
				coins = t.random.Uint64()
			}
			t.kept[i] = t.kept[2*i+int(coins>>(i%64)&1)]
		}
		t.kept, t.stride = t.kept[:thinnerCapacity/2], 2*t.stride
	}
	t.kept = append(t.kept, float64(value))
	t.next = len(t.kept)*t.stride + 1 + int(t.random.Uint64()&uint64(t.stride-1))
}

// expect sets the stride at once for a stream whose length is known.
func (t *thinner) expect(values int) {
	for values > t.stride*thinnerCapacity {
		t.stride *= 2
	}
	t.next = 1 + int(t.random.Uint64()&uint64(t.stride-1))
}
