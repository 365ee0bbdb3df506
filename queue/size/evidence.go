package size

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/check"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/stats/clock"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

const (
	mostlyTCP = 0.5 // the share of the bytes that must react
	// stretchPackets are replayed 6 to 15 times, which takes about a CPU second.
	stretchPackets = 250_000
	// shortestStretch is ten long round trips, in seconds. In less, few transfers begin and end.
	shortestStretch = 1
)

// Evidence is what TCP tells of a link beyond its packets' times: the delay that it
// met there, and the [Levers] of each direction. A nil one tells nothing.
type Evidence struct {
	measured *tcp.Result
	levers   [2]*Levers      // in, or the only queue, and out; nil where little is TCP
	warnings []trace.Warning // why there are none for a trace of TCP
}

// EvidenceOptions steer [Gather].
type EvidenceOptions struct {
	Measured        *tcp.Result      // of the same store; it may be nil
	Rates           [2]trace.BitRate // in and then out; 0 to infer one
	Buffer          replay.Buffer    // the zero value infers it
	Overhead        uint32           // bytes that the link adds to each frame
	OneQueue        bool             // both directions share the first rate
	P99DelaySeconds float64          // the target; 0 means 10 ms
}

// Gather takes both directions of a link. If most of their bytes react, and the
// clock can show the target, it replays them or their busiest stretch for the levers.
func Gather(ctx context.Context, s *trace.Store, opt EvidenceOptions) (*Evidence, error) {
	e := &Evidence{measured: opt.Measured}
	opt.P99DelaySeconds = cmp.Or(opt.P99DelaySeconds, adviceDelaySeconds)
	if e.measured == nil || !(e.measured.TCPShareOfBytes > mostlyTCP) || s.Len() < 2*fewestForP99 ||
		clock.Coarse(float64(s.Tick())/1e9, opt.P99DelaySeconds) {
		return e, nil
	}
	wire, stretch, err := busiestFrames(ctx, s)
	if err != nil {
		return nil, err
	} else if stretch != nil && stretch.DurationSeconds < shortestStretch {
		e.warnings = warn.One(warn.AdviceTooFast{Packets: stretchPackets, Seconds: stretch.DurationSeconds})
		return e, nil
	}
	wire = wire.WithOverhead(opt.Overhead)
	w, err := replay.Reduce(ctx, wire)
	if err == nil {
		defer w.Close()
	} else if !errors.Is(err, replay.ErrNoTCP) {
		return nil, err
	}
	if w == nil || w.ReactingShare() <= mostlyTCP {
		e.warnings = warn.One(warn.AdviceFixedTimes)
		return e, nil
	}
	sim := simulator{store: wire, workload: w, oneQueue: opt.OneQueue || !wire.Has(trace.Directions)}
	e.levers, err = tryLevers(ctx, sim, stretch, opt)
	return e, err
}

// busiestFrames returns the wire view of the trace or, if that is long, of its busiest stretch.
func busiestFrames(ctx context.Context, s *trace.Store) (*trace.Store, *Stretch, error) {
	part, err := check.Busiest(s, stretchPackets)
	if err != nil {
		return nil, nil, err
	}
	frames, err := split.Wire(ctx, part)
	if err != nil {
		return nil, nil, err
	}
	wire, err := check.Busiest(frames, stretchPackets) // offloaded packets were cut into more
	if err != nil || part == s && wire == frames {
		return wire, nil, err
	}
	return wire, &Stretch{float64(wire.First()-s.First()) / 1e9, wire.Seconds(), wire.Len()}, nil
}

// leversOf returns those of a direction, or of the only queue for "". They may be nil.
func (e *Evidence) leversOf(direction string) *Levers {
	if direction == split.Out {
		return e.levers[out]
	}
	return e.levers[in]
}

// An observation is the delay and loss that traffic met on a link.
type observation struct {
	basis     Basis
	p99, loss float64
	linkRate  float64 // NaN if it is unknown
	packets   int     // that met them; 0 means all
}

// observations are about the queue of the given packets, the best first. What
// TCP measured comes before anything that is simulated.
func (e *Evidence) observations(source trace.Source) (seen []observation) {
	if e == nil || e.measured == nil {
		return nil
	}
	for way, d := range []*tcp.Direction{in: &e.measured.In, out: &e.measured.Out} {
		o := observation{Measured, d.P99DelaySeconds, d.LossRatio, d.InferredLinkRateBPS, d.DataPackets}
		switch {
		case !d.Reliable || source.Selection.Direction == wayNames[1-way]:
		case d.Queue == tcp.NoQueue && source.LinkRate > 0:
			o.linkRate, o.loss = float64(source.LinkRate), math.NaN() // what was lost, was lost elsewhere
			seen = append(seen, o)
		case d.Queue == tcp.ThisLink, d.Queue == tcp.Elsewhere && o.linkRate > 0:
			seen = append(seen, o)
		}
	}
	slices.SortStableFunc(seen, func(a, b observation) int { return cmp.Compare(b.p99, a.p99) })
	switch l := e.leversOf(source.Selection.Direction); {
	case l == nil:
		return seen
	case l.Now == nil || l.RateFrom == Suggested:
		return append(seen, observation{TCPReplay, math.NaN(), math.NaN(), math.NaN(), 0})
	default:
		return append(seen, observation{TCPReplay, l.Now.P99DelaySeconds, l.Now.LossRatio, float64(l.Now.Link.Rate), 0})
	}
}
