package ingest

import (
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

// mostWorkers is more than the steps that take turns can keep busy.
const mostWorkers = 4

// A worker carries one parcel at a time from the file into the store.
type worker struct {
	*loader
	parcel  parcel
	number  int64 // of the parcel
	decoder packet.Decoder
	full    []trace.Batch
}

func (w *worker) admit(next packets) error {
	if err := w.check(next); err != nil {
		return err
	}
	w.parcel.take(next)
	w.number = w.packer.admit(next)
	return nil
}

// process does beside the other workers whatever depends on no earlier
// parcel, and takes its turn at each step that does.
func (w *worker) process(shared *pace) {
	p, parcel := w.packer, &w.parcel
	examines := p.columns&trace.Tags != 0
	if p.columns&(trace.Tags|trace.Segments) != 0 {
		parcel.readHeaders(&w.decoder)
	} else if p.columns&trace.Flows != 0 {
		parcel.skipHeaders()
	}
	if p.columns&(trace.Tags|trace.Flows) != 0 {
		p.numbering.await(w.number, shared)
		if parcel.readTuples(&p.tuples); p.columns&trace.Flows != 0 {
			parcel.numberFlows(p.flows)
		}
		if examines {
			p.examiner.shape(parcel)
		}
		p.numbering.pass()
	}
	if examines {
		p.examiner.hash(parcel)
		p.examining.await(w.number, shared)
		p.examiner.findCopies(parcel)
		p.examining.pass()
	}
	p.collecting.await(w.number, shared)
	w.full = p.collect(parcel, w.full[:0])
	build := p.builds
	if len(w.full) > 0 {
		p.builds++
	}
	p.collecting.pass()
	if len(w.full) > 0 {
		p.building.await(build, shared)
		p.build(w.full)
		p.building.pass()
	}
}
