// Package reduce turns the TCP connections of a capture into what their
// applications did: who wrote how much, after which of the other's bytes and
// after what pause. This is the a-b-t model of Tmix (Weigle, Adurthi,
// Hernández-Campos, Jeffay and Smith), with a cue for each message so that
// it also holds ends that do not take turns. What the captured link did to
// the packets is left out.
package reduce

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/trace"
)

// The links of a script. A trace without directions has only the first.
const (
	In = iota
	Out
)

const (
	leastMSS, usualMSS, jumboMSS = 536, 1448, 8960
	longestHeader                = 1 << 25 // with any overhead; a longer one was never seen
	// Data that the capture missed did cross the link, and is sent too. But a
	// connection with so many times the captured bytes, and some more, is corrupt
	// or sampled.
	missableShare, missableBytes = 16, 1 << 20
	// bulkBytes is more than an initial window, and so than a greeting or a farewell.
	bulkBytes = 1 << 14
)

// A Result is a capture's connections as a script. The caller closes that.
type Result struct {
	Script *tcpsim.Script
	Reacts []bool // by flow: the script stands for all its packets

	HasTCP        bool
	Connections   int // in the script
	ReactingBytes uint64
	MissedBytes   uint64 // of their data, which the capture does not hold
}

// A reducer takes one share of the connections.
type reducer struct {
	overhead uint32
	origin   int64
	floors
	script *tcpsim.Script
	open   []*conversation  // by slot
	flows  []flow           // shared; each reducer writes those of its own connections
	_      cpu.CacheLinePad // from the next share's state
}

type flow struct {
	missed          uint64
	leg             uint32
	hasData, broken bool // of any of its connections
}

// A conversation is a connection under reduction.
type conversation struct {
	draft     tcpsim.Draft
	writers   [2]writer
	request   uint32 // the message that began the current exchange; 0 if none did
	exchanges int
	asking    bool // the client's next data begins an exchange
}

// Run reduces the connections of a store that has lengths and segments.
func Run(ctx context.Context, s *trace.Store) (Result, error) {
	return run(ctx, s, connection.Shares(s))
}

func run(ctx context.Context, s *trace.Store, shares int) (Result, error) {
	table := s.Source().Flows
	team, flows := connection.NewTeam(table, shares), make([]flow, len(table.Keys))
	reducers, scripts := make([]*reducer, shares), make([]*tcpsim.Script, shares)
	for i, tracker := range team.Trackers {
		scripts[i] = tcpsim.NewPart(s.TempDir(), shares)
		r := &reducer{
			overhead: s.Overhead(), origin: s.First(), floors: newFloors(tracker, table.Keys), script: scripts[i], flows: flows,
		}
		reducers[i], tracker.OnExchange, tracker.OnClose = r, r.endExchange, r.close
	}
	bytes := column.Zeros[uint64](len(flows))
	count := func(b trace.Batch, _ []*hand) {
		for i, number := range b.Flows {
			bytes[number] += uint64(b.Lengths[i])
		}
	}
	err := connection.Deal(ctx, s, trace.Lengths|trace.Marks|trace.Classes, team, count,
		func(share int, h *hand) { reducers[share].follow(&h.Batch) })
	result, first := Result{Reacts: make([]bool, len(flows))}, reducers[0]
	for _, r := range reducers[1:] {
		first.join(&r.floors)
	}
	result.HasTCP = slices.ContainsFunc(reducers, func(r *reducer) bool { return r.tracker.Connections > 0 })
	script, joinErr := tcpsim.Join(s.TempDir(), scripts, func(c *tcpsim.Connection) bool {
		return first.settle(c, bytes, &result)
	})
	if result.Script = script; err != nil && script != nil {
		err = errors.Join(err, script.Close())
	}
	return result, errors.Join(err, joinErr)
}

type hand = connection.Hand[struct{}]

func (r *reducer) follow(b *trace.Batch) {
	for i := range b.Flows {
		if p := r.tracker.Add(b, i); p != nil {
			r.add(p, b, i)
		}
	}
}

