package shuffle

import (
	"context"
	"math/rand/v2"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/stats/fifo"
	"github.com/traceq/traceq/trace"
)

const (
	// mostPackets is the longest trace that is shuffled whole.
	mostPackets = 120_000
	// A silence is a gap of so many mean gaps that it shows among groups.
	silence = 300
	// fewestInSample: a gap so long that fewer would fill the sample is there
	// only by luck, and is left to the groups.
	fewestInSample = 15
)

// A reduction is a trace made small enough to shuffle many times. A short
// trace is its own sample, and has no groups.
//
// A long one is seen at two resolutions: packet by packet in a sample of
// stretches, which misses rare silences, and as a whole in groups of packets,
// which hide short bursts. Each can only understate a wait, so the larger counts.
type reduction struct {
	packets     int
	utilization float64
	wait        float64  // the mean wait of the whole trace, exact
	random      rand.PCG // as choosing the sample left it

	stretch int // packets in each stretch of the sample
	sample  sequence

	group    int // packets in each group
	groups   sequence
	evenWork []float32 // per group, the mean work
	silences []float32 // per group, its silences and an even share of all other time
}

func reduce(ctx context.Context, s *trace.Store, utilization float64, limit int, seed uint64) (*reduction, error) {
	n := s.Len()
	r := &reduction{packets: n, utilization: utilization, random: *rand.NewPCG(seed, repeats), group: 1, stretch: n}
	for n > limit*r.group {
		r.group *= 10
		r.stretch = 3 * r.group
	}
	sampled := stats.NewStrata(n/r.stretch, max(limit/r.stretch, 1), rand.New(&r.random))
	r.sample = newSequence(sampled.Size * r.stretch)
	if r.group > 1 {
		r.groups, r.silences = newSequence(n/r.group+1), make([]float32, 0, n/r.group+1)
	}
	var t totals
	var whole fifo.Queue
	done := 0
	err := walkPackets(ctx, s, utilization, func(work, gaps []float64) {
		whole.Serve(work, gaps)
		for len(work) > 0 {
			step := len(work)
			if r.group > 1 {
				step = min(step, r.group-done%r.group)
			}
			if done/r.stretch > sampled.Next {
				sampled.Advance()
			}
			if done/r.stretch == sampled.Next {
				r.sample.add(work[:step], gaps[:step])
			}
			t.add(work[:step], gaps[:step], silence/utilization)
			work, gaps, done = work[step:], gaps[step:], done+step
			if r.group > 1 && (done%r.group == 0 || done == n) {
				r.groups.add([]float64{t.work}, []float64{t.gaps})
				r.silences = append(r.silences, float32(t.silences))
				t = totals{}
			}
		}
	})
	r.wait = whole.Waits / float64(n)
	if err == nil && r.group > 1 {
		r.separateSilences(n, utilization)
	}
	return r, err
}

// totals add up the current group.
type totals struct{ work, gaps, silences float64 }

func (t *totals) add(work, gaps []float64, shortestSilence float64) {
	allWork, allGaps := t.work, t.gaps
	work = work[:len(gaps)]
	for i, gap := range gaps {
		allWork, allGaps = allWork+work[i], allGaps+gap
		if gap > shortestSilence {
			t.silences += gap
		}
	}
	t.work, t.gaps = allWork, allGaps
}

func newSequence(room int) sequence {
	return sequence{make([]float32, 0, room), make([]float32, 0, room)}
}

func (q *sequence) add(work, gaps []float64) {
	for i := range work {
		q.work, q.gaps = append(q.work, float32(work[i])), append(q.gaps, float32(gaps[i]))
	}
}

// walkPackets gives each packet's service time and the gap after it, in mean
// service times. The last packet has no gap.
func walkPackets(ctx context.Context, s *trace.Store, utilization float64, visit func(work, gaps []float64)) error {
	perByte := float64(s.Len()) / float64(s.Bytes())
	perNanosecond := float64(s.Len()) / float64(s.Last()-s.First()) / utilization
	const most = 1000 // packets at once, which stay in the first-level cache
	work, gaps := make([]float64, most+1), make([]float64, most)
	previous := s.First()
	skip := 1 // nothing comes before the first packet
	err := s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		for from := 0; from < b.Len(); from += most {
			n := min(b.Len()-from, most)
			column.Scale(work[1:], b.Lengths[from:from+n], perByte)
			column.Gaps(gaps, b.Times[from:from+n], previous, perNanosecond)
			visit(work[skip:n], gaps[skip:n])
			previous, work[0], skip = b.Times[from+n-1], work[n], 0
		}
		return nil
	})
	if err == nil {
		visit(work[:1], []float64{0})
	}
	return err
}

// separateSilences leaves rare silences to the groups, and gives groups and
// sample the whole trace's utilization.
func (r *reduction) separateSilences(packets int, utilization float64) {
	groups, duration := float64(len(r.silences)), float64(packets)/utilization
	silent := min(sum(r.silences), duration)
	r.evenWork = make([]float32, len(r.silences))
	for i := range r.silences {
		r.evenWork[i] = float32(float64(packets) / groups)
		r.silences[i] += float32((duration - silent) / groups)
	}
	longest := float32(float64(len(r.sample.gaps)) / fewestInSample / utilization)
	for i, gap := range r.sample.gaps {
		r.sample.gaps[i] = min(gap, longest)
	}
	setMean(r.sample.work, 1)
	setMean(r.sample.gaps, 1/utilization)
}

// setMean scales values to a mean, or sets them to it if all are zero.
func setMean(values []float32, mean float64) {
	factor, constant := 0.0, mean
	if total := sum(values); total > 0 {
		factor, constant = mean*float64(len(values))/total, 0
	}
	scale(values, factor, constant)
}

func scale(values []float32, factor, constant float64) {
	for i, v := range values {
		values[i] = float32(float64(v)*factor + constant)
	}
}

func sum(values []float32) (total float64) {
	for _, v := range values {
		total += float64(v)
	}
	return total
}
