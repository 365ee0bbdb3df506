package tcpsim

import (
	"math"
	"slices"
	"time"
)

// The constants of BBR, version 1, as Linux has them.
const (
	bbrStartupGain  = 2.885 // 2 / ln 2
	bbrWindowGain   = 2
	bbrPacingMargin = 0.99
	bbrLeastWindow  = 4
	bbrRateRounds   = 10
	// The pipe is full when the rate has not grown by this factor for so many rounds.
	bbrGrowth, bbrFlatRounds = 1.25, 3

	bbrRoundTripLife = 10 * time.Second
	bbrProbeTime     = 200 * time.Millisecond

	// A burst is about a millisecond of data, and two segments from 1.2 Mb/s on.
	bbrBurstTime, bbrPairRate, bbrLargestBurst = 1e9 / 1024, 1.2e6, 44
)

var bbrCycle = [...]float64{1.25, 0.75, 1, 1, 1, 1, 1, 1}

type bbrMode uint8

const (
	startup bbrMode = iota
	drain
	probeRate
	probeRoundTrip
)

// bbr paces at the highest recent delivery rate, and keeps about twice the
// bandwidth-delay product in flight (Cardwell, Cheng, Gunn, Hassas Yeganeh and
// Jacobson 2016). Rates are in segments a nanosecond.
type bbr struct {
	rates      [bbrRateRounds]float32 // the highest of each round
	rate, pace float64
	fullRate   float64

	round, sampledRound, roundEnd uint32

	least, leastAt, cycleAt, probeEnds time.Duration

	savedWindow                   int32
	mode                          bbrMode
	cycle, flatRounds             uint8
	full, conserving, wasLosing   bool
	newRound, resumed, probeRound bool

	aggregation aggregation
	policer     policer
}

func (b *bbr) start(e *endpoint) {
	*b = bbr{least: e.leastRoundTrip, leastAt: e.sim.now, roundEnd: e.delivered}
	b.setPace(e, bbrStartupGain*initialWindow/float64(e.smoothed))
}

func (b *bbr) acknowledge(e *endpoint, a *acknowledgement) {
	b.sampleRate(e, a)
	b.aggregation.sample(e, a, b.bandwidth(), b.newRound)
	b.advanceMode(e, a)
	b.sampleRoundTrip(e, a)
	if pace := b.gain() * b.bandwidth(); b.full || pace > b.pace {
		b.setPace(e, pace)
	}
	if a.delivered > 0 {
		b.setWindow(e, a)
	}
	if b.mode == probeRoundTrip {
		e.window = min(e.window, bbrLeastWindow)
	}
}

func (b *bbr) bandwidth() float64 {
	if b.policer.found {
		return b.policer.rate
	}
	return b.rate
}

func (b *bbr) gain() float64 {
	switch {
	case b.mode == startup:
		return bbrStartupGain
	case b.mode == drain:
		return 1 / bbrStartupGain
	case b.mode == probeRate && !b.policer.found:
		return bbrCycle[b.cycle]
	}
	return 1
}

func (b *bbr) setPace(e *endpoint, pace float64) {
	if pace <= 0 {
		return
	}
	b.pace, e.pacingGap, e.burst = pace, 1/(bbrPacingMargin*pace), 1
	if 8e9*pace*float64(e.MSS) >= bbrPairRate {
		e.burst = int32(min(max(pace*bbrBurstTime, 2), bbrLargestBurst))
	}
}

func (b *bbr) sampleRate(e *endpoint, a *acknowledgement) {
	if b.newRound = false; a.interval == 0 {
		return
	}
	if int32(a.before.delivered-b.roundEnd) >= 0 {
		b.round, b.roundEnd, b.newRound, b.conserving = b.round+1, e.delivered, true, false
	}
	b.policer.sample(e, a, b.newRound, b.mode == probeRate)
	rate := float32(float64(e.delivered-a.before.delivered) / float64(a.interval))
	if a.before.starved && float64(rate) < b.rate {
		return
	}
	if b.sampledRound != b.round {
		for n := range min(b.round-b.sampledRound, bbrRateRounds) {
			b.rates[(b.round-n)%bbrRateRounds] = 0
		}
		b.sampledRound, b.rate = b.round, float64(slices.Max(b.rates[:]))
	}
	slot := &b.rates[b.round%bbrRateRounds]
	*slot, b.rate = max(*slot, rate), max(b.rate, float64(rate))
}

// flight returns gain × the bandwidth-delay product, plus the extra, with room for the hosts' bursts.
func (b *bbr) flight(e *endpoint, rate, gain, extra float64) int32 {
	segments := int32(min(math.Ceil(rate*float64(b.least)*gain)+extra, 1<<30)) + 3*e.burst
	if segments += segments % 2; b.mode == probeRate && b.cycle == 0 {
		segments += 2
	}
	return segments
}

