package ingest

import (
	"sync/atomic"

	"github.com/traceq/traceq/ingest/internal/sides"
	"github.com/traceq/traceq/internal/read/flowtable"
	"github.com/traceq/traceq/trace"
)

// handOverPackets is the size of the store's chunks, so that the builder
// packs each batch where it lies.
const handOverPackets = 1 << 14

// A packer is what the workers share to build a store. Each group of fields
// belongs to the worker that has its turn.
type packer struct {
	columns  trace.Columns
	examiner *examiner // nil for text
	free     chan trace.Batch
	failure  atomic.Pointer[error]

	// During the turn to read:
	parcels int64
	packets int
	glance  *glance // nil if all packets are examined, or none

	numbering turns
	tuples    flowtable.Reader
	flows     *flowtable.Table

	examining turns

	collecting turns
	held       parcel // the first packets, until they have shown the sides
	heldEnds   []int  // where files end among them
	filling    trace.Batch
	builds     int64

	building turns
	builder  *trace.Builder
}

func newPacker(opt trace.BuilderOptions, s *session) *packer {
	p := &packer{
		columns: opt.Columns, examiner: s.examiner, free: make(chan trace.Batch, mostWorkers), flows: s.flows,
		filling: trace.NewBatch(opt.Columns, handOverPackets), builder: trace.NewBuilder(opt),
	}
	p.tuples.Decoder.Tunnels = s.Tunnels
	if opt.Columns&trace.Tags != 0 {
		p.held = newParcel(opt.Columns, sides.SampleSize+handOverPackets)
	} else if s.examiner != nil {
		p.glance = newGlance(s.Tunnels)
	}
	return p
}

// admit returns the number of the parcel that the packets make.
func (p *packer) admit(next packets) int64 {
	if p.glance != nil {
		p.glance.add(next, p.examiner)
	}
	p.packets += next.Len()
	p.parcels++
	return p.parcels - 1
}

// collect labels a parcel and copies it. It appends the batches that this fills.
func (p *packer) collect(next *parcel, full []trace.Batch) []trace.Batch {
	if p.columns&trace.Tags == 0 {
		return p.fill(next.Batch, full)
	}
	if p.examiner.sampled {
		p.examiner.label(next)
		return p.fill(next.Batch, full)
	}
	if p.held.hold(next); p.held.Len() < sides.SampleSize {
		return full
	}
	return p.release(full)
}

// release finds the sides from the packets that are held, and collects those.
// No earlier batch is on its way, so it can end their files at once.
func (p *packer) release(full []trace.Batch) []trace.Batch {
	p.examiner.findSides(&p.held)
	p.examiner.label(&p.held)
	first := 0
	for _, end := range p.heldEnds {
		p.build(p.fill(p.held.Slice(first, end), nil))
		p.nextSource()
		first = end
	}
	full = p.fill(p.held.Slice(first, p.held.Len()), full)
	p.held, p.heldEnds = parcel{}, nil
	return full
}

// endFile is called when no parcel is on its way.
func (p *packer) endFile() {
	if p.glance != nil {
		p.glance.ended = true
	}
	if p.held.Len() > 0 {
		p.heldEnds = append(p.heldEnds, p.held.Len())
	} else {
		p.nextSource()
	}
}

func (p *packer) nextSource() {
	p.append(p.filling)
	p.filling = p.filling.Slice(0, 0)
	p.builder.NextSource()
}

// flush follows the last endFile.
func (p *packer) flush() error {
	if p.held.Len() > 0 {
		p.release(nil)
	}
	return p.err()
}

func (p *packer) fill(b trace.Batch, full []trace.Batch) []trace.Batch {
	for first := 0; first < b.Len(); {
		end := min(b.Len(), first+handOverPackets-p.filling.Len())
		p.filling.Extend(&b, first, end)
		if first = end; p.filling.Len() == handOverPackets {
			full = append(full, p.filling)
			select {
			case p.filling = <-p.free:
			default:
				p.filling = trace.NewBatch(p.columns, handOverPackets)
			}
		}
	}
	return full
}

func (p *packer) build(full []trace.Batch) {
	for _, b := range full {
		p.append(b)
		select {
		case p.free <- b.Slice(0, 0):
		default:
		}
	}
	clear(full)
}

func (p *packer) append(b trace.Batch) {
	if p.err() != nil {
		return
	}
	if err := p.builder.Append(b); err != nil {
		p.failure.Store(&err)
	}
}

// err returns why the builder has failed, or nil.
func (p *packer) err() error {
	if err := p.failure.Load(); err != nil {
		return *err
	}
	return nil
}
