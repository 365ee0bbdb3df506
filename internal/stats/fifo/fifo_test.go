package fifo

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/stats/histogram"
)

// packets are whole numbers times a unit. With a unit of 1 no sum is rounded.
func packets[T float32 | float64](n int, unit T) (work, gaps []T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range n {
		work, gaps = append(work, T(random.IntN(9))*unit), append(gaps, T(random.IntN(10))*unit)
	}
	return work, gaps
}

func newLinks(rates [Lanes]float64) *Links {
	l := &Links{Rates: rates}
	for lane := range l.Counts {
		l.Counts[lane] = new(histogram.Counts)
	}
	return l
}

// A packet starts when it has arrived and the one before has left.
func TestWaitsAreThoseOfStartTimes(t *testing.T) {
	const n = 1000
	work, gaps := packets(n, 1.0)
	var now, free, longest float64
	var want, got, blocks Queue
	for i := range work {
		start := max(now, free)
		want.Waits, longest = want.Waits+start-now, max(longest, start-now+work[i])
		free, now = start+work[i], now+gaps[i]
	}
	want.Backlog = max(free-now, 0)
	got.Serve(work, gaps)
	narrowWork, narrowGaps := packets[float32](n, 1)
	blocks.ServeBlocks(narrowWork, narrowGaps, []uint32{0, 400, 800}, 400)
	if got != want || blocks != want {
		t.Errorf("got %v, and %v by blocks; want %v", got, blocks, want)
	}
	links := newLinks([Lanes]float64{3, 2, 1, 0.5})
	served := links.Serve(make([][Lanes]float64, n), append([]float64{0}, gaps...), work)
	if served.Waits[2] != want.Waits || served.High[2] != longest {
		t.Errorf("the link of rate 1 has %v, want waits of %v and a delay of %v", served, want.Waits, longest)
	}
}

// arrivals have gaps of all magnitudes.
func arrivals(n int) (times []int64, lengths []uint32) {
	random, now := rand.New(rand.NewPCG(3, 4)), int64(0)
	for range n {
		now += random.Int64() >> (11 + random.IntN(53))
		times, lengths = append(times, now), append(lengths, random.Uint32()>>random.IntN(32))
	}
	return times, lengths
}

func TestLinkStartsAPacketWhenTheOneBeforeHasLeft(t *testing.T) {
	const bytePerNanosecond, overhead = 8e9, 24
	times, lengths := arrivals(1300)
	waits, delays := NewLink(bytePerNanosecond, 0, overhead).Serve(times, lengths)
	var free int64
	for i, now := range times {
		start := max(now, free)
		free = start + int64(lengths[i]) + overhead
		if waits[i] != (start-now)*PerByte || delays[i] != (free-now)*PerByte {
			t.Fatalf("packet %d: work of %d and %d, want %d and %d ns", i, waits[i], delays[i], start-now, free-now)
		}
	}
}

func TestAssemblyEqualsGo(t *testing.T) {
	if !column.AVX2 {
		t.Log("this processor runs only the Go")
		return
	}
	defer func() { column.AVX2 = true }()
	all := func(n int, unit float64) []any {
		work, gaps := packets(n, unit)
		narrowWork, narrowGaps := packets(n, float32(unit))
		links, delays := newLinks([Lanes]float64{0.3, 0.9, math.Pi, 1e6}), make([][Lanes]float64, n)
		var queue, blocks Queue
		var served Served
		for range 2 {
			queue.Serve(work, gaps)
			blocks.ServeBlocks(narrowWork, narrowGaps, []uint32{7, 0, uint32(n / 2), uint32(n)}, 300)
			served = links.Serve(delays, gaps, work)
		}
		times, lengths := arrivals(n)
		waits, after := NewLink(unit*1e14/7, 0, 24).Serve(times, lengths)
		sent, brought := NewLink(unit*1e14/7, 0, 24).Work(times, lengths)
		subsets, rows, marks := Subsets{Bits: [Lanes]int64{0, 1, 4, 128}}, make([][Lanes]int64, n), make([]uint8, n)
		for i := range marks {
			marks[i] = uint8(lengths[i])
		}
		subsets.Serve(rows, sent, brought, marks)
		return []any{queue, blocks, served, links, delays, waits, after, sent, subsets, rows, MostHeld(delays, work, 3*unit)}
	}
	for _, n := range []int{0, 1, 5, 1001} {
		for _, unit := range []float64{1e-20, 0.1, 1e30 / 3} {
			column.AVX2 = true
			got := all(n, unit)
			column.AVX2 = false
			if want := all(n, unit); !reflect.DeepEqual(got, want) {
				t.Errorf("%d packets in units of %g: got %v, want %v", n, unit, got[:3], want[:3])
			}
		}
	}
}

func BenchmarkLinks(b *testing.B) {
	const n = 504
	random := rand.New(rand.NewPCG(1, 2))
	sizes, gaps := make([]float64, 64*n), make([]float64, 64*n)
	for i := range sizes {
		sizes[i], gaps[i] = random.ExpFloat64(), random.ExpFloat64()
	}
	links, delays := newLinks([Lanes]float64{1.1, 1.5, 2, 10}), make([][Lanes]float64, n)
	for i := 0; b.Loop(); i = (i + n) % len(sizes) {
		links.Serve(delays, gaps[i:], sizes[i:])
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/packet")
}
