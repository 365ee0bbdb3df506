package replay

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/traceq/traceq/trace"
)

// A fate is how a packet's stay ends.
type fate uint8

const (
	delivered fate = iota
	blocked        // on arrival
	discarded      // after it was let in: by CoDel, or at a later link
)

// A simulation replays any link, event by event.
type simulation struct {
	toLedger      float64 // the ledger's units in one of the clock's, so that two links can share a unit
	store         *trace.Store
	load          load // the store, unless senders react
	link          Link
	rate          float64 // that of the clocks: the slowest link's
	longestPacket uint64
	channels      []channel
	overflow      overflow
	dealer        *rand.Rand

	// observe, if set, sees each packet as it leaves.
	observe func(c *channel, p *packet, how fate)
	probes  *tally // if set, it alone counts the packets of probeFlow

	ledger
	worst    worst
	admitted int
	stay     float64 // of the admitted packets
	oversize int

	// When the busy periods of the longest delay and of the first loss began,
	// and when that lost packet arrived, in nanoseconds after the first packet.
	worstEpoch, firstLossEpoch, firstLossAt int64
	anyLost                                 bool
}

func newSimulation(s *trace.Store, link Link) *simulation {
	rates, split := link.rates(), max(link.Split, 1)
	sim := &simulation{
		store: s, load: s, link: link, rate: float64(slices.Min(rates)), longestPacket: link.longestPacket(),
		channels: make([]channel, split),
		overflow: newOverflow(link, s.TempDir()),
		dealer:   rand.New(rand.NewPCG(link.Seed, 0x73706c6974)),
		worst:    worst{delay: -1},
		toLedger: 1,
	}
	for i := range sim.channels {
		c := &sim.channels[i]
		c.sim, c.stations = sim, make([]station, len(rates))
		for hop, rate := range rates {
			st := &c.stations[hop]
			st.servers, st.bucket = max(link.Servers, 1), nanobits(link.bucketBytes())
			st.overhead, st.polices = s.Overhead(), link.PoliceBytes > 0
			st.clockRate, st.serverRate = float64(split*st.servers), 1
			if len(rates) > 1 {
				st.clockRate, st.serverRate = sim.rate, float64(rate)
			}
			st.limitBytes, st.limitPackets = link.Buffer.limits(float64(rate) / float64(split))
			st.waiting = newScheduler(link, &sim.overflow, func(p *packet) {
				st.release(p)
				st.lost++
				c.leave(p, discarded)
			})
			st.evictor, _ = st.waiting.(evictor)
		}
	}
	return sim
}

func (sim *simulation) run(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, sim.overflow.close()) }()
	classes, err := newClassifier(ctx, sim.store, sim.link)
	if err != nil {
		return err
	}
	sim.ledger = newLedger(classes.names)
	var p packet
	err = walkBlocks(ctx, sim.store, trace.AllColumns|trace.Classes, func(b trace.Batch, segment int) error {
		p.segment = uint8(segment)
		for i, t := range b.Times {
			p.length, p.class = b.Lengths[i], classes.of(&b, i)
			if b.Flows != nil {
				p.flow = b.Flows[i]
			}
			sim.channelOf(p.flow).arrive(&p, t-sim.store.First())
		}
		return sim.overflow.failure()
	})
	const eventsBetweenChecks = 1 << 16
	for i := range sim.channels {
		for c := &sim.channels[i]; err == nil && c.present > 0; {
			c.advance(math.MaxFloat64, eventsBetweenChecks)
			err = errors.Join(ctx.Err(), sim.overflow.failure())
		}
	}
	return err
}

func (sim *simulation) channelOf(flow uint32) *channel {
	switch n := uint32(len(sim.channels)); {
	case n == 1:
		return &sim.channels[0]
	case flow == 0:
		return &sim.channels[sim.dealer.Uint32N(n)]
	default:
		return &sim.channels[(flow-1)%n]
	}
}

// record counts a packet that leaves the channel now.
func (sim *simulation) record(c *channel, p *packet, how fate) {
	stay := c.now - p.arrival
	if sim.probes != nil && p.flow == probeFlow {
		sim.probes.add(p.segment, p.waited, stay, how)
		return
	}
	sim.add(p, p.waited*sim.toLedger, stay*sim.toLedger, how)
	if how != blocked {
		sim.admitted++
		sim.stay += stay
	}
	switch {
	case how == delivered && stay > sim.worst.delay:
		sim.worst, sim.worstEpoch = worst{stay, c.arrivalOf(p)}, c.epoch
	case how != delivered && !sim.anyLost:
		sim.anyLost, sim.firstLossAt, sim.firstLossEpoch = true, c.arrivalOf(p), c.epoch
	}
	if sim.observe != nil {
		sim.observe(c, p, how)
	}
}

func (sim *simulation) perSecond() float64 { return sim.rate * nanosPerSecond }

func (sim *simulation) result() Result {
	r := newResult(sim.load, sim.link, sim.all.outcome(sim.perSecond()*sim.toLedger), sim.worst, 0)
	r.MeanInSystem = sim.little().MeanInSystem
	busiest := 0.0
	for _, c := range sim.channels {
		for hop, rate := range sim.link.rates() {
			h := sim.hop(&c.stations[hop], rate)
			r.MaxBacklogBytes, busiest = max(r.MaxBacklogBytes, h.MaxBacklogBytes), max(busiest, h.Utilization)
			if len(c.stations) > 1 {
				r.Hops = append(r.Hops, h)
			}
		}
	}
	r.doubt(sim.link, busiest)
	r.Warnings = append(r.Warnings, oversizeWarning(sim.link, sim.oversize)...)
	sim.addClasses(&r, sim.perSecond()*sim.toLedger)
	return r
}

func (sim *simulation) hop(st *station, rate trace.BitRate) Hop {
	share := float64(st.offeredBytes) / float64(max(sim.load.Bytes(), 1))
	return Hop{
		LinkRate:         rate,
		Utilization:      sim.load.BitRate() * share * float64(len(sim.channels)) / float64(rate),
		MeanWaitSeconds:  st.wait / float64(st.sent) / sim.perSecond(),
		MeanDelaySeconds: st.delay / float64(st.sent) / sim.perSecond(),
		LostPackets:      st.lost,
		MaxBacklogBytes:  int64(st.maxBacklog),
	}
}

func (sim *simulation) little() Little {
	var area, window float64
	for _, c := range sim.channels {
		area, window = area+c.area, max(window, c.seconds(c.now))
	}
	return Little{
		MeanInSystem:    area / sim.perSecond() / window,
		ArrivalRate:     float64(sim.admitted) / window,
		MeanStaySeconds: sim.stay / float64(sim.admitted) / sim.perSecond(),
		WindowSeconds:   window,
	}
}
