// Package cause says why a trace waits longer than M/M/1 predicts, by replaying
// it shuffled.
//
// Lengths are those that the link counts: see [trace.Store.WithOverhead].
package cause

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/internal/stats/clock"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/cause/internal/shuffle"
	"github.com/traceq/traceq/queue/internal/traffic"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/trace"
)

// A Verdict names what adds most to the wait that M/M/1 predicts.
type Verdict string

// The verdicts.
const (
	Lengths          Verdict = "lengths"     // they vary more than exponential ones
	Gaps             Verdict = "gaps"        // their distribution, whatever their order
	Correlation      Verdict = "correlation" // the order of gaps and lengths
	NoExcess         Verdict = "no-excess"
	InsufficientData Verdict = "insufficient-data"
)

const (
	// fewestPackets leaves room for blocks of three sizes and for a
	// shuffle to differ from the trace.
	fewestPackets = 200
	// A wait is in excess when it is this many times M/M/1's, and this many of
	// M/M/1's own standard errors above it.
	leastFactor, leastErrors = 1.25, 4
	// restoredShare is the share of the wait due to correlation that blocks of
	// the time scale that matters bring back.
	restoredShare = 0.75
	// leastCorrelation is the share below which the wait has no time
	// scale that stands out from the shuffles' scatter.
	leastCorrelation = 0.2
)

// A Result explains why the trace waits longer than M/M/1 says, in three steps
// from one to the other: M/G/1 has the trace's lengths; the shuffled trace has
// its gaps too; the trace itself adds their order.
type Result struct {
	Verdict     Verdict `json:"verdict"`       // the largest cause, or why there is none
	Utilization float64 `json:"utilization"`   // of the link that is explained
	LinkRate    float64 `json:"link_rate_bps"` // of that link, in bits per second
	OwnLink     bool    `json:"own_link"`      // else the utilization is a stand-in

	MM1WaitSeconds  float64      `json:"mm1_wait_s"`    // the mean wait of M/M/1
	MG1WaitSeconds  float64      `json:"mg1_wait_s"`    // that of M/G/1, with the trace's lengths
	Shuffled        ShuffledWait `json:"shuffled"`      // gaps, and lengths apart from them
	GapsShuffled    ShuffledWait `json:"gaps_shuffled"` // lengths left in their order
	MeanWaitSeconds float64      `json:"mean_wait_s"`   // of the trace, replayed

	Shares *Shares `json:"shares,omitzero"` // nil without an excess
	// Blocks are shuffled whole, from 1 packet to a quarter of the trace.
	Blocks    []ShuffledWait `json:"blocks"`
	TimeScale *TimeScale     `json:"time_scale,omitzero"` // nil unless correlation matters

	SampledPackets int `json:"sampled_packets"` // that were shuffled one by one

	// Busier is the cause at a higher utilization, given when there is an
	// excess there and none here.
	Busier *Result `json:"busier,omitzero"`
}

// A ShuffledWait is the mean wait over eight shuffles, with their range.
type ShuffledWait struct {
	BlockPackets    int            `json:"block_packets,omitzero"` // packets kept together; 0 if none are
	BlockSeconds    float64        `json:"block_s,omitzero"`       // at the mean arrival rate
	MeanWaitSeconds float64        `json:"mean_wait_s"`            // over all shuffles
	Range           trace.Interval `json:"range_s"`                // the lowest and highest shuffle's mean wait
	Kept            float64        `json:"kept"`                   // the share of the trace's own wait
}

// Shares split the excess wait, and add up to 1. One is negative if it
// shortens the wait, as lengths that vary less than exponential ones do.
type Shares struct {
	Lengths     float64 `json:"lengths"`     // from M/M/1 to M/G/1
	Gaps        float64 `json:"gaps"`        // from M/G/1 to the shuffled trace
	Correlation float64 `json:"correlation"` // from the shuffled trace to the trace
}

// A TimeScale is the size of block that, kept whole, brings back three
// quarters of the wait due to correlation.
type TimeScale struct {
	Packets float64 `json:"packets"` // in one block
	Seconds float64 `json:"span_s"`  // at the mean arrival rate
}

