package prefetch

import "unsafe"

// lines asks for the cache lines of so many bytes at each pointer. There is at least one.
//
//go:noescape
func lines(pointers []unsafe.Pointer, size uintptr)

//go:noescape
func elements(table unsafe.Pointer, hashes []uint64, mask uint64, size uintptr)
