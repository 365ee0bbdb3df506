package replay

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/stats/fifo"
	"github.com/traceq/traceq/internal/stats/histogram"
	"github.com/traceq/traceq/trace"
)

const lanesAtOnce = fifo.Lanes

// Curve replays the trace through a FIFO link with no buffer limit at each of
// the rates. The rates are shared out among the cores, each of which walks the
// trace once. Results are those of [Run], at any number of cores.
func Curve(ctx context.Context, s *trace.Store, rates []trace.BitRate) ([]Result, error) {
	for _, rate := range rates {
		if err := (Link{Rate: rate}).check(s); err != nil {
			return nil, err
		}
	}
	results := make([]Result, len(rates))
	groups := (len(rates) + lanesAtOnce - 1) / lanesAtOnce
	workers := min(groups, runtime.GOMAXPROCS(0))
	all, ctx := errgroup.WithContext(ctx)
	for w := range workers {
		from := w * groups / workers * lanesAtOnce
		to := min((w+1)*groups/workers*lanesAtOnce, len(rates))
		all.Go(func() error { return sweep(ctx, s, rates[from:to], results[from:to]) })
	}
	if err := all.Wait(); err != nil {
		return nil, err
	}
	return results, nil
}

// A lane is the replay at one rate.
type lane struct {
	tally   tally
	worst   worst
	backlog backlogRecord
}

// A bundle is the lanes that advance together.
type bundle struct {
	links fifo.Links
	lanes [lanesAtOnce]lane
	used  int // fewer in the last bundle
}

func newBundle(rates []trace.BitRate) *bundle {
	u := &bundle{used: len(rates)}
	for i := range u.lanes {
		u.lanes[i].tally.delays = histogram.New()
		u.links.Rates[i], u.links.Counts[i] = float64(rates[min(i, u.used-1)]), u.lanes[i].tally.delays.Counts()
	}
	return u
}

func (u *bundle) release() {
	for i := range u.lanes {
		u.lanes[i].tally.delays.Release()
	}
}

// A block is a run of packets in the form that every lane needs.
type block struct {
	trace.Batch
	segment       int
	gaps, sizes   [blockPackets]float64 // in nanoseconds and nanobits
	bytesBefore   uint64                // of the trace before the block
	packetsBefore int
	bytes         uint64
	longest       uint32 // of the trace so far
	previous      int64

	delays [blockPackets][lanesAtOnce]float64 // of the bundle being served
}

func (k *block) load(b trace.Batch, segment int) {
	k.packetsBefore += k.Len()
	k.Batch, k.segment = b, segment
	k.bytesBefore += k.bytes
	column.Gaps(k.gaps[:], b.Times, k.previous, 1)
	column.Scale(k.sizes[:], b.Lengths, nanobits(1))
	bytes, longest := column.SumAndMax(b.Lengths)
	k.previous, k.longest, k.bytes = b.Times[b.Len()-1], max(k.longest, longest), bytes
}

func sweep(ctx context.Context, s *trace.Store, rates []trace.BitRate, results []Result) error {
	var bundles []*bundle
	for some := range slices.Chunk(rates, lanesAtOnce) {
		u := newBundle(some)
		defer u.release()
		bundles = append(bundles, u)
	}
	k := &block{previous: s.First()}
	past := &history{store: s}
	cutter := blockCutter{packets: s.Len()}
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		past.add(b, k.bytesBefore+k.bytes)
		return cutter.cut(b, func(b trace.Batch, segment int) error {
			k.load(b, segment)
			for _, u := range bundles {
				if err := u.serve(ctx, k, past); err != nil {
					return err
				}
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	for i, rate := range rates {
		u, link, perSecond := bundles[i/lanesAtOnce], Link{Rate: rate}, float64(rate)*nanosPerSecond
		l := &u.lanes[i%lanesAtOnce]
		r := newResult(s, link, l.tally.outcome(perSecond), l.worst, u.links.Work[i%lanesAtOnce]/perSecond)
		r.MaxBacklogBytes = int64(max(l.backlog.largest, uint64(k.longest-min(s.Overhead(), k.longest))))
		r.doubt(link, r.Utilization)
		results[i] = r
	}
	return nil
}

func (u *bundle) serve(ctx context.Context, k *block, past *history) error {
	packets := len(k.Times)
	delays := k.delays[:packets]
	served := u.links.Serve(delays, k.gaps[:], k.sizes[:])
	for i := range u.lanes {
		l, waits, largest := &u.lanes[i], served.Waits[i], served.High[i]
		sum := waits + nanobits(k.bytes)
		m := histogram.Moments{Low: served.Low[i], High: largest, Sum: sum, Squares: served.Squares[i]}
		l.tally.delays.Join(m, packets, func(packet int) float64 { return delays[packet][i] })
		l.tally.wait += waits
		l.tally.delay[k.segment] += sum
		l.tally.delivered[k.segment] += float64(packets)
		if largest > l.worst.delay {
			at := slices.IndexFunc(delays, func(row [lanesAtOnce]float64) bool { return row[i] == largest })
			l.worst = worst{largest, k.Times[at] - past.store.First()}
		}
	}
	var held [lanesAtOnce]float64
	for i := range u.used {
		record, peak := &u.lanes[i].backlog, served.High[i]
		if served.Waits[i] == 0 || peak <= record.threshold(k.longest) {
			continue
		}
		if held[i] == 0 {
			held = fifo.MostHeld(delays, k.sizes[:], nanobits(uint64(k.longest)))
		}
		if held[i] > nanobits(record.largest)+nanobits(1)/2 { // a record is a byte more
			if err := record.update(ctx, past, k, i, peak); err != nil {
				return err
			}
		}
	}
	return nil
}
