// Package timeline shows a trace over time: its bit rate, peaks and delay in
// bins, its busy hour and billing percentile, and its bursts.
package timeline

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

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
	minutes, peaks := &totals{span: g.span, step: minute}, newPeakFinder(s, g.span)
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
