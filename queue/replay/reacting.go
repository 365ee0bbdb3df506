package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/replay/internal/reduce"
	"github.com/traceq/traceq/trace"
)

const (
	// The senders may send this many packets for each of the trace's, and a few
	// more. Offload joins up to 45 segments, but only from a sender's own host.
	packetBudget, sparePackets = 16, 1 << 20
	// mostAbandoned is the share of connections that may give up before a link
	// counts as one on which transfers do not end.
	mostAbandoned = 0.01
	// fewestReacting is the share of bytes below which a replay is mostly one of fixed times.
	fewestReacting = 0.8
	// mostMissed is the share of a trace's bytes that data missing from it may add unremarked.
	mostMissed = 0.05
)

// A reactingRun is one simulation of a workload.
type reactingRun struct {
	*Workload
	senders   *tcpsim.Simulation
	ports     [2]*port // nil for a link with no limit
	oneQueue  bool
	transfers transferTallies
	perNano   float64 // segments of the batch means
	prober    prober
}

func newReactingRun(w *Workload, d Duplex, trial int) *reactingRun {
	r := &reactingRun{Workload: w, oneQueue: d.OneQueue, transfers: newTransferTallies()}
	r.perNano = segments / max(float64(w.store.Last()-w.store.First()), 1)
	opt := tcpsim.Options{
		Congestion: tcpsim.Congestion(d.Congestion), Trial: uint32(trial), OneLink: d.OneQueue,
		TooManyAbandoned: int(mostAbandoned*float64(w.Connections())) + 1,
		MaxPackets: packetBudget*max(int64(w.store.Len()),
			int64((w.store.Bytes()+w.reduced.MissedBytes)/fairQuantumBytes)) + sparePackets,
		Transfer: func(asked, took time.Duration, link uint8) { r.transfers.add(r.segment(asked), took, link) },
	}
	for i, link := range [...]Link{reduce.In: d.In, reduce.Out: d.Out} {
		if link.Rate != 0 {
			r.ports[i] = newPort(r, link, d)
			opt.Links[i] = r.ports[i]
		}
	}
	if d.Probe {
		r.prober = newProber(w.store)
	}
	if in, out := r.ports[reduce.In], r.ports[reduce.Out]; in != nil && out != nil {
		out.sim.toLedger = in.sim.rate / out.sim.rate
	}
	r.senders = tcpsim.New(w.reduced.Script, opt)
	return r
}

func (r *reactingRun) segment(at time.Duration) uint8 {
	if share := float64(at) * r.perNano; share < segments {
		return uint8(share)
	}
	return segments - 1
}

// react runs the senders to their end, beside the packets that keep their times.
func (r *reactingRun) react(ctx context.Context) (_ Reaction, err error) {
	if r.ports != [2]*port{} && r.reduced.ReactingBytes < r.store.Bytes() {
		err = r.offerFixed(ctx)
	}
	if err == nil {
		err = r.probeUntil(ctx, tcpsim.Never)
	}
	if err == nil {
		err = r.senders.Advance(ctx, tcpsim.Never)
	}
	for _, p := range r.ports {
		if p != nil {
			err = errors.Join(err, p.sim.overflow.failure(), p.sim.overflow.close())
		}
	}
	if err = r.explain(err); err != nil {
		return Reaction{}, err
	}
	return r.reaction(), nil
}

// explain says why the transfers did not all end, if they did not.
func (r *reactingRun) explain(err error) error {
	const remedy = "raise the link rate, and let the buffer and any bucket hold several packets"
	var why string
	switch done := r.senders.Totals; {
	case errors.Is(err, tcpsim.ErrCrowded):
		why = fmt.Sprintf("%s and their packets are under way at once, which is more than can be simulated",
			human.Plural(r.senders.Open(), "connection"))
	case errors.Is(err, tcpsim.ErrOverBudget):
		why = fmt.Sprintf("the senders have sent %s for a trace of %s", human.Plural(done.Packets, "packet"),
			human.Count(r.store.Len()))
	case err == nil && r.senders.Open() > 0:
		return errors.New("replay: some connections wait for data that their peers never send")
	case errors.Is(err, tcpsim.ErrAbandoned):
		why = fmt.Sprintf("at least %s of %s gave up after a quarter of an hour without an answer",
			human.Count(done.Abandoned), human.Plural(r.Connections(), "connection"))
	default:
		return err
	}
	return fmt.Errorf("%w: %s\n(%s)", ErrNeverEnds, why, remedy)
}