// Options steer [Explain].
type Options struct {
	LinkRate trace.BitRate // 0, or one that the trace overloads, means 50% load
	Seed     uint64        // of the shuffles
	// Summary returns the trace's summary, if the caller computes it anyway. It may be nil.
	Summary func() (*estimate.Summary, error)
	// Curve shows where a busier link has an excess. If it is nil, none is tried.
	Curve func() (predict.DelayCurve, error)
}

// Explain splits the wait beyond M/M/1's among lengths, gaps and correlation.
func Explain(ctx context.Context, s *trace.Store, opt Options) (*Result, []trace.Warning, error) {
	if err := s.NeedPackets(); err != nil {
		return nil, nil, err
	}
	if obstacle := traffic.Obstacle(s); obstacle != nil {
		return unknown(), obstacle, nil
	}
	if s.Len() < fewestPackets {
		return unknown(), warn.One(warn.CauseFewPackets{Needed: fewestPackets, Packets: s.Len()}), nil
	}
	own := s.BitRate() / float64(opt.LinkRate)
	if own >= 1 {
		own = 0
	}
	utilization := cmp.Or(own, traffic.DefaultUtilization)
	waits, err := shuffle.Measure(ctx, s, utilization, opt.Seed)
	if err != nil {
		return nil, nil, err
	}
	c, err := explainAt(ctx, s, opt, utilization, waits)
	if err != nil {
		return nil, nil, err
	}
	if own > 0 {
		c.OwnLink, c.LinkRate = true, float64(opt.LinkRate)
	}
	if c.clockDecides(s) {
		c.Verdict, c.Shares, c.TimeScale = InsufficientData, nil, nil
		return c, warn.One(warn.CauseCoarseClock{TickSeconds: float64(s.Tick()) / 1e9}), nil
	}
	err = c.lookFurther(ctx, s, opt, waits)
	return c, c.doubts(), err
}

// clockDecides reports whether the bunches that a coarse clock makes could be all of the excess wait.
func (c *Result) clockDecides(s *trace.Store) bool {
	return c.Shares != nil && clock.CoarseForGaps(s) &&
		clock.Coarse(float64(s.Tick())/1e9, c.MeanWaitSeconds-c.MM1WaitSeconds)
}

func (c *Result) doubts() (warnings []trace.Warning) {
	if c.MeanWaitSeconds == 0 {
		warnings = append(warnings, warn.New(warn.CauseNoWait{Utilization: c.Utilization}))
	}
	shown := cmp.Or(c.Busier, c)
	// Long blocks are few, and scatter on any trace.
	if shown.Shares != nil && slices.ContainsFunc(shown.Blocks[:len(shown.Blocks)/2], func(w ShuffledWait) bool {
		return w.Range.High-w.Range.Low > shown.MeanWaitSeconds/2
	}) {
		warnings = append(warnings, warn.New(warn.CauseUnsteady))
	}
	return warnings
}

func explainAt(
	ctx context.Context, s *trace.Store, opt Options, utilization float64, waits shuffle.Waits,
) (*Result, error) {
	lengthSCV, _, err := traffic.SCVs(ctx, s, opt.Summary)
	if err != nil {
		return nil, err
	}
	c := &Result{Utilization: utilization, LinkRate: s.BitRate() / utilization}
	err = c.record(waits, lengthSCV, s.ArrivalRate())
	c.explain(s)
	return c, err
}

// lookFurther explains a busier link if this one is too idle to show an excess
// that the delay curve has: at the first load from 0.5 to 0.9 that doubles
// M/M/1's delay.
func (c *Result) lookFurther(ctx context.Context, s *trace.Store, opt Options, waits shuffle.Waits) error {
	if c.Verdict != NoExcess || opt.Curve == nil {
		return nil
	}
	curve, err := opt.Curve()
	i := slices.IndexFunc(curve.Points, func(p predict.CurvePoint) bool {
		return p.Utilization >= traffic.DefaultUtilization && p.Utilization <= 0.9 && p.Utilization > c.Utilization &&
			p.Models.MM1.Verdict == predict.Off && p.Replay.MeanDelaySeconds > p.Models.MM1.MeanDelaySeconds
	})
	if err != nil || i < 0 {
		return err
	}
	at := &curve.Points[i]
	if waits, err = waits.At(ctx, at.Utilization, at.Replay.MeanWaitSeconds/at.MeanServiceSeconds); err != nil {
		return err
	}
	busier, err := explainAt(ctx, s, opt, at.Utilization, waits)
	if err == nil && busier.Shares != nil && !busier.clockDecides(s) {
		c.Busier = busier
	}
	return err
}

