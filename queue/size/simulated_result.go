package size

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/check"
	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/stats/clock"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size/internal/threshold"
	"github.com/traceq/traceq/trace"
)

// Simulated is what a sizing with classes, a discipline, a bucket or reacting senders adds.
type Simulated struct {
	Senders predict.Senders `json:"senders"` // "fixed" or "tcp"
	Link    replay.Link     `json:"link"`    // the answer, whole; its rate is 0 if it was sought and not found
	// Classes are those for each of which the delay and loss targets hold, and
	// what they meet. Without any, the targets are for all packets.
	Classes []replay.Class `json:"classes,omitempty"`
	// Range is where noise leaves the answer, in bits per second or, if a buffer
	// was sought, in bytes: from the least that met the targets in a trial to the
	// least above every miss. It holds nothing of the model's error.
	Range trace.Interval `json:"range"`
	Idle  bool           `json:"idle,omitzero"` // there is no answer since no target applies to this direction

	TransferTargets TransferTargets   `json:"transfer_targets,omitzero"` // beside the targets for packets
	Transfers       *replay.Transfers `json:"transfers,omitzero"`        // those whose data cross the link
	// BestTransfers are the same with no limit on what was sought.
	BestTransfers *replay.Transfers `json:"best_transfers,omitzero"`
	// ReturnPath means that the link was also sized for the other direction's
	// requests and acknowledgements, to a twentieth of the room that their targets leave.
	ReturnPath    bool              `json:"return_path,omitzero"`
	BufferAssumed bool              `json:"buffer_assumed,omitzero"` // none was given, so it is 100 ms of the link
	Congestion    replay.Congestion `json:"congestion,omitzero"`     // of senders that react
	ShareOfBytes  float64           `json:"share_of_bytes,omitzero"` // that reacted
	Check         *predict.Check    `json:"check,omitzero"`          // the senders on the capture's own link

	Response []Response `json:"-"` // other rates or buffers, for figures
}

// A Response is what the traffic meets with another value of what was sought.
type Response struct {
	Value     float64          // in bits per second, or bytes
	Transfers replay.Transfers // this direction's, or else the other's
	// Limited holds what each target limits, and the others hold the worst class's figures.
	Limited                           []float64
	MeanDelaySeconds, P99DelaySeconds float64 // of packets
}

// ReactingOptions steer [FindReacting].
type ReactingOptions struct {
	Options
	OutLinkRate trace.BitRate // from our side, if it differs; LinkRate is then toward it
	OneQueue    bool          // both directions share the link
}

// A Way is the answer for one direction.
type Way struct {
	Name     string          // "in" or "out", or "" for a single queue
	Result   *Result         // what this direction needs
	Warnings []trace.Warning // doubts about it
}

// FindReacting is [Find] for model senders, which carry the connections of a
// wire view in both directions together. The answers hold as a pair, and the
// direction that needs more comes first.
func FindReacting(ctx context.Context, s *trace.Store, opt ReactingOptions) ([]Way, error) {
	opt.Senders = predict.TCPSenders
	if err := cmp.Or(s.NeedPackets(), opt.Validate(opt.LinkRate)); err != nil {
		return nil, err
	}
	sim := simulator{store: s, congestion: cmp.Or(opt.Congestion, replay.Cubic),
		oneQueue: opt.OneQueue || !s.Has(trace.Directions)}
	if err := split.CheckWay(opt.Direction, !sim.oneQueue); err != nil {
		return nil, err
	}
	var err error
	if sim.workload, err = replay.Reduce(ctx, s); err != nil {
		return nil, err
	}
	defer sim.workload.Close()
	var checked *predict.Check
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		checked, err = check.Trace(ctx, s, sim.workload, predict.ReactingOptions{Congestion: opt.Congestion})
		return err
	})
	ways, err := findSimulated(ctx, sim, opt.Options, cmp.Or(opt.OutLinkRate, opt.LinkRate))
	if err = cmp.Or(group.Wait(), err); err != nil {
		return nil, err
	}
	for i := range ways {
		if ways[i].Result.Simulated.Check = checked; checked.Verdict == predict.Off {
			ways[i].Warnings = append(ways[i].Warnings, warn.New(warn.ReplayCheckOff{Factor: checked.WorstFactor}))
		}
	}
	slices.SortStableFunc(ways, func(a, b Way) int { return cmp.Compare(b.Result.need(), a.Result.need()) })
	return ways, nil
}

func findSimulated(ctx context.Context, sim simulator, opt Options, outRate trace.BitRate) (ways []Way, _ error) {
	z := &simulatedSizer{simulator: sim, settings: opt.Settings}
	bitRates, err := sim.bitRates(ctx)
	if err != nil {
		return nil, err
	}
	for way, given := range [2]trace.BitRate{opt.LinkRate, outRate} {
		s := &z.sides[way]
		s.bitRate, s.link = bitRates[way], opt.link(given)
		s.wanted = opt.Direction != wayNames[1-way] && s.bitRate > 0
		s.goal = goal{packets: opt.Targets, byClass: replay.ClassNames(sim.store) != nil, transfers: opt.Transfers}
		if given > 0 && !opt.Transfers.any() && !slices.ContainsFunc(opt.Targets, isLossTarget) {
			s.packets = append(slices.Clone(s.packets), replay.Target{Kind: replay.LossTarget})
		}
	}
	best, answer, err := z.solve(ctx)
	for way, name := range wayNames {
		if err != nil || !z.sides[way].wanted {
			continue
		}
		if sim.oneQueue {
			name = ""
		}
		r := z.describe(way, best, answer)
		if opt.Figures && (r.Met || r.Simulated.BestTransfers != nil && !r.Simulated.Idle) {
			r.Simulated.Response, err = z.response(ctx, way)
		}
		ways = append(ways, Way{name, r, z.doubts(way, r)})
	}
	if err == nil && ways == nil {
		err = errors.New("no packet goes in that direction")
	}
	return ways, err
}

