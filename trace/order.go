package trace

import (
	"context"
	"math/bits"
	"slices"
	"sort"
)

// mergeWidth bounds the chunks that a merge holds decoded: 18 MB.
const mergeWidth = 64

// A sorter orders one chunk's packets, reusing its buffers.
type sorter struct {
	order, spare []timedIndex
	indices      []int32
	out          Batch
}

type timedIndex struct {
	time  int64
	index int32
}

func (s *sorter) sorted(b Batch) Batch {
	s.order = s.order[:0]
	for i, t := range b.Times {
		s.order = append(s.order, timedIndex{t, int32(i)})
	}
	if !insertionSort(s.order) {
		s.radixSort(slices.Min(b.Times), slices.Max(b.Times))
	}
	s.indices = s.indices[:0]
	for _, packet := range s.order {
		s.indices = append(s.indices, packet.index)
	}
	s.out = b.Pick(s.indices, s.out)
	return s.out
}

// insertionSort handles the usual disorder, packets a few places off, in
// linear time. It gives up on anything worse.
func insertionSort(order []timedIndex) bool {
	movesLeft := 8 * len(order)
	for i := 1; i < len(order) && movesLeft > 0; i++ {
		for j := i; j > 0 && order[j].time < order[j-1].time; j-- {
			order[j], order[j-1] = order[j-1], order[j]
			movesLeft--
		}
	}
	return movesLeft > 0
}

// radixSort is stable, and takes one pass for each 11 bits of the span.
func (s *sorter) radixSort(earliest, latest int64) {
	const digitBits, digits = 11, 1 << 11
	s.spare = slices.Grow(s.spare[:0], len(s.order))[:len(s.order)]
	for shift := 0; shift < bits.Len64(uint64(latest-earliest)); shift += digitBits {
		var starts [digits + 1]int
		for _, packet := range s.order {
			starts[uint64(packet.time-earliest)>>shift%digits+1]++
		}
		for digit := range digits {
			starts[digit+1] += starts[digit]
		}
		for _, packet := range s.order {
			digit := uint64(packet.time-earliest) >> shift % digits
			s.spare[starts[digit]] = packet
			starts[digit]++
		}
		s.order, s.spare = s.spare, s.order
	}
}

// mergeChunks orders chunks that are each in order, by an external merge sort.
func mergeChunks(ctx context.Context, chunks []chunk, columns Columns, s *storage) ([]chunk, error) {
	for {
		runs := splitRuns(chunks)
		if len(runs) <= 1 {
			return chunks, nil
		}
		out := newBuilder(columns, s, chunkPackets)
		for group := range slices.Chunk(runs, mergeWidth) {
			if err := mergeRuns(ctx, group, out); err != nil {
				return nil, err
			}
		}
		chunks = out.chunks
	}
}

// splitRuns cuts chunks wherever time steps back.
func splitRuns(chunks []chunk) [][]chunk {
	var runs [][]chunk
	start := 0
	for i := 1; i <= len(chunks); i++ {
		if i == len(chunks) || chunks[i].first < chunks[i-1].last {
			runs = append(runs, chunks[start:i])
			start = i
		}
	}
	return runs
}

// A runCursor is the unread part of one run.
type runCursor struct {
	time   int64 // of the next packet
	rank   int   // breaks ties in favour of the earlier run
	chunks []chunk
	batch  Batch
	next   int
}

func (c *runCursor) before(other *runCursor) bool {
	return c.time < other.time || c.time == other.time && c.rank < other.rank
}

func siftDown(heap []*runCursor, i int) {
	for {
		child := 2*i + 1
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if child >= len(heap) || !heap[child].before(heap[i]) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
		i = child
	}
}

func mergeRuns(ctx context.Context, runs [][]chunk, out *Builder) error {
	heap := make([]*runCursor, len(runs))
	for i, run := range runs {
		heap[i] = &runCursor{time: run[0].first, rank: i, chunks: run}
	}
	for i := len(heap) / 2; i >= 0; i-- {
		siftDown(heap, i)
	}
	var scratch []byte
	for len(heap) > 0 {
		c := heap[0]
		if c.next == c.batch.Len() {
			if err := c.load(ctx, out, &scratch); err != nil {
				return err
			}
		}
		if err := c.emit(heap[1:min(3, len(heap))], out); err != nil {
			return err
		}
		switch {
		case c.next < c.batch.Len():
			c.time = c.batch.Times[c.next]
		case len(c.chunks) > 0:
			c.time = c.chunks[0].first
		default:
			heap[0], heap[len(heap)-1] = heap[len(heap)-1], nil
			heap = heap[:len(heap)-1]
		}
		siftDown(heap, 0)
	}
	return out.flush()
}

func (c *runCursor) load(ctx context.Context, out *Builder, scratch *[]byte) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if c.batch.Times == nil {
		c.batch = NewBatch(out.columns, chunkPackets)
	}
	err := out.storage.get(&c.chunks[0], &c.batch, scratch)
	out.storage.release(&c.chunks[0])
	c.chunks, c.next = c.chunks[1:], 0
	return err
}

// emit moves the cursor's next packet to out, and with it all that come
// before the rivals' next ones.
func (c *runCursor) emit(rivals []*runCursor, out *Builder) error {
	rest := c.batch.Times[c.next+1:]
	for _, rival := range rivals {
		if len(rest) == 0 || rest[0] >= rival.time {
			out.pending.Extend(&c.batch, c.next, c.next+1)
			c.next++
			return out.flushIfFull()
		}
		rest = rest[:sort.Search(len(rest), func(i int) bool { return rest[i] >= rival.time })]
	}
	from := c.next
	c.next += 1 + len(rest)
	return out.add(c.batch.Slice(from, c.next))
}
