package ingest

import (
	"github.com/traceq/traceq/ingest/internal/sides"
	"github.com/traceq/traceq/ingest/internal/wire"
	"github.com/traceq/traceq/internal/stats/column"
)

// An examiner gives packets their tags and directions.
type examiner struct {
	tagger *wire.Tagger
	local  *sides.Local  // nil unless our side was given
	finder *sides.Finder // nil unless the sample shows sides

	sampled           bool
	labelled, inbound int    // packets
	busiest           string // hosts of the sample, for an error
}

// A parcel passes shape, hash and findCopies. The first and the last must get parcels in order.
func (e *examiner) shape(p *parcel) {
	p.shapes = sized(p.shapes, p.Len())
	e.tagger.Shape(p.Lengths, p.tuples, p.headers, p.shapes)
}

func (e *examiner) hash(p *parcel) {
	p.hashes = sized(p.hashes, p.Len())
	e.tagger.Hash(p.tuples, p.headers, p.hashes)
}

func (e *examiner) findCopies(p *parcel) { e.tagger.FindCopies(p.Times, p.hashes, p.headers, p.shapes) }

// findSides takes the first packets for its sample, without second sightings.
func (e *examiner) findSides(p *parcel) {
	sample := &sides.Sample{}
	for i := range min(p.Len(), sides.SampleSize) {
		if p.shapes[i].Routed() {
			sample.Routed++
		} else if !p.shapes[i].MaybeCopy() && !p.headers[i].WithinHost() {
			sample.Add(&p.tuples[i], &p.headers[i])
		}
	}
	e.sampled, e.finder, e.busiest = true, sides.Find(sample), sample.Busiest()
	if e.local != nil {
		e.local.Learn(sample)
	}
}

// label fills the Tags and Directions of an examined parcel.
func (e *examiner) label(p *parcel) {
	n := p.Len()
	p.Tags, p.Inbound = sized(p.Tags, n), sized(p.Inbound, n)
	clear(p.Inbound)
	if e.finder != nil { // even with our side given, for the error if that is wrong
		e.finder.Directions(p.tuples, p.headers, p.Flows, p.Inbound, e.local != nil)
	}
	for i := 0; e.local != nil && i < n; i++ {
		way := e.local.Way(&p.tuples[i], &p.headers[i])
		p.Inbound[i] = way == sides.In
		p.shapes[i].SetAside(way == sides.Unplaced)
	}
	e.labelled, e.inbound = e.labelled+n, e.inbound+column.CountTrue(p.Inbound)
	inbound := p.Inbound
	if e.finder == nil && e.local == nil {
		inbound = nil
	}
	e.tagger.Number(p.tuples, p.headers, p.shapes, inbound, p.Tags)
}
