package capture

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/read/filter"
	"github.com/traceq/traceq/internal/read/input"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/internal/read/window"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A Selection says which packets to keep. The zero value keeps all.
type Selection struct {
	Interface string         // an index or a name
	Window    *window.Window // may be shared by several readers in turn
	Filter    *filter.Filter // likewise; its warnings are the caller's to collect
}

// A Reader yields the selected packets of one capture, in the file's order.
type Reader struct {
	in        *input.Input
	format    Format
	framer    framer
	selection Selection
	file      file
	frames    *Frames // of Next
	last      step
	tallied   int // interfaces whose tally knows if it is wanted
	counts    Counts
	earliest  int64
	ending    []trace.Warning
	err       error
}

// Counts say how many packets were left after each stage of selection.
type Counts struct {
	Untimed, Read, OnInterface, InWindow, Selected uint64
}

// NewReader returns a reader of in, which holds the given format.
func NewReader(in *input.Input, format Format, selection Selection) *Reader {
	r := &Reader{in: in, format: format, selection: selection, file: file{name: in.Name, known: map[Interface]uint32{}}}
	r.earliest = math.MaxInt64
	r.framer = format.newFramer(&r.file)
	return r
}

// Next returns one or more packets, valid until the next call, or io.EOF. It
// waits for input only when it has no whole packet at hand.
func (r *Reader) Next() (*Frames, error) {
	if r.frames == nil {
		r.frames = new(Frames)
	}
	for r.err == nil {
		if r.step(r.frames); r.frames.n > 0 && r.err == nil {
			return r.frames, nil
		}
	}
	return nil, r.err
}

// step fills f with the selected packets among the next records, perhaps none.
func (r *Reader) step(f *Frames) {
	f.n, f.name = 0, r.file.name
	if r.err = r.advance(f); f.n > 0 {
		r.err = r.choose(f)
	}
}

func (r *Reader) advance(f *Frames) error {
	if r.last.err != nil {
		return r.corrupt(r.last.err)
	}
	buf := r.in.Peek(max(r.last.need, 1))
	if len(buf) < max(r.last.need, 1) {
		return r.end(len(buf))
	}
	f.buf = buf
	r.last = r.framer.frame(buf, f)
	r.in.Skip(r.last.used)
	return nil
}

// ErrCutHeader means that a file ends inside its first header, and so holds no packets.
var ErrCutHeader = errors.New("the file is cut short")

// end deals with the end of the input, which left some bytes unused.
func (r *Reader) end(left int) error {
	switch {
	case r.in.Err() != nil:
		return r.in.Err()
	case left > 0 && r.last.ifCut != nil:
		return r.corrupt(r.last.ifCut)
	case left > 0 && r.in.Offset() == 0:
		return &trace.InputError{File: r.in.Name,
			Err: fmt.Errorf("%w: it ends after %d bytes, inside its first %s header", ErrCutHeader, left, r.format.Name)}
	case r.in.Cut():
		r.ending = warn.One(warn.CutCapture{File: r.in.Name, Offset: r.in.Offset(), Compression: r.in.Compression})
	case left > 0:
		r.ending = warn.One(warn.CutCapture{File: r.in.Name, Offset: r.in.Offset()})
	}
	return io.EOF
}

// corrupt reports the record at the current offset, unless only zeros are
// left, as a crash or an unfinished download leaves them.
func (r *Reader) corrupt(cause error) error {
	offset := r.in.Offset()
	for rest := r.in.Peek(1); offset > 0 && r.in.Offset()-offset <= maxZeros && allZeros(rest); rest = r.in.Peek(1) {
		if len(rest) > 0 {
			r.in.Skip(len(rest))
			continue
		}
		if err := r.in.Err(); err != nil {
			return err
		}
		r.ending = warn.One(warn.CutCapture{File: r.in.Name, Offset: offset, Zeros: true})
		return io.EOF
	}
	failure := &trace.InputError{File: r.in.Name, Offset: offset,
		Err: fmt.Errorf("corrupt %s: %w", r.format.Name, cause)}
	switch {
	case errors.Is(cause, errInterfaces):
		failure.Err = cause
	case r.counts.Read > 0 && r.in.Compression == "":
		failure.Hint = fmt.Sprintf("to use the packets before the damage, pipe in the output of head -c %d", offset)
	case r.counts.Read > 0:
		failure.Hint = fmt.Sprintf("to use the packets before the damage, decompress the file "+
			"and pipe it in through head -c %d", offset)
	}
	return failure
}

// choose drops the packets that are not selected, and tallies the rest.
func (r *Reader) choose(f *Frames) (err error) {
	s := r.selection
	r.counts.Read += uint64(f.n)
	if s != (Selection{}) {
		r.earliest = min(r.earliest, slices.Min(f.times[:f.n]))
	}
	if r.file.hasSLL2 {
		r.file.assignDevices(f)
	}
	f.interfaces = r.file.interfaces
	if s.Interface != "" || s.Window != nil {
		r.markWanted()
		f.keep(func(i int) bool {
			inWindow := s.Window == nil || s.Window.Admit(f.times[i])
			if !r.file.tallies[f.places[i].From].wanted {
				return false
			}
			r.counts.OnInterface++
			return inWindow
		})
	} else {
		r.counts.OnInterface += uint64(f.n)
	}
	r.counts.InWindow += uint64(f.n)
	if s.Filter != nil {
		f.keep(func(i int) (picked bool) {
			if err == nil {
				picked, err = f.Match(s.Filter, i)
			}
			return picked
		})
	}
	r.counts.Selected += uint64(f.n)
	r.tally(f)
	return err
}

func (r *Reader) markWanted() {
	for ; r.tallied < len(r.file.tallies); r.tallied++ {
		name := r.selection.Interface
		r.file.tallies[r.tallied].wanted = name == "" || r.file.interfaces[r.tallied].Is(name)
	}
}

func (r *Reader) tally(f *Frames) {
	_, longest := column.SumAndMax(f.lengths[:f.n])
	if len(r.file.tallies) == 1 && !r.file.interfaces[0].hasTwoSpeeds() && longest <= packet.LargestFrame {
		r.file.tallies[0].packets += uint64(f.n)
		return
	}
	for i, length := range f.lengths[:f.n] {
		t := r.file.tallies[f.places[i].From]
		t.packets++
		t.directions[f.places[i].Direction]++
		if length > packet.LargestFrame && !isPlainDatagram(f.Interface(i).LinkType, f.Data(i)) {
			t.large++
			t.longest = max(t.longest, length)
		}
	}
}

// Counts returns how many packets have been read and kept so far.
func (r *Reader) Counts() Counts {
	counts := r.counts
	counts.Untimed = r.file.untimed
	return counts
}

// Earliest returns the earliest time of any packet so far, if there is a
// selection, and else the latest time that there can be.
func (r *Reader) Earliest() int64 { return r.earliest }

// Interfaces returns all that the file has declared so far, and those of them
// that gave a selected packet.
func (r *Reader) Interfaces() (declared, used []Interface) {
	for index, i := range r.file.interfaces {
		declared = append(declared, *i)
		if r.file.tallies[index].packets > 0 {
			used = append(used, i.withSpeedFor(r.file.tallies[index]))
		}
	}
	return declared, used
}

// Comments returns the comments on the capture as a whole.
func (r *Reader) Comments() []string { return r.file.comments }
