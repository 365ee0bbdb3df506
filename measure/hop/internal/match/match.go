// Package match pairs the packets of two captures, taken on either side of a
// hop, and gives each packet's delay or says why it has none.
//
// Each capture is reduced to hashes of what a hop leaves alone: all but link
// headers, padding, the hop limit, DSCP, ECN, the flow label, IPv4 options and
// a SYN's TCP options.
//
// A sample of packets that cannot be mistaken, the anchors, shows which way each
// route runs and how the two clocks differ. Then both captures are walked in time
// order, and a packet waits for its other half for a stated longest delay.
// If that leaves packets of one route unpaired at both points, the hop may change
// them, and follow tries again with keys that allow for it.
package match

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"slices"

	"github.com/traceq/traceq/internal/read/window"
	"github.com/traceq/traceq/trace"
)

// defaultMaxDelay is longer than the queue of a badly bloated buffer.
const defaultMaxDelay int64 = 10e9

// Options say what to match. Times are nanoseconds.
type Options struct {
	Paths        [2]string // BEFORE and AFTER; AFTER is "" if one file holds both
	Interfaces   [2]string
	Filter       string
	From, To     string
	Timezone     string
	NAT, Tunnels bool
	MaxDelay     int64  // 0 means defaultMaxDelay
	Offset       *int64 // of AFTER's clock; nil to find it if need be
	SameClock    bool
	Stdin        io.Reader
	TempDir      string
}

// Pairs are the matched captures. Close frees their temporary files.
type Pairs struct {
	Before     *trace.Store // its selected packets, with both files as the source
	OutOfOrder int          // at BEFORE
	Interfaces [2]string    // when one was chosen
	NotIP      [2]int
	Tick       int64 // of the coarser clock
	Clock      Clock
	Changes    Changes
	Warnings   []trace.Warning

	flows    [2]flow
	covers   [2]span  // of each capture, by BEFORE's clock
	late     [2]int64 // by how much the capture at each direction's exit began later
	from, to int64
	tempDir  string
}

type span struct{ first, last int64 }

func newPairs(dir string) *Pairs {
	return &Pairs{flows: [2]flow{newFlow(dir), newFlow(dir)}, from: math.MinInt64, to: math.MaxInt64, tempDir: dir}
}

// Close frees the temporary files.
func (p *Pairs) Close() {
	p.flows[0].passages.Close()
	p.flows[1].passages.Close()
	if p.Before != nil {
		p.Before.Close()
	}
}

// Run reads and pairs the captures.
func Run(ctx context.Context, opt Options) (*Pairs, error) {
	opt.MaxDelay = cmp.Or(opt.MaxDelay, defaultMaxDelay)
	chosen, err := window.Parse(opt.From, opt.To, opt.Timezone)
	if err != nil {
		return nil, err
	}
	m := &matching{Options: opt, window: chosen, pairer: pairer{Pairs: newPairs(opt.TempDir)}}
	defer m.closeInputs()
	steps := []func(context.Context) error{m.open, m.read, m.pair, m.follow, m.markChanged, m.review, m.describe}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			m.Close()
			return nil, err
		}
	}
	return m.Pairs, nil
}

// A matching is one run under way.
type matching struct {
	Options
	window     *window.Window // nil if all times are chosen
	sources    []*source
	points     [2]*point
	anchors    []anchor
	unfollowed bool // some packets have the fate Changed
	pairer
}

func (m *matching) closeInputs() {
	for _, s := range m.sources {
		s.close()
	}
	for _, p := range m.points {
		if p != nil {
			p.sightings.Close()
			p.details.Close()
		}
	}
}

func (m *matching) open(ctx context.Context) (err error) {
	paths, names := m.Paths[:], m.Interfaces
	if paths[1] == "" || sameFile(paths[0], paths[1]) {
		paths = paths[:1]
	}
	for _, path := range paths {
		s, err := newSource(ctx, path, m.Options)
		if err != nil {
			return err
		}
		m.sources = append(m.sources, s)
	}
	if len(paths) == 1 {
		if names, err = m.sources[0].twoInterfaces(ctx, names); err != nil {
			return err
		}
	}
	for side := range m.points {
		m.points[side] = &point{source: m.sources[side%len(paths)], name: names[side]}
		m.points[side].sightings.Dir = m.TempDir
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return a == b || errors.Join(errA, errB) == nil && os.SameFile(first, second)
}

func (m *matching) givenOffset() int64 {
	if m.Offset == nil {
		return 0
	}
	return *m.Offset
}

// reach is how far an anchor's lag may lie from the typical one.
func (m *matching) reach() int64 {
	return max(m.MaxDelay, defaultMaxDelay) + int64(mostDrift*float64(m.points[0].last-m.points[0].first))
}

func (m *matching) findDirections(ctx context.Context) (err error) {
	m.keying, m.anchors, err = chooseKeying(ctx, m.points, m.NAT, m.givenOffset(), m.reach())
	m.orientation = orient(m.anchors, m.givenOffset())
	return err
}

// orderInterfaces makes forward the way that clearly more packets go, when the order
// of the two points is only that of a file's interfaces.
func (m *matching) orderInterfaces(ctx context.Context) error {
	if len(m.sources) > 1 || m.Interfaces != [2]string{} || m.Offset != nil {
		return nil
	}
	if 3*len(going(m.anchors, Forward)) >= 2*len(going(m.anchors, Reverse)) {
		return nil
	}
	slices.Reverse(m.points[:])
	return m.findDirections(ctx)
}

func (m *matching) pair(ctx context.Context) error {
	// Two processors of one host can stamp a packet this much out of turn.
	const stampingNoise = 100e3
	if err := m.findDirections(ctx); err != nil {
		return err
	}
	if err := m.orderInterfaces(ctx); err != nil {
		return err
	}
	before, after := m.points[0], m.points[1]
	m.maxDelay = m.MaxDelay
	m.Tick = clockTick(m.points)
	m.slack = stampingNoise + m.Tick
	m.setClock()
	m.ranges = [2]delayRange{delayRangeOf(m.anchors, Forward, m.Clock), delayRangeOf(m.anchors, Reverse, m.Clock)}
	if least := m.ranges[Forward].least; m.ranges[Reverse].packets == 0 && least < m.MaxDelay {
		const kept = 50e6 // so that packets still mostly enter before they leave
		m.lead = max(least-kept, 0)
	}
	m.covers = [2]span{{before.first, before.last}, {m.Clock.correct(after.first), m.Clock.correct(after.last)}}
	m.late = [2]int64{m.covers[1].first - before.first, before.first - m.covers[1].first}
	return m.run(ctx, m.points)
}

func (m *matching) setClock() {
	m.Clock = Clock{Basis: OffsetNone, DriftCI95: trace.UnknownInterval(), origin: m.points[0].first}
	if m.Offset != nil {
		m.Clock.Offset, m.Clock.Basis = *m.Offset, OffsetGiven
	}
	if m.SameClock {
		return
	}
	m.Clock.findDrift(m.anchors, m.Tick)
	if m.Offset == nil {
		m.Clock.findOffset(m.anchors, m.slack, m.MaxDelay)
	}
}
