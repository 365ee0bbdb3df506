package main

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/traceq/traceq/internal/memcap"
)

// tuneCollector leaves alone what the environment has set.
func tuneCollector() {
	// The store is most of the heap and holds no pointers, so collecting often
	// is cheap, and it keeps the peak near the memory budget. The first
	// collection waits until about 45 MB, below which there is little to gain.
	const firstPercent, laterPercent = 800, 40
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(firstPercent)
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, laterPercent)
	}
	if room, capped := memcap.Room(); capped && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(room / 2) // the heap grows in steps of 64 MiB, and has holes
	}
}
