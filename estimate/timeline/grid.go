package timeline

import (
	"fmt"
	"math"
	"time"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/trace"
)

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
