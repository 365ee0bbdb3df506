package memcap

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

func room() (bytes int64, capped bool) {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return 0, false
	}
	var pages int64
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &pages) // without /proc, the cap is all that is known
	return max(int64(limit.Cur)-pages*int64(os.Getpagesize()), 0), true
}
