//go:build !amd64

package prefetch

import (
	"runtime"
	"unsafe"
)

// lines reads each value's first byte. The reads at least wait together.
func lines(pointers []unsafe.Pointer, _ uintptr) {
	var sum byte
	for _, p := range pointers {
		if p != nil {
			sum += *(*byte)(p)
		}
	}
	runtime.KeepAlive(sum)
}

func elements(table unsafe.Pointer, hashes []uint64, mask uint64, size uintptr) {
	var sum byte
	for _, hash := range hashes {
		sum += *(*byte)(unsafe.Add(table, uintptr(hash&mask)*size))
	}
	runtime.KeepAlive(sum)
}
