// Package column holds the loops over a whole column of packets that many
// stages share. Assembly takes the packets by Fours where the processor can,
// and Go takes the rest, with the same bits.
package column

import (
	"bytes"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// AVX2 reports whether assembly is used. GODEBUG=cpu.avx2=off turns it off, as tests do here.
var AVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1

// Fours returns how many of n values the assembly takes.
func Fours(n int) int {
	if AVX2 {
		return n &^ 3
	}
	return 0
}

// Gaps sets gaps[i] to scale × the time before times[i]. Times do not fall.
func Gaps(gaps []float64, times []int64, previous int64, scale float64) {
	gaps, n := gaps[:len(times)], Fours(len(times))
	if n > 0 {
		gapsAVX2(gaps, times[:n], previous, scale)
		previous = times[n-1]
	}
	for i := n; i < len(times); i++ {
		gaps[i], previous = float64(times[i]-previous)*scale, times[i]
	}
}

// Scale sets scaled[i] to scale × values[i].
func Scale(scaled []float64, values []uint32, scale float64) {
	scaled, n := scaled[:len(values)], Fours(len(values))
	if n > 0 {
		scaleAVX2(scaled, values[:n], scale)
	}
	for i := n; i < len(values); i++ {
		scaled[i] = float64(values[i]) * scale
	}
}

// SumAndMax returns the sum of the values and the largest, or 0 and 0.
func SumAndMax(values []uint32) (sum uint64, largest uint32) {
	n := Fours(len(values)) &^ 7
	if n > 0 {
		sum, largest = sumAndMaxAVX2(values[:n])
	}
	for _, v := range values[n:] {
		sum, largest = sum+uint64(v), max(largest, v)
	}
	return sum, largest
}

// Accumulate sets times[i] to start plus the gaps up to and including gaps[i].
func Accumulate(times []int64, gaps []uint32, start int64) {
	times, n := times[:len(gaps)], Fours(len(gaps))
	if n > 0 {
		accumulateAVX2(times, gaps[:n], start)
		start = times[n-1]
	}
	for i := n; i < len(gaps); i++ {
		start += int64(gaps[i])
		times[i] = start
	}
}

// AccumulateTicks is [Accumulate] for gaps that count ticks.
func AccumulateTicks(times []int64, gaps []uint16, tick uint32, start int64) {
	times, n := times[:len(gaps)], Fours(len(gaps))&^7
	if n > 0 {
		accumulateTicksAVX2(times, gaps[:n], uint64(tick), start)
		start = times[n-1]
	}
	for i := n; i < len(gaps); i++ {
		start += int64(gaps[i]) * int64(tick)
		times[i] = start
	}
}

// Divide sets the quotients of values that are multiples of the divisor, by less than 2¹⁶.
func Divide(quotients []uint16, values []uint32, divisor uint32) {
	quotients, reciprocal := quotients[:len(values)], 1<<48/uint64(divisor)+1
	for i, v := range values {
		quotients[i] = uint16(uint64(v) * reciprocal >> 48)
	}
}

// Widen copies narrow to wide.
func Widen(wide []uint32, narrow []uint16) {
	wide, n := wide[:len(narrow)], Fours(len(narrow))&^15
	if n > 0 {
		widenAVX2(wide, narrow[:n])
	}
	for i := n; i < len(narrow); i++ {
		wide[i] = uint32(narrow[i])
	}
}

// Max returns the largest of the values, and 0 if none is larger.
func Max(values []int64) (largest int64) {
	n := Fours(len(values)) &^ 7
	if n > 0 {
		largest = maxAVX2(values[:n])
	}
	for _, v := range values[n:] {
		largest = max(largest, v)
	}
	return largest
}

// Narrow copies wide, whose values fit, to narrow.
func Narrow(narrow []uint16, wide []uint32) {
	narrow, n := narrow[:len(wide)], Fours(len(wide))&^15
	if n > 0 {
		narrowAVX2(narrow, wide[:n])
	}
	for i := n; i < len(wide); i++ {
		narrow[i] = uint16(wide[i])
	}
}

// ShortGaps reports whether the times never fall, and each gap fits in 32 bits.
func ShortGaps(times []int64) bool {
	if len(times) == 0 {
		return true
	}
	var bits uint64
	n := Fours(len(times) - 1)
	if n > 0 {
		bits = gapBitsAVX2(times[:n+1])
	}
	for i := n + 1; i < len(times); i++ {
		bits |= uint64(times[i] - times[i-1])
	}
	return bits>>32 == 0 && times[0] <= times[len(times)-1] // a gap that wraps around looks short
}

// Differences undoes [Accumulate] for times with [ShortGaps], at least one. The first gap is 0.
func Differences(gaps []uint32, times []int64) {
	gaps, n := gaps[:len(times)], Fours(len(times)-1)&^7
	if gaps[0] = 0; n > 0 {
		differencesAVX2(gaps[1:n+1], times)
	}
	for i := n + 1; i < len(times); i++ {
		gaps[i] = uint32(times[i] - times[i-1])
	}
}

// Bytes returns the values as zeros and ones, in the same memory.
func Bytes(values []bool) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

// CountTrue returns how many of the values are true.
func CountTrue(values []bool) int { return bytes.Count(Bytes(values), []byte{1}) }

// SumWhere returns the sum of the values whose flags are true.
func SumWhere(values []uint32, flags []bool) (sum uint64) {
	for i, flag := range Bytes(flags[:len(values)]) {
		sum += uint64(flag) * uint64(values[i])
	}
	return sum
}

// IndicesOf lists where the values equal want, in the memory of room. It writes
// every index, since a branch would be mispredicted.
func IndicesOf[T comparable](values []T, want T, room []int32) []int32 {
	indices, n := slices.Grow(room[:0], len(values))[:len(values)], 0
	for i, value := range values {
		if indices[n] = int32(i); value == want {
			n++
		}
	}
	return indices[:n]
}

// Zeros is make, for a large table that is read before it is written. A fresh page
// that is read first faults twice, and interrupts the other cores.
func Zeros[T any](n int) []T {
	table := make([]T, n)
	clear(table)
	return table
}
