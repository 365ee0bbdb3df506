package tcpsim

import (
	"math"
	"time"
)

// The constants of RFC 9438, as Linux rounds them.
const (
	cubicC     = 0.4
	cubicBeta  = 717.0 / 1024
	cubicAlpha = 3 * (1 - cubicBeta) / (1 + cubicBeta)

	// The window grows by a segment for every 2 that are acknowledged at most, for every
	// 20 at least until the first loss, and once in 100 round trips on the plateau.
	cubicFastest, cubicBeforeLoss, cubicPlateau = 2, 20, 100

	cubicRefresh = time.Second / 32 // that pace stands so long, unless the window changes
)

// The constants of HyStart (Ha and Rhee), as Linux has them.
const (
	hyStartWindow                     = 16
	hyStartSamples                    = 8
	hyStartAckGap                     = 2 * time.Millisecond
	hyStartAckDelay                   = time.Millisecond
	hyStartLeastRise, hyStartMostRise = 4 * time.Millisecond, 16 * time.Millisecond
)

// cubic steers the window to W(t) = C (t − K)³ + Wmax, t seconds after a loss (RFC 9438).
type cubic struct {
	lossBased
	peak       float64 // Wmax
	origin, k  float64
	renoWindow float64
	epoch      time.Duration
	inEpoch    bool
	least      time.Duration // round trip

	every, pacedWindow int32 // the pace of growth, and the window for which it was set
	pacedAt            time.Duration

	// HyStart's round:
	roundEnd                     int64
	roundAt, trainAt, roundLeast time.Duration
	samples                      int32
	found                        bool
}

func (c *cubic) start(*endpoint) { *c = cubic{least: Never, roundEnd: -1} }

func (c *cubic) acknowledge(e *endpoint, a *acknowledgement) {
	now := e.sim.now
	// For a second after a loss, round trips still show the old queue.
	if a.roundTrip > 0 && (!c.inEpoch || now-c.epoch >= time.Second) {
		if c.least = min(c.least, a.roundTrip); !c.found && e.window < e.threshold {
			c.hyStart(e, a.roundTrip)
		}
	}
	segments, window := c.adjust(e, a), float64(e.window)
	if segments == 0 {
		return
	}
	if !c.inEpoch {
		c.inEpoch, c.epoch, c.renoWindow, c.origin, c.pacedWindow = true, now, window, max(c.peak, window), 0
		c.k = math.Cbrt((c.origin - window) / cubicC)
	}
	c.renoWindow += cubicAlpha * float64(segments) / window
	if e.window != c.pacedWindow || now-c.pacedAt > cubicRefresh {
		t := float64(now-c.epoch+e.leastRoundTrip)/1e9 - c.k
		ahead := max(c.origin+math.Trunc(cubicC*t*t*t), math.Floor(c.renoWindow)) - window
		every := min(window/max(ahead, 1.0/cubicPlateau), math.MaxInt32/2)
		if c.peak == 0 {
			every = min(every, cubicBeforeLoss)
		}
		c.every, c.pacedWindow, c.pacedAt = max(int32(every), cubicFastest), e.window, now
	}
	c.grow(e, segments, c.every)
}

// hyStart ends slow start when a train of acknowledgements spans half the
// least round trip, or when a whole round's round trips have risen.
func (c *cubic) hyStart(e *endpoint, roundTrip time.Duration) {
	now := e.sim.now
	if e.acked > c.roundEnd {
		c.roundEnd, c.roundAt, c.trainAt, c.roundLeast, c.samples = e.next, now, now, Never, 0
	}
	if e.window < hyStartWindow {
		return
	}
	if now-c.trainAt <= hyStartAckGap {
		c.trainAt, c.found = now, now-c.roundAt > (c.least+hyStartAckDelay)/2
	}
	c.roundLeast = min(c.roundLeast, roundTrip)
	rise := min(max(c.least/8, hyStartLeastRise), hyStartMostRise)
	if c.samples++; c.found || c.samples > hyStartSamples && c.roundLeast > c.least+rise {
		c.found, e.threshold = true, e.window
	}
}

func (c *cubic) lose(e *endpoint, timeout bool) {
	if window := float64(e.window); c.reduce(e, cubicBeta) {
		if window < c.peak { // fast convergence
			window *= (1 + cubicBeta) / 2
		}
		c.peak, c.inEpoch = math.Floor(window), false
	}
	if timeout {
		c.start(e)
	}
}

func (c *cubic) resume(e *endpoint, idle time.Duration) {
	c.epoch = min(c.epoch+idle, e.sim.now) // the curve stands still while nothing is sent
	c.lossBased.resume(e, idle)
}
