package replay

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"unsafe"
)

// A line is a first-in, first-out queue that keeps only its two ends in
// memory, so that an overloaded link cannot exhaust it.
type line struct {
	front, back []packet
	next        int     // in front
	middle      []int64 // where the blocks between them lie in the overflow
	overflow    *overflow
}

func (l *line) push(p *packet) {
	if len(l.back) == l.overflow.blockPackets {
		l.middle = append(l.middle, l.overflow.write(l.back))
		l.back = l.back[:0]
	}
	l.back = append(l.back, packet{})
	l.back[len(l.back)-1].set(p)
}

// pop returns nil when the line is empty. The packet is valid until the next pop.
func (l *line) pop() *packet {
	if l.next == len(l.front) {
		if len(l.middle) > 0 {
			l.front, l.middle = l.overflow.read(l.middle[0], l.front), l.middle[1:]
		} else {
			l.front, l.back = l.back, l.front[:0]
		}
		if l.next = 0; len(l.front) == 0 {
			return nil
		}
	}
	l.next++
	return &l.front[l.next-1]
}

// overflowPackets is shared out among the lines as their block size. Twice
// this many packets take 5 MiB.
const overflowPackets = 1 << 16

// An overflow is the temporary file that all lines of a replay share. After an
// error its contents are meaningless, and the replay ends with that error.
type overflow struct {
	blockPackets int
	dir          string
	file         *os.File
	named        bool // the file could not be unlinked while open
	size         int64
	free         []int64
	err          error
}

// raw views packets as bytes. They hold no pointers and never leave the process.
func raw(block []packet) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&block[0])), len(block)*int(unsafe.Sizeof(block[0])))
}

func (o *overflow) write(block []packet) (offset int64) {
	if o.file == nil && o.err == nil {
		if o.file, o.err = os.CreateTemp(o.dir, "traceq-*.queue"); o.err == nil {
			o.named = os.Remove(o.file.Name()) != nil
		}
	}
	if last := len(o.free) - 1; last >= 0 {
		offset, o.free = o.free[last], o.free[:last]
	} else {
		offset, o.size = o.size, o.size+int64(len(raw(block)))
	}
	if o.err == nil {
		_, o.err = o.file.WriteAt(raw(block), offset)
	}
	return offset
}

func (o *overflow) read(offset int64, block []packet) []packet {
	if cap(block) < o.blockPackets {
		block = make([]packet, o.blockPackets)
	}
	block = block[:o.blockPackets]
	if o.err == nil {
		_, o.err = o.file.ReadAt(raw(block), offset)
	}
	o.free = append(o.free, offset)
	return block
}

func (o *overflow) failure() error {
	if o.err == nil {
		return nil
	}
	return fmt.Errorf("the replayed queue has outgrown memory and cannot spill to %s: %w\n(limit the buffer, or raise the link rate)",
		cmp.Or(o.dir, os.TempDir()), o.err)
}

func (o *overflow) close() error {
	if o.file == nil {
		return nil
	}
	err := o.file.Close()
	if o.named {
		err = errors.Join(err, os.Remove(o.file.Name()))
	}
	return err
}
