package synth

import "math/rand/v2"

// A spell is a stretch of time at one rate. Its span is in mean gaps and its
// rate is a multiple of the mean rate, so their product is in packets.
type spell struct{ span, rate float64 }

// modulated is a Poisson process whose rate changes from spell to spell.
type modulated struct {
	nextSpell func() spell
	random    *rand.Rand
	meanGap   float64

	clock clock
	left  float64 // packets still expected in this spell
	gap   float64 // nanoseconds per packet in this spell
}

func newModulated(p plan, nextSpell func() spell) *modulated {
	return &modulated{nextSpell: nextSpell, random: newRandom(p.seed, timeStream), meanGap: p.meanGap}
}

// next returns the next packet's time: when the integral of the rate has
// grown by an exponential amount.
func (m *modulated) next() int64 {
	need := m.random.ExpFloat64()
	for need >= m.left {
		need -= m.left
		if m.clock.advance(m.left*m.gap) == endOfTime {
			return endOfTime
		}
		s := m.nextSpell()
		m.left = s.span * s.rate
		if s.rate == 0 {
			m.clock.advance(s.span * m.meanGap)
		} else {
			m.gap = m.meanGap / s.rate
		}
	}
	m.left -= need
	return m.clock.advance(need * m.gap)
}
