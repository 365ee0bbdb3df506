package timeline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/stats/fifo"
	"github.com/traceq/traceq/trace"
)

const (
	burstColumns = trace.Lengths | trace.Flows | trace.Directions
	// burstPackets is the least queue that counts: TCP's first window, which any buffer must hold.
	burstPackets = 10
)

func burstBytes(s *trace.Store) float64 { return burstPackets * float64(s.Bytes()) / float64(s.Len()) }

// assumedRate stands in for an unknown link: one that the busiest minute, or
// tenth of a short trace, loads by half. It is NaN if the trace has no rate.
func assumedRate(ctx context.Context, s *trace.Store, v span) (float64, error) {
	const headroom, parts = 2, 10
	if v.length() == 0 || s.Bytes() == 0 {
		return math.NaN(), nil
	}
	t := totals{span: v, step: min(max(v.length()/parts, s.Tick()), minute)}
	most := 0.0
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		t.add(b.Times, b.Lengths)
		for _, step := range t.steps {
			most = max(most, step.bytes)
		}
		t.steps = append(t.steps[:0], t.steps[len(t.steps)-1])
		return nil
	})
	return human.RoundUp(headroom*8*most/seconds(t.step), 2), err
}

// A rise is a busy period from its first packet to the one that met its longest queue.
type rise struct {
	first, last int // packets of the store
	backlog     int64
}

type foundBurst struct {
	Burst
	rise
}

// A burstFinder follows the busy periods of a queue.
type burstFinder struct {
	store     *trace.Store
	link      *fifo.Link
	opt       Options
	threshold int64
	seen      int // packets before the batch
	open      rise
	count     int

	worst []foundBurst // up to twice keep
	keep  int
	bar   int64 // the backlog that a burst must exceed to be among them
	blame blame
}

func newBurstFinder(s *trace.Store, link *fifo.Link, opt Options) *burstFinder {
	f := &burstFinder{store: s, link: link, opt: opt, keep: cmp.Or(opt.Bursts, listedBursts), threshold: math.MaxInt64}
	if opt.Figures {
		f.keep = max(f.keep, keptBursts)
	}
	if s.Bytes() > 0 { // the packets of one tick only seem to come at once
		f.threshold = int64(burstBytes(s)*fifo.PerByte) + link.Sent(s.Tick())
	}
	return f
}

func (f *burstFinder) add(ctx context.Context, b trace.Batch, backlogs []int64) error {
	lengths := b.Lengths[:len(backlogs)]
	idle := func(i int) bool { return backlogs[i] == int64(lengths[i])*fifo.PerByte }
	// start returns the first packet of packet i's busy period, given that of the packets before from.
	start := func(from, i int) int {
		for ; i >= from; i-- {
			if idle(i) {
				return f.seen + i
			}
		}
		return f.open.first
	}
	for i, threshold := 0, f.threshold; i < len(backlogs); {
		if f.open.backlog == 0 {
			from := i
			for i < len(backlogs) && backlogs[i] < threshold {
				i++
			}
			if f.open.first = start(from, min(i, len(backlogs)-1)); i == len(backlogs) {
				break
			}
			f.open.last, f.open.backlog = f.seen+i, backlogs[i]
			i++
		}
		for ; i < len(backlogs) && !idle(i); i++ {
			if backlogs[i] > f.open.backlog {
				f.open.last, f.open.backlog = f.seen+i, backlogs[i]
			}
		}
		if i < len(backlogs) {
			if err := f.close(ctx, b); err != nil {
				return err
			}
		}
	}
	f.seen += b.Len()
	return nil
}

// close ends the open busy period, in the batch that follows the packets seen.
func (f *burstFinder) close(ctx context.Context, b trace.Batch) error {
	r := f.open
	if f.open.backlog = 0; r.backlog == 0 || r.last-r.first+1 < burstPackets {
		return nil
	}
	if f.count++; r.backlog <= f.bar && f.opt.EachBurst == nil {
		return nil
	}
	packets, err := f.packets(ctx, r, b)
	if err != nil {
		return err
	}
	burst, err := f.describe(r, packets)
	if err == nil && f.opt.EachBurst != nil {
		err = f.opt.EachBurst(burst)
	}
	if r.backlog > f.bar {
		if f.worst = append(f.worst, foundBurst{burst, r}); len(f.worst)/2 >= f.keep {
			f.bar = f.worstFirst()[f.keep-1].backlog
		}
	}
	return err
}

