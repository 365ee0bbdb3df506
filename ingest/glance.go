package ingest

import (
	"github.com/traceq/traceq/internal/read/flowtable"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

// glancePackets show a mirror's duplicates, and take a millisecond to examine.
const glancePackets = 1 << 14

// A glance is the start of the first file, for a warning of duplicates where no more is examined.
type glance struct {
	tuples  flowtable.Reader
	decoder packet.Decoder
	next    parcel
	tagged  trace.Batch
	ended   bool
}

func newGlance(tunnels bool) *glance {
	g := &glance{tagged: trace.NewBatch(trace.Lengths|trace.Tags, glancePackets)}
	g.tuples.Decoder.Tunnels, g.decoder.Tunnels = tunnels, tunnels
	return g
}

func (g *glance) add(next packets, e *examiner) {
	if g.ended {
		return
	}
	next.Batch = next.Slice(0, min(next.Len(), glancePackets-g.tagged.Len()))
	g.next.take(next)
	g.next.readHeaders(&g.decoder)
	g.next.readTuples(&g.tuples)
	e.shape(&g.next)
	e.hash(&g.next)
	e.findCopies(&g.next)
	e.label(&g.next)
	g.tagged.Extend(&g.next.Batch, 0, next.Len())
	g.ended = g.tagged.Len() == glancePackets
}
