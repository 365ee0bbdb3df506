package predict

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// Senders says whether packets keep their times.
type Senders string

// The kinds of sender.
const (
	FixedSenders Senders = "fixed" // every packet keeps its time
	TCPSenders   Senders = "tcp"   // model senders carry the TCP connections
)

// ReactingOptions steer a replay with [TCPSenders].
type ReactingOptions struct {
	Congestion replay.Congestion // of the senders
	OutRate    trace.BitRate     // of the link from our side; 0 means the same as toward it
	OneQueue   bool              // both directions share the link, as on Wi-Fi
	Direction  string            // "in" or "out" makes that direction the whole result

	// The capture's own link, in and then out. What is zero is inferred.
	CapturedRates  [2]trace.BitRate
	CapturedBuffer replay.Buffer // the same both ways
}

// Reacting says what the model senders took over.
type Reacting struct {
	Congestion   replay.Congestion `json:"congestion"`     // "cubic", "reno" or "bbr"
	Connections  int               `json:"connections"`    // that reacted
	ShareOfBytes float64           `json:"share_of_bytes"` // in those connections; the rest kept their times
	// Trials is how often the link was simulated with slightly different
	// timing. The figures are those of the most typical run.
	Trials int `json:"trials"`
	// BothWays means that the figures pool two queues, one for each direction.
	// The utilization and the largest backlog are then the higher of the two.
	BothWays bool          `json:"both_ways"`
	OutRate  trace.BitRate `json:"out_link_rate_bps,omitzero"` // with BothWays, that of the link from our side
}

// A Reaction is a replay with reacting senders. Each Replay holds its own warnings.
type Reaction struct {
	Whole   *Replay // both directions pooled, or the one that was asked for
	In, Out *Replay // nil if the trace has no directions
}

// A Checker replays a workload on its capture's own link. It may return nil.
type Checker func(context.Context, *replay.Workload) (*Check, error)

// React lets model senders carry a trace's connections over the link, both
// directions together. The checker runs beside that.
func React(ctx context.Context, s *trace.Store, given ReplayOptions, opt Options, checker Checker) (Reaction, error) {
	if err := s.NeedPackets(); err != nil {
		return Reaction{}, err
	}
	sided, way := s.Has(trace.Directions) && !given.Reacting.OneQueue, given.Reacting.Direction
	if err := split.CheckWay(way, sided); err != nil {
		return Reaction{}, err
	}
	workload, err := replay.Reduce(ctx, s)
	if err != nil {
		return Reaction{}, err
	}
	defer workload.Close()
	links, err := given.duplex(ctx, s, opt)
	if err != nil {
		return Reaction{}, err
	}
	var (
		reaction replay.Reaction
		check    *Check
	)
	running, ctx := errgroup.WithContext(ctx)
	running.Go(func() (err error) {
		reaction, err = workload.Run(ctx, links)
		return err
	})
	running.Go(func() (err error) {
		check, err = checker(ctx, workload)
		return err
	})
	if err := running.Wait(); err != nil {
		return Reaction{}, err
	}

	section := func(link replay.Link, d replay.Direction) *Replay {
		p := &Replay{Result: d.Result, Link: link, Senders: TCPSenders, Transfers: &d.Transfers, Check: check,
			Reacting: &Reacting{
				Congestion: links.Congestion, Connections: workload.Connections(),
				ShareOfBytes: workload.ReactingShare(), Trials: reaction.Trials,
			}}
		if check != nil && check.Verdict == Off {
			p.Warnings = slices.Concat(warn.One(warn.ReplayCheckOff{Factor: check.WorstFactor}), p.Warnings)
		}
		if opt.Figures {
			p.Plots = &ReplayPlots{Timeline: d.Timeline, DelayCCDF: d.DelayCCDF(), MM1P99Seconds: math.NaN()}
		}
		return p
	}
	r := Reaction{Whole: section(links.In, reaction.Both)}
	if sided {
		r.In, r.Out = section(links.In, reaction.In), section(links.Out, reaction.Out)
		r.Whole.Reacting.BothWays, r.Whole.Reacting.OutRate = true, links.Out.Rate
		// The check is of the whole, and stands once: with the direction that has more transfers.
		if minor := r.Out; way == "" {
			if r.Out.Transfers.Count > r.In.Transfers.Count {
				minor = r.In
			}
			minor.Check = nil
		}
	}
	switch way {
	case split.In:
		r.Whole = r.In
	case split.Out:
		r.Whole = r.Out
	}
	return r, nil
}

// duplex gives each direction the link at its own rate. A utilization is that
// of the busier direction, or of the one asked for.
func (o ReplayOptions) duplex(ctx context.Context, s *trace.Store, opt Options) (replay.Duplex, error) {
	var own trace.Sides
	if sides := s.Source().Sides; sides != nil && o.Link.Rate == 0 && opt.LinkRate == 0 && o.Utilization == 0 {
		own, o.Link.Rate = *sides, sides.InRate
	}
	link, err := o.resolve(s, opt)
	if err == nil && o.Utilization != 0 && s.Has(trace.Directions) && !o.Reacting.OneQueue {
		var in, out uint64
		in, out, err = split.BytesEachWay(ctx, s)
		bytes, way := in, o.Reacting.Direction
		if way == split.Out || way == "" && out > in {
			bytes = out
		}
		link.Rate *= trace.BitRate(float64(max(bytes, 1)) / float64(s.Bytes()))
	}
	d := replay.Duplex{In: link, Out: link, Congestion: cmp.Or(o.Reacting.Congestion, replay.Cubic),
		Detail: opt.Figures}
	d.Out.Rate, d.OneQueue = cmp.Or(o.Reacting.OutRate, own.OutRate, link.Rate), o.Reacting.OneQueue
	return d, err
}
