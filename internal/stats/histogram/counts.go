package histogram

import "math"

// Counts are a histogram's buckets, for a loop that counts values as it makes
// them. Bucket b is at b mod their number, which saves that loop a step.
type Counts [buckets]uint64

// A value is counted at so many Bits of it, from Shift upwards.
const (
	Bits  = bucketBits
	Shift = shift
)

// Add counts one value.
func (c *Counts) Add(value float64) { c[math.Float64bits(value)>>shift%buckets]++ }

// Counts returns the buckets. What is counted there must then be passed to [Histogram.Join].
func (h *Histogram) Counts() *Counts { return &h.counts }

// Moments sum up some values.
type Moments struct{ Low, High, Sum, Squares float64 }

// Join takes in n values, at least one, that have been counted. It looks at
// them only if one lies outside the buckets.
func (h *Histogram) Join(m Moments, n int, value func(i int) float64) {
	h.join(group{math.Float64bits(m.Low), math.Float64bits(m.High), m.Sum, m.Squares}, n, value)
}
