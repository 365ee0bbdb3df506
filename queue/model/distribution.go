package model

import "math"

// A Distribution is that of a count N, such as the packets in a system. Where
// a model gives none (an unstable queue, M/D/1, M/G/1, G/G/1), every method
// returns NaN.
type Distribution struct{ states *occupancy }

// PExactly returns P[N = n].
func (d Distribution) PExactly(n int) float64 { return d.between(float64(n), float64(n)+1) }

// PAtMost returns P[N ≤ n].
func (d Distribution) PAtMost(n int) float64 { return d.between(0, float64(n)+1) }

// PAbove returns P[N > n], the chance that a buffer of n packets spills over.
// It keeps its digits where 1 − P[N ≤ n] would round to zero.
func (d Distribution) PAbove(n int) float64 { return d.between(float64(n)+1, math.Inf(1)) }

func (d Distribution) between(from, to float64) float64 {
	if d.states == nil {
		return math.NaN()
	}
	return d.states.between(from, to)
}

// BufferForSpill returns the smallest whole n with P[N > n] ≤ spill, for a
// spill between 0 and 1. With spill = 0.01 it is the 99th percentile of N.
func (d Distribution) BufferForSpill(spill float64) float64 {
	if d.states == nil || !(spill > 0 && spill < 1) {
		return math.NaN()
	}
	enough := func(n float64) bool { return within(d.between(n+1, math.Inf(1)), spill) }
	low, high := -1.0, 0.0
	for !enough(high) {
		low, high = high, 2*high+1
	}
	for middle := math.Floor((low + high) / 2); low < middle && middle < high; middle = math.Floor((low + high) / 2) {
		if enough(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
