package replay

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/trace"
)

// lanesAtOnce rates advance together. Lindley's recursion is one long chain of
// dependent steps, so a processor is busy only with several side by side.
const lanesAtOnce = 5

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
	rate, work float64
	tally      tally
	worst      worst
	backlog    backlogRecord
}

// A block is a run of packets in the form that every lane needs.
type block struct {
	trace.Batch
	segment     int
	gaps, sizes [blockPackets]float64 // in nanoseconds and nanobits
	bytesBefore uint64                // of the trace before the block
	bytes       uint64
	longest     uint32 // of the trace so far
	previous    int64

	delays [lanesAtOnce][blockPackets]float64
}

func (k *block) load(b trace.Batch, segment int) {
	k.Batch, k.segment = b, segment
	k.bytesBefore += k.bytes
	previous, longest, bytes := k.previous, k.longest, uint64(0)
	gaps, sizes, lengths := k.gaps[:b.Len()], k.sizes[:b.Len()], b.Lengths[:b.Len()]
	for i, t := range b.Times {
		gaps[i], sizes[i] = float64(t-previous), nanobits(uint64(lengths[i]))
		previous, longest, bytes = t, max(longest, lengths[i]), bytes+uint64(lengths[i])
	}
	k.previous, k.longest, k.bytes = previous, longest, bytes
}

func sweep(ctx context.Context, s *trace.Store, rates []trace.BitRate, results []Result) error {
	lanes := make([]lane, len(rates))
	for i, rate := range rates {
		lanes[i].rate = float64(rate)
	}
	k := &block{previous: s.First()}
	past := &history{store: s}
	cutter := blockCutter{packets: s.Len()}
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		past.add(b, k.bytesBefore+k.bytes)
		return cutter.cut(b, func(b trace.Batch, segment int) error {
			k.load(b, segment)
			for group := range slices.Chunk(lanes, lanesAtOnce) {
				if err := k.serve(ctx, group, past); err != nil {
					return err
				}
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	for i := range lanes {
		l, link := &lanes[i], Link{Rate: rates[i]}
		perSecond := l.rate * nanosPerSecond
		r := newResult(s, link, l.tally.outcome(perSecond), l.worst, l.work/perSecond)
		r.MaxBacklogBytes = int64(max(l.backlog.largest, uint64(k.longest)))
		r.Warnings = doubts(link, r, r.Utilization)
		results[i] = r
	}
	return nil
}

// serve passes the block through up to lanesAtOnce lanes.
func (k *block) serve(ctx context.Context, lanes []lane, past *history) error {
	var rates, work [lanesAtOnce]float64
	for i := range lanes {
		rates[i], work[i] = lanes[i].rate, lanes[i].work
	}
	waits := k.lindley(&rates, &work)
	for i := range lanes {
		l, delays := &lanes[i], k.delays[i][:k.Len()]
		sum, largest := l.tally.delays.AddAll(delays)
		l.work = delays[len(delays)-1]
		l.tally.wait += waits[i]
		l.tally.delay[k.segment] += sum
		l.tally.delivered[k.segment] += float64(len(delays))
		if largest > l.worst.delay {
			l.worst = worst{largest, k.Times[slices.Index(delays, largest)] - past.store.First()}
		}
		if waits[i] > 0 && largest > l.backlog.threshold(k.longest) {
			if err := l.backlog.update(ctx, past, k, delays); err != nil {
				return err
			}
		}
	}
	return nil
}

// lindley fills k.delays by wait = max(delay before − gap, 0) and
// delay = wait + size (Lindley 1952), and returns each lane's total wait.
func (k *block) lindley(rates, work *[lanesAtOnce]float64) [lanesAtOnce]float64 {
	a, b, c, d, e := work[0], work[1], work[2], work[3], work[4]
	var waitA, waitB, waitC, waitD, waitE float64
	for i, gap := range k.gaps[:k.Len()] {
		a = positive(a - float64(gap*rates[0]))
		b = positive(b - float64(gap*rates[1]))
		c = positive(c - float64(gap*rates[2]))
		d = positive(d - float64(gap*rates[3]))
		e = positive(e - float64(gap*rates[4]))
		waitA, waitB, waitC, waitD, waitE = waitA+a, waitB+b, waitC+c, waitD+d, waitE+e
		size := k.sizes[i]
		a, b, c, d, e = a+size, b+size, c+size, d+size, e+size
		k.delays[0][i], k.delays[1][i], k.delays[2][i], k.delays[3][i], k.delays[4][i] = a, b, c, d, e
	}
	return [lanesAtOnce]float64{waitA, waitB, waitC, waitD, waitE}
}
