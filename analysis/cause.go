package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/shuffle"
	"github.com/traceq/traceq/trace"
)

// A CauseVerdict names what adds most to the wait that M/M/1 predicts.
type CauseVerdict string

// The verdicts.
const (
	CauseLengths      CauseVerdict = "lengths"     // they vary more than exponential ones
	CauseGaps         CauseVerdict = "gaps"        // their distribution, whatever their order
	CauseCorrelation  CauseVerdict = "correlation" // the order of gaps and lengths
	CauseNoExcess     CauseVerdict = "no-excess"
	CauseInsufficient CauseVerdict = "insufficient-data"
)

const (
	// standInUtilization is the load that the cause and the flows explain when
	// the link is unknown. The cause takes it for an overloaded link too.
	standInUtilization = 0.5
	// causeFewestPackets leaves room for blocks of three sizes and for a
	// shuffle to differ from the trace.
	causeFewestPackets = 200
	// A wait is in excess when it is this many times M/M/1's, and this many of
	// M/M/1's own standard errors above it.
	causeLeastFactor, causeLeastErrors = 1.25, 4
	// causeRestored is the share of the wait due to correlation that blocks of
	// the time scale that matters bring back.
	causeRestored = 0.75
	// causeLeastCorrelation is the share below which the wait has no time
	// scale that stands out from the shuffles' scatter.
	causeLeastCorrelation = 0.2
)

// A Cause explains why the trace waits longer than M/M/1 says, in three steps
// from one to the other: M/G/1 has the trace's lengths; the shuffled trace has
// its gaps too; the trace itself adds their order.
type Cause struct {
	Verdict     CauseVerdict `json:"verdict"`
	Utilization float64      `json:"utilization"`
	LinkRate    float64      `json:"link_rate_bps"`
	OwnLink     bool         `json:"own_link"` // else the utilization is a stand-in

	MM1WaitSeconds  float64      `json:"mm1_wait_s"`
	MG1WaitSeconds  float64      `json:"mg1_wait_s"`
	Shuffled        ShuffledWait `json:"shuffled"`      // gaps, and lengths apart from them
	GapsShuffled    ShuffledWait `json:"gaps_shuffled"` // lengths left in their order
	MeanWaitSeconds float64      `json:"mean_wait_s"`   // of the trace, replayed

	Shares *CauseShares `json:"shares,omitzero"` // nil without an excess
	// Blocks are shuffled whole, from 1 packet to a quarter of the trace.
	Blocks    []ShuffledWait  `json:"blocks"`
	TimeScale *CauseTimeScale `json:"time_scale,omitzero"` // nil unless correlation matters

	SampledPackets int `json:"sampled_packets"` // that were shuffled one by one

	// Busier is the cause at a higher utilization, given when there is an
	// excess there and none here.
	Busier *Cause `json:"busier,omitzero"`
}

// A ShuffledWait is the mean wait over eight shuffles, with their range.
type ShuffledWait struct {
	BlockPackets    int            `json:"block_packets,omitzero"`
	BlockSeconds    float64        `json:"block_s,omitzero"` // at the mean arrival rate
	MeanWaitSeconds float64        `json:"mean_wait_s"`
	Range           trace.Interval `json:"range_s"`
	Kept            float64        `json:"kept"` // the share of the trace's own wait
}

// CauseShares split the excess wait, and add up to 1. One is negative if it
// shortens the wait, as lengths that vary less than exponential ones do.
type CauseShares struct {
	Lengths     float64 `json:"lengths"`
	Gaps        float64 `json:"gaps"`
	Correlation float64 `json:"correlation"`
}

// A CauseTimeScale is the size of block that, kept whole, brings back three
// quarters of the wait due to correlation.
type CauseTimeScale struct {
	Packets float64 `json:"packets"`
	Seconds float64 `json:"span_s"` // at the mean arrival rate
}

func causeStage(r *run) (*Cause, []trace.Warning, error) {
	s := r.link
	if obstacle := curveObstacle(s, "its delay cannot be explained"); obstacle != nil {
		return unknownCause(), r.unlessCurveSaysIt(obstacle), nil
	}
	if s.Len() < causeFewestPackets {
		return unknownCause(), []trace.Warning{trace.Warningf("cause-few-packets",
			"shuffling needs %d packets to show what causes the delay, and the trace has %d; use a longer capture", causeFewestPackets, s.Len())}, nil
	}
	own := s.BitRate() / float64(r.linkRate)
	if own >= 1 {
		own = 0
	}
	c, err := causeAt(r, cmp.Or(own, standInUtilization))
	if err != nil {
		return nil, nil, err
	}
	if own > 0 {
		c.OwnLink, c.LinkRate = true, float64(r.linkRate)
	}
	err = c.lookFurther(r)
	return c, c.doubts(), err
}

func (c *Cause) doubts() (warnings []trace.Warning) {
	if c.MeanWaitSeconds == 0 {
		warnings = append(warnings, trace.Warningf("cause-no-wait",
			"no packet waits at %s load, so a shuffle keeps no share of the wait; give a slower --link-rate to see a queue", human.Percent(c.Utilization)))
	}
	shown := cmp.Or(c.Busier, c)
	// Long blocks are few, and scatter on any trace.
	if shown.Shares != nil && slices.ContainsFunc(shown.Blocks[:len(shown.Blocks)/2], func(w ShuffledWait) bool {
		return w.Range.High-w.Range.Low > shown.MeanWaitSeconds/2
	}) {
		warnings = append(warnings, trace.Warningf("cause-unsteady",
			"the wait depends on where a few long silences fall, so the shares of gaps and correlation are rough; cut the silences out with --from and --to"))
	}
	return warnings
}

