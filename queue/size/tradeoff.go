package size

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// A TradeOff is what the trace needs and meets at another link rate.
type TradeOff struct {
	LinkRate       float64 // in bits per second
	NoLossBytes    float64 // the buffer that loses nothing
	BufferBytes    float64 // that for Result.TradeOffLoss
	MM1BufferBytes float64 // M/M/1/K's for the same loss
	// DelaySeconds is what the first delay target limits, with the given
	// buffer if any, and MM1DelaySeconds is M/M/1's. Both are NaN without one.
	DelaySeconds, MM1DelaySeconds float64
}

// tradeOffRates run from just above the mean bit rate to twice the answer,
// closer together at the slow end, where the curves are steep.
func (z *sizer) tradeOffRates() []trace.BitRate {
	const count = 14
	answer := z.size.LinkRate
	low, high := answer/2, 2*answer
	if mean := z.store.BitRate(); mean > 0 {
		low, high = min(1.05*mean, 0.9*answer), max(high, 2*mean)
	}
	rates := []trace.BitRate{z.answer.link.Rate}
	for i := range count {
		rates = append(rates, trace.BitRate(low*math.Pow(high/low, math.Pow(float64(i)/(count-1), 1.3))))
	}
	slices.Sort(rates)
	return rates
}

func (z *sizer) addTradeOff(ctx context.Context) error {
	const usualLoss = 1e-3
	rates := z.tradeOffRates()
	unlimited, err := replay.Curve(ctx, z.store, rates)
	if err != nil {
		return err
	}
	z.size.TradeOffLoss = cmp.Or(z.question.lossTarget().LossRatio, usualLoss)
	z.size.TradeOff = make([]TradeOff, len(rates))
	return parallel.Each(len(rates), len(rates), func(i int) (err error) {
		z.size.TradeOff[i], err = z.tradeOffAt(ctx, unlimited[i])
		return err
	})
}

func (z *sizer) tradeOffAt(ctx context.Context, result replay.Result) (TradeOff, error) {
	mm1, loss := newMM1Sizer(z.store), replay.Target{Kind: replay.LossTarget, LossRatio: z.size.TradeOffLoss}
	rate, most := float64(result.LinkRate), float64(result.MaxBacklogBytes)
	sizing := replay.Sizing{Targets: []replay.Target{loss}, Near: trace.Interval{Low: most / 3, High: most},
		Rough: result.LinkRate != z.answer.link.Rate}
	bytes, _, err := sizing.Buffer(ctx, z.store, result.LinkRate)
	point := TradeOff{rate, most, min(float64(bytes), most), mm1.bufferBytes(loss, rate), math.NaN(), math.NaN()}
	i := slices.IndexFunc(z.question.targets, isDelayTarget)
	if err != nil || i < 0 {
		return point, err
	}
	if !z.question.buffer.Unlimited() {
		result, err = replay.Run(ctx, z.store, replay.Link{Rate: result.LinkRate, Buffer: z.question.buffer})
	}
	target := z.question.targets[i]
	point.DelaySeconds, point.MM1DelaySeconds = target.Of(result.Outcome), mm1.delay(target, rate)
	return point, err
}
