// Package textrace reads packet times and lengths from text, as tshark,
// Wireshark, pandas, numpy, R and spreadsheets write it.
//
// The layout is learned once, from the start of the file: the dialect, the
// header, the columns and what the times mean. Every later row must fit it.
// A guess that could be wrong is a warning; what a person could not tell
// either is an error that shows the first rows and names the flag to give.
// Times go from decimal digits to nanoseconds without passing through a float.
package textrace

import (
	"cmp"
	"errors"
	"io"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/traceq/traceq/internal/read/counts"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

const defaultBatch = 4096

// A Reader yields the packets of a text file.
type Reader struct {
	scanner
	choice
	timing
	plain        *plainFormat // nil if the layout is not a plain one
	lengthUnit   float64      // in bytes
	roundLengths bool

	counts  *counts.Table // nil if the rows are packets
	counted []*column     // where its columns are in a row

	calendar calendar
	elapsed  fixed // the sum of the gaps, finer than it is given out
	rounded  int64 // lengths
	failed   error
}

// NewReader reads the start of r to learn its layout. Errors call it name.
// From a slow pipe it makes do with the rows of the first second.
func NewReader(r io.Reader, name string, opt Options) (*Reader, error) {
	reader := &Reader{}
	var sample *table
	err := reader.open(r, name, opt, false, func(t *table, opt Options) (used []*column, err error) {
		sample = t
		reader.counts, reader.counted = nil, nil
		if isCounts, err := reader.planCounts(t, opt); isCounts || err != nil {
			return append([]*column{reader.time, reader.date, reader.fraction}, reader.counted...), err
		}
		if reader.choice, err = t.choose(opt); err == nil {
			reader.timing, err = t.timingOf(reader.choice, opt)
		}
		return []*column{reader.time, reader.length, reader.date, reader.fraction}, err
	})
	if err != nil {
		return nil, err
	}
	reader.calendar.order, reader.lengthUnit = reader.order, 1
	if c := reader.length; c != nil {
		reader.lengthUnit = cmp.Or(c.label.lengthUnit, 1)
		// Lengths drawn from a continuous distribution are fractions
		// throughout; a lone fraction is a fault.
		reader.roundLengths = reader.lengthUnit != 1 || len(c.values) >= liveRows && c.share(isWhole) < 0.5
	}
	reader.plain = reader.plainFormatOf(sample)
	return reader, nil
}

// Read replaces the times and lengths of b by those of the next packets: at
// least one, and at most cap(b.Times) unless that is 0. Lengths is nil if the
// file has none. It waits for input only while it has no packet to give.
// After the last packet, b is empty and the error is io.EOF.
func (r *Reader) Read(b *trace.Batch) error {
	if cap(b.Times) == 0 {
		b.Times = make([]int64, defaultBatch)
	}
	times, lengths := b.Times[:cap(b.Times)], []uint32(nil)
	if r.length != nil {
		if lengths = b.Lengths; cap(lengths) < len(times) {
			lengths = make([]uint32, len(times))
		}
		lengths = lengths[:len(times)]
	}
	n := 0
	for n == 0 && r.failed == nil {
		if n, r.failed = r.parse(times, lengths); errors.Is(r.failed, errStarved) {
			if r.failed = nil; n == 0 {
				r.failed = r.refill()
			}
		}
	}
	if good, err := r.face.read(times[:n]); err != nil {
		n, r.failed = good, r.faceError(times[good])
	}
	b.Times, b.Lengths = times[:n], lengths[:min(n, len(lengths))]
	if n == 0 {
		return r.failed
	}
	r.refineResolution(b.Times)
	return nil
}

// parse fills times, and lengths unless it is nil, from the window.
func (r *Reader) parse(times []int64, lengths []uint32) (n int, err error) {
	for n < len(times) {
		if r.plain != nil && r.pending == nil && r.footerErr == nil {
			if n += r.parsePlain(times[n:], lengths[min(n, len(lengths)):]); n == len(times) {
				break
			}
		}
		if err := r.next(); err != nil {
			return n, err
		}
		t, length, err := r.packet()
		if used, err := r.settle(err, r.time); err != nil {
			return n, err
		} else if !used {
			continue
		}
		if times[n] = t; lengths != nil {
			lengths[n] = length
		}
		n++
	}
	return n, nil
}

func (r *Reader) parsePlain(times []int64, lengths []uint32) int {
	end := r.whole
	if r.unterminated { // the last line may be half of one
		end = r.lastLine
	}
	n, stop := r.plain.scan(r.buf, r.start, end, times, lengths)
	if r.gaps {
		sum := r.elapsed
		for i, gap := range times[:n] {
			if sum.whole >= maxWhole-gap {
				r.plain = nil // the general parser names the line
				return 0
			}
			sum.whole += gap
			times[i] = sum.rounded()
		}
		r.elapsed = sum
	}
	r.start, r.line = stop, r.line+int64(n)
	return n
}

// refineResolution lowers the resolution until it divides all times. x is a
// multiple of 10^k just when x/5^k mod 2^64, rotated right by k bits, is at
// most 2^64/10^k (Granlund and Montgomery 1994), which takes no division.
func (r *Reader) refineResolution(times []int64) {
	const inverseOfFive = 0xcccccccccccccccd
	for r.resolution > 1 && len(times) > 0 {
		inverse, k := uint64(1), 0
		for ; powersOfTen[k] < uint64(r.resolution); k++ {
			inverse *= inverseOfFive
		}
		limit := math.MaxUint64 / powersOfTen[k]
		for len(times) > 0 && bits.RotateLeft64(uint64(max(times[0], -times[0]))*inverse, -k) <= limit {
			times = times[1:]
		}
		if len(times) > 0 {
			r.resolution /= 10
		}
	}
}

// Columns returns trace.Lengths if the file has lengths, else trace.Times.
func (r *Reader) Columns() trace.Columns {
	if r.length == nil {
		return trace.Times
	}
	return trace.Lengths
}

// Resolution returns the finest step that the times are written to. Zeros
// past the microsecond do not count, so it may fall as packets are read.
func (r *Reader) Resolution() time.Duration { return time.Duration(r.resolution) }

// AbsoluteTime reports whether times count from the Unix epoch.
func (r *Reader) AbsoluteTime() bool { return r.absolute }

// AssumedSeconds reports whether nothing gave the unit of the times.
func (r *Reader) AssumedSeconds() bool { return r.assumed && r.face.state != aFace }

// Warnings returns the doubts so far; they are complete once Read has
// returned io.EOF. A source that ends in io.ErrUnexpectedEOF gives its whole
// lines and a warning with the code "truncated".
func (r *Reader) Warnings() []trace.Warning {
	w := append(r.warnings(), r.calendar.warnings(r.name)...)
	if r.face.state == aFace {
		w = slices.DeleteFunc(w, func(w trace.Warning) bool {
			_, assumed := warn.Find[warn.AssumedSeconds]([]trace.Warning{w})
			return assumed
		})
		w = append(w, warn.New(warn.ClockFace{File: r.name, Time: r.time.ref()}))
	}
	if r.rounded > 0 {
		w = append(w, warn.New(warn.RoundedLengths{File: r.name, Length: r.length.ref(), Rows: r.rounded}))
	}
	return w
}
