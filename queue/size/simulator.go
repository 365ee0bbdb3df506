package size

import (
	"cmp"
	"context"
	"errors"

	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// The directions, as indexes. A single queue is the first.
const (
	in = iota
	out
)

var wayNames = [2]string{in: split.In, out: split.Out}

// usualBuffer is that of reacting senders' link unless one is known. TCP fills
// any buffer, so one with no limit is no real link. By the rule of thumb it
// holds one long round trip, which RFC 8289 takes to be 100 ms.
var usualBuffer = replay.Buffer{Seconds: 0.1}

// A simulator sends a trace over any links.
type simulator struct {
	store      *trace.Store
	workload   *replay.Workload // nil if the packets keep their times
	congestion replay.Congestion
	oneQueue   bool
	probe      bool
}

// A trial is what each direction met on a pair of links.
type trial struct {
	ways  [2]replay.Direction
	ended bool // false if transfers never do
}

// run simulates the links, of which one with no rate has no limit. For mostTrials see [replay.Duplex].
func (s simulator) run(ctx context.Context, links [2]replay.Link, mostTrials int) (t trial, err error) {
	if s.workload == nil {
		t.ways[in].Result, err = s.runFixed(ctx, links[in])
		t.ended = err == nil
		return t, err
	}
	r, err := s.workload.Run(ctx, replay.Duplex{In: links[in], Out: links[out], OneQueue: s.oneQueue,
		Congestion: s.congestion, Probe: s.probe, MostTrials: mostTrials})
	switch {
	case errors.Is(err, replay.ErrNeverEnds):
		return trial{}, nil
	case s.oneQueue:
		r.In.Transfers, r.Out = r.Both.Transfers, replay.Direction{}
	}
	return trial{[2]replay.Direction{r.In, r.Out}, err == nil}, err
}

func (s simulator) runFixed(ctx context.Context, link replay.Link) (replay.Result, error) {
	if cmp.Or(link.Discipline, replay.FIFO) != replay.FIFO || replay.ClassNames(s.store) == nil {
		return replay.Run(ctx, s.store, link)
	}
	examined, err := replay.Examine(ctx, s.store, link) // only this tells a FIFO link's classes apart
	return examined.Result, err
}

// bitRates returns each direction's mean. A trace without duration counts as one second.
func (s simulator) bitRates(ctx context.Context) ([2]float64, error) {
	bytes := [2]uint64{in: s.store.Bytes()}
	var err error
	if !s.oneQueue {
		bytes[in], bytes[out], err = split.BytesEachWay(ctx, s.store)
	}
	seconds := cmp.Or(s.store.Seconds(), 1)
	return [2]float64{8 * float64(bytes[in]) / seconds, 8 * float64(bytes[out]) / seconds}, err
}
