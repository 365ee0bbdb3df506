package estimate

import (
	"cmp"
	"context"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// SummaryOptions describe the link that the trace is held against.
type SummaryOptions struct {
	LinkRate trace.BitRate // 0 means the capture's own interface speed, if it has one
	Overhead uint32        // bytes added to each packet for service time and bit rate
}

// A Summary is a trace's rates and moments, exact over all its packets. An
// SCV is the variance over the squared mean: 1 for an exponential. The ranges
// show how far the mean rates can be trusted for another time.
type Summary struct {
	ArrivalRate      float64        `json:"arrival_rate_pps"`       // packets / duration
	BitRate          float64        `json:"bit_rate_bps"`           // 8 × bytes / duration, with overhead
	ArrivalRateRange trace.Interval `json:"arrival_rate_range_pps"` // over tenths of the trace
	BitRateRange     trace.Interval `json:"bit_rate_range_bps"`     // over tenths of the trace

	MeanLengthBytes float64 `json:"mean_length_bytes"` // on the wire, without overhead
	MinLengthBytes  float64 `json:"min_length_bytes"`  // the shortest packet
	MaxLengthBytes  float64 `json:"max_length_bytes"`  // the longest packet
	LengthSCV       float64 `json:"length_scv"`        // variance / mean² of the lengths

	MeanInterarrivalSeconds float64 `json:"mean_interarrival_s"` // the mean gap
	InterarrivalSCV         float64 `json:"interarrival_scv"`    // variance / mean² of the gaps

	OverheadBytes      uint32  `json:"overhead_bytes"` // added to each packet
	LinkRate           float64 `json:"link_rate_bps"`  // given, or the capture's own; else unknown
	MeanServiceSeconds float64 `json:"mean_service_s"` // 8 × (length + overhead) / link rate
	Utilization        float64 `json:"utilization"`    // bit rate / link rate; may exceed 1

	Peaks    []Peak          `json:"peaks"` // in windows of 1 ms, 10 ms … 10,000 s
	Warnings []trace.Warning `json:"-"`     // why a number is unknown
}

// Summarize measures the trace.
func Summarize(ctx context.Context, s *trace.Store, opt SummaryOptions) (Summary, error) {
	if counts := s.Source().Counts; counts != nil {
		return summarizeCounts(counts, opt), nil
	}
	link := s.WithOverhead(opt.Overhead)
	summary := Summary{
		ArrivalRate: s.ArrivalRate(), BitRate: link.BitRate(),
		OverheadBytes: opt.Overhead,
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return summary.measureMoments(ctx, s) })
	group.Go(func() (err error) {
		if summary.Peaks, err = new(peakFinders).find(ctx, link, true); err != nil {
			return err
		}
		return summary.measureRanges(link, func(from, to int64) (int, uint64, error) {
			part, err := link.Between(from, to)
			return part.Len(), part.Bytes(), err
		})
	})
	if err := group.Wait(); err != nil {
		return Summary{}, err
	}

	summary.holdAgainst(cmp.Or(opt.LinkRate, s.Source().LinkRate))
	summary.addWarnings(s)
	return summary, nil
}

func (m *Summary) holdAgainst(link trace.BitRate) {
	if m.LinkRate = math.NaN(); link > 0 {
		m.LinkRate = float64(link)
	}
	m.MeanServiceSeconds = 8 * (m.MeanLengthBytes + float64(m.OverheadBytes)) / m.LinkRate
	m.Utilization = m.BitRate / m.LinkRate
}

// packets are a store, or a batch that is too short to be worth one.
type packets interface {
	Len() int
	Has(trace.Columns) bool
	First() int64
	Last() int64
	Tick() int64
	Bytes() uint64
	Walk(context.Context, trace.Columns, func(trace.Batch) error) error
}

func (m *Summary) measureMoments(ctx context.Context, s packets) error {
	n := float64(s.Len())
	meanGap, meanLength := float64(s.Last()-s.First())/(n-1), float64(s.Bytes())/n

	// The means are known, so deviations are summed and nothing cancels. The
	// first packet's gap of 0 is no gap, and is left out.
	var gapSquares, lengthSquares float64
	shortest, longest := uint32(math.MaxUint32), uint32(0)
	previous, skip := s.First(), 1
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		gapSquares += squaredGapDeviations(b.Times[skip:], previous, meanGap)
		previous, skip = b.Times[b.Len()-1], 0
		squares, low, high := squaredLengthDeviations(b.Lengths, meanLength)
		lengthSquares, shortest, longest = lengthSquares+squares, min(shortest, low), max(longest, high)
		return nil
	})

	unknown := math.NaN()
	m.MeanInterarrivalSeconds, m.InterarrivalSCV = unknown, unknown
	m.MeanLengthBytes, m.MinLengthBytes, m.MaxLengthBytes, m.LengthSCV = unknown, unknown, unknown, unknown
	if meanGap > 0 {
		m.MeanInterarrivalSeconds = meanGap / 1e9
	}
	if s.Len() > 2 {
		m.InterarrivalSCV = gapSquares / (n - 1) / (meanGap * meanGap)
	}
	if s.Has(trace.Lengths) && s.Len() > 0 {
		m.MeanLengthBytes, m.MinLengthBytes, m.MaxLengthBytes = meanLength, float64(shortest), float64(longest)
		if s.Len() > 1 {
			m.LengthSCV = lengthSquares / n / (meanLength * meanLength)
		}
	}
	return err
}

