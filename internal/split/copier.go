package split

import (
	"context"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

const (
	// batchPackets is the size of a store's chunks, and so the most that a part keeps unpacked.
	batchPackets = 1 << 14
	// unpackedPackets bounds what the parts of one pass keep unpacked together, to about 25 MiB.
	unpackedPackets = 32 * batchPackets

	nowhere = -1
)

// A target is a part to be.
type target struct {
	name            string
	packets, merged int // packets is an upper bound on those captured
	source          trace.Source

	builder *trace.Builder
	picked  []int32 // its packets in the current batch
	tally
}

// A copier copies a store's packets into parts.
type copier struct {
	store    *trace.Store
	source   trace.Source // of the copies
	reshapes bool         // the copies take the wire view, which differs
	omit     trace.Columns

	room    trace.Batch
	indices []int32 // of the packet that each frame comes from
	lengths []uint32
	pieces  []piece
}

// A piece is a frame cut from an offloaded packet.
type piece struct {
	frame           int
	offset, payload uint32
	last            bool
}

func newCopier(s *trace.Store, view trace.View) *copier {
	c := &copier{store: s, source: s.Source()}
	if view == trace.Wire && c.source.View != trace.Wire && s.Has(trace.Tags|trace.Lengths) {
		c.reshapes = c.source.Wire == nil || c.source.Wire.Differs
		c.source.View, c.source.Warnings = trace.Wire, wireWarnings(c.source)
	}
	return c
}

// copy gives each packet to the target whose index route sets for it, and
// returns the parts that are not empty. Many large parts take several passes.
func (c *copier) copy(ctx context.Context, targets []target, route func(b trace.Batch, to []int32)) ([]Part, error) {
	var parts []Part
	for first, end := 0, 0; first < len(targets); first = end {
		for unpacked := 0; end < len(targets) && unpacked < unpackedPackets; end++ {
			unpacked += min(targets[end].packets, batchPackets)
			targets[end].builder = c.store.Derive(targets[end].packets)
			targets[end].builder.Drop(c.omit)
		}
		if err := c.pass(ctx, targets[first:end], int32(first), route); err != nil {
			return nil, err
		}
		for i := first; i < end; i++ {
			t := &targets[i]
			t.noteIn(&t.source, c.store.Has(trace.Tags) && c.store.Source().View != trace.Wire)
			store, err := t.builder.Finish(ctx, t.source)
			if err != nil {
				return nil, err
			}
			if store.Len() > 0 {
				parts = append(parts, Part{Name: t.name, Store: store, Merged: t.merged})
			}
			*t = target{}
		}
	}
	return parts, nil
}

func (c *copier) pass(ctx context.Context, targets []target, first int32, route func(trace.Batch, []int32)) error {
	to := make([]int32, batchPackets)
	return c.store.Walk(ctx, ^c.omit, func(b trace.Batch) error {
		route(b, to[:b.Len()])
		distribute(to[:b.Len()], targets, first)
		for i := range targets {
			if t := &targets[i]; len(t.picked) > 0 {
				if err := c.give(t, b); err != nil {
					return err
				}
				t.picked = t.picked[:0]
			}
		}
		return nil
	})
}

// distribute sets which packets each target picks.
func distribute(to []int32, targets []target, first int32) {
	if len(targets) > 1 {
		for i, place := range to {
			if place := uint(place - first); place < uint(len(targets)) {
				targets[place].picked = append(targets[place].picked, int32(i))
			}
		}
		return
	}
	targets[0].picked = column.IndicesOf(to, first, targets[0].picked)
}

// give appends the picked packets of b to the target.
func (c *copier) give(t *target, b trace.Batch) error {
	if !c.reshapes {
		c.room = b.Pick(t.picked, c.room)
		if c.source.View != trace.Wire {
			t.addCaptured(c.room, c.source.Tags)
		}
		t.addWays(c.room, c.source.Tags)
		return t.builder.Append(c.room)
	}
	for _, i := range t.picked {
		tag, length := &c.source.Tags[b.Tags[i]], b.Lengths[i]
		if changes(tag) {
			t.addWire(tag, length)
			length = linkLength(tag, length)
		}
		switch {
		case tag.Duplicate:
		case tag.MSS == 0 || length <= uint32(tag.Headers):
			c.indices, c.lengths = append(c.indices, i), append(c.lengths, length)
		default:
			if err := c.cut(t, b, i, length-uint32(tag.Headers)); err != nil {
				return err
			}
		}
	}
	return c.flush(t, b)
}

// linkLength returns a captured length with the link's header and padding.
func linkLength(tag *trace.Tag, captured uint32) uint32 {
	return uint32(max(int64(captured)+int64(tag.Added), int64(tag.Least)))
}

// cut adds the frames of offloaded packet i. They all have its time, at which
// the sender handed them to the link.
func (c *copier) cut(t *target, b trace.Batch, i int32, data uint32) error {
	tag := &c.source.Tags[b.Tags[i]]
	for offset := uint32(0); offset < data; offset += uint32(tag.MSS) {
		payload := min(data-offset, uint32(tag.MSS))
		c.pieces = append(c.pieces, piece{len(c.indices), offset, payload, offset+payload == data})
		c.indices = append(c.indices, i)
		c.lengths = append(c.lengths, max(uint32(tag.Headers)+payload, uint32(tag.Least)))
		if len(c.indices) >= batchPackets {
			if err := c.flush(t, b); err != nil {
				return err
			}
		}
	}
	return nil
}

// flush appends the frames so far to the target.
func (c *copier) flush(t *target, b trace.Batch) error {
	c.room = b.Pick(c.indices, c.room)
	copy(c.room.Lengths, c.lengths)
	for i := 0; i < len(c.pieces) && c.room.Segments != nil; i++ {
		c.pieces[i].narrow(&c.room.Segments[c.pieces[i].frame])
	}
	c.indices, c.lengths, c.pieces = c.indices[:0], c.lengths[:0], c.pieces[:0]
	t.addWays(c.room, c.source.Tags)
	return t.builder.Append(c.room)
}

// narrow turns the whole packet's TCP header into the piece's.
func (p piece) narrow(s *trace.Segment) {
	s.Seq, s.Payload = s.Seq+p.offset, p.payload
	if p.offset > 0 && s.Flags&trace.SYN != 0 {
		s.Seq, s.Flags = s.Seq+1, s.Flags&^trace.SYN
	}
	if !p.last {
		s.Flags &^= trace.FIN | trace.PSH
	}
}