func unknown() *Result {
	nan := math.NaN()
	wait := ShuffledWait{MeanWaitSeconds: nan, Range: trace.UnknownInterval(), Kept: nan}
	return &Result{
		Verdict: InsufficientData, Utilization: nan, LinkRate: nan,
		MM1WaitSeconds: nan, MG1WaitSeconds: nan, MeanWaitSeconds: nan, Shuffled: wait, GapsShuffled: wait,
	}
}

func (c *Result) record(waits shuffle.Waits, lengthSCV, arrivalRate float64) error {
	service := c.Utilization / arrivalRate
	inSeconds := func(w shuffle.Wait, packets int) ShuffledWait {
		return ShuffledWait{
			BlockPackets: packets, BlockSeconds: float64(packets) / arrivalRate, MeanWaitSeconds: w.Mean * service,
			Range: trace.Interval{Low: w.Range.Low * service, High: w.Range.High * service},
			Kept:  w.Mean / waits.Original,
		}
	}
	mm1, err := model.MM1(arrivalRate, service)
	mg1, errMG1 := model.MG1(arrivalRate, service, lengthSCV)
	c.MM1WaitSeconds, c.MG1WaitSeconds = mm1.MeanWaitS, mg1.MeanWaitS
	c.MeanWaitSeconds, c.SampledPackets = waits.Original*service, waits.SampledPackets
	c.Shuffled, c.GapsShuffled = inSeconds(waits.Apart, 0), inSeconds(waits.Gaps, 0)
	for _, block := range waits.Blocks {
		c.Blocks = append(c.Blocks, inSeconds(block.Wait, block.Packets))
	}
	return cmp.Or(err, errMG1)
}

func (c *Result) explain(s *trace.Store) {
	noise := model.MM1WaitError(s.ArrivalRate(), c.Utilization/s.ArrivalRate(), s.Len())
	excess := c.MeanWaitSeconds - c.MM1WaitSeconds
	if c.MeanWaitSeconds < leastFactor*c.MM1WaitSeconds || excess < leastErrors*noise {
		c.Verdict = NoExcess
		return
	}
	// An order that a shuffle could have given is no correlation. The range of
	// eight shuffles is about three standard deviations.
	shuffled := c.Shuffled.MeanWaitSeconds
	if margin := c.Shuffled.Range.High - c.Shuffled.Range.Low; math.Abs(c.MeanWaitSeconds-shuffled) <= margin {
		shuffled = c.MeanWaitSeconds
	}
	c.Shares = &Shares{
		Lengths:     (c.MG1WaitSeconds - c.MM1WaitSeconds) / excess,
		Gaps:        (shuffled - c.MG1WaitSeconds) / excess,
		Correlation: (c.MeanWaitSeconds - shuffled) / excess,
	}
	switch max(c.Shares.Lengths, c.Shares.Gaps, c.Shares.Correlation) {
	case c.Shares.Correlation:
		c.Verdict = Correlation
	case c.Shares.Gaps:
		c.Verdict = Gaps
	default:
		c.Verdict = Lengths
	}
	if c.Shares.Correlation >= leastCorrelation {
		packets := c.blockThatRestores(shuffled+restoredShare*(c.MeanWaitSeconds-shuffled), s.Len())
		c.TimeScale = &TimeScale{Packets: packets, Seconds: packets / s.ArrivalRate()}
	}
}

// blockThatRestores returns the block size, interpolated on a log scale, from
// which the wait stays above the given one. The whole trace is the last block.
func (c *Result) blockThatRestores(wait float64, packets int) float64 {
	above := ShuffledWait{BlockPackets: packets, MeanWaitSeconds: c.MeanWaitSeconds}
	for _, below := range slices.Backward(c.Blocks) {
		if below.MeanWaitSeconds < wait {
			way := (wait - below.MeanWaitSeconds) / (above.MeanWaitSeconds - below.MeanWaitSeconds)
			low, high := float64(below.BlockPackets), float64(above.BlockPackets)
			return math.Round(low * math.Pow(high/low, way))
		}
		above = below
	}
	return 1
}
