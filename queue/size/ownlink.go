package size

import (
	"context"

	"github.com/traceq/traceq/internal/check"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// ownRate returns the rate of the link behind which the capture was taken, or 0.
func ownRate(d *tcp.Direction) trace.BitRate {
	switch {
	case d.InferredLinkRateBPS > 0:
		return trace.BitRate(human.Round(d.InferredLinkRateBPS, human.Digits))
	case d.ShowsThisLink() && d.LinkRateBPS > 0:
		return trace.BitRate(d.LinkRateBPS)
	}
	return 0
}

// findCongestion returns CUBIC, which most hosts use, and its check. If that is farther
// off than chance explains, it returns the congestion control that passes most closely.
func findCongestion(ctx context.Context, w *replay.Workload, measured *tcp.Result, own [2]trace.BitRate, trials int) (
	found replay.Congestion, best *predict.Check, _ error) {
	const byChance = 1.5 // between two runs of the same senders
	misfit := func(c *predict.Check) float64 {
		product := 1.0
		for _, f := range c.Figures {
			product *= f.Factor
		}
		return product
	}
	for _, congestion := range []replay.Congestion{replay.Cubic, replay.Reno, replay.BBR} {
		c, err := check.Senders(ctx, w, measured, predict.ReactingOptions{Congestion: congestion, CapturedRates: own},
			trials)
		switch {
		case err != nil, best == nil && (c.In == nil && c.Out == nil || !(c.WorstFactor > byChance)):
			return congestion, c, err
		case best == nil, c.Verdict == predict.Close && (best.Verdict != predict.Close || misfit(c) < misfit(best)):
			found, best = congestion, c
		}
	}
	return found, best, nil
}

// knownLink fills what was not given from the capture's own link, which may be nil,
// and notes where each part comes from.
func (l *Levers) knownLink(given replay.Link, own *replay.Link, measured *tcp.Direction) replay.Link {
	// A rate that is seen lacks the framing, so it is a little below the nominal one.
	const leastSame, mostSame = 0.94, 1.03
	if l.RateFrom = Given; given.Rate == 0 && own != nil {
		given.Rate, l.RateFrom = own.Rate, Inferred
	}
	switch same := own != nil && own.Rate >= leastSame*given.Rate && own.Rate <= mostSame*given.Rate; {
	case !given.Buffer.Unlimited():
		l.BufferFrom = Given
	case same && own.Buffer.Bytes > 0: // as a time, so that it grows with a faster link
		given.Buffer.Seconds = human.Round(8*float64(own.Buffer.Bytes)/float64(own.Rate), human.Digits)
		l.BufferFrom = Inferred
	case same && measured.Reliable && measured.LostPackets == 0:
		l.BufferFrom = NeverFull
	default:
		given.Buffer, l.BufferFrom = usualBuffer, Assumed
	}
	return given
}
