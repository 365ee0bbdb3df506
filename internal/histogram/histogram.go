// Package histogram summarizes delays in fixed memory: percentiles within
// 0.4%, and the exact mean, standard deviation, minimum and maximum.
//
// A value's bucket is its float64 exponent and leading mantissa bits, so
// adding one costs a shift and no logarithm.
package histogram

import (
	"math"
	"slices"
)

const (
	mantissaBits = 8 // a bucket is at most 2⁻⁸ = 0.39% wide
	shift        = 52 - mantissaBits
	// The buckets cover 2⁻⁴⁰ to 2⁸⁸, which holds picoseconds counted in
	// seconds as well as petabytes counted in nanobits. Bucket 0 holds what
	// is smaller, and stands for zero.
	firstBucket = (1023 - 40) << mantissaBits
	buckets     = 128 << mantissaBits

	pendingValues = 256
)

// A Histogram collects values that are finite and not negative, in any unit.
// The zero value is empty. It takes 258 KiB, so do not copy it.
type Histogram struct {
	counts   [buckets]uint64
	pending  [pendingValues]float64
	waiting  int
	n        int
	mean, m2 float64 // m2 is the sum of squared distances from the mean
	min, max float64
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
	// Sums are taken about the first value, so that the variance of nearly
	// equal values does not cancel.
	origin := values[0]
	low, high, offsets, squares := count(&h.counts, values, origin)
	if h.n == 0 {
		h.min = low
	}
	h.min, h.max = min(h.min, low), max(h.max, high)

	// Chan, Golub and LeVeque's rule joins two groups' moments. The
	// conversions forbid fused multiply-adds, which differ between machines.
	n, before := float64(len(values)), float64(h.n)
	step := origin + offsets/n - h.mean
	h.mean += float64(step * (n / (n + before)))
	h.m2 += max(squares-offsets*offsets/n, 0) + step*step*n*before/(n+before)
	h.n += len(values)
	return float64(origin*n) + offsets, high
}

// count is the inner loop. Floats that are not negative order as their bits
// do, and integer min and max need no branch.
func count(counts *[buckets]uint64, values []float64, origin float64) (low, high, offsets, squares float64) {
	lowBits, highBits := int64(math.MaxInt64), int64(0)
	for _, v := range values {
		bits := int64(math.Float64bits(v))
		lowBits, highBits = min(lowBits, bits), max(highBits, bits)
		counts[max(bits>>shift-firstBucket, 0)&(buckets-1)]++
		offset := v - origin
		offsets += offset
		squares += float64(offset * offset)
	}
	return math.Float64frombits(uint64(lowBits)), math.Float64frombits(uint64(highBits)), offsets, squares
}

// Distribution returns what has been added so far, with every value divided
// by perUnit: 1e9 turns nanoseconds into seconds.
func (h *Histogram) Distribution(perUnit float64) Distribution {
	h.flush()
	if h.n == 0 {
		return Distribution{}
	}
	first, last := bucketOf(h.min), bucketOf(h.max)
	return Distribution{
		counts: slices.Clone(h.counts[first : last+1]), first: first, perUnit: perUnit,
		n: h.n, mean: h.mean, m2: h.m2, min: h.min, max: h.max,
	}
}

func bucketOf(value float64) int {
	return int(min(max(int64(math.Float64bits(value))>>shift-firstBucket, 0), buckets-1))
}

// lowerEdge returns the smallest value of a bucket other than bucket 0.
func lowerEdge(bucket int) float64 {
	return math.Float64frombits(uint64(bucket+firstBucket) << shift)
}
