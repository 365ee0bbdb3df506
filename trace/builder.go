package trace

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/stats/column"
)

// ErrSpan means that a trace is too long for int64 nanoseconds.
var ErrSpan = errors.New("the packets span more than 292 years, so some of their times are corrupt")

// BuilderOptions describe the store to build.
type BuilderOptions struct {
	Columns      Columns // if none is named, those of the first packets
	MemoryBudget int64   // bytes; 0 means [DefaultMemoryBudget]
	TempDir      string  // where to spill; "" means the system's
}

// A Builder collects packets in any order and yields a [Store] in time
// order, within a fixed amount of memory. Packets with equal times keep the
// order in which they came.
type Builder struct {
	columns    Columns
	storage    *storage
	chunks     []chunk
	pending    Batch
	sorter     sorter
	packing    packing
	latest     int64
	outOfOrder int
	settled    bool // the columns are final
	ended      bool
	origin     int64       // the earliest time given to Skip
	parent     *wholeStore // nil unless made by Derive
}

var errEnded = errors.New("trace: the builder has ended, or was not made by NewBuilder")

// NewBuilder returns an empty builder. End it with Finish or Discard.
func NewBuilder(opt BuilderOptions) *Builder {
	s := &storage{budget: cmp.Or(opt.MemoryBudget, DefaultMemoryBudget), byDefault: opt.MemoryBudget == 0,
		dir: opt.TempDir}
	return newBuilder(opt.Columns, s, chunkPackets)
}

func newBuilder(columns Columns, s *storage, room int) *Builder {
	return &Builder{
		columns: columns, storage: s, pending: NewBatch(columns, room), settled: columns != Times,
		latest: math.MinInt64, origin: math.MaxInt64,
	}
}

// Derive returns a builder for a part of s, with the same columns and about so
// many packets. The part has the clock and origin of s, shares its memory budget
// and temporary file, and is closed with it.
func (s *Store) Derive(packets int) *Builder {
	if !s.made() {
		return &Builder{}
	}
	w := newBuilder(s.whole.columns, s.whole.storage, min(max(packets, 0), chunkPackets))
	w.parent, w.origin = s.whole, s.whole.origin
	return w
}

// Skip notes that the input has a packet at time t, which may be left out, so
// that [Store.Origin] is no later.
func (w *Builder) Skip(t int64) { w.origin = min(w.origin, t) }

// Append copies the packets of b, which must have the builder's columns.
func (w *Builder) Append(b Batch) error {
	if w.ended || w.storage == nil {
		return errEnded
	}
	if !w.settled && b.Len() > 0 {
		w.columns, w.pending, w.settled = b.Columns(), NewBatch(b.Columns(), chunkPackets), true
	}
	if !b.holds(w.columns) {
		return errors.New("trace: a column of the batch is missing or has the wrong length")
	}
	w.countLate(b.Times)
	return w.add(b)
}

func (w *Builder) countLate(times []int64) {
	if len(times) > 0 && times[0] >= w.latest && column.ShortGaps(times) {
		w.latest = times[len(times)-1]
		return
	}
	latest, late := w.latest, 0
	for _, t := range times {
		if t < latest {
			late++
		} else {
			latest = t
		}
	}
	w.latest, w.outOfOrder = latest, w.outOfOrder+late
}

// NextSource says that the packets to come are from another file, so that a
// step back in time there is a merge and does not count as disorder.
func (w *Builder) NextSource() { w.latest = math.MinInt64 }

// Drop takes columns out of the store to come, when they turn out to hold
// nothing.
func (w *Builder) Drop(columns Columns) {
	w.columns &^= columns
	w.pending = w.pending.only(w.columns)
}

func (w *Builder) add(b Batch) error {
	b = b.only(w.columns)
	for b.Len() > 0 {
		n := min(b.Len(), chunkPackets-w.pending.Len())
		var err error
		if n == chunkPackets {
			err = w.seal(b.Slice(0, n))
		} else {
			w.pending.Extend(&b, 0, n)
			err = w.flushIfFull()
		}
		if err != nil {
			return err
		}
		b = b.Slice(n, b.Len())
	}
	return nil
}

func (w *Builder) flushIfFull() error {
	if w.pending.Len() < chunkPackets {
		return nil
	}
	return w.flush()
}

func (w *Builder) flush() error {
	if w.pending.Len() == 0 {
		return nil
	}
	err := w.seal(w.pending)
	w.pending = w.pending.Slice(0, 0)
	return err
}

func (w *Builder) seal(b Batch) error {
	p := &w.packing
	p.gaps = slices.Grow(p.gaps[:0], b.Len())[:b.Len()]
	c, ordered := describe(b, p.gaps)
	if !ordered {
		b = w.sorter.sorted(b)
		c, _ = describe(b, p.gaps)
	}
	if c.segmentWidth != 0 {
		p.code.encode(b.Segments, b.Flows)
		c.wholeSegments = len(p.code.whole)
	}
	if err := w.storage.put(&c, b, p); err != nil {
		return err
	}
	w.chunks = append(w.chunks, c)
	return nil
}

// Finish puts the packets in order and returns them with what is known of
// their source. The caller closes the store. On an error nothing is left to
// close.
func (w *Builder) Finish(ctx context.Context, source Source) (*Store, error) {
	if w.ended || w.storage == nil {
		return nil, errEnded
	}
	err := w.flush()
	if err == nil {
		w.chunks, err = mergeChunks(ctx, w.chunks, w.columns, w.storage)
	}
	if err == nil && len(w.chunks) > 0 && w.chunks[len(w.chunks)-1].last-w.chunks[0].first < 0 {
		err = ErrSpan
	}
	if err != nil {
		w.Discard()
		return nil, err
	}
	w.ended, w.pending, w.sorter, w.packing = true, Batch{}, sorter{}, packing{}
	return newStore(w, source), nil
}

// Discard abandons an unfinished builder and its temporary file.
func (w *Builder) Discard() {
	if !w.ended && w.storage != nil && w.parent == nil {
		_ = w.storage.close() // nothing in the file is wanted
	}
	w.ended = true
}

// FromBatch returns an in-memory store of b's packets, in time order.
func FromBatch(b Batch) (*Store, error) {
	w := NewBuilder(BuilderOptions{Columns: b.Columns(), MemoryBudget: math.MaxInt64})
	if err := w.Append(b); err != nil {
		return nil, err
	}
	return w.Finish(context.Background(), Source{})
}
