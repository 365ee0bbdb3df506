// Package prefetch asks for memory that will soon be read, without waiting for it.
// A table that is read at random costs 20 ns and more for each packet otherwise.
package prefetch

import "unsafe"

// Group is how many packets' memory to ask for at once, and how far ahead.
const Group = 16

// All asks for the whole of each value. A nil pointer does no harm.
func All[T any](values []*T) {
	if len(values) > 0 {
		lines(unsafe.Slice((*unsafe.Pointer)(unsafe.Pointer(&values[0])), len(values)), unsafe.Sizeof(*values[0]))
	}
}

// At asks for the elements whose indices are the low bits of the hashes. The
// table's length is a power of two, and so is its elements' size, up to 64 bytes.
func At[T any](table []T, hashes []uint64) {
	if len(hashes) > 0 {
		elements(unsafe.Pointer(&table[0]), hashes, uint64(len(table)-1), unsafe.Sizeof(table[0]))
	}
}

// Slice asks for all of the values.
func Slice[T any](values []T) {
	if len(values) > 0 {
		lines([]unsafe.Pointer{unsafe.Pointer(&values[0])}, uintptr(len(values))*unsafe.Sizeof(values[0]))
	}
}
