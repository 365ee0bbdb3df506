package column

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

type results struct {
	gaps, scaled []float64
	times        []int64
	wide         []uint32
	sum          uint64
	largest      uint32
	most         int64
}

// all runs every loop on n values of all magnitudes, with room beyond them that must stay zero.
func all(n int) results {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	const start, room = -1 << 62, 20
	times, values, narrow := make([]int64, n), make([]uint32, n), make([]uint16, n)
	for i, at := 0, int64(start); i < n; i++ {
		at += random.Int64() >> (7 + random.IntN(57))
		times[i], values[i], narrow[i] = at, random.Uint32()>>random.IntN(4), uint16(random.Uint32())
	}
	r := results{
		gaps: make([]float64, n+room), scaled: make([]float64, n+room),
		times: make([]int64, n+room), wide: make([]uint32, n+room),
	}
	Gaps(r.gaps, times, start, 0.3)
	Scale(r.scaled, values, 0.7)
	Accumulate(r.times, values, start)
	Widen(r.wide, narrow)
	r.sum, r.largest = SumAndMax(values)
	random.Shuffle(n, func(i, j int) { times[i], times[j] = -times[j], -times[i] })
	r.most = Max(times)
	return r
}

func TestAssemblyEqualsGo(t *testing.T) {
	if !AVX2 {
		t.Log("this processor runs only the Go")
		return
	}
	defer func() { AVX2 = true }()
	for n := range 100 {
		AVX2 = true
		got := all(n)
		AVX2 = false
		if want := all(n); !reflect.DeepEqual(got, want) {
			t.Fatalf("%d values: got %v, want %v", n, got, want)
		}
	}
}

func TestSmallColumnsByHand(t *testing.T) {
	values := []uint32{1, 2, 9, 4, 5}
	got := results{
		gaps: make([]float64, 5), scaled: make([]float64, 5), times: make([]int64, 5), wide: make([]uint32, 2),
	}
	Accumulate(got.times, values, 100)
	Gaps(got.gaps, got.times, 100, 2)
	Scale(got.scaled, values, 0.5)
	Widen(got.wide, []uint16{65535, 1})
	got.sum, got.largest = SumAndMax(values)
	got.most = Max([]int64{1, 7, 2, 3, 1 << 40, 5, 6, 0, 9})
	want := results{
		[]float64{2, 4, 18, 8, 10}, []float64{0.5, 1, 4.5, 2, 2.5}, []int64{101, 103, 112, 116, 121},
		[]uint32{65535, 1}, 21, 9, 1 << 40,
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPackingUndoesUnpacking(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 70; n++ {
		gaps, narrow := make([]uint32, n), make([]uint16, n)
		for i := 1; i < n; i++ {
			gaps[i], narrow[i] = random.Uint32(), uint16(random.Uint32())
		}
		times, wide, gapsAgain, narrowAgain := make([]int64, n), make([]uint32, n), make([]uint32, n), make([]uint16, n)
		Accumulate(times, gaps, -1<<33)
		Widen(wide, narrow)
		Differences(gapsAgain, times)
		Narrow(narrowAgain, wide)
		if !ShortGaps(times) || !slices.Equal(gapsAgain, gaps) || !slices.Equal(narrowAgain, narrow) {
			t.Fatalf("got %v and %v, want %v and %v", gapsAgain, narrowAgain, gaps, narrow)
		}
		tick := 1 + random.Uint32N(1<<(n%17))
		AccumulateTicks(times, narrow, tick, -1<<33)
		Differences(gapsAgain, times)
		if Divide(narrowAgain, gapsAgain, tick); times[0] != -1<<33 || !slices.Equal(narrowAgain, narrow) {
			t.Fatalf("in ticks of %d, got %v, want %v", tick, narrowAgain, narrow)
		}
		for i := 1; i < n; i++ {
			for _, step := range [][2]int64{{0, -1}, {0, 1 << 32}, {math.MaxInt64, math.MinInt64}} {
				if times := append(slices.Repeat(step[:1], i), slices.Repeat(step[1:], n-i)...); ShortGaps(times) {
					t.Fatalf("the gaps of %v pass for short", times)
				}
			}
		}
	}
}
