package analysis

import (
	"cmp"
	"errors"
	"math"

	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// adviceDelaySeconds is the default target: one hop's fair part of what a
// call or a game can bear.
const adviceDelaySeconds = 0.01

// Advice is the highest utilization at which the trace, replayed through a
// FIFO link with no buffer limit, keeps its p99 delay within a target.
type Advice struct {
	TargetSeconds   float64 `json:"p99_delay_target_s"`
	Utilization     float64 `json:"utilization"` // at most 1
	LinkRate        float64 `json:"link_rate_bps"`
	P99DelaySeconds float64 `json:"p99_delay_s"` // on that link

	MM1Utilization float64 `json:"mm1_utilization"` // what M/M/1 would allow
	MM1LinkRate    float64 `json:"mm1_link_rate_bps"`
}

func adviceStage(r *run) (*Advice, []trace.Warning, error) {
	nan := math.NaN()
	a := &Advice{cmp.Or(r.opt.P99DelaySeconds, adviceDelaySeconds), nan, nan, nan, nan, nan}
	if obstacle := curveObstacle(r.link, "no link rate can be advised"); obstacle != nil {
		return a, obstacle, nil
	}
	curve, err := r.curveReplays.get()
	if err != nil {
		return nil, nil, err
	}
	target := replay.Target{Kind: replay.PercentileTarget, Percentile: 99, DelaySeconds: a.TargetSeconds}
	a.MM1LinkRate = newSizeMM1(r.link).linkRateForDelay(target)
	a.MM1Utilization = r.link.BitRate() / a.MM1LinkRate

	sizing := replay.Sizing{Targets: []replay.Target{target}, Near: adviceGuess(curve.points, a.TargetSeconds)}
	sized, err := sizing.LinkRate(r.ctx, r.link, replay.Buffer{})
	var warnings []trace.Warning
	switch {
	case errors.Is(err, replay.ErrUnreachable):
		return a, []trace.Warning{trace.Warningf("advice-unreachable", "no link rate gives %s; choose a longer --p99-delay", target)}, nil
	case errors.Is(err, replay.ErrUnconstrained), err == nil && sized.Utilization > 1:
		sized, err = replay.Run(r.ctx, r.link, replay.Link{Rate: trace.BitRate(r.link.BitRate())})
		sized.Utilization = 1
		warnings = append(warnings, trace.Warningf("advice-full-load",
			"this trace keeps %s even at 100%% load, where a queue has no steady state and longer traffic may not; leave some headroom, or use a longer capture", target))
	}
	a.Utilization, a.LinkRate, a.P99DelaySeconds = sized.Utilization, float64(sized.LinkRate), sized.P99DelaySeconds
	return a, warnings, err
}

// adviceGuess reads the rate off the curve, on which log delay is nearly a
// straight line in log rate from one point to the next.
func adviceGuess(points []CurvePoint, limit float64) trace.Interval {
	const slack = 1.015
	for i, p := range points {
		if p.Replay.P99DelaySeconds <= limit {
			continue
		}
		if i == 0 { // delay falls at least as fast as the rate rises
			most := p.LinkRate * p.Replay.P99DelaySeconds / limit
			return trace.Interval{Low: max(p.LinkRate, most/4), High: most * slack}
		}
		faster := points[i-1]
		way := math.Log(p.Replay.P99DelaySeconds/limit) / math.Log(p.Replay.P99DelaySeconds/faster.Replay.P99DelaySeconds)
		rate := p.LinkRate * math.Pow(faster.LinkRate/p.LinkRate, way)
		return trace.Interval{Low: rate / slack, High: rate * slack}
	}
	last := points[len(points)-1]
	return trace.Interval{Low: last.LinkRate * last.Utilization, High: last.LinkRate}
}
