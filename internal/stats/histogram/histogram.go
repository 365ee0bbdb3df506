// Package histogram summarizes delays in fixed memory: percentiles within
// 0.4%, and the exact mean, standard deviation, minimum and maximum.
//
// A value's bucket is its float64 exponent and leading mantissa bits, so
// adding one costs a shift and no logarithm.
package histogram

import (
	"math"
	"sync"
	"unsafe"
)

const (
	mantissaBits = 8 // a bucket is at most 2⁻⁸ = 0.39% wide
	shift        = 52 - mantissaBits
	// The buckets cover 2⁻⁴⁰ to 2⁸⁸, which holds picoseconds counted in
	// seconds as well as petabytes counted in nanobits. The first also holds
	// what is smaller, zero included, and the last what is larger.
	bucketBits  = 7 + mantissaBits
	buckets     = 1 << bucketBits
	firstBucket = (1023 - 40) << mantissaBits
	lastBucket  = firstBucket + buckets - 1

	pendingValues = 256
)

// A Histogram collects values that are finite and not negative, in any unit.
// The zero value is empty. It takes 258 KiB, so do not copy it.
type Histogram struct {
	counts   Counts
	pending  [pendingValues]float64
	waiting  int
	n        int
	mean, m2 float64 // m2 is the sum of squared distances from the mean
	min, max float64
}

var released = sync.Pool{New: func() any { return new(Histogram) }}

// New returns an empty histogram, in the memory of a released one if there is any.
func New() *Histogram { return released.Get().(*Histogram) }

// Release ends the use of h. Emptying its used buckets is much cheaper than making another.
func (h *Histogram) Release() {
	if h.n > 0 {
		for b, last := bucketOf(h.min), bucketOf(h.max); b <= last; b++ {
			h.counts[b%buckets] = 0
		}
	}
	h.waiting, h.n, h.mean, h.m2, h.min, h.max = 0, 0, 0, 0, 0, 0
	released.Put(h)
}

// A group sums up values that have just been counted. The extremes are kept as
// bits: floats that are not negative order as their bits do, and the minimum
// and maximum of integers need no branch.
type group struct {
	low, high    uint64
	sum, squares float64
}

// Add adds one value.
func (h *Histogram) Add(value float64) {
	h.pending[h.waiting] = value
	if h.waiting++; h.waiting == pendingValues {
		h.flush()
	}
}

func (h *Histogram) flush() {
	h.AddAll(h.pending[:h.waiting])
	h.waiting = 0
}

// AddAll adds the values, and returns their sum and the largest of them.
func (h *Histogram) AddAll(values []float64) (sum, largest float64) {
	if len(values) == 0 {
		return 0, 0
	}
	g := h.count(values)
	h.join(g, len(values), func(i int) float64 { return values[i] })
	return g.sum, math.Float64frombits(g.high)
}

// count is the inner loop. Its conversions of products forbid fused
// multiply-adds, which differ between machines.
func (h *Histogram) count(values []float64) group {
	g := group{low: math.MaxUint64}
	counts := &h.counts
	for i, bits := range asBits(values) {
		g.low, g.high = min(g.low, bits), max(g.high, bits)
		counts[bits>>shift%buckets]++
		v := values[i]
		g.sum += v
		g.squares += float64(v * v)
	}
	return g
}

// strays reports whether a value lay outside the buckets, and so wrapped around.
func (g group) strays() bool { return g.low>>shift < firstBucket || g.high>>shift > lastBucket }

// correct moves a value from the bucket that it wrapped around to.
func (h *Histogram) correct(value float64) {
	h.counts[math.Float64bits(value)>>shift%buckets]--
	h.counts[bucketOf(value)%buckets]++
}

// join adds a group's moments. Within a group the squares cancel to 16 digits, so
// a standard deviation below 10⁻⁷ of the mean is noise, unless it is exactly zero.
func (h *Histogram) join(g group, size int, value func(i int) float64) {
	if g.strays() {
		for i := range size {
			h.correct(value(i))
		}
	}
	n := float64(size)
	low, high := math.Float64frombits(g.low), math.Float64frombits(g.high)
	mean, m2 := g.sum/n, max(g.squares-g.sum*g.sum/n, 0)
	if low == high {
		mean, m2 = low, 0
	}
	h.addMoments(size, low, high, mean, m2)
}

// Merge adds the values of another histogram.
func (h *Histogram) Merge(other *Histogram) {
	if other.flush(); other.n > 0 {
		for b := bucketOf(other.min); b <= bucketOf(other.max); b++ {
			h.counts[b%buckets] += other.counts[b%buckets]
		}
		h.addMoments(other.n, other.min, other.max, other.mean, other.m2)
	}
}

// addMoments follows the rule of Chan, Golub and LeVeque.
func (h *Histogram) addMoments(size int, low, high, mean, m2 float64) {
	n, before := float64(size), float64(h.n)
	if h.n == 0 {
		h.min = low
	}
	h.min, h.max = min(h.min, low), max(h.max, high)
	step := mean - h.mean
	h.mean += float64(step * (n / (n + before)))
	h.m2 += m2 + step*step*n*before/(n+before)
	h.n += size
}

// Distribution returns what has been added so far, with every value divided
// by perUnit: 1e9 turns nanoseconds into seconds.
func (h *Histogram) Distribution(perUnit float64) Distribution {
	h.flush()
	if h.n == 0 {
		return Distribution{}
	}
	first := bucketOf(h.min)
	counts := make([]uint64, bucketOf(h.max)-first+1)
	for i := range counts {
		counts[i] = h.counts[(first+i)%buckets]
	}
	return Distribution{
		counts: counts, first: first, perUnit: perUnit, n: h.n, mean: h.mean, m2: h.m2, min: h.min, max: h.max,
	}
}

func bucketOf(value float64) int {
	return int(min(max(math.Float64bits(value)>>shift, firstBucket), lastBucket))
}

func lowerEdge(bucket int) float64 { return math.Float64frombits(uint64(bucket) << shift) }

// asBits lets a loop load floats straight into integer registers, which is
// cheaper than moving them across.
func asBits(values []float64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}
