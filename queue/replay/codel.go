package replay

import (
	"cmp"
	"math"
	"time"
)

// The constants of RFC 8289.
const (
	coDelTarget   = 5 * time.Millisecond
	coDelInterval = 100 * time.Millisecond
	// A spell of dropping that starts within this many intervals of the last
	// one takes up its pace.
	coDelMemory = 16
)

// A coDelScheduler drops at the head of a FIFO line, ever faster, once waits
// have stayed above the target for a whole interval (RFC 8289, section 5).
type coDelScheduler struct {
	line
	target, interval float64
	drop             func(*packet)

	bytes   uint64 // waiting
	longest uint32 // stands in for the MTU, which a trace does not give

	above            bool // the last wait was above the target
	patienceEnds     float64
	dropping         bool
	nextDrop         float64
	count, lastCount int
}

func newCoDelScheduler(link Link, o *overflow, drop func(*packet)) *coDelScheduler {
	return &coDelScheduler{
		line: line{overflow: o}, drop: drop,
		target:   float64(cmp.Or(link.CoDelTarget, coDelTarget)) * float64(link.Rate),
		interval: float64(cmp.Or(link.CoDelInterval, coDelInterval)) * float64(link.Rate),
	}
}

func (s *coDelScheduler) push(p *packet) {
	s.bytes, s.longest = s.bytes+uint64(p.length), max(s.longest, p.length)
	s.line.push(p)
}

func (s *coDelScheduler) rewind(by float64) { s.nextDrop -= by }

// take removes the head, and reports whether the queue has stood for an interval.
func (s *coDelScheduler) take(now float64) (p *packet, standing bool) {
	if p = s.line.pop(); p != nil {
		s.bytes -= uint64(p.length)
	}
	switch {
	case p == nil || now-p.entered < s.target || s.bytes <= uint64(s.longest):
		s.above = false
	case !s.above:
		s.above, s.patienceEnds = true, now+s.interval
	default:
		standing = now >= s.patienceEnds
	}
	return p, standing
}

func (s *coDelScheduler) pause() float64 { return s.interval / math.Sqrt(float64(s.count)) }

func (s *coDelScheduler) pop(now float64) *packet {
	p, standing := s.take(now)
	if standing && !s.dropping {
		s.drop(p)
		p, _ = s.take(now)
		s.startDropping(now)
		return p
	}
	for s.dropping = standing; s.dropping && now >= s.nextDrop; {
		s.drop(p)
		s.count++
		if p, s.dropping = s.take(now); s.dropping {
			s.nextDrop += s.pause()
		}
	}
	return p
}

func (s *coDelScheduler) startDropping(now float64) {
	lastSpell := s.count - s.lastCount
	s.count = 1
	if lastSpell > 1 && now-s.nextDrop < coDelMemory*s.interval {
		s.count = lastSpell
	}
	s.dropping, s.lastCount, s.nextDrop = true, s.count, now+s.pause()
}
