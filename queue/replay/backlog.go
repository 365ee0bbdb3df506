package replay

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/traceq/traceq/trace"
)

// A history finds the lengths of earlier packets again. A queue with no limit
// holds a run of the trace, so the store can stand in for the queue's memory.
type history struct {
	store   *trace.Store
	batches []pastBatch
	current []uint32 // the lengths of the last batch
}

type pastBatch struct {
	from, to    int
	bytesBefore uint64
}

func (h *history) add(b trace.Batch, bytesBefore uint64) {
	from := 0
	if len(h.batches) > 0 {
		from = h.batches[len(h.batches)-1].to
	}
	h.batches = append(h.batches, pastBatch{from, from + b.Len(), bytesBefore})
	h.current = b.Lengths
}

// lengths returns those of a batch, in the memory of reuse.
func (h *history) lengths(ctx context.Context, batch int, reuse []uint32) ([]uint32, error) {
	lengths := reuse[:0]
	if batch == len(h.batches)-1 {
		return append(lengths, h.current...), nil
	}
	part, err := h.store.Slice(h.batches[batch].from, h.batches[batch].to)
	if err != nil {
		return nil, err
	}
	err = part.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		lengths = append(lengths, b.Lengths...)
		return nil
	})
	return lengths, err
}

// A backlogRecord finds the most that a buffer with no limit held. That is the
// unsent work plus the sent part of the packet in service, so it is looked up
// only when the work comes within one packet of the record.
type backlogRecord struct {
	largest uint64

	// A cursor that trails the packet in service:
	lengths     []uint32 // of the batch that it is in
	from        int      // that batch's first packet
	next        int
	bytesBefore uint64 // of the trace before lengths[next]
}

// threshold returns the work up to which no record is possible.
func (r *backlogRecord) threshold(longest uint32) float64 {
	return nanobits(r.largest) - nanobits(uint64(longest))
}

// update takes a block in which the lane's work rose to peak.
func (r *backlogRecord) update(ctx context.Context, past *history, k *block, lane int, peak float64) error {
	overhead, belowPeak := uint64(past.store.Overhead()), 0.0
	if overhead == 0 { // the buffer then holds at least the work
		belowPeak = peak - nanobits(uint64(k.longest))
	}
	c := candidate{packet: -1, arrived: k.bytesBefore}
	for c.next(k, lane, max(r.threshold(k.longest), belowPeak), r.largest) {
		work := k.delays[c.packet][lane]
		if bytes, packets := shortQueue(k.Lengths[:c.packet+1], work); packets > 0 {
			r.largest = max(r.largest, bytes-overhead*packets)
			continue
		}
		for !r.advance(c.arrived, work) {
			if err := r.seek(ctx, past, c.arrived, work); err != nil {
				return err
			}
		}
		overheads := overhead * uint64(k.packetsBefore+c.packet+1-r.from-r.next)
		r.largest = max(r.largest, c.arrived-r.bytesBefore-overheads)
	}
	return nil
}

// shortQueue returns the last packets that hold the work, if they are few, and
// else zeros. The cursor would have to cross its whole batch to find them.
func shortQueue(lengths []uint32, work float64) (bytes, packets uint64) {
	const few = 16
	for _, length := range slices.Backward(lengths[max(len(lengths)-few, 0):]) {
		if bytes, packets = bytes+uint64(length), packets+1; nanobits(bytes) >= work {
			return bytes, packets
		}
	}
	return 0, 0
}

// A candidate is a packet of a block that may set a record.
type candidate struct {
	packet  int
	arrived uint64 // bytes of the trace, with its own
	idle    uint64 // those before its busy period, or 0 if that began before the block
}

// next finds the next packet that waits, with work above the threshold and a
// busy period above the record. It takes no branch until then.
func (c *candidate) next(k *block, lane int, threshold float64, record uint64) bool {
	least := int64(math.Float64bits(max(threshold, 0))) // floats that are not negative order as their bits do
	lengths, arrived, idle := k.Lengths, c.arrived, c.idle
	delays, sizes := k.delays[:len(lengths)], k.sizes[:len(lengths)]
	for i := c.packet + 1; i < len(lengths); i++ {
		work := int64(math.Float64bits(delays[i][uint(lane)%lanesAtOnce]))
		waited := int64(math.Float64bits(sizes[i])) - work // negative if so
		idle = max(idle, arrived&^uint64(waited>>63))
		arrived += uint64(lengths[i])
		if waited&(least-work)&int64(record-(arrived-idle)) < 0 {
			*c = candidate{i, arrived, idle}
			return true
		}
	}
	return false
}

// advance moves the cursor to the packet in service, the first whose followers
// do not account for all the work. It reports false if the batch ends first.
func (r *backlogRecord) advance(arrived uint64, work float64) bool {
	next, before := r.next, r.bytesBefore
	for next < len(r.lengths) && nanobits(arrived-before-uint64(r.lengths[next])) >= work {
		before += uint64(r.lengths[next])
		next++
	}
	r.next, r.bytesBefore = next, before
	return next < len(r.lengths)
}

// seek moves the cursor to the start of the batch of the packet in service.
func (r *backlogRecord) seek(ctx context.Context, past *history, arrived uint64, work float64) (err error) {
	batch := sort.Search(len(past.batches)-1, func(i int) bool {
		return nanobits(arrived-past.batches[i+1].bytesBefore) < work
	})
	r.from, r.next, r.bytesBefore = past.batches[batch].from, 0, past.batches[batch].bytesBefore
	r.lengths, err = past.lengths(ctx, batch, r.lengths)
	return err
}
