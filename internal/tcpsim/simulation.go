// Package tcpsim carries the messages of a [Script] over two simulated links,
// with model senders and receivers that follow Linux's TCP: RACK and tail loss
// probes (RFC 8985), proportional rate reduction (RFC 6937), delayed
// acknowledgements, and CUBIC, Reno or BBR. It is deterministic.
//
// Each host's clock is shifted by its distance from the link. So a host sees a
// packet as it leaves the link, and its own packets take its whole round trip
// to get there, which saves an event for each packet and changes no interval
// that a host can measure.
//
// Products are wrapped in float64() where a sum follows. That forbids fused
// multiply-adds, so that every processor gives the same bits.
package tcpsim

import (
	"context"
	"errors"
	"time"

	"github.com/traceq/traceq/internal/prefetch"
	"github.com/traceq/traceq/trace"
)

// A simulation's memory holds 168,000 open connections, or two million packets
// under way. Only a link that is overloaded throughout comes near that.
const mostBytes, connectionBytes, packetBytes = 256 << 20, 1600, 120

// The ways in which a simulation is given up.
var (
	ErrCrowded    = errors.New("too many connections or packets are under way at once")
	ErrAbandoned  = errors.New("too many connections were abandoned")
	ErrOverBudget = errors.New("the senders have used up their packets")
)

// A Packet is what a link is told of a segment.
type Packet struct {
	Tag          uint32 // by which the link reports it; never zero
	Length, Flow uint32
	Class        uint8
	Data         bool // it carries some
}

// A Link carries packets one way, without reordering those of a flow and class.
// It reports each one to [Simulation.Delivered] or [Simulation.Dropped], which
// a FIFO link may do as soon as the packet is offered.
type Link interface {
	// Offer hands it a packet, and returns Next.
	Offer(at time.Duration, p Packet) time.Duration
	// Depart ends the transmission that is due, and returns Next.
	Depart() time.Duration
	// Next returns when a transmission next ends, or [Never].
	Next() time.Duration
}

// Options describe a simulation.
type Options struct {
	Congestion Congestion
	Links      [2]Link // nil for a link with no limit
	OneLink    bool    // both directions cross the first
	// Trial, if not zero, delays each connection by up to a millisecond, differently
	// for each value. Which packets meet a full buffer turns on less than that.
	Trial            uint32
	MaxPackets       int64 // the most that all hosts may send; 0 means any number
	TooManyAbandoned int   // so many abandoned connections end the run; 0 means none do

	// Transfer, if set, is told of each transfer, and which link its data crossed.
	Transfer func(asked, took time.Duration, link uint8)
	// Capture, if set, sees each packet as its link reports it.
	Capture func(at time.Duration, from *End, length uint32, header trace.Segment)
}

// Totals count what a simulation has done.
type Totals struct {
	Connections    int   // that were started
	Abandoned      int   // of those, by a sender whose retransmissions all went unanswered
	Packets        int64 // sent, with retransmissions and acknowledgements
	DeliveredBytes int64 // that reached an application, in order
}

// A Simulation plays a script once.
type Simulation struct {
	Totals
	opt Options
	now time.Duration // of the endpoint that acts

	connections *pager[storedConnection]
	messages    *pager[Message]
	upcoming    storedConnection
	started     uint32 // how many of the script's connections were read

	pairs []*[2]endpoint // endpoint n is end n%2 of pair n/2
	idle  []uint32       // end 0 of the pairs that are not in use

	packets       pool[packet] // by tag
	transmissions pool[transmission]

	// Each endpoint's first packet on its way to the link. The ends that are nearer to it than
	// their peers have few under way, and an agenda of their own keeps those cheap.
	arrivals   [2]agenda
	timers     agenda
	departures [2]time.Duration
	latest     acknowledgement
	events     uint
}

// New returns a simulation at the start of a sealed script.
func New(script *Script, opt Options) *Simulation {
	s := &Simulation{
		opt: opt, connections: script.connections.reader(1), messages: script.messages.reader(cachedPages),
		arrivals: [2]agenda{newAgenda(), newAgenda()}, timers: newAgenda(), departures: [2]time.Duration{Never, Never},
	}
	s.readUpcoming()
	return s
}