// squaredGapDeviations keeps two sums, since each addition waits for the last.
func squaredGapDeviations(times []int64, previous int64, mean float64) float64 {
	var even, odd float64
	for ; len(times) >= 2; times = times[2:] {
		a, b := float64(times[0]-previous)-mean, float64(times[1]-times[0])-mean
		even, odd, previous = even+a*a, odd+b*b, times[1]
	}
	for _, t := range times {
		a := float64(t-previous) - mean
		even += a * a
	}
	return even + odd
}

// squaredLengthDeviations sums whole numbers, which is exact and quick, unless
// the lengths are too long for that.
//
//go:noinline
func squaredLengthDeviations(lengths []uint32, mean float64) (squares float64, shortest, longest uint32) {
	const longestExact = 1 << 22 // 2¹⁸ such squares fit in an int64
	var sum, sumOfSquares int64
	centre := int64(mean)
	shortest = math.MaxUint32
	for _, length := range lengths {
		deviation := int64(length) - centre
		sum, sumOfSquares = sum+deviation, sumOfSquares+deviation*deviation
		shortest, longest = min(shortest, length), max(longest, length)
	}
	if rest := mean - float64(centre); max(int64(longest), centre) <= longestExact {
		return float64(sumOfSquares) - rest*(2*float64(sum)-rest*float64(len(lengths))), shortest, longest
	}
	for _, length := range lengths {
		squares += (float64(length) - mean) * (float64(length) - mean)
	}
	return squares, shortest, longest
}

// measureRanges takes a function that counts the packets and bytes from one time up to another.
func (m *Summary) measureRanges(s packets, between func(from, to int64) (int, uint64, error)) error {
	const parts = 10
	m.ArrivalRateRange, m.BitRateRange = trace.UnknownInterval(), trace.UnknownInterval()
	span := (s.Last() - s.First()) / parts
	if span < s.Tick() || s.Len() < parts {
		return nil
	}
	arrivals := trace.Interval{Low: math.Inf(1)}
	bits := arrivals
	for i := range int64(parts) {
		count, bytes, err := between(s.First()+i*span, s.First()+(i+1)*span)
		if err != nil {
			return err
		}
		arrivals = widen(arrivals, float64(count)/float64(span)*1e9)
		bits = widen(bits, 8*float64(bytes)/float64(span)*1e9)
	}
	m.ArrivalRateRange = arrivals
	if s.Has(trace.Lengths) {
		m.BitRateRange = bits
	}
	return nil
}

func widen(v trace.Interval, x float64) trace.Interval {
	return trace.Interval{Low: min(v.Low, x), High: max(v.High, x)}
}

func (m *Summary) addWarnings(s *trace.Store) {
	add := func(w trace.Warning) { m.Warnings = append(m.Warnings, w) }
	switch {
	case s.Len() < 2 || s.First() == s.Last():
		add(warn.New(warn.SummaryNoDuration{Packets: s.Len()}))
	case !m.ArrivalRateRange.Known():
		add(warn.New(warn.SummaryFewPackets{Packets: s.Len(), Seconds: s.Seconds()}))
	}
	switch {
	case !s.Has(trace.Lengths):
		add(warn.New(warn.SummaryNoLengths))
	case s.Bytes() == 0 && s.Len() > 0:
		add(warn.New(warn.ZeroLengths))
	case math.IsNaN(m.LinkRate):
		add(warn.New(warn.NoLinkRate))
	case m.Utilization > 1:
		add(warn.New(warn.AboveLinkRate{BitRate: m.BitRate, LinkRate: m.LinkRate}))
	}
	if len(m.Peaks) > 0 && math.IsNaN(m.Peaks[0].BitRate) {
		add(warn.New(warn.PeaksCoarseClock{TickSeconds: float64(s.Tick()) / 1e9}))
	}
}