func (z *simulatedSizer) describe(way int, best, answer trial) *Result {
	s, o, met := &z.sides[way], z.settings, answer.ways[way]
	x := &Simulated{Senders: cmp.Or(o.Senders, predict.FixedSenders), Link: z.links()[way], Idle: s.idle,
		Range: trace.UnknownInterval(), TransferTargets: o.Transfers, ReturnPath: s.returnPath}
	r := &Result{Sought: SoughtLinkRate, Targets: s.packets, Buffer: o.Buffer, SizedLink: unknownLink(),
		LinkNeeded: math.NaN(), MM1: unknownLink(), Reason: s.reason, Simulated: x}
	if s.seeksBuffer() {
		r.Sought, r.LinkRate = SoughtBuffer, float64(s.link.Rate)
	}
	if z.workload != nil {
		x.Congestion, x.ShareOfBytes = z.congestion, z.workload.ReactingShare()
		x.BufferAssumed = s.link.Buffer != o.Buffer
		if t := best.ways[way].Transfers; t.Count > 0 {
			x.BestTransfers = &t
		}
	}
	if s.found.Value == 0 {
		return r
	}
	r.SizedLink, x.Range = question{}.describe(x.Link, met.Result), s.found.Range
	if !s.seeksBuffer() {
		r.LinkNeeded = r.LinkRate
	}
	if s.byClass {
		x.Classes = s.outcomes(met.Result)
	}
	if met.Transfers.Count > 0 {
		x.Transfers = &met.Transfers
	}
	return r
}

// response runs from a third of the answer, but not below the mean bit rate, to five times the answer.
func (z *simulatedSizer) response(ctx context.Context, way int) ([]Response, error) {
	const count, trials, below, above = 10, 3, 3, 5
	s := &z.sides[way]
	answer := cmp.Or(s.found.Value, below*s.bitRate)
	low := min(max(answer/below, s.bitRate), answer/1.25)
	if s.seeksBuffer() {
		answer = cmp.Or(s.found.Value, usualBuffer.Seconds*float64(s.link.Rate)/8)
		low = answer / above
	}
	points := make([]Response, count)
	err := parallel.Each(count, threshold.AtOnce, func(i int) error {
		value := roundUp(low * math.Pow(above*answer/low, float64(i)/(count-1)))
		t, err := z.runWith(ctx, way, value, trials)
		if !t.ended {
			return err
		}
		met := t.ways[way]
		p := Response{Value: value, Transfers: met.Transfers,
			MeanDelaySeconds: s.worst(replay.Target{Kind: replay.MeanDelayTarget}, met.Result),
			P99DelaySeconds:  s.worst(replay.Target{Kind: replay.PercentileTarget, Percentile: 99}, met.Result)}
		if p.Transfers.Count == 0 {
			p.Transfers = t.ways[1-way].Transfers
		}
		for _, target := range s.packets {
			p.Limited = append(p.Limited, s.worst(target, met.Result))
		}
		points[i] = p
		return nil
	})
	return slices.DeleteFunc(points, func(p Response) bool { return p.Value == 0 }), err
}

// fewestTransfers leaves five beyond their p95.
const fewestTransfers = 100

func (z *simulatedSizer) doubts(way int, r *Result) (warnings []trace.Warning) {
	s, x := &z.sides[way], r.Simulated
	switch {
	case s.idle:
		return warn.One(warn.SizeIdle{Reason: r.Reason})
	case !r.Met:
		return warn.One(warn.SizeNoAnswer{Reason: r.Reason})
	}
	packets, loss := z.store.Len(), 0.0
	for _, c := range s.outcomes(*r.Replay) {
		packets, loss = min(packets, c.DeliveredPackets+c.LostPackets), max(loss, c.LossRatio)
	}
	warnings = targetDoubts(s.packets, packets)
	if t := x.Transfers; t != nil && x.TransferTargets.any() && t.Count < fewestTransfers {
		warnings = append(warnings, warn.New(warn.SizeFewTransfers{Transfers: t.Count}))
	}
	if r.LinkRate <= s.bitRate {
		warnings = append(warnings, warn.New(warn.SizeBelowMeanRate{LinkRate: r.LinkRate, BitRate: s.bitRate}))
	}
	if loss > 0 && z.workload == nil && !slices.ContainsFunc(s.packets, isLossTarget) {
		warnings = append(warnings, warn.New(warn.SizeDrops{LossRatio: loss}))
	}
	if tick := float64(z.store.Tick()) / 1e9; z.workload == nil && clock.CoarseForGaps(z.store) {
		warnings = append(warnings, warn.New(warn.SizeCoarseClock{TickSeconds: tick}))
	}
	return append(warnings, slices.DeleteFunc(slices.Clone(r.Replay.Warnings), func(w trace.Warning) bool {
		return !warn.Is[warn.ReplayOversize](w) && !aboutSenders(w)
	})...)
}

// aboutSenders reports whether a replay's warning holds on any link.
func aboutSenders(w trace.Warning) bool {
	return warn.Is[warn.ReplayMostlyFixed](w) || warn.Is[warn.ReplayMissedData](w)
}
