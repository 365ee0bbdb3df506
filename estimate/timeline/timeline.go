// Package timeline shows a trace over time: its bit rate, peaks and delay in
// bins, its busy hour and billing percentile, and its bursts.
package timeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// Settings are a user's choices. The zero value suits any trace.
type Settings struct {
	Bin    time.Duration // 0 means a round width that gives at most 400 bins
	Bursts int           // how many of the worst to list; 0 means 10
}

// Options steer [Measure].
type Options struct {
	Settings
	LinkRate trace.BitRate // 0 if unknown
	// The buffer of the bins' replay counts the packet in service. Set at most one; none means no limit.
	BufferBytes, BufferSeconds float64
	BufferPackets              int // likewise

	Overhead uint32 // bytes added to each packet
	Figures  bool   // also fill MoreBursts and Detail
	// Whole is the trace of which this is a part, if they are to have the same bins.
	Whole *trace.Store
	// EachBurst, if set, gets every burst, in time order.
	EachBurst func(Burst) error
	// Measured, if set, gives what the traffic really met, or nil if that is unknown.
	Measured func() (*Measurement, error)
}

const (
	second, minute, hour, day = int64(time.Second), int64(time.Minute), int64(time.Hour), 24 * int64(time.Hour)

	shownBins    = 400     // about as many as a figure can show
	mostBins     = 500_000 // keeps a mistaken width from exhausting memory
	listedBursts = 10
	keptBursts   = 10_000 // for a report's CSV: 2 MB of memory
)

func seconds(ns int64) float64 { return float64(ns) / 1e9 }

func nanoseconds(s float64) int64 { return int64(math.Round(s * 1e9)) }

// A span is the time that was observed, in nanoseconds from the origin. A packet may lie on its end.
type span struct{ origin, start, end int64 }

func (v span) length() int64 { return v.end - v.start }

// spanOf takes a silence at the start or the end for observed where the input
// covers it, as when a filter left out the packets there.
func spanOf(s *trace.Store) span {
	source, origin := s.Source(), s.Origin()
	if c := source.Counts; c != nil {
		return span{origin, c.Start - origin, c.Start - origin + int64(c.Len())*int64(c.Interval)}
	}
	first, last := s.First(), s.Last()
	from, to := origin, last
	if w := source.Window; w != nil {
		from, to = min(w.From, first), max(w.To, last)
	}
	// A silence longer than the traffic would crowd it out of the picture.
	if first-from > last-first {
		from = first
	}
	if to-last > last-first {
		to = last
	}
	return span{origin, from - origin, to - origin}
}

// Measure reads the trace once, and once more if no link rate is known.
func Measure(ctx context.Context, s *trace.Store, opt Options) (*Result, []trace.Warning, error) {
	if err := s.NeedPackets(); err != nil && !errors.Is(err, trace.ErrCounts) {
		return nil, nil, err
	}
	if opt.Bin < 0 || opt.Bursts < 0 || opt.BufferPackets < 0 ||
		!(opt.LinkRate >= 0 && opt.BufferBytes >= 0 && opt.BufferSeconds >= 0) {
		return nil, nil, errors.New("a timeline's bin, link rate, buffer and number of bursts cannot be negative")
	}
	whole, unknown := cmp.Or(opt.Whole, s), math.NaN()
	v := spanOf(whole)
	r := &Result{
		StartSeconds: seconds(v.start), EndSeconds: seconds(v.end), BitRate: unknown, P95: unknown,
		LinkRate: cmp.Or(float64(opt.LinkRate), unknown), PeakWindowSeconds: unknown, BurstRate: unknown,
	}
	g, err := newGrid(whole, v, int64(opt.Bin))
	if err != nil {
		return nil, nil, err
	}
	r.BinSeconds, r.Bins = seconds(g.width), g.emptyBins()
	if c := s.Source().Counts; c != nil {
		return r, r.fromCounts(c, g, opt.Overhead), nil
	}
	s = s.WithOverhead(opt.Overhead)
	warnings, err := r.fromPackets(ctx, s, g, opt)
	if err != nil || opt.Measured == nil {
		return r, warnings, err
	}
	m, err := opt.Measured()
	if err != nil || m == nil {
		return r, warnings, err
	}
	r.addMeasured(m)
	return r, warnings, r.addCongestion(ctx, s, m, cmp.Or(opt.Bursts, listedBursts))
}

