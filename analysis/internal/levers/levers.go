// Package levers sets up, from what a capture's TCP shows, the replays on which the advice for TCP rests.
package levers

import (
	"context"
	"errors"

	"github.com/traceq/traceq/analysis/internal/check"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

const (
	mostly = 0.5 // the share of the bytes that must react
	// stretchPackets are replayed 6 to 15 times, which takes about a CPU second.
	stretchPackets = 250_000
	// A short trace is replayed in several trials, of so many packets in all.
	trialPackets, mostTrials = 180_000, 3
	// shortestStretch is ten long round trips, in seconds. In less, few transfers begin and end.
	shortestStretch = 1
	fewestPackets   = 200 // a p99 each way
)

// Options steer [Try].
type Options struct {
	Rates           [2]trace.BitRate // in and then out; 0 to infer one
	Buffer          replay.Buffer    // the zero value infers it
	Overhead        uint32
	OneQueue        bool
	P99DelaySeconds float64
}

// Try returns the levers in and then out. They are nil unless most bytes react.
func Try(ctx context.Context, s *trace.Store, whole *tcp.Result, opt Options) (
	none [2]*size.Levers, _ []trace.Warning, _ error) {
	if whole == nil || !(whole.TCPShareOfBytes > mostly) || s.Len() < fewestPackets {
		return none, nil, nil
	}
	wire, stretch, err := busiest(ctx, s, whole)
	if err != nil {
		return none, nil, err
	}
	if stretch != nil && stretch.DurationSeconds < shortestStretch {
		return none, warn.One(warn.AdviceTooFast{Packets: stretchPackets, Seconds: stretch.DurationSeconds}), nil
	}
	wire = wire.WithOverhead(opt.Overhead)
	w, err := replay.Reduce(ctx, wire)
	if errors.Is(err, replay.ErrNoTCP) {
		return none, warn.One(warn.AdviceFixedTimes), nil
	} else if err != nil {
		return none, nil, err
	}
	defer w.Close()
	if w.ReactingShare() <= mostly {
		return none, warn.One(warn.AdviceFixedTimes), nil
	}

	ask := size.LeverOptions{OneQueue: opt.OneQueue || !wire.Has(trace.Directions),
		P99DelaySeconds: opt.P99DelaySeconds, Base: size.Levers{Stretch: stretch},
		MostTrials: min(max(trialPackets/wire.Len(), 1), mostTrials)}
	own := [2]trace.BitRate{ownRate(&whole.In), ownRate(&whole.Out)}
	measured := whole
	if stretch != nil || opt.Rates != [2]trace.BitRate{} { // the whole was held against the given rates
		if measured, _, err = tcp.Measure(ctx, wire, tcp.Options{InRate: own[0], OutRate: own[1]}); err != nil {
			return none, nil, err
		}
	}
	if ask.Base.Congestion, ask.Base.Check, err = checked(ctx, w, measured, own, ask.MostTrials); err != nil {
		return none, nil, err
	}
	c := ask.Base.Check
	c.RateInferred = whole.In.InferredLinkRateBPS > 0 || whole.Out.InferredLinkRateBPS > 0
	ask.Links[0] = known(opt.Rates[0], opt.Buffer, c.In, &measured.In)
	if !ask.OneQueue {
		ask.Links[1] = known(opt.Rates[1], opt.Buffer, c.Out, &measured.Out)
	}
	levers, err := size.TryLevers(ctx, wire, w, ask)
	return levers, nil, err
}

// ownRate returns the rate of the link behind which the capture was taken, or 0.
func ownRate(d *tcp.Direction) trace.BitRate {
	switch {
	case d.InferredLinkRateBPS > 0:
		return trace.BitRate(human.Round(d.InferredLinkRateBPS, human.Digits))
	case d.ShowsThisLink() && d.LinkRateBPS > 0:
		return trace.BitRate(d.LinkRateBPS)
	}
	return 0
}

// checked returns CUBIC and its check, unless that is off and BBR's is close.
func checked(ctx context.Context, w *replay.Workload, measured *tcp.Result, own [2]trace.BitRate, trials int) (
	replay.Congestion, *predict.Check, error) {
	opt := predict.ReactingOptions{Congestion: replay.Cubic, CapturedRates: own}
	cubic, err := check.Senders(ctx, w, measured, opt, trials)
	if err != nil || cubic.Verdict != predict.Off || cubic.In == nil && cubic.Out == nil {
		return replay.Cubic, cubic, err
	}
	opt.Congestion = replay.BBR
	if bbr, err := check.Senders(ctx, w, measured, opt, trials); err != nil || bbr.Verdict == predict.Close {
		return replay.BBR, bbr, err
	}
	return replay.Cubic, cubic, nil
}

// known fills what was not given from the capture's own link, which may be nil.
func known(rate trace.BitRate, buffer replay.Buffer, own *replay.Link, measured *tcp.Direction) size.KnownLink {
	// A rate that is seen lacks the framing, so it is a little below the nominal one.
	const leastSame, mostSame = 0.94, 1.03
	k := size.KnownLink{Rate: rate, RateFrom: size.Given, Buffer: buffer}
	if rate == 0 && own != nil {
		k.Rate, k.RateFrom = own.Rate, size.Inferred
	}
	switch same := own != nil && own.Rate >= leastSame*k.Rate && own.Rate <= mostSame*k.Rate; {
	case !buffer.Unlimited():
		k.BufferFrom = size.Given
	case same && own.Buffer.Bytes > 0: // as a time, so that it grows with a faster link
		k.Buffer.Seconds = human.Round(8*float64(own.Buffer.Bytes)/float64(own.Rate), human.Digits)
		k.BufferFrom = size.Inferred
	case same && measured.Reliable && measured.LostPackets == 0:
		k.BufferFrom = size.NeverFull
	}
	return k
}

// busiest returns the wire view of the trace or, if that is long, of its busiest stretch.
func busiest(ctx context.Context, s *trace.Store, measured *tcp.Result) (*trace.Store, *size.Stretch, error) {
	part := s
	if s.Len() > stretchPackets {
		start := float64(busiestBin(measured.In.Bins, measured.Out.Bins, measured.ByRole)) * measured.BinSeconds
		from, err := s.Search(s.First() + int64(start*1e9))
		if err != nil {
			return nil, nil, err
		}
		from = min(from, s.Len()-stretchPackets)
		if part, err = s.Slice(from, from+stretchPackets); err != nil {
			return nil, nil, err
		}
	}
	wire, err := split.Wire(ctx, part)
	if err == nil && wire.Len() > stretchPackets { // offloaded packets were cut into frames
		part = nil
		wire, err = wire.Slice(0, stretchPackets)
	}
	if err != nil || part == s {
		return wire, nil, err
	}
	return wire, &size.Stretch{StartSeconds: float64(wire.First()-s.First()) / 1e9, DurationSeconds: wire.Seconds(),
		Packets: wire.Len()}, nil
}

// busiestBin returns the bin from which stretchPackets come at the highest bit rate.
// With shared, each direction's bins hold all packets.
func busiestBin(in, out []tcp.Bin, shared bool) (best int) {
	load := func(i int) (packets int, bytes float64) {
		if shared || i >= len(out) {
			return in[i].Packets, float64(in[i].Bytes)
		}
		return in[i].Packets + out[i].Packets, float64(in[i].Bytes + out[i].Bytes)
	}
	var packets, end int
	var bytes, highest float64
	for start := range in {
		for ; end < len(in) && packets < stretchPackets; end++ {
			p, b := load(end)
			packets, bytes = packets+p, bytes+b
		}
		if rate := bytes / float64(end-start); packets >= stretchPackets && rate > highest {
			best, highest = start, rate
		}
		p, b := load(start)
		packets, bytes = packets-p, bytes-b
	}
	return best
}
