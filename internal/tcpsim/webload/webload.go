// Package webload makes captures of two-way TCP whose truth is known, for the
// demo, tests and benchmarks.
package webload

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/trace"
)

// The frames are Ethernet, IPv4 and TCP with timestamps.
const (
	MSS    = 1448
	Header = 66
)

// hosts is how many clients share the connections, with round trips of 10 to 70 ms.
const hosts = 16

// Ends returns the client and the server of the connection with the given
// number, from 0. The client is on our side, next to the link. The server's
// packets cross link 0.
func Ends(number int) [2]tcpsim.End {
	return [2]tcpsim.End{
		{RoundTrip: 50 * time.Microsecond, Flow: uint32(2*number + 1), MSS: MSS, Header: Header, Link: 1},
		{RoundTrip: time.Duration(10+4*(number%hosts)) * time.Millisecond, Flow: uint32(2*number + 2), MSS: MSS,
			Header: Header},
	}
}

// Key returns the addresses of a flow of [Ends].
func Key(flow uint32) trace.FlowKey {
	const tcp, firstPort, ports = 6, 1024, 60_000
	number := (flow - 1) / 2
	client := netip.AddrFrom4([4]byte{10, 0, byte(number / hosts / ports), byte(1 + number%hosts)})
	key := trace.FlowKey{
		Source:      netip.AddrPortFrom(client, uint16(firstPort+number/hosts%ports)),
		Destination: netip.MustParseAddrPort("192.0.2.1:443"), Protocol: tcp,
	}
	if flow%2 == 0 {
		key.Source, key.Destination = key.Destination, key.Source
	}
	return key
}

// SpreadServers gives each connection of an IPv4 capture a server of its own, as on the
// Internet. The server has the lower port.
func SpreadServers(s *trace.Store) {
	keys := s.Source().Flows.Keys
	for i := 1; i < len(keys); i++ {
		client, server := &keys[i].Source, &keys[i].Destination
		if client.Port() < server.Port() {
			client, server = server, client
		}
		address := [4]byte{100, client.Addr().As4()[3], byte(client.Port() >> 8), byte(client.Port())}
		*server = netip.AddrPortFrom(netip.AddrFrom4(address), server.Port())
	}
}

// Web describes connections that start at random and fetch a few responses of
// Pareto sizes, with exponential pauses between.
type Web struct {
	Connections  int
	PerSecond    float64
	LeastBytes   float64       // of a response; the mean is about four times that
	ServerThinks time.Duration // before each response
	Seed         uint64
}

// Script returns the sealed script, and its bytes and transfers.
func (w Web) Script() (s *tcpsim.Script, bytes int64, transfers int, err error) {
	const requestBytes, tail, largest, another, meanPause = 400, 1.2, 400, 0.6, 0.4e9
	s = tcpsim.NewScript("")
	random, start := rand.New(rand.NewPCG(w.Seed, 1)), 0.0
	for number := range w.Connections {
		start += 1e9 * random.ExpFloat64() / w.PerSecond
		draft := s.Begin()
		var asked, answered int64
		for pause := 0.0; asked == 0 || random.Float64() < another; pause = meanPause * random.ExpFloat64() {
			size := int64(w.LeastBytes * min(math.Pow(random.Float64(), -1/tail), largest))
			s.Add(&draft, 0, tcpsim.Message{Bytes: requestBytes, After: answered, Answer: answered + size,
				Pause: time.Duration(pause)})
			asked, answered, transfers = asked+requestBytes, answered+size, transfers+1
			s.Add(&draft, 1, tcpsim.Message{Bytes: size, After: asked, Pause: w.ServerThinks})
		}
		s.Add(&draft, 0, tcpsim.Message{Close: true, After: answered})
		s.Add(&draft, 1, tcpsim.Message{Close: true, After: asked + 1})
		s.End(&draft, tcpsim.Connection{Start: time.Duration(start), Ends: Ends(number)})
		bytes += asked + answered
	}
	return s, bytes, transfers, s.Seal()
}

// A Link is a drop-tail queue. Its zero value has no limit.
type Link struct {
	Rate        float64     // bits a second
	BufferBytes int         // 0 for no limit
	Drops       func() bool // if set, it also drops a packet when this says so

	sim     *tcpsim.Simulation
	waiting []tcpsim.Packet
	bytes   int
	ends    time.Duration
}

// Offer implements [tcpsim.Link].
func (l *Link) Offer(at time.Duration, p tcpsim.Packet) time.Duration {
	if l.BufferBytes > 0 && l.bytes+int(p.Length) > l.BufferBytes || l.Drops != nil && l.Drops() {
		l.sim.Dropped(p.Tag)
	} else if l.waiting, l.bytes = append(l.waiting, p), l.bytes+int(p.Length); len(l.waiting) == 1 {
		l.start(at)
	}
	return l.Next()
}

func (l *Link) start(at time.Duration) {
	if l.ends = at; l.Rate > 0 {
		l.ends += time.Duration(8e9 * float64(l.waiting[0].Length) / l.Rate)
	}
}

// Depart implements [tcpsim.Link].
func (l *Link) Depart() time.Duration {
	p, at := l.waiting[0], l.ends
	if l.waiting, l.bytes = l.waiting[1:], l.bytes-int(p.Length); len(l.waiting) > 0 {
		l.start(l.ends)
	}
	l.sim.Delivered(p.Tag, at)
	return l.Next()
}

// Next implements [tcpsim.Link].
func (l *Link) Next() time.Duration {
	if len(l.waiting) == 0 {
		return tcpsim.Never
	}
	return l.ends
}

// Play runs a script to its end over two links, in and out.
func Play(ctx context.Context, s *tcpsim.Script, in, out Link, opt tcpsim.Options) (*tcpsim.Simulation, error) {
	opt.Links = [2]tcpsim.Link{&in, &out}
	in.sim = tcpsim.New(s, opt)
	out.sim = in.sim
	return in.sim, in.sim.Advance(ctx, tcpsim.Never)
}

// Capture plays a script of [Ends], and returns its packets as they leave the
// links, with flows, segments and directions.
func Capture(ctx context.Context, s *tcpsim.Script, in, out Link, opt tcpsim.Options) (*trace.Store, error) {
	const columns, batchPackets = trace.Lengths | trace.Flows | trace.Segments | trace.Directions, 1 << 14
	builder, b := trace.NewBuilder(trace.BuilderOptions{Columns: columns}), trace.NewBatch(columns, batchPackets)
	flows := &trace.FlowTable{Keys: make([]trace.FlowKey, 1)}
	var failure error
	opt.Capture = func(at time.Duration, from *tcpsim.End, length uint32, header trace.Segment) {
		b.Times, b.Lengths, b.Flows = append(b.Times, int64(at)), append(b.Lengths, length), append(b.Flows, from.Flow)
		b.Segments, b.Inbound = append(b.Segments, header), append(b.Inbound, from.Link == 0)
		for len(flows.Keys) <= int(from.Flow) {
			flows.Keys = append(flows.Keys, Key(uint32(len(flows.Keys))))
		}
		if b.Len() == batchPackets {
			failure, b = errors.Join(failure, builder.Append(b)), b.Slice(0, 0)
		}
	}
	_, err := Play(ctx, s, in, out, opt)
	if err = errors.Join(err, failure, builder.Append(b)); err != nil {
		builder.Discard()
		return nil, err
	}
	return builder.Finish(ctx, trace.Source{Flows: flows})
}