func causeAt(r *run, utilization float64) (*Cause, error) {
	waits, err := shuffle.Measure(r.ctx, r.link, utilization, r.opt.Seed)
	if err != nil {
		return nil, err
	}
	lengthSCV, _, err := modelSCVs(r)
	if err != nil {
		return nil, err
	}
	c := &Cause{Utilization: utilization, LinkRate: r.link.BitRate() / utilization}
	c.record(waits, lengthSCV, r.link.ArrivalRate())
	c.explain(r.link)
	return c, nil
}

// lookFurther explains a busier link if this one is too idle to show an excess
// that the delay curve has: at the first load from 0.5 to 0.9 that doubles
// M/M/1's delay.
func (c *Cause) lookFurther(r *run) error {
	if c.Verdict != CauseNoExcess {
		return nil
	}
	curve, err := r.curveReplays.get()
	i := slices.IndexFunc(curve.points, func(p CurvePoint) bool {
		return p.Utilization >= standInUtilization && p.Utilization <= 0.9 && p.Utilization > c.Utilization &&
			p.Replay.MeanDelaySeconds > 2*p.Models.MM1.MeanDelaySeconds
	})
	if err != nil || i < 0 {
		return err
	}
	busier, err := causeAt(r, curve.points[i].Utilization)
	if err == nil && busier.Shares != nil {
		c.Busier = busier
	}
	return err
}

func unknownCause() *Cause {
	nan := math.NaN()
	wait := ShuffledWait{MeanWaitSeconds: nan, Range: trace.UnknownInterval(), Kept: nan}
	return &Cause{
		Verdict: CauseInsufficient, Utilization: nan, LinkRate: nan,
		MM1WaitSeconds: nan, MG1WaitSeconds: nan, MeanWaitSeconds: nan, Shuffled: wait, GapsShuffled: wait,
	}
}

func (c *Cause) record(waits shuffle.Waits, lengthSCV, arrivalRate float64) {
	service := c.Utilization / arrivalRate
	inSeconds := func(w shuffle.Wait, packets int) ShuffledWait {
		return ShuffledWait{
			BlockPackets: packets, BlockSeconds: float64(packets) / arrivalRate, MeanWaitSeconds: w.Mean * service,
			Range: trace.Interval{Low: w.Range.Low * service, High: w.Range.High * service}, Kept: w.Mean / waits.Original,
		}
	}
	c.MM1WaitSeconds = service * c.Utilization / (1 - c.Utilization)
	c.MG1WaitSeconds = c.MM1WaitSeconds * (1 + lengthSCV) / 2
	c.MeanWaitSeconds, c.SampledPackets = waits.Original*service, waits.SampledPackets
	c.Shuffled, c.GapsShuffled = inSeconds(waits.Apart, 0), inSeconds(waits.Gaps, 0)
	for _, block := range waits.Blocks {
		c.Blocks = append(c.Blocks, inSeconds(block.Wait, block.Packets))
	}
}

func (c *Cause) explain(s *trace.Store) {
	// The standard error of M/M/1's mean wait over n packets, from its asymptotic variance.
	rho := c.Utilization
	noise := rho / s.ArrivalRate() * math.Sqrt(rho*(2+5*rho-4*rho*rho+rho*rho*rho)/float64(s.Len())) / (1 - rho) / (1 - rho)
	excess := c.MeanWaitSeconds - c.MM1WaitSeconds
	if c.MeanWaitSeconds < causeLeastFactor*c.MM1WaitSeconds || excess < causeLeastErrors*noise {
		c.Verdict = CauseNoExcess
		return
	}
	// An order that a shuffle could have given is no correlation. The range of
	// eight shuffles is about three standard deviations.
	shuffled := c.Shuffled.MeanWaitSeconds
	if margin := c.Shuffled.Range.High - c.Shuffled.Range.Low; math.Abs(c.MeanWaitSeconds-shuffled) <= margin {
		shuffled = c.MeanWaitSeconds
	}
	c.Shares = &CauseShares{
		Lengths:     (c.MG1WaitSeconds - c.MM1WaitSeconds) / excess,
		Gaps:        (shuffled - c.MG1WaitSeconds) / excess,
		Correlation: (c.MeanWaitSeconds - shuffled) / excess,
	}
	switch max(c.Shares.Lengths, c.Shares.Gaps, c.Shares.Correlation) {
	case c.Shares.Correlation:
		c.Verdict = CauseCorrelation
	case c.Shares.Gaps:
		c.Verdict = CauseGaps
	default:
		c.Verdict = CauseLengths
	}
	if c.Shares.Correlation >= causeLeastCorrelation {
		packets := c.blockThatRestores(shuffled+causeRestored*(c.MeanWaitSeconds-shuffled), s.Len())
		c.TimeScale = &CauseTimeScale{Packets: packets, Seconds: packets / s.ArrivalRate()}
	}
}

// blockThatRestores returns the block size, interpolated on a log scale, from
// which the wait stays above the given one. The whole trace is the last block.
func (c *Cause) blockThatRestores(wait float64, packets int) float64 {
	above := ShuffledWait{BlockPackets: packets, MeanWaitSeconds: c.MeanWaitSeconds}
	for _, below := range slices.Backward(c.Blocks) {
		if below.MeanWaitSeconds < wait {
			way := (wait - below.MeanWaitSeconds) / (above.MeanWaitSeconds - below.MeanWaitSeconds)
			return math.Round(float64(below.BlockPackets) * math.Pow(float64(above.BlockPackets)/float64(below.BlockPackets), way))
		}
		above = below
	}
	return 1
}
