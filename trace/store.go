package trace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// A Store holds a trace in time order. It never changes, and any number of
// goroutines may walk it at once. A nil or zero Store has no packets, and
// walking or slicing it is an error.
type Store struct {
	whole *wholeStore

	from, to    int // the packets in view
	first, last int64
	bytes       uint64 // without overhead
	overhead    uint32
}

var (
	errNoStore = errors.New("trace: the store is nil, or was not made by a Builder")
	emptyStore = &Store{whole: &wholeStore{storage: &storage{}, tick: 1}}
)

func (s *Store) made() bool {
	return s != nil && s.whole != nil && s.whole.storage != emptyStore.whole.storage
}

func (s *Store) orEmpty() *Store {
	if s == nil || s.whole == nil {
		return emptyStore
	}
	return s
}

// wholeStore is what all views of one trace share.
type wholeStore struct {
	columns    Columns
	storage    *storage
	chunks     []chunk
	starts     []int // index of each chunk's first packet
	tick       int64
	origin     int64
	outOfOrder int
	source     Source
}

func newStore(w *Builder, source Source) *Store {
	whole := &wholeStore{columns: w.columns, storage: w.storage, chunks: w.chunks, outOfOrder: w.outOfOrder,
		source: source}
	s := &Store{whole: whole}
	var tick uint64
	for i, c := range w.chunks {
		if i == 0 {
			s.first = c.first
		}
		whole.starts = append(whole.starts, s.to)
		s.to += c.packets
		s.bytes += c.bytes
		s.last = c.last
		tick = gcd(gcd(tick, c.tick), uint64(c.first-s.first))
	}
	whole.tick, whole.origin = believableTick(int64(tick), s), min(w.origin, s.first)
	if w.parent != nil {
		whole.tick, whole.outOfOrder = w.parent.tick, w.parent.outOfOrder
	}
	return s
}

// believableTick returns the gaps' common divisor unless chance or a
// constant rate explains it, and the format's resolution otherwise.
func believableTick(divisor int64, s *Store) int64 {
	const fewestPackets = 32
	constantRate := divisor > 0 && (s.last-s.first)/divisor == int64(s.Len()-1)
	if divisor == 0 || constantRate || s.Len() < fewestPackets {
		divisor = 1
	}
	return max(divisor, int64(s.whole.source.Resolution))
}

// Close frees the temporary file, if any, of the store and all its views.
func (s *Store) Close() error { return s.orEmpty().whole.storage.close() }

// Len returns the number of packets.
func (s *Store) Len() int {
	s = s.orEmpty()
	return s.to - s.from
}

// Has reports whether the trace has all the given columns.
func (s *Store) Has(columns Columns) bool { return s.orEmpty().whole.columns&columns == columns }

// First returns the earliest packet's time in nanoseconds.
func (s *Store) First() int64 { return s.orEmpty().first }

// Origin returns the time of the input's earliest packet, selected or not, in
// nanoseconds. Offsets such as those of --from count from it.
func (s *Store) Origin() int64 {
	switch whole := s.orEmpty().whole; {
	case whole.source.Counts == nil:
		return whole.origin
	case whole.source.Window != nil:
		return whole.source.Window.Origin
	default:
		return whole.source.Counts.Start
	}
}

// Last returns the latest packet's time in nanoseconds.
func (s *Store) Last() int64 { return s.orEmpty().last }

// Seconds returns the time from the earliest packet to the latest.
func (s *Store) Seconds() float64 {
	s = s.orEmpty()
	return float64(s.last-s.first) / 1e9
}

// Tick returns the step of the trace's clock in nanoseconds, at least 1: the
// common divisor of the gaps, or the format's resolution if that is coarser.
func (s *Store) Tick() int64 { return s.orEmpty().whole.tick }

// Bytes returns the sum of the lengths, with any overhead.
func (s *Store) Bytes() uint64 {
	s = s.orEmpty()
	return s.bytes + uint64(s.overhead)*uint64(s.Len())
}

// ArrivalRate returns packets / duration, per second. It is NaN when the
// trace has no duration.
func (s *Store) ArrivalRate() float64 {
	s = s.orEmpty()
	if s.last == s.first {
		return math.NaN()
	}
	return float64(s.Len()) / s.Seconds()
}

// BitRate returns 8 × bytes / duration, in bits per second. It is NaN when
// the trace has no duration or no lengths.
func (s *Store) BitRate() float64 {
	s = s.orEmpty()
	if s.last == s.first || !s.Has(Lengths) {
		return math.NaN()
	}
	return 8 * float64(s.Bytes()) / s.Seconds()
}

