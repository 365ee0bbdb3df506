package analysis

import (
	"context"

	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

// compareMM1 judges M/M/1 on the link that the user has, by what TCP met if that is known, or else on the advised one.
func (r *Result) compareMM1(
	ctx context.Context, c scope, curve func() (predict.DelayCurve, error), advised replay.Result,
) error {
	if r.Prediction == nil {
		return nil
	}
	replayed, err := curve()
	if err == nil {
		err = replayed.Compare(ctx, c.store.WithOverhead(c.Overhead), c.recommendedRate(r.Advice), advised, c.Figures)
	}
	connections := r.TCP
	if c.whole != nil && byQueue(c.By) {
		connections = c.whole.TCP
	}
	if connections == nil || c.sharesQueue() {
		return err
	}
	if d := c.directionOf(connections); d.ShowsThisLink() && d.MM1Verdict != predict.Unknown {
		r.Prediction.Comparison = &predict.Comparison{
			Link: predict.OwnLink, Measured: true, LinkRate: d.LinkRateBPS, Utilization: d.Utilization,
			MeanDelaySeconds: d.MeanDelaySeconds, MM1MeanDelaySeconds: d.MM1MeanDelaySeconds, Verdict: d.MM1Verdict,
		}
	}
	return err
}

// recommendedRate returns the link that the advice names, or 0.
func (c scope) recommendedRate(a *Advice) trace.BitRate {
	if c.queues && a != nil && a.LinkRate > 0 { // the parts have the remedies
		return trace.BitRate(a.LinkRate)
	}
	if a == nil || !(a.LinkNeeded > 0) || a.Levers != nil && a.Remedy != size.RaiseRate && a.Remedy != size.ChangeBoth {
		return 0
	}
	return trace.BitRate(a.LinkNeeded)
}
