//go:build cgo

package restart

import "syscall"

const (
	arenaVariable = "MALLOC_ARENA_MAX"
	// threadStack is ample, since goroutines have stacks of their own.
	threadStack = 1 << 20
)

// init goes on as it is if any step fails.
func init() {
	var space, stack syscall.Rlimit
	_, restarted := syscall.Getenv(arenaVariable)
	if restarted || syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil || space.Cur == ^uint64(0) {
		return
	}
	path := make([]byte, syscall.PathMax)
	n, err := syscall.Readlink("/proc/self/exe", path)
	args := arguments()
	if err != nil || args == nil {
		return
	}
	if syscall.Getrlimit(syscall.RLIMIT_STACK, &stack) == nil {
		stack.Cur = min(stack.Cur, threadStack)
		_ = syscall.Setrlimit(syscall.RLIMIT_STACK, &stack)
	}
	_ = syscall.Exec(string(path[:n]), args, append(syscall.Environ(), arenaVariable+"=1"))
}

// arguments returns what os.Args will be, or nil.
func arguments() (args []string) {
	fd, err := syscall.Open("/proc/self/cmdline", syscall.O_RDONLY, 0)
	if err != nil {
		return nil
	}
	defer syscall.Close(fd)
	var block [4096]byte
	var arg []byte
	for {
		n, err := syscall.Read(fd, block[:])
		if err != nil {
			return nil
		} else if n == 0 {
			return args
		}
		for _, c := range block[:n] {
			if c == 0 {
				args, arg = append(args, string(arg)), arg[:0]
			} else {
				arg = append(arg, c)
			}
		}
	}
}
