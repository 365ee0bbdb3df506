package ingest

import (
	"context"

	"github.com/traceq/traceq/trace"
)

const (
	// handOverPackets is the size of the store's chunks, so that the builder
	// packs each batch where it lies.
	handOverPackets = 1 << 14
	// handOverBatches lets the reader run ahead while the builder sorts or spills.
	handOverBatches = 8
)

// A packer builds the store on another core while the next packets are read.
type packer struct {
	columns trace.Columns
	builder *trace.Builder
	filling parcel
	full    chan parcel
	free    chan trace.Batch
	stopped chan struct{}
	err     error // may be read once stopped is closed
}

type parcel struct {
	trace.Batch
	endsFile bool
}

func newPacker(opt trace.BuilderOptions) *packer {
	p := &packer{
		columns: opt.Columns,
		builder: trace.NewBuilder(opt),
		filling: parcel{Batch: trace.NewBatch(opt.Columns, handOverPackets)},
		full:    make(chan parcel, handOverBatches),
		free:    make(chan trace.Batch, handOverBatches+2),
		stopped: make(chan struct{}),
	}
	go p.run()
	return p
}

func (p *packer) run() {
	defer close(p.stopped)
	for next := range p.full {
		if p.err = p.builder.Append(next.Batch); p.err != nil {
			return
		}
		if next.endsFile {
			p.builder.NextSource()
		}
		p.free <- next.Slice(0, 0)
	}
}

// add copies b. Packets without a flow number get 0.
func (p *packer) add(b trace.Batch) error {
	for b.Len() > 0 {
		to := &p.filling
		n := min(b.Len(), handOverPackets-to.Len())
		part := b.Slice(0, n)
		to.Times = append(to.Times, part.Times...)
		to.Lengths = append(to.Lengths, part.Lengths...)
		to.Marks = append(to.Marks, part.Marks...)
		if to.Flows != nil && part.Flows == nil {
			to.Flows = append(to.Flows, make([]uint32, n)...)
		}
		to.Flows = append(to.Flows, part.Flows...)
		if b = b.Slice(n, b.Len()); to.Len() == handOverPackets && !p.send() {
			return p.err
		}
	}
	return nil
}

// send reports false if the builder has failed.
func (p *packer) send() bool {
	sent := true
	select {
	case p.full <- p.filling:
	case <-p.stopped:
		sent = false
	}
	select {
	case batch := <-p.free:
		p.filling = parcel{Batch: batch}
	default:
		p.filling = parcel{Batch: trace.NewBatch(p.columns, handOverPackets)}
	}
	return sent
}

func (p *packer) nextFile() {
	p.filling.endsFile = true
	p.send() // a failure shows at the next send
}

func (p *packer) stop() {
	close(p.full)
	<-p.stopped
}

// discard does nothing to a nil packer.
func (p *packer) discard() {
	if p != nil {
		p.stop()
		p.builder.Discard()
	}
}

func (p *packer) finish(ctx context.Context, source trace.Source) (*trace.Store, error) {
	p.send()
	p.stop()
	if p.err != nil {
		p.builder.Discard()
		return nil, p.err
	}
	if source.Flows == nil {
		p.builder.Drop(trace.Flows)
	}
	return p.builder.Finish(ctx, source)
}