func (r *Result) fromPackets(ctx context.Context, s *trace.Store, g grid, opt Options) ([]trace.Warning, error) {
	if !s.Has(trace.Lengths) {
		return warn.One(warn.SummaryNoLengths), s.Walk(ctx, trace.Times, func(b trace.Batch) error {
			g.runs(b.Times, func(bin, from, to int) { r.Bins[bin].Packets += float64(to - from) })
			return nil
		})
	}
	var warnings []trace.Warning
	if g.length() > 0 {
		r.BitRate = 8 * float64(s.Bytes()) / seconds(g.length())
	}
	if r.BurstRate = r.LinkRate; opt.LinkRate == 0 {
		var err error
		if r.BurstRate, err = assumedRate(ctx, s, g.span); err != nil {
			return nil, err
		}
		warnings = warn.One(warn.NoLinkRate)
	} else if tick := seconds(s.Tick()); s.Bytes() > 0 && tick*r.LinkRate/8 > burstBytes(s) {
		warnings = warn.One(warn.TimelineCoarseClock{TickSeconds: tick})
	}

	queue := newQueue(r.BurstRate, s.First())
	minutes, peaks := newTotals(g.span, minute), newPeakFinder(s, g.span)
	bins, bursts := newBinner(r, s, g, opt), newBurstFinder(s, queue, opt)
	err := s.Walk(ctx, burstColumns, func(b trace.Batch) error {
		_, backlogs := queue.Serve(b.Times, b.Lengths)
		sums := peaks.add(b)
		minutes.add(b.Times, b.Lengths)
		bins.add(b, sums, backlogs)
		return bursts.add(ctx, b, backlogs)
	})
	if err == nil {
		err = bursts.close(ctx, trace.Batch{})
	}
	if err != nil {
		return nil, err
	}
	bins.close()
	r.Peaks, r.BurstCount = peaks.found(), bursts.count
	worst := bursts.worstFirst()
	for i, b := range worst {
		if i < cmp.Or(opt.Bursts, listedBursts) {
			r.Bursts = append(r.Bursts, b.Burst)
		} else {
			r.MoreBursts = append(r.MoreBursts, b.Burst)
		}
	}
	if opt.Figures {
		r.Detail, err = sampleDetail(ctx, s, r.BurstRate, worst[:min(len(worst), listedBursts)])
	}
	return append(warnings, r.judgeHours(minutes)...), err
}

// A grid is the bins that cover a span. They start at multiples of their width
// from the origin, as those of tshark's io,stat do.
type grid struct {
	span
	width, first int64 // first is the number of the first bin
	count        int
}

func newGrid(s *trace.Store, v span, width int64) (grid, error) {
	last, counts := v.end, s.Source().Counts
	if counts != nil || s.Len() > 0 && s.Last()-v.origin < v.end { // nothing lies on the end
		last = max(v.end-1, v.start)
	}
	switch {
	case counts != nil && width%int64(counts.Interval) != 0:
		return grid{}, fmt.Errorf("bins of %v are no whole number of the input's intervals of %v",
			time.Duration(width), counts.Interval)
	case width == 0 && counts != nil:
		width = roundWidth(v.length()/shownBins, int64(counts.Interval))
	case width == 0:
		const packetsPerBin, fewestBins = 5, 20 // with fewer packets the line is noise
		bins := min(max(s.Len()/packetsPerBin, fewestBins), shownBins)
		width = roundWidth(v.length()/int64(bins), s.Tick())
	}
	count := last/width - v.start/width + 1
	if count > mostBins {
		return grid{}, fmt.Errorf("bins of %v cut this trace into %s, above the limit of %s\n"+
			"(give a wider --bin, or a part of the trace with --from and --to)",
			time.Duration(width), human.Count(count), human.Count(mostBins))
	}
	return grid{v, width, v.start / width, int(count)}, nil
}

// roundWidth returns a width of at least the given one that is a whole number
// of ticks, and if possible one that a clock shows plainly.
func roundWidth(least, tick int64) int64 {
	var widths []int64
	for decade := shortestWindow; decade < second; decade *= 10 {
		widths = append(widths, decade, 2*decade, 5*decade)
	}
	for _, unit := range []int64{second, minute} {
		widths = append(widths, unit, 2*unit, 5*unit, 10*unit, 30*unit)
	}
	widths = append(widths, hour, 2*hour, 6*hour, 12*hour, day, 7*day, 30*day)
	least = max(least, 1)
	width := (least/day + 1) * day
	for _, round := range widths {
		const unnoticed = 100 // ticks in a bin, of which one more or less does not show
		if round >= max(least, tick) {
			if width = round; round/tick >= unnoticed && tick < second {
				return round
			}
			break
		}
	}
	return (width + tick - 1) / tick * tick
}

func (g grid) emptyBins() []Bin {
	bins, unknown := make([]Bin, g.count), math.NaN()
	for i := range bins {
		start := (g.first + int64(i)) * g.width
		bins[i] = Bin{
			StartSeconds: seconds(start), BitRate: unknown, PeakBitRate: unknown, P99DelaySeconds: unknown,
			LostPackets: unknown,
		}
		if covered := min(g.end-start, g.width) - max(g.start-start, 0); covered < g.width {
			bins[i].CoveredShare = new(float64(covered) / float64(g.width))
		}
	}
	return bins
}

// runs calls visit for each bin that holds some of the times, with their range.
func (g grid) runs(times []int64, visit func(bin, from, to int)) {
	stats.EachBin(times, g.origin, g.width, func(number int64, from, to int) {
		// The wire view may put an offloaded packet's frames just outside the whole's span.
		visit(int(min(max(number-g.first, 0), int64(g.count-1))), from, to)
	})
}
