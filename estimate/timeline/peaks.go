package timeline

import (
	"slices"
	"time"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// The summary's peaks go on from the longest of these windows.
const shortestWindow, longestWindow = int64(10 * time.Microsecond), int64(time.Millisecond)

// A peakFinder slides windows over the packets.
type peakFinder struct {
	origin  int64
	windows []slidingWindow
	times   []int64  // the last window before the batch, and then the batch
	sums    []uint64 // sums[i] is the bytes before times[i]; there is one more
}

type slidingWindow struct {
	width, start int64
	bytes        uint64 // of the fullest so far
}

func newPeakFinder(s *trace.Store, v span) *peakFinder {
	p := &peakFinder{origin: v.origin, sums: []uint64{0}}
	for width := shortestWindow; width <= min(longestWindow, v.length()); width *= 10 {
		if width >= s.Tick() {
			p.windows = append(p.windows, slidingWindow{width: (width + s.Tick() - 1) / s.Tick() * s.Tick()})
		}
	}
	return p
}

// add returns the running sum of bytes before each packet of the batch, and after its last.
func (p *peakFinder) add(b trace.Batch) []uint64 {
	kept := p.forget()
	p.times, p.sums = append(p.times, b.Times...), appendSums(p.sums, b.Lengths)
	_, longest := column.SumAndMax(b.Lengths)
	for i := range p.windows {
		p.windows[i].slide(p.times, p.sums, kept, uint64(max(longest, 1)))
	}
	return p.sums[kept:]
}

// appendSums continues a running sum, which must have an element.
func appendSums(sums []uint64, lengths []uint32) []uint64 {
	n, sum := len(sums), sums[len(sums)-1]
	sums = slices.Grow(sums, len(lengths))[:n+len(lengths)]
	added := sums[n:][:len(lengths)]
	for i, length := range lengths {
		sum += uint64(length)
		added[i] = sum
	}
	return sums
}

// forget keeps the packets that a later window may hold, those of equal times as one.
func (p *peakFinder) forget() (kept int) {
	n := len(p.times)
	from := n
	for w := len(p.windows); w > 0 && from > 0 && p.times[n-1]-p.times[from-1] < p.windows[w-1].width; {
		from--
	}
	for i := from; i < n; i++ {
		if kept == 0 || p.times[i] != p.times[kept-1] {
			p.times[kept], p.sums[kept] = p.times[i], p.sums[i]
			kept++
		}
	}
	p.sums[kept] = p.sums[n]
	p.times, p.sums = p.times[:kept], p.sums[:kept+1]
	return kept
}

// slide tries the windows that end at the packets from the given one on, of which none is
// longer than longest. It skips those with too few packets or bytes to beat the record.
func (w *slidingWindow) slide(times []int64, sums []uint64, from int, longest uint64) {
	const stride = 8
	tooFew := int(min(w.bytes/longest, uint64(len(times))))
	for first, last := 0, from; last < len(times); {
		if last-tooFew >= from {
			if n := sparse(times[last-tooFew:], times[last:], w.width); last+n == len(times) {
				return
			} else if n > 0 {
				last += n
				first = max(first, last-tooFew-1)
			}
		}
		before := times[last] - w.width
		for first+stride <= last && times[first+stride-1] <= before {
			first += stride
		}
		for times[first] <= before {
			first++
		}
		if bytes := sums[last+1] - sums[first]; bytes > w.bytes {
			w.bytes, w.start = bytes, times[first]
		}
		record := sums[first] + w.bytes
		for last+stride < len(sums) && sums[last+stride] <= record {
			last += stride
		}
		for last < len(times) && sums[last+1] <= record {
			last++
		}
	}
}

// sparse returns how many of the later times, from the first on, are at least width after the earlier ones.
func sparse(earlier, later []int64, width int64) int {
	earlier = earlier[:len(later)]
	for i, t := range later {
		if t-earlier[i] < width {
			return i
		}
	}
	return len(later)
}

func (p *peakFinder) found() (peaks []Peak) {
	for _, w := range p.windows {
		if w.bytes > 0 {
			width := seconds(w.width)
			peaks = append(peaks, Peak{width, 8 * float64(w.bytes) / width, seconds(w.start - p.origin)})
		}
	}
	return peaks
}
