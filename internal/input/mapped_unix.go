//go:build unix

package input

import (
	"os"

	"golang.org/x/sys/unix"
)

func mapFile(file *os.File, offset int64, length int) ([]byte, bool) {
	window, err := unix.Mmap(int(file.Fd()), offset, length, unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, false
	}
	_ = unix.Madvise(window, unix.MADV_SEQUENTIAL) // only a hint to read ahead
	return window, true
}

func unmapFile(window []byte) {
	_ = unix.Munmap(window) // fails only for what was never mapped
}