// Advance plays all that happens up to a time. With [Never] it plays to the
// end. Between calls, other packets may be offered to the links.
func (s *Simulation) Advance(ctx context.Context, until time.Duration) error {
	const eventsBetweenChecks = 1 << 12
	// With no link, connections do not meet, and one at a time stays in the cache.
	oneByOne := s.opt.Links == [2]Link{} && s.opt.Capture == nil && until == Never
	for i, link := range s.opt.Links {
		if link != nil {
			s.departures[i] = link.Next()
		}
	}
	for {
		near, far, timer := s.arrivals[0].first(), s.arrivals[1].first(), s.timers.first()
		next := min(s.departures[0], s.departures[1], near.at, far.at, timer.at)
		if next == Never || !oneByOne {
			next = min(next, s.upcoming.Start)
		}
		if next > until || next == Never {
			break
		}
		// On a tie a packet leaves first, so that its place is free.
		switch s.now = next; next {
		case s.departures[0]:
			s.departures[0] = s.opt.Links[0].Depart()
		case s.departures[1]:
			s.departures[1] = s.opt.Links[1].Depart()
		case near.at:
			s.arrive(s.endpoint(near.endpoint))
		case far.at:
			s.arrive(s.endpoint(far.endpoint))
		case timer.at:
			s.endpoint(timer.endpoint).wake()
			if !oneByOne {
				s.prefetch(s.timers.first().endpoint)
			}
		default:
			s.open()
		}
		if s.events++; s.events%eventsBetweenChecks == 0 {
			if err := s.check(ctx); err != nil {
				return err
			}
		}
	}
	if until == Never {
		return s.check(ctx)
	}
	return nil
}

func (s *Simulation) endpoint(number uint32) *endpoint { return &s.pairs[number/2][number%2] }

// prefetch asks for the memory of an endpoint and its peer.
func (s *Simulation) prefetch(endpoint uint32) { prefetch.All(s.pairs[endpoint/2:][:1]) }

func (s *Simulation) check(ctx context.Context) error {
	switch {
	case connectionBytes*len(s.pairs)+packetBytes*int(max(s.packets.made, s.transmissions.made)) > mostBytes:
		return ErrCrowded
	case s.opt.TooManyAbandoned > 0 && s.Abandoned >= s.opt.TooManyAbandoned:
		return ErrAbandoned
	case s.opt.MaxPackets > 0 && s.Packets > s.opt.MaxPackets:
		return ErrOverBudget
	}
	return errors.Join(ctx.Err(), s.connections.failure(), s.messages.failure())
}

// Open returns the number of connections that have begun and not ended.
func (s *Simulation) Open() int { return len(s.pairs) - len(s.idle) }

func (s *Simulation) readUpcoming() {
	for s.started < s.connections.table.records {
		s.started++
		if s.upcoming = *s.connections.at(s.started - 1); s.upcoming.kept {
			return
		}
	}
	s.upcoming.Start = Never
}

// open starts the upcoming connection.
func (s *Simulation) open() {
	if len(s.idle) == 0 {
		pair, first := new([2]endpoint), 2*uint32(len(s.pairs))
		for i := range pair {
			pair[i].sim, pair[i].number, pair[i].peer = s, first+uint32(i), &pair[1-i]
			pair[i].control, pair[i].alarm = newController(s.opt.Congestion), s.timers.reserve()
		}
		s.pairs, s.idle = append(s.pairs, pair), append(s.idle, first)
	}
	opener := s.endpoint(s.idle[len(s.idle)-1])
	s.idle = s.idle[:len(s.idle)-1]
	s.Connections++
	opener.reset(&s.upcoming, 0)
	opener.peer.reset(&s.upcoming, 1)
	const golden = 0x9e3779b9 // of Fibonacci hashing
	opener.pacedUntil = s.now + time.Duration(s.started*golden*s.opt.Trial>>12)
	if s.upcoming.Established {
		opener.peer.establish()
		opener.peer.act()
		opener.establish()
	} else {
		opener.written = 0 // the SYN
	}
	opener.act()
	s.readUpcoming()
}
