package input

import (
	"errors"
	"io"
	"runtime/debug"

	"github.com/traceq/traceq/trace"
)

const (
	// mapWindow is how much of a file is mapped, and so resident, at once.
	mapWindow = 8 << 20
	// mapAlignment is a huge page, and a multiple of every ordinary one.
	mapAlignment = 2 << 20
)

// Mapped calls work, during which Peek looks straight at the page cache if
// the input is a large plain file. That halves the cost of framing. The bytes
// must be touched only by work's own goroutine, which is guarded against the
// file shrinking under it. The input is spent afterwards.
func (in *Input) Mapped(work func() error) (err error) {
	if in.stored.file == nil || in.Compression != "" || in.stored.size < mapWindow || in.opt.Live || !in.remap(0) {
		return work()
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		unmapFile(in.buffer)
		in.buffer, in.from, in.to, in.mapped, in.end = nil, 0, 0, false, io.EOF
		switch cause := recover(); cause.(type) {
		case nil:
		case interface{ Addr() uintptr }:
			err = &trace.InputError{File: in.Name, Offset: in.offset, Err: errors.New("the file shrank or became unreadable while it was read"),
				Hint: "if a capture is still writing it, work on a copy"}
		default:
			panic(cause)
		}
	}()
	return work()
}

// remap moves the window so that it holds n unread bytes, or all that are left.
func (in *Input) remap(n int) bool {
	start := in.offset &^ (mapAlignment - 1)
	length := min(max(mapWindow, in.offset-start+int64(n)), in.stored.size-start)
	if length <= 0 {
		return false
	}
	window, ok := mapFile(in.stored.file, start, int(length))
	if !ok {
		return false
	}
	if in.mapped {
		unmapFile(in.buffer)
	}
	in.buffer, in.from, in.to, in.mapped = window, int(in.offset-start), len(window), true
	in.stored.done.Store(start + length)
	return true
}

func (in *Input) slide(n int) {
	switch in.end = in.ctx.Err(); {
	case in.end != nil:
	case in.stored.done.Load() == in.stored.size:
		in.end = io.EOF
	case !in.remap(n):
		in.end = errors.New("the file cannot be mapped into memory")
	}
	in.reportProgress()
}