func (f *burstFinder) worstFirst() []foundBurst {
	slices.SortFunc(f.worst, func(a, b foundBurst) int {
		return cmp.Or(cmp.Compare(b.backlog, a.backlog), cmp.Compare(a.first, b.first))
	})
	f.worst = f.worst[:min(len(f.worst), f.keep)]
	return f.worst
}

// A walk visits the same packets each time that it is called.
type walk func(visit func(trace.Batch)) error

func walkOf(ctx context.Context, s *trace.Store) walk {
	return func(visit func(trace.Batch)) error {
		return s.Walk(ctx, burstColumns, func(b trace.Batch) error { visit(b); return nil })
	}
}

// packets returns a rise's packets: from the batch if it holds them all, or else from the store.
func (f *burstFinder) packets(ctx context.Context, r rise, b trace.Batch) (walk, error) {
	const mostCopied = 1 << 16
	if r.first >= f.seen {
		b = b.Slice(r.first-f.seen, r.last+1-f.seen)
	} else if part, err := f.store.Slice(r.first, r.last+1); err != nil {
		return nil, err
	} else if part.Len() > mostCopied {
		return walkOf(ctx, part), nil
	} else if b, err = part.Collect(ctx, burstColumns); err != nil {
		return nil, err
	}
	return func(visit func(trace.Batch)) error { visit(b); return nil }, nil
}

// A stretch is the packets from one time to another, both included.
type stretch struct {
	start, end int64
	packets    int
	bytes      uint64
}

func (f *burstFinder) describe(r rise, packets walk) (Burst, error) {
	core, err := f.core(r, packets)
	if err != nil {
		return Burst{}, err
	}
	burst := Burst{
		StartSeconds: seconds(core.start - f.store.Origin()), DurationSeconds: seconds(core.end - core.start),
		Packets: core.packets, Bytes: core.bytes, BufferBytes: math.Ceil(float64(r.backlog) / fifo.PerByte),
		MaxDelaySeconds: math.NaN(),
	}
	if f.opt.LinkRate > 0 {
		burst.MaxDelaySeconds = f.link.Seconds(r.backlog)
	}
	burst.Talker, err = f.blame.name(f.store, core, packets)
	return burst, err
}

// core leaves out of a rise the ordinary traffic that happened to keep the link
// busy before and after the burst. As a pulse is measured at half its height,
// it is the stretch that most exceeds half its own rate, if that builds three
// quarters of the queue.
func (f *burstFinder) core(r rise, packets walk) (stretch, error) {
	const leastShare, mostRounds = 0.75, 4
	core, err := densest(packets, 0)
	for round := 0; round < mostRounds && err == nil && core.end > core.start; round++ {
		var next stretch
		next, err = densest(packets, float64(core.bytes)/float64(core.end-core.start)/2)
		built := int64(next.bytes)*fifo.PerByte - f.link.Sent(next.end-next.start)
		shorter := burstPackets <= next.packets && next.packets < core.packets
		if !shorter || float64(built) < leastShare*float64(r.backlog) {
			break
		}
		core = next
	}
	return core, err
}

// densest returns the stretch whose bytes most exceed a rate, in bytes per nanosecond (Kadane's algorithm).
func densest(packets walk, rate float64) (best stretch, err error) {
	var open stretch
	most := -1.0
	excess := func(s stretch, at int64) float64 { return float64(s.bytes) - float64(rate*float64(at-s.start)) }
	err = packets(func(b trace.Batch) {
		for i, t := range b.Times {
			if open.packets == 0 || excess(open, t) < 0 {
				open = stretch{start: t}
			}
			open.end, open.packets, open.bytes = t, open.packets+1, open.bytes+uint64(b.Lengths[i])
			if e := excess(open, t); e >= most {
				best, most = open, e
			}
		}
	})
	return best, err
}