func (r *reducer) add(p *connection.Packet, b *trace.Batch, i int) {
	c := p.Connection
	if c.Slot >= len(r.open) {
		r.open = append(r.open, new(conversation))
	}
	v := r.open[c.Slot]
	if p.Opens {
		*v = conversation{draft: r.script.Begin(), asking: true}
		for end := range v.writers {
			r.meet(&c.Ends[end])
			v.writers[end] = writer{header: math.MaxUint32, shortest: math.MaxUint32, firstAt: c.First, lastAt: c.First}
		}
	}
	s, now := &b.Segments[i], b.Times[i]
	w, end := &v.writers[p.From&1], &c.Ends[p.From&1]
	w.noteFrame(b, i)
	if s.Flags&trace.RST != 0 {
		return
	}
	w.window.note(s, now)
	if s.Flags&trace.SYN != 0 || c.SawSYN && !w.greeted {
		// Its SYN, and the client's acknowledgement of the other, let the peer begin.
		w.greeted, w.lastAt = s.Flags&trace.ACK != 0, now
	}
	if p.RoundTrip > 0 {
		r.sample(end.Leg, p)
	}
	queue := &r.queues[linkOf(c, p.From)]
	if p.Prompt {
		r.await(queue, timing{leg: end.Leg, at: now, roundTrip: p.RoundTrip})
		queueing, roundTrip := p.RoundTrip-r.floor(end.Leg), r.roundTrip(c)
		for i := range v.writers { // either one's data crosses this leg
			v.writers[i].hold.sample(now, p.From, queueing, roundTrip)
		}
	}
	switch p.Kind {
	case connection.New:
		if len(queue.waiting) > 0 {
			r.witness(queue, end.Leg, &w.quickest, s, now)
		}
		r.write(v, p, s, now)
	case connection.Refill, connection.Repeat:
		w.hold.lose(now, r.roundTrip(c))
		fallthrough
	case connection.Reordered:
		w.lastAt = now
	}
	if end.Finished && !w.closed {
		r.finish(v, p, s, now)
	}
	if queue.lastAt = now; p.Prompt {
		w.noteAnswer(&r.legs[end.Leg], p.RoundTrip, s, now)
	}
}

// linkOf returns the link that an end's packets cross.
func linkOf(c *connection.Connection, from connection.Role) uint8 {
	if c.Ends[from.Peer()&1].Inbound {
		return Out
	}
	return In
}

// endExchange makes a transfer of a request and its response.
func (r *reducer) endExchange(c *connection.Connection, x *connection.Exchange) {
	v := r.open[c.Slot]
	if v.request != 0 && x.Request.Bytes > 0 && x.Response.Bytes > 0 && x.Acked != 0 && !x.Overlaps {
		r.script.Message(v.request).Answer = c.Ends[connection.Server].Sent
	}
	v.request, v.asking, v.exchanges = 0, true, v.exchanges+1
}

func (r *reducer) close(c *connection.Connection) {
	v := r.open[c.Slot]
	described := tcpsim.Connection{Start: time.Duration(c.First - r.origin), Established: !c.SawSYN}
	legs := [2]int64{r.floor(c.Ends[0].Leg), r.floor(c.Ends[1].Leg)}
	for i := range c.Ends {
		end, w, peer, f := &c.Ends[i], &v.writers[i], &v.writers[1-i], &r.flows[c.Ends[i].Flow]
		if r.endMessage(w, peer, c, end.Sent); end.Flow == 0 {
			f = new(flow) // the trace has none that way
		}
		f.leg, f.hasData = end.Leg, f.hasData || c.HasData()
		f.missed += uint64(max(end.Sent-w.captured, 0))
		f.broken = f.broken || !end.Seen || w.header > longestHeader ||
			end.Sent > missableShare*w.captured+missableBytes
		mss := max(c.Ends[0].LargestPayload, c.Ends[1].LargestPayload, leastMSS)
		if mss > jumboMSS {
			mss = usualMSS
		}
		described.Ends[i] = tcpsim.End{
			Flow: end.Flow, MSS: mss, Header: max(w.header, r.overhead), Window: w.window.limit(&peer.window),
			Spacing: w.hold.spacing(mss, legs), DataClass: w.dataClass, AckClass: w.ackClass,
			Link: linkOf(c, connection.Role(i)),
		}
		if w.shortest != math.MaxUint32 {
			described.Ends[i].Shortest = w.shortest
		}
	}
	r.timeOneWay(v, c)
	r.script.End(&v.draft, described)
}

// timeOneWay makes one transfer of a connection in which only one end sends,
// and without a break.
func (r *reducer) timeOneWay(v *conversation, c *connection.Connection) {
	for i := range v.writers {
		if w := &v.writers[i]; w.first != 0 && v.exchanges == 1 && c.Ends[1-i].Sent == 0 && w.sent > bulkBytes {
			m := r.script.Message(w.first)
			m.Answer, m.Upload = c.Ends[i].Sent, true
		}
	}
}

// settle gives a connection its round trips, which are known only at the end
// of the capture, and reports whether its flows react.
func (r *reducer) settle(c *tcpsim.Connection, bytes []uint64, result *Result) bool {
	for i := range c.Ends {
		f := &r.flows[c.Ends[i].Flow]
		if f.broken || !f.hasData || r.floor(f.leg) == 0 {
			return false
		}
		c.Ends[i].RoundTrip = time.Duration(r.unqueued(f.leg, r.queues[c.Ends[i].Link].trust(&r.legs[f.leg])))
	}
	for _, end := range c.Ends {
		if !result.Reacts[end.Flow] {
			result.Reacts[end.Flow] = true
			result.ReactingBytes += bytes[end.Flow]
			result.MissedBytes += r.flows[end.Flow].missed
		}
	}
	result.Connections++
	return true
}
