// Package check holds model senders against the capture from which they came.
package check

import (
	"context"
	"errors"
	"math"

	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

const (
	leastDelay, leastLoss = 3e-3, 0.002
	// The model keeps within these factors of real Linux under any of its congestion controls.
	transferFactor, delayFactor, lossFactor = 1.5, 2, 3
)

// Senders replays the capture's own link, given or inferred, and compares. Measured may be nil.
// For mostTrials see [replay.Duplex].
func Senders(ctx context.Context, w *replay.Workload, measured *tcp.Result,
	opt predict.ReactingOptions, mostTrials int) (*predict.Check, error) {
	c := &predict.Check{Figures: []predict.CheckedFigure{}, WorstFactor: math.NaN(), Verdict: predict.Unknown}
	if measured == nil {
		return c, nil
	}
	own := replay.Duplex{Congestion: opt.Congestion, Detail: true, MostTrials: mostTrials}
	if own.In = ownLink(c, &measured.In, opt.CapturedRates[0], opt.CapturedBuffer); own.In.Rate > 0 {
		c.In = &own.In
	}
	if own.Out = ownLink(c, &measured.Out, opt.CapturedRates[1], opt.CapturedBuffer); own.Out.Rate > 0 &&
		!measured.ByRole {
		c.Out = &own.Out
	}
	r, err := w.Run(ctx, own)
	if errors.Is(err, replay.ErrNeverEnds) { // they did end in the capture
		c.WorstFactor, c.Verdict = math.Inf(1), predict.Off
		return c, nil
	} else if err != nil {
		return nil, err
	}
	if c.In != nil {
		compareQueue(c, split.In, &measured.In, r.In.Data)
	}
	if c.Out != nil {
		compareQueue(c, split.Out, &measured.Out, r.Out.Data)
	}
	was, is := measured.Transfers, r.Both.Transfers
	compare(c, predict.MeanTransfer, "", was.MeanSeconds, is.MeanSeconds)
	compare(c, predict.P95Transfer, "", was.P95Seconds, is.P95Seconds)
	return c, nil
}

// ownLink returns one direction of the capture's link. A buffer that drops
// often is about as long as the p99 delay, and one that seldom does as the longest.
func ownLink(c *predict.Check, measured *tcp.Direction, rate trace.BitRate, buffer replay.Buffer) replay.Link {
	const fewestFrames, frameBytes = 3, 1514 // with less, the delay was not a buffer's
	if inferred := measured.InferredLinkRateBPS; rate == 0 && inferred > 0 {
		rate, c.RateInferred = trace.BitRate(inferred), true
	}
	full := measured.P99DelaySeconds
	if measured.LossRatio < leastLoss {
		full = tcp.Join(measured.Bins).MaxDelaySeconds
	}
	dropped := measured.LostPackets > 0 && measured.ShowsThisLink()
	if bytes := full * float64(rate) / 8; buffer.Unlimited() && dropped && bytes > fewestFrames*frameBytes {
		buffer, c.BufferInferred = replay.Buffer{Bytes: int64(bytes) + frameBytes}, true
	}
	return replay.Link{Rate: rate, Buffer: buffer}
}

func compareQueue(c *predict.Check, direction string, measured *tcp.Direction, replayed replay.Outcome) {
	if !measured.Reliable {
		return
	}
	compare(c, predict.MeanDelay, direction, measured.MeanDelaySeconds, replayed.MeanDelaySeconds)
	compare(c, predict.P99Delay, direction, measured.P99DelaySeconds, replayed.P99DelaySeconds)
	compare(c, predict.Loss, direction, measured.LossRatio, replayed.LossRatio)
}

func compare(c *predict.Check, name predict.Figure, direction string, measured, replayed float64) {
	least, limit := 0.0, transferFactor
	switch name {
	case predict.MeanDelay, predict.P99Delay:
		least, limit = leastDelay, delayFactor
	case predict.Loss:
		least, limit = leastLoss, lossFactor
	}
	f := predict.CheckedFigure{Name: name, Direction: direction, Measured: measured, Replayed: replayed}
	ratio := max(f.Replayed, least) / max(f.Measured, least)
	if f.Factor = max(ratio, 1/ratio); math.IsNaN(f.Factor) {
		return
	}
	if len(c.Figures) == 0 {
		c.WorstFactor, c.Verdict = f.Factor, predict.Close
	}
	c.Figures, c.WorstFactor = append(c.Figures, f), max(c.WorstFactor, f.Factor)
	if f.Factor > limit {
		c.Verdict = predict.Off
	}
}
