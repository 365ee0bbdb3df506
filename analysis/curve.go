package analysis

import (
	"cmp"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// curveSteps cuts utilization into twentieths: 0.05, 0.10 … 0.95.
const curveSteps = 20

// A CurvePoint is the trace at one link rate: replayed through a FIFO link
// with no buffer limit, and as the models predict it.
type CurvePoint struct {
	Utilization        float64       `json:"utilization"`
	LinkRate           float64       `json:"link_rate_bps"`
	MeanServiceSeconds float64       `json:"mean_service_s"`
	Replay             replay.Result `json:"replay"`
	Models             Models        `json:"models"`
}

// A delayCurve is the curve, and the trace on its own link if that is known.
type delayCurve struct {
	points []CurvePoint
	onLink *CurvePoint
	basis  *modelBasis
}

// curveObstacle says why a trace has no utilization to vary, and what then
// cannot be had. It returns nil if it has one.
func curveObstacle(s *trace.Store, lacking string) []trace.Warning {
	var w trace.Warning
	switch {
	case !s.Has(trace.Lengths):
		w = trace.Warningf("queue-no-lengths", "the trace has only times, so %s; give every packet a length, as with --length 1000B", lacking)
	case s.Seconds() == 0:
		w = trace.Warningf("queue-no-duration", "the trace spans no time, so it has no utilization and %s; use a longer capture", lacking)
	case replay.Link{Rate: trace.BitRate(s.BitRate())}.Validate() != nil,
		replay.Link{Rate: trace.BitRate(s.BitRate() * curveSteps)}.Validate() != nil:
		w = trace.Warningf("queue-no-load", "the trace's bit rate is %s, so %s; check its lengths and times", human.BitRate(s.BitRate()), lacking)
	default:
		return nil
	}
	return []trace.Warning{w}
}

// unlessCurveSaysIt keeps one obstacle from being reported by three sections.
func (r *run) unlessCurveSaysIt(obstacle []trace.Warning) []trace.Warning {
	if r.opt.wants(SectionDelayCurve) {
		return nil
	}
	return obstacle
}

// curveReplaysStage serves the curve and the trace's own link in one pass.
func curveReplaysStage(r *run) (delayCurve, []trace.Warning, error) {
	if curveObstacle(r.link, "") != nil {
		return delayCurve{points: []CurvePoint{}}, nil, nil
	}
	var utilizations []float64
	var rates []trace.BitRate
	for step := 1.0; step < curveSteps; step++ {
		utilizations = append(utilizations, step/curveSteps)
		rates = append(rates, trace.BitRate(r.link.BitRate()*curveSteps/step))
	}
	if r.linkRate > 0 {
		utilizations, rates = append(utilizations, r.link.BitRate()/float64(r.linkRate)), append(rates, r.linkRate)
	}
	var basis *modelBasis
	var measuring errgroup.Group
	measuring.Go(func() (err error) {
		basis, err = newModelBasis(r)
		return err
	})
	replays, err := replay.Curve(r.ctx, r.link, rates)
	if err := cmp.Or(err, measuring.Wait()); err != nil {
		return delayCurve{}, nil, err
	}
	points := make([]CurvePoint, len(rates))
	for i, rate := range rates {
		points[i] = CurvePoint{utilizations[i], float64(rate), basis.serviceTime(rate), replays[i], basis.at(rate)}
	}
	curve := delayCurve{points: points[: curveSteps-1 : curveSteps-1], basis: basis}
	if r.linkRate > 0 {
		curve.onLink = &points[curveSteps-1]
	}
	return curve, nil, nil
}

func curveStage(r *run) ([]CurvePoint, []trace.Warning, error) {
	curve, err := r.curveReplays.get()
	if err != nil || len(curve.points) == 0 {
		return curve.points, curveObstacle(r.link, "there is no delay curve, and no cause or advice that rests on one"), err
	}
	warnings := append(curveDoubts(r.link, curve.points), curve.basis.warnings()...)
	var rates []trace.BitRate
	for _, p := range curve.points {
		rates = append(rates, trace.BitRate(p.LinkRate))
	}
	if curve.onLink != nil {
		rates, warnings = append(rates, r.linkRate), append(warnings, curve.basis.overload(r.linkRate)...)
	}
	return curve.points, append(warnings, curve.basis.norrosBeyondTrace(rates...)...), nil
}

func curveDoubts(s *trace.Store, points []CurvePoint) []trace.Warning {
	const (
		fewestPackets = 1000 // below it, p99 rests on fewer than ten packets
		// longestShare of the trace that one delay may last before the end of
		// the trace, and not the traffic, limits the queue.
		longestShare = 0.1
		bunch        = 1.5 // packets a tick, from which many must share one
	)
	var warnings []trace.Warning
	outlasted := slices.IndexFunc(points, func(p CurvePoint) bool { return p.Replay.MaxDelaySeconds > longestShare*s.Seconds() })
	switch {
	case s.Len() < fewestPackets:
		warnings = append(warnings, trace.Warningf("curve-few-packets",
			"the delay curve rests on %s, too few for a queue to settle or for sound intervals and percentiles; use a longer capture",
			human.Plural(s.Len(), "packet")))
	case outlasted >= 0:
		warnings = append(warnings, trace.Warningf("curve-short-trace",
			"from %s load on, the longest delay is more than a tenth of the whole trace, so there the curve describes this capture alone; use a longer one, or cut out silences with --from and --to",
			human.Percent(points[outlasted].Utilization)))
	}
	if meanGap := 1 / s.ArrivalRate(); float64(s.Tick())/1e9 > bunch*meanGap {
		warnings = append(warnings, trace.Warningf("curve-coarse-clock",
			"the clock ticks every %s and packets come every %s, so they are replayed in bunches and delays of less than a tick are the clock's; capture with a finer clock",
			human.Seconds(float64(s.Tick())/1e9), human.Seconds(meanGap)))
	}
	return warnings
}
