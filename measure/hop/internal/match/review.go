package match

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// review turns a pairing that makes no sense into an error, and doubts about
// one into warnings.
func (m *matching) review(ctx context.Context) error {
	forward, reverse := m.flows[Forward].matched, m.flows[Reverse].matched
	translated, err := m.missedByNAT(ctx)
	switch {
	case err != nil:
		return err
	case forward == 0 && m.ranges[Forward].packets == 0 && (reverse > 0 || len(m.anchors) > 0):
		return m.wrongOrder()
	case forward == 0:
		return m.nothingInCommon(translated)
	case translated:
		m.warn(warn.New(warn.DelayNAT))
	}
	if 2*reverse > 3*forward {
		m.warn(warn.New(warn.DelayMostlyReverse{Share: float64(reverse) / float64(forward+reverse)}))
	}
	m.reviewClock()
	m.reviewLimits()
	return nil
}

func (m *matching) warn(w trace.Warning) { m.Warnings = append(m.Warnings, w) }

func (m *matching) names() [2]string {
	var names [2]string
	for side, p := range m.points {
		if names[side] = p.source.file.Name; p.name != "" {
			names[side] = fmt.Sprintf("interface %v of %s", p.used[0], names[side])
		}
	}
	return names
}

// missedByNAT reports whether ignoring addresses pairs clearly more packets.
func (m *matching) missedByNAT(ctx context.Context) (bool, error) {
	fewer := min(m.points[0].ipPackets(), m.points[1].ipPackets())
	if m.NAT || m.flows[Forward].matched+m.flows[Reverse].matched > fewer-fewer/10 {
		return false, nil
	}
	anchors, err := findAnchors(ctx, m.points, keying{nat: true}, m.givenOffset(), m.reach())
	return len(anchors) > len(m.anchors)+len(m.anchors)/10, err
}

func (m *matching) wrongOrder() error {
	names, hint := m.names(), "swap them"
	routed := slices.ContainsFunc(m.anchors, func(a anchor) bool { return a.hops != 0 })
	if h := delayRangeOf(m.anchors, Reverse, Clock{}); !routed && h.packets > 0 {
		hint += "; or, if the clock at AFTER is behind, say by how much, as with --offset=" + flagSeconds(-h.longest)
	}
	return fmt.Errorf("the captures seem to be in the wrong order: every packet that they share passed %s first, and "+
		"then %s\n(%s)", names[1], names[0], hint)
}

func (m *matching) nothingInCommon(translated bool) error {
	names, h := m.names(), m.ranges[Forward]
	const hint = "check that both were taken at the same time, on either side of one hop"
	switch apart := max(m.covers[0].first, m.covers[1].first) - min(m.covers[0].last, m.covers[1].last); {
	case h.packets > 0:
		return fmt.Errorf("no packet of %s reaches %s within --max-delay, %s: the fastest takes %s\n(raise "+
			"--max-delay; or, if the clocks differ, give --offset=%s)",
			names[0], names[1], seconds(m.MaxDelay), seconds(h.least), flagSeconds(m.Clock.Offset+h.least))
	case translated:
		return fmt.Errorf("%s and %s have no packet in common, unless addresses and ports are ignored\n(if the hop "+
			"translates them, give --nat)", names[0], names[1])
	case m.unfollowed:
		return fmt.Errorf("%s and %s have packets between the same addresses, but none in common: the hop changes "+
			"packets in a way that traceq cannot follow\n(a proxy does; capture on one side of it, or measure "+
			"each capture with traceq tcp)", names[0], names[1])
	case apart > 0:
		return fmt.Errorf("%s and %s have no packet in common, and one begins %s after the other ends\n(%s; if the "+
			"clocks differ, give --offset)", names[0], names[1], seconds(apart), hint)
	}
	return fmt.Errorf("%s and %s have no packet in common\n(%s; if one is inside a tunnel, give --tunnels; "+
		"a proxy changes packets too much)", names[0], names[1], hint)
}

func (m *matching) reviewClock() {
	c, least := m.Clock, min(m.flows[Forward].least, m.flows[Reverse].least)
	switch {
	case c.Basis == OffsetFastest || c.Basis == OffsetBothWays:
		m.warn(warn.New(warn.DelayOffset{Seconds: float64(c.Offset) / 1e9, BothWays: c.Basis == OffsetBothWays}))
	case least < -m.slack:
		m.warn(warn.New(warn.DelayNegative{LeastSeconds: float64(least) / 1e9}))
	case c.Basis == OffsetNone && !m.SameClock && (c.Drift != 0 || m.flows[Reverse].matched == 0 && least > 500e6):
		m.warn(warn.New(warn.DelayTwoClocks{LeastSeconds: float64(max(least, 0)) / 1e9}))
	}
}

// atLimit reports whether delays come near the longest that a packet waits, or pass it.
func (m *matching) atLimit() bool {
	return m.longestDelay() > m.MaxDelay-m.MaxDelay/10 || slices.ContainsFunc(m.anchors, func(a anchor) bool {
		return a.way.delay(m.Clock.correct(a.time+a.lag)-a.time) > m.MaxDelay
	})
}

// crowded reports whether packets were given up for want of room that might yet have left.
func (m *matching) crowded() bool { return m.longestDelay()-m.lead > m.shortestWait/2 }

func (m *matching) reviewLimits() {
	if m.atLimit() {
		m.warn(warn.New(warn.DelayAtLimit{LimitSeconds: float64(m.MaxDelay) / 1e9}))
	}
	if m.crowded() {
		m.warn(warn.New(warn.DelayCrowded{Packets: m.room(), AfterSeconds: float64(m.shortestWait) / 1e9}))
	}
	for side, p := range m.points {
		if len(p.used) > 1 {
			m.warn(warn.New(warn.DelaySeveralInterfaces{
				File: p.source.file.Name, Interfaces: len(p.used), Side: [...]string{"before", "after"}[side],
			}))
		}
	}
}

func seconds(nanoseconds int64) string { return human.Seconds(float64(nanoseconds) / 1e9) }

// flagSeconds rounds down to microseconds, so that no delay turns negative.
func flagSeconds(nanoseconds int64) string {
	return strconv.FormatFloat(math.Floor(float64(nanoseconds)/1e3)/1e6, 'f', -1, 64) + "s"
}