// OutOfOrder returns how many packets of the whole trace came after a packet
// with a later time.
func (s *Store) OutOfOrder() int { return s.orEmpty().whole.outOfOrder }

// Source returns what is known of where the packets came from.
func (s *Store) Source() Source { return s.orEmpty().whole.source }

// TempDir returns the folder for temporary files, or "" for the system's.
func (s *Store) TempDir() string { return s.orEmpty().whole.storage.dir }

// WithOverhead returns a view in which every packet is longer by the given
// bytes, as a link that adds framing sees it.
func (s *Store) WithOverhead(bytes uint32) *Store {
	s = s.orEmpty()
	longer := *s
	if s.Has(Lengths) {
		longer.overhead += bytes
	}
	return &longer
}

// Overhead returns the bytes that [Store.WithOverhead] has added to each packet.
func (s *Store) Overhead() uint32 { return s.orEmpty().overhead }

// Walk calls visit with successive batches, none empty, and stops at the
// first error. A batch has those of the given columns that the trace has.
// Visit may change it, but its memory is reused after the call. Batches are
// cut at the same packets on every machine.
func (s *Store) Walk(ctx context.Context, columns Columns, visit func(Batch) error) error {
	if !s.made() {
		return errNoStore
	} else if err := s.NeedPackets(); err != nil {
		return err
	}
	if s.Len() == 0 {
		return nil
	}
	whole, at := s.whole, s.from
	i := whole.chunkAt(at)
	return whole.eachChunk(i, whole.chunkAt(s.to-1)+1, columns&whole.columns, func(batch Batch) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		part := batch.Slice(at-whole.starts[i], min(s.to-whole.starts[i], batch.Len()))
		if s.overhead != 0 {
			for j := range part.Lengths {
				part.Lengths[j] += s.overhead
			}
		}
		at, i = at+part.Len(), i+1
		return visit(part)
	})
}

func (w *wholeStore) chunkAt(packet int) int {
	return sort.SearchInts(w.starts, packet+1) - 1
}

// Collect copies the whole view into one batch. It is meant for a short
// [Store.Slice].
func (s *Store) Collect(ctx context.Context, columns Columns) (Batch, error) {
	if !s.made() {
		return Batch{}, errNoStore
	}
	all := NewBatch(columns&s.whole.columns, s.Len())
	err := s.Walk(ctx, columns, func(b Batch) error {
		all.Extend(&b, 0, b.Len())
		return nil
	})
	return all, err
}

// Slice returns a view of packets from up to but not including to. It
// decodes only the two chunks at the ends.
func (s *Store) Slice(from, to int) (*Store, error) {
	if !s.made() {
		return nil, errNoStore
	}
	if from < 0 || to < from || to > s.Len() {
		return nil, fmt.Errorf("trace: packets %d to %d are outside a trace of %d", from, to, s.Len())
	}
	whole := s.whole
	part := &Store{whole: whole, from: s.from + from, to: s.from + to, overhead: s.overhead}
	for i, at := whole.chunkAt(part.from), part.from; at < part.to; i++ {
		c := whole.chunks[i]
		end := min(part.to, whole.starts[i]+c.packets)
		if end-at < c.packets {
			piece := Store{whole: whole, from: at, to: end}
			err := piece.Walk(context.Background(), Lengths, func(b Batch) error {
				c.first, c.last = b.Times[0], b.Times[b.Len()-1]
				_, c.bytes = measure(b.Lengths)
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
		if at == part.from {
			part.first = c.first
		}
		part.last, part.bytes, at = c.last, part.bytes+c.bytes, end
	}
	return part, nil
}

// Search returns the number of packets earlier than time t.
func (s *Store) Search(t int64) (int, error) {
	if !s.made() {
		return 0, errNoStore
	}
	whole := s.whole
	i := sort.Search(len(whole.chunks), func(i int) bool { return whole.chunks[i].last >= t })
	if i == len(whole.chunks) {
		return s.Len(), nil
	}
	index := whole.starts[i]
	piece := Store{whole: whole, from: index, to: index + whole.chunks[i].packets}
	err := piece.Walk(context.Background(), Times, func(b Batch) error {
		earlier, _ := slices.BinarySearch(b.Times, t)
		index += earlier
		return nil
	})
	return min(max(index, s.from), s.to) - s.from, err
}

// Between returns a view of the packets with from ≤ time < to.
func (s *Store) Between(from, to int64) (*Store, error) {
	i, err := s.Search(from)
	if err != nil {
		return nil, err
	}
	j, err := s.Search(to)
	if err != nil {
		return nil, err
	}
	return s.Slice(i, max(i, j))
}
