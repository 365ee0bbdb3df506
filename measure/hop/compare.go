package hop

import (
	"math"
	"slices"

	"github.com/traceq/traceq/internal/stats/histogram"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/measure/hop/internal/match"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// A Comparison holds what a replay and M/M/1 say of the measured
// packets. Unlike those of Replay and Models, its delays include the fixed part.
type Comparison struct {
	Replay ComparedDelay `json:"replay"` // the same packets through the simulated link
	MM1    ComparedDelay `json:"mm1"`    // M/M/1 at that link's load

	replayed       histogram.Distribution
	fixed          float64
	serviceSeconds float64 // on average
	waitOnly       bool    // transmission is left out, as it was in the measurement
}

// mm1 returns M/M/1's mean and quantiles of what was measured, less the fixed
// delay. They are NaN if the packets have no load.
func (c *Comparison) mm1(load float64) (mean float64, quantile func(p float64) float64) {
	switch q, err := model.MM1(load/c.serviceSeconds, c.serviceSeconds); {
	case err != nil:
		return math.NaN(), q.DelayQuantile
	case c.waitOnly:
		return q.MeanWaitS, q.WaitQuantile
	default:
		return q.MeanDelayS, q.DelayQuantile
	}
}

// Judge fills in the verdicts of the comparison, and gives the models the same
// on M/M/1. [Measure] has done so; a result stored by a release without
// verdicts needs it.
func (m *Measured) Judge(models *predict.Models) {
	// A replay knows every packet and the link, so it must come nearer than a formula.
	const replayTolerance = 0.1
	c, fixed := m.Comparison, zeroIfNaN(m.FixedSeconds) // common to all, it must not make a prediction look close
	varying := m.MeanDelaySeconds - fixed
	c.Replay.Verdict = predict.Off
	if math.Abs(c.Replay.MeanDelaySeconds-m.MeanDelaySeconds) <= replayTolerance*varying {
		c.Replay.Verdict = predict.Close
	}
	c.MM1.Verdict = predict.Judge(c.MM1.MeanDelaySeconds-fixed, varying, m.MatchedPackets)
	models.MM1.Verdict = c.MM1.Verdict
}

// A ComparedDelay is one prediction of the measured delay and loss.
type ComparedDelay struct {
	MeanDelaySeconds float64 `json:"mean_delay_s"` // the mean, with the fixed delay
	P50DelaySeconds  float64 `json:"p50_delay_s"`  // the median delay
	P99DelaySeconds  float64 `json:"p99_delay_s"`  // the 99th percentile of delay
	LostPackets      int     `json:"lost_packets"` // those dropped; M/M/1 drops none
	// Verdict is "close" or "off", by the mean delay less its fixed part: a replay must be within 10%,
	// and M/M/1 within a factor of 2.
	Verdict predict.Verdict `json:"verdict"`
}

// linkLength is a packet's length as the replayed link counts it.
func (m *measurement) linkLength(p match.Passage) uint32 {
	return uint32(min(max(int64(p.Length)+int64(m.overhead), 1), math.MaxUint32))
}

// compare replays all that entered the hop, and sums up the selected packets.
func (m *measurement) compare() error {
	if m.link.Rate == 0 {
		return nil
	}
	columns := trace.Lengths
	if m.opt.Filter != "" {
		columns |= trace.Marks
	}
	offered, err := m.pairs.Store(m.ctx, columns, trace.Source{AbsoluteTime: true}, func(add match.AddPacket) error {
		return m.eachOffered(func(p match.Passage) { add(p.Time, m.linkLength(p), p.Selected) })
	})
	if err != nil {
		return err
	}
	defer offered.Close()
	replayed, warnings, err := predict.Link(m.ctx, offered, predict.ReplayOptions{Link: m.link},
		predict.Options{Seed: m.opt.Seed})
	if err != nil {
		return err
	}
	m.result.LinkResult = replayed
	// The replay here is of these packets, not of more like them.
	m.result.Warnings = append(m.result.Warnings, slices.DeleteFunc(warnings, warn.Is[warn.ReplayUnsteady])...)
	c := &Comparison{serviceSeconds: 8 * float64(offered.Bytes()) / float64(offered.Len()) / float64(m.link.Rate)}
	c.fixed, c.waitOnly = zeroIfNaN(m.FixedSeconds), m.firstBit && m.link.TokenBucketBytes == 0
	mean, quantile := c.mm1(m.result.Replay.Utilization)
	c.MM1 = ComparedDelay{
		MeanDelaySeconds: c.fixed + mean, P50DelaySeconds: c.fixed + quantile(0.5),
		P99DelaySeconds: c.fixed + quantile(0.99),
	}
	if err := m.replaySelected(offered, c); err != nil {
		return err
	}
	m.Comparison = c
	m.Judge(m.result.Models)
	m.doubtReplay()
	return nil
}

func (m *measurement) replaySelected(offered *trace.Store, c *Comparison) error {
	delays := new(histogram.Histogram)
	err := replay.Fates(m.ctx, offered, m.link, func(b trace.Batch, fates []float64) error {
		for i, delay := range fates {
			switch {
			case b.Marks != nil && !b.Marks[i]:
			case math.IsNaN(delay):
				c.Replay.LostPackets++
			case c.waitOnly:
				delays.Add(max(math.Round(1e9*(delay-8*float64(b.Lengths[i])/float64(m.link.Rate))), 0))
			default:
				delays.Add(delay * 1e9)
			}
		}
		return nil
	})
	c.replayed = delays.Distribution(1e9)
	c.Replay.MeanDelaySeconds = c.fixed + c.replayed.Mean()
	c.Replay.P50DelaySeconds, c.Replay.P99DelaySeconds = c.fixed+c.replayed.Quantile(0.5),
		c.fixed+c.replayed.Quantile(0.99)
	return err
}

// doubtReplay checks the inferred link on all packets, with its buffer.
func (m *measurement) doubtReplay() {
	const mostGap = 0.2
	given := m.opt.LinkRate != 0 || !m.opt.Buffer.Unlimited() || m.opt.TokenBucketBytes != 0
	replayed := m.Comparison.Replay.MeanDelaySeconds
	if !given && math.Abs(replayed-m.MeanDelaySeconds) > mostGap*(m.MeanDelaySeconds-m.Comparison.fixed) {
		m.warn(warn.New(warn.DelayReplayDiffers{ReplayedSeconds: replayed, MeasuredSeconds: m.MeanDelaySeconds}))
	}
}
