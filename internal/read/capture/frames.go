package capture

import (
	"fmt"

	"github.com/traceq/traceq/internal/read/filter"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

// maxFrames is about as many small packets as one read of a file holds.
const maxFrames = 4096

// Frames are successive packets whose bytes still lie in the read buffer.
type Frames struct {
	n       int
	times   [maxFrames]int64
	lengths [maxFrames]uint32
	places  [maxFrames]packet.Place
	buf     []byte

	name       string       // of the file
	interfaces []*Interface // that it had declared by then
}

// Len returns the number of packets.
func (f *Frames) Len() int { return f.n }

// Batch returns the packets' times and wire lengths.
func (f *Frames) Batch() trace.Batch {
	return trace.Batch{Times: f.times[:f.n], Lengths: f.lengths[:f.n]}
}

// Data returns the captured bytes of packet i, from its link header on.
func (f *Frames) Data(i int) []byte { return f.buf[f.places[i].Start:f.places[i].End] }

// Match reports whether a filter picks packet i.
func (f *Frames) Match(by *filter.Filter, i int) (bool, error) {
	from := f.Interface(i)
	if from.provenance {
		return false, nil
	}
	picked, err := by.Match(from.LinkType, f.Data(i), f.lengths[i])
	if err != nil {
		failure := &trace.InputError{File: f.name, Err: err}
		if len(f.interfaces) > 1 {
			failure.Hint = fmt.Sprintf("that is interface %v; choose another with --interface", from)
		}
		return false, failure
	}
	return picked, nil
}

// Interface returns where packet i was captured.
func (f *Frames) Interface(i int) *Interface { return f.interfaces[f.places[i].From] }

// From returns a number for the interface of packet i, which no other
// interface of the file has.
func (f *Frames) From(i int) int { return int(f.places[i].From) }

// Declared returns how many interfaces the file has so far. From is below that.
func (f *Frames) Declared() int { return len(f.interfaces) }

// ToDecode returns the first n packets, given the ports of their interfaces.
func (f *Frames) ToDecode(n int, ports []packet.Port) packet.Frames {
	return packet.Frames{Buffer: f.buf, Places: f.places[:n], Lengths: f.lengths[:n], Ports: ports}
}

func (f *Frames) full() bool { return f.n == maxFrames }

// add appends a packet whose captured bytes are buf[start:end].
func (f *Frames) add(time int64, wire uint32, start, end int, from uint32) {
	f.times[f.n], f.lengths[f.n], f.places[f.n] =
		time, wire, packet.Place{Start: uint32(start), End: uint32(end), From: uint16(from)}
	f.n++
}

// keep leaves only the packets that are wanted.
func (f *Frames) keep(wanted func(i int) bool) {
	kept := 0
	for i := range f.n {
		if wanted(i) {
			f.times[kept], f.lengths[kept], f.places[kept] = f.times[i], f.lengths[i], f.places[i]
			kept++
		}
	}
	f.n = kept
}