func (b *bbr) advanceMode(e *endpoint, a *acknowledgement) {
	if b.mode == probeRate {
		gain, over := b.gain(), e.sim.now-b.cycleAt > b.least
		if gain > 1 {
			over = over && (a.lost > 0 || a.inFlightBefore+e.burst >= b.flight(e, b.rate, gain, 0))
		} else if gain < 1 {
			over = over || a.inFlightBefore <= b.flight(e, b.rate, 1, 0)
		}
		if over {
			b.cycle, b.cycleAt = (b.cycle+1)%uint8(len(bbrCycle)), e.sim.now
		}
	}
	if !b.full && b.newRound && !a.before.starved {
		if b.flatRounds++; b.rate >= bbrGrowth*b.fullRate {
			b.fullRate, b.flatRounds = b.rate, 0
		}
		b.full = b.flatRounds >= bbrFlatRounds
	}
	if b.mode == startup && b.full {
		b.mode = drain
	}
	if b.mode == drain && e.inFlight <= b.flight(e, b.rate, 1, 0) {
		b.cruise(e)
	}
}

// cruise enters the gain cycle at any phase but the draining one.
func (b *bbr) cruise(e *endpoint) {
	const phases = uint32(len(bbrCycle))
	b.mode, b.cycle, b.cycleAt = probeRate, uint8((2+(e.connection+b.round)%(phases-1))%phases), e.sim.now
}

// sampleRoundTrip keeps the least round trip, and empties the queue to see it again when it has aged.
func (b *bbr) sampleRoundTrip(e *endpoint, a *acknowledgement) {
	now := e.sim.now
	aged := now-b.leastAt > bbrRoundTripLife
	if a.roundTrip > 0 && (a.roundTrip < b.least || aged) {
		b.least, b.leastAt = a.roundTrip, now
	}
	if aged && !b.resumed && b.mode != probeRoundTrip {
		b.save(e)
		b.mode, b.probeEnds = probeRoundTrip, Never
	}
	if b.resumed = b.resumed && a.delivered == 0; b.mode != probeRoundTrip {
		return
	}
	e.starve()
	if b.probeEnds == Never && e.inFlight <= bbrLeastWindow {
		b.probeEnds, b.probeRound, b.roundEnd = now+bbrProbeTime, false, e.delivered
	} else if b.probeRound = b.probeRound || b.newRound; b.probeRound {
		b.endProbe(e)
	}
}

func (b *bbr) endProbe(e *endpoint) {
	if e.sim.now <= b.probeEnds {
		return
	}
	if b.mode, b.leastAt, e.window = startup, e.sim.now, max(e.window, b.savedWindow); b.full {
		b.cruise(e)
	}
}

func (b *bbr) setWindow(e *endpoint, a *acknowledgement) {
	e.window = max(e.window-a.lost, 1)
	if e.phase == recovering && !b.wasLosing {
		// For one round, send one segment for each that is delivered.
		b.conserving, b.wasLosing, b.roundEnd, e.window = true, true, e.delivered, e.inFlight+a.delivered
	}
	if b.conserving {
		e.window = max(e.window, e.inFlight+a.delivered)
		return
	}
	gain := bbrStartupGain
	if b.mode == probeRate {
		gain = bbrWindowGain
	}
	if b.full {
		e.window = min(e.window+a.delivered, b.flight(e, b.bandwidth(), gain, b.aggregation.extra(b.bandwidth())))
	} else if e.window < b.flight(e, b.bandwidth(), gain, 0) || e.delivered < initialWindow {
		e.window += a.delivered
	}
	e.window = max(e.window, bbrLeastWindow)
}

// save keeps the last window that neither a loss nor a probe had cut.
func (b *bbr) save(e *endpoint) {
	if e.phase == flowing && b.mode != probeRoundTrip {
		b.savedWindow = 0
	}
	b.savedWindow = max(b.savedWindow, e.window)
}

func (b *bbr) lose(e *endpoint, timeout bool) {
	if b.save(e); timeout {
		b.fullRate, b.wasLosing = 0, true
	}
}

func (*bbr) overdue(*endpoint) {}

func (b *bbr) recovered(e *endpoint) {
	e.window, b.conserving, b.wasLosing = max(e.window, b.savedWindow), false, false
}

func (b *bbr) resume(e *endpoint, _ time.Duration) {
	b.resumed, b.aggregation.since, b.aggregation.segments = true, e.sim.now, 0
	switch b.mode {
	case probeRate:
		b.setPace(e, b.bandwidth())
	case probeRoundTrip:
		b.endProbe(e)
	}
}
