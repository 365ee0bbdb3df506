package synth

import (
	"cmp"
	"errors"
)

// MMPP is a Poisson process that switches between a burst rate and a calm
// rate after exponential times. It is bursty, but its memory is short.
type MMPP struct {
	RateRatio    float64 // the burst rate over the calm rate; 0 means 10
	OnShare      float64 // the share of time in bursts; 0 means 0.25
	BurstPackets float64 // the mean number of packets in a burst; 0 means 20
}

func (a MMPP) start(p plan) (process, error) {
	ratio, share, burst := cmp.Or(a.RateRatio, 10), cmp.Or(a.OnShare, defaultOnShare), cmp.Or(a.BurstPackets, 20)
	if err := errors.Join(within("the rate ratio", ratio, 1, 1e12), checkBursts(share, burst)); err != nil {
		return nil, err
	}
	calmRate := 1 / (share*ratio + 1 - share)
	burstRate := calmRate * ratio
	burstSpan := burst / burstRate
	calmSpan := burstSpan * (1 - share) / share

	random := newRandom(p.seed, rateStream)
	bursting := random.Float64() >= share // flipped before the first spell
	arrivals := newModulated(p, func() spell {
		if bursting = !bursting; bursting {
			return spell{burstSpan * random.ExpFloat64(), burstRate}
		}
		return spell{calmSpan * random.ExpFloat64(), calmRate}
	})
	return eachTime(arrivals.next), nil
}

const defaultOnShare = 0.25

func checkBursts(onShare, burstPackets float64) error {
	return errors.Join(
		within("the share of time on", onShare, 1e-6, 0.999),
		within("the mean packets in a burst", burstPackets, 1, 1e9))
}
