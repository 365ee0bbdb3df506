package ingest

import (
	"slices"

	"github.com/traceq/traceq/ingest/internal/wire"
	"github.com/traceq/traceq/internal/read/capture"
	"github.com/traceq/traceq/internal/read/flowtable"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

// packets are what a file yields at once. Their flows are not numbered yet.
type packets struct {
	trace.Batch
	frames *capture.Frames // nil unless the file has headers
	ports  []packet.Port   // of the file's interfaces
}

// A parcel is packets with what has been decoded of them. Its memory is reused.
type parcel struct {
	packets
	tuples  []packet.Tuple  // from which Flows is filled
	headers []packet.Header // from which Tags and Inbound are
	shapes  []wire.Shape
	hashes  []uint64 // by which copies are found
	unread  []int32  // the packets whose tuples are still to be read
	syns    []flowtable.SYN
}

// newParcel returns an empty parcel with room to hold so many packets.
func newParcel(columns trace.Columns, room int) parcel {
	return parcel{
		packets: packets{Batch: trace.NewBatch(columns, room)}, tuples: make([]packet.Tuple, 0, room),
		headers: make([]packet.Header, 0, room), shapes: make([]wire.Shape, 0, room),
	}
}

// sized returns s with n elements, which hold anything.
func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// take replaces the parcel's packets.
func (p *parcel) take(next packets) {
	next.Flows, next.Segments, next.Inbound, next.Tags = p.Flows[:0], p.Segments[:0], p.Inbound[:0], p.Tags[:0]
	p.packets, p.unread, p.syns = next, p.unread[:0], p.syns[:0]
}

// readHeaders sets the headers and segments, and the tuples of plain frames.
// It depends on no other parcel. Packets without headers get zeros.
func (p *parcel) readHeaders(d *packet.Decoder) {
	n, frames := p.Len(), p.frames
	p.tuples, p.headers, p.Segments = sized(p.tuples, n), sized(p.headers, n), sized(p.Segments, n)
	if frames == nil {
		clear(p.tuples)
		clear(p.headers)
		clear(p.Segments)
		return
	}
	p.unread = d.ReadAll(frames.ToDecode(n, p.ports), p.tuples, p.headers, p.Segments, p.unread)
}

// skipHeaders is in place of readHeaders where only the tuples are wanted.
func (p *parcel) skipHeaders() {
	if p.tuples = sized(p.tuples, p.Len()); p.frames == nil {
		clear(p.tuples)
		return
	}
	p.unread = sized(p.unread, p.Len())
	for i := range p.unread {
		p.unread[i] = int32(i)
	}
}

// readTuples reads the remaining tuples, and notes the SYNs. Parcels must come
// in order, since a fragment takes its ports from an earlier one.
func (p *parcel) readTuples(r *flowtable.Reader) {
	for _, index := range p.unread {
		i := int(index)
		if syn := r.Read(p.frames.Interface(i).LinkType, p.frames.Data(i), &p.tuples[i]); syn.Opens {
			syn.Packet = i
			p.syns = append(p.syns, syn)
		}
	}
}

// numberFlows fills Flows. Parcels must come in order.
func (p *parcel) numberFlows(table *flowtable.Table) {
	p.Flows = table.AppendNumbers(p.Flows, p.tuples, p.Lengths)
	table.NoteSYNs(p.Batch, p.syns)
	if unlisted := table.Unlisted(); unlisted != 0 { // nothing follows those, and each would be stored whole
		for i := range p.Segments {
			if s := &p.Segments[i]; p.Flows[i] == unlisted {
				*s = trace.Segment{Flags: s.Flags & trace.IsTCP}
			}
		}
	}
}

// hold appends a copy of an examined parcel.
func (p *parcel) hold(from *parcel) {
	p.Extend(&from.Batch, 0, from.Len())
	p.tuples, p.headers = append(p.tuples, from.tuples...), append(p.headers, from.headers...)
	p.shapes = append(p.shapes, from.shapes...)
}
