package size

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/internal/traffic"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// adviceDelaySeconds is the default target: one hop's fair part of what a
// call or a game can bear.
const adviceDelaySeconds = 0.01

// Advice is the highest utilization at which the trace, replayed through a
// FIFO link, keeps its p99 delay within a target. The buffer has no limit,
// unless one was given, which may then lose 0.1% of the packets.
type Advice struct {
	TargetSeconds   float64 `json:"p99_delay_target_s"` // the p99 delay to keep
	Utilization     float64 `json:"utilization"`        // at most 1
	LinkRate        float64 `json:"link_rate_bps"`      // the slowest that keeps it, in bits per second
	P99DelaySeconds float64 `json:"p99_delay_s"`        // on that link

	MM1Utilization float64 `json:"mm1_utilization"`   // what M/M/1 would allow
	MM1LinkRate    float64 `json:"mm1_link_rate_bps"` // the link that M/M/1 would buy

	*Judgement // of the link that there is; see [Judge]

	// Remedy is what to do about that link.
	Remedy Remedy `json:"remedy"`
	// LinkNeeded is the rate that goes with it, in bits per second, or NaN if the capture cannot show one.
	LinkNeeded float64 `json:"link_needed_bps"`
	// Levers is nil unless most bytes are TCP. The remedy then rests on it, and the
	// first figures are for packets that keep their times.
	Levers *Levers `json:"levers,omitzero"`
}

// AdviceOptions steer [Advise].
type AdviceOptions struct {
	P99DelaySeconds float64       // the target; 0 means 10 ms
	Buffer          replay.Buffer // the zero value has no limit
	// Curve returns the trace's delay curve, if the caller computes it anyway. It may be nil.
	Curve func() (predict.DelayCurve, error)
	// Replay, unless nil, receives the replay on the advised link if there is one.
	Replay *replay.Result
}

// noAdvice has only its target, in seconds or 0 for the default.
func noAdvice(target float64) *Advice {
	nan, target := math.NaN(), cmp.Or(target, adviceDelaySeconds)
	return &Advice{TargetSeconds: target, Judgement: unjudged(target), Remedy: UnknownRemedy, LinkNeeded: nan,
		Utilization: nan, LinkRate: nan, P99DelaySeconds: nan, MM1Utilization: nan, MM1LinkRate: nan}
}

// Advise finds the slowest link that keeps the p99 delay within the target. [Advice.Decide] adds the remedy.
func Advise(ctx context.Context, s *trace.Store, opt AdviceOptions) (_ *Advice, _ []trace.Warning, err error) {
	if err := s.NeedPackets(); err != nil {
		return nil, nil, err
	}
	a := noAdvice(opt.P99DelaySeconds)
	if obstacle := traffic.Obstacle(s); obstacle != nil {
		return a, obstacle, nil
	}
	var curve predict.DelayCurve
	if opt.Curve != nil {
		curve, err = opt.Curve()
	} else {
		curve, _, err = predict.Curve(ctx, s, predict.Options{})
	}
	if err != nil {
		return nil, nil, err
	}
	target := replay.Target{Kind: replay.PercentileTarget, Percentile: 99, DelaySeconds: a.TargetSeconds}
	a.MM1LinkRate = newMM1Sizer(s).linkRateForDelay(target)
	a.MM1Utilization = s.BitRate() / a.MM1LinkRate

	sized, full, err := adviceSearch(ctx, s, curve.Points, target, opt.Buffer)
	if errors.Is(err, replay.ErrUnreachable) || errors.Is(err, replay.ErrUnconstrained) {
		return a, warn.One(warn.AdviceNoAnswer{Target: target.String()}), nil
	}
	a.Utilization, a.LinkRate, a.P99DelaySeconds = sized.Utilization, float64(sized.LinkRate), sized.P99DelaySeconds
	if opt.Replay != nil {
		*opt.Replay = sized
	}
	if full {
		return a, warn.One(warn.AdviceFullLoad{Target: target.String()}), err
	}
	return a, nil, err
}

// adviceSearch returns the replay on the slowest link that keeps the target,
// and whether that is the mean bit rate, below which it does not look.
func adviceSearch(
	ctx context.Context, s *trace.Store, points []predict.CurvePoint, target replay.Target, buffer replay.Buffer,
) (_ replay.Result, full bool, _ error) {
	// Beyond this many packets, the last 2% are not worth more passes.
	const mostForExact = 1_000_000
	if target.MetBy(points[len(points)-1].Replay.Outcome) {
		result, err := replay.Run(ctx, s, replay.Link{Rate: trace.BitRate(s.BitRate()), Buffer: buffer})
		if err != nil || target.MetBy(result.Outcome) && result.LossRatio <= mostLoss {
			return result, true, err
		}
	}
	sizing := replay.Sizing{Targets: []replay.Target{target}, Near: adviceGuess(points, target.DelaySeconds),
		Rough: s.Len() > mostForExact}
	if !buffer.Unlimited() {
		sizing.Targets = append(sizing.Targets, replay.Target{Kind: replay.LossTarget, LossRatio: mostLoss})
	}
	result, err := sizing.LinkRate(ctx, s, buffer)
	return result, false, err
}

// adviceGuess reads the rate off the curve, on which log delay is nearly a
// straight line in log rate from one point to the next.
func adviceGuess(points []predict.CurvePoint, limit float64) trace.Interval {
	const slack = 1.025
	for i, p := range points {
		if p.Replay.P99DelaySeconds <= limit {
			continue
		}
		if i == 0 { // delay falls at least as fast as the rate rises
			most := p.LinkRate * p.Replay.P99DelaySeconds / limit
			return trace.Interval{Low: max(p.LinkRate, most/4), High: most * slack}
		}
		faster, p99 := points[i-1], p.Replay.P99DelaySeconds
		way := math.Log(p99/limit) / math.Log(p99/faster.Replay.P99DelaySeconds)
		rate := p.LinkRate * math.Pow(faster.LinkRate/p.LinkRate, way)
		return trace.Interval{Low: rate / slack, High: rate * slack}
	}
	last := points[len(points)-1]
	return trace.Interval{Low: last.LinkRate * last.Utilization, High: last.LinkRate}
}
