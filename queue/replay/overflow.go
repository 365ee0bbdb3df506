package replay

import (
	"fmt"

	"github.com/traceq/traceq/internal/write/tempfile"
	"github.com/traceq/traceq/trace"
)

const (
	// blockBudget packets are shared out among the lines as their block size.
	blockBudget = 1 << 15
	// overflowInMemory packets, 5 MiB, are kept before a file is needed.
	overflowInMemory = 1 << 17
)

// An overflow keeps the middles of all lines of a replay, in blocks of one
// size: first in memory and then in a temporary file. After an error its
// contents are meaningless, and the replay ends with that error.
type overflow struct {
	blockPackets int
	memory       [][]packet
	blocks       int64
	free         []int64

	file tempfile.File[packet]
	err  error
}

func newOverflow(link Link, dir string) overflow {
	if link.queuesByFlow() {
		return overflow{blockPackets: fairBlockPackets, file: tempfile.File[packet]{Dir: dir}}
	}
	lines := max(link.Split, 1) * len(link.rates())
	if link.Discipline == Priority {
		lines *= trace.MaxClasses + 1
	}
	return overflow{blockPackets: max(blockBudget/lines, fairBlockPackets/2), file: tempfile.File[packet]{Dir: dir}}
}

func (o *overflow) offset(place int64) int64 {
	return (place - int64(len(o.memory))) * int64(o.blockPackets)
}

func (o *overflow) allocate() (place int64) {
	if last := len(o.free) - 1; last >= 0 {
		place, o.free = o.free[last], o.free[:last]
		return place
	}
	if o.blocks++; o.blocks <= int64(overflowInMemory/o.blockPackets) {
		o.memory = append(o.memory, make([]packet, o.blockPackets))
	}
	return o.blocks - 1
}

func (o *overflow) write(block []packet) (place int64) {
	if place = o.allocate(); place < int64(len(o.memory)) {
		copy(o.memory[place], block)
	} else if o.err == nil {
		_, o.err = o.file.WriteAt(block, o.offset(place))
	}
	return place
}

// read returns a block in the memory of reuse, and frees its place.
func (o *overflow) read(place int64, reuse []packet) []packet {
	if cap(reuse) < o.blockPackets {
		reuse = make([]packet, o.blockPackets)
	}
	block := reuse[:o.blockPackets]
	if place < int64(len(o.memory)) {
		copy(block, o.memory[place])
	} else if o.err == nil {
		_, o.err = o.file.ReadAt(block, o.offset(place))
	}
	o.free = append(o.free, place)
	return block
}

func (o *overflow) failure() error {
	if o.err == nil {
		return nil
	}
	return fmt.Errorf("the replayed queue has outgrown memory and cannot spill to %s: %w\n(limit the buffer, or "+
		"raise the link rate)",
		o.file.Folder(), o.err)
}

func (o *overflow) close() error { return o.file.Close() }
