package timeline

import (
	"context"
	"math"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// sampleDetail samples every so many packets, so that busy times get the most
// samples. It samples more densely about each burst, and at both ends of a silence.
func sampleDetail(ctx context.Context, s *trace.Store, bitRate float64, bursts []foundBurst) ([]Sample, error) {
	const overall, perBurst, silences = 6000, 400, 500 // at most about 150 kB in a page
	stride, silence := s.Len()/overall+1, max((s.Last()-s.First())/silences, 1)
	// following returns the packet to sample after the given one.
	following := func(packet int) int {
		next := min(packet+stride, s.Len()-1)
		for _, b := range bursts {
			packets := b.last - b.first + 1
			if from, to := b.first-packets/2, b.last+packets; packet < from {
				next = min(next, from)
			} else if packet < to {
				next = min(next, packet+(to-from)/perBurst+1)
			}
			for _, edge := range [...]int{b.first - 1, b.first, b.last} {
				if packet < edge {
					next = min(next, edge)
				}
			}
		}
		return next
	}

	var samples []Sample
	var bytes uint64
	var packet, next int
	var longest int64
	link, previous, sampled := newQueue(bitRate, s.First()), s.First(), true
	sample := func(t int64) {
		delay := link.Seconds(longest)
		if math.IsNaN(bitRate) {
			delay = bitRate
		}
		samples, longest = append(samples, Sample{seconds(t - s.Origin()), bytes, delay}), 0
	}
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		_, backlogs := link.Serve(b.Times, b.Lengths)
		for i := 0; i < len(backlogs); i++ {
			if n := min(next-packet, len(backlogs)-1-i); n > 0 && b.Times[i+n-1]-previous <= silence { // none is sampled
				sum, _ := column.SumAndMax(b.Lengths[i : i+n])
				bytes, longest = bytes+sum, max(longest, column.Max(backlogs[i:i+n]))
				previous, sampled, packet, i = b.Times[i+n-1], false, packet+n, i+n
			}
			t, backlog := b.Times[i], backlogs[i]
			afterSilence := t-previous > silence
			if afterSilence && !sampled {
				sample(previous)
			}
			bytes, longest = bytes+uint64(b.Lengths[i]), max(longest, backlog)
			if sampled = afterSilence || packet >= next; sampled {
				sample(t)
				next = following(packet)
			}
			previous, packet = t, packet+1
		}
		return nil
	})
	return samples, err
}