// An offered is the load of one port: what its senders sent, in the trace's duration.
type offered struct {
	bytes   uint64
	seconds float64
}

func (o offered) Bytes() uint64    { return o.bytes }
func (o offered) Seconds() float64 { return o.seconds }
func (o offered) BitRate() float64 { return 8 * float64(o.bytes) / o.seconds }

func (r *reactingRun) reaction() Reaction {
	var all [3]Direction
	for i, transfers := range r.transfers.summaries() {
		all[i].Transfers = transfers
	}
	for i, p := range r.ports {
		if p != nil {
			p.describe(&all[i])
			all[bothLinks].Result, all[bothLinks].Timeline = all[i].Result, all[i].Timeline
		}
	}
	if r.ports[reduce.In] != nil && r.ports[reduce.Out] != nil {
		all[bothLinks].Result, all[bothLinks].Timeline = r.pool(&all[reduce.In], &all[reduce.Out])
	}
	for i := range all {
		all[i].Warnings = slices.Concat(all[i].Warnings, r.warnings(all[i].Transfers, i == bothLinks))
	}
	return Reaction{Both: all[bothLinks], In: all[reduce.In], Out: all[reduce.Out]}
}

func (p *port) describe(d *Direction) {
	p.sim.load = offered{p.stations[0].offeredBytes, p.run.store.Seconds()}
	r := p.sim.result()
	r.Warnings = slices.DeleteFunc(r.Warnings, warn.Is[warn.ReplayOverloaded])
	if r.Utilization >= 1 {
		r.Warnings = append(r.Warnings, warn.New(warn.ReplayBehind{
			Utilization: r.Utilization, Seconds: p.seconds(p.now), TraceSeconds: p.run.store.Seconds(),
		}))
	}
	if p.sim.probes != nil {
		d.LightFlow = p.sim.probes.outcome(p.sim.perSecond())
	}
	if d.Result = r; p.timeline != nil {
		d.Timeline, d.Data = p.timeline.finish(p.sim.perSecond()), p.data.outcome(p.sim.perSecond())
	}
}

// pool joins the two links' results. The timeline is that of the longer delay.
func (r *reactingRun) pool(in, out *Direction) (Result, []Moment) {
	worse := in
	if out.MaxDelaySeconds > in.MaxDelaySeconds || in.DeliveredPackets == 0 {
		worse = out
	}
	both := r.ports[reduce.In].sim
	both.merge(&r.ports[reduce.Out].sim.ledger)
	pooled := Result{
		LinkRate: in.LinkRate, Utilization: max(in.Utilization, out.Utilization),
		Outcome:      both.all.outcome(both.perSecond()),
		MeanInSystem: in.MeanInSystem + out.MeanInSystem, MaxBacklogBytes: max(in.MaxBacklogBytes, out.MaxBacklogBytes),
		WorstAtSeconds: worse.WorstAtSeconds,
	}
	pooled.doubt(Link{}, 0)
	for _, w := range slices.Concat(in.Warnings, out.Warnings) {
		if warn.Is[warn.ReplayBehind](w) || warn.Is[warn.ReplayOversize](w) {
			pooled.Warnings = append(pooled.Warnings, w)
		}
	}
	both.addClasses(&pooled, both.perSecond())
	return pooled, worse.Timeline
}

func (r *reactingRun) warnings(transfers Transfers, whole bool) (warnings []trace.Warning) {
	if share := r.ReactingShare(); share < fewestReacting {
		warnings = append(warnings, warn.New(warn.ReplayMostlyFixed{ReactingShare: share}))
	}
	if share := float64(r.reduced.MissedBytes) / float64(r.store.Bytes()); share > mostMissed {
		warnings = append(warnings, warn.New(warn.ReplayMissedData{Share: share}))
	}
	if done := r.senders.Totals; done.Abandoned > 0 {
		warnings = append(warnings, warn.New(warn.ReplayAbandoned{Abandoned: done.Abandoned,
			Connections: done.Connections}))
	}
	if transfers.Count == 0 && whole {
		warnings = append(warnings, warn.New(warn.ReplayNoTransfers))
	}
	return warnings
}
