package tcp

import (
	"context"
	"slices"
	"sync"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

const (
	// maxSamples bounds the packets whose delay is worked out. Of a longer
	// trace, runs of runLength are taken at even steps, since the link's rate
	// shows only in packets that follow each other.
	maxSamples = 1 << 18
	runLength  = 32

	none = -1 // an index that is not set
)

// A sample is a data packet or a SYN, and its acknowledgement. Times count
// from the trace's first packet.
type sample struct {
	time  int64
	bytes uint64 // of all the direction's packets, up to and with this one
	end   int64  // the offset that acknowledges it

	ackTime                 int64
	timestamp, ackTimestamp uint32
	span, ackSpan           int32   // ackSpan is none without an acknowledgement
	next                    int32   // the sender's next sample that awaits one
	run                     int32   // of those that are taken together
	roundTrip               float32 // of the packet that drew the acknowledgement, in seconds
	reply                   float32 // the round trip that this packet itself ends; 0 if none
	overdue                 float32 // see [connection.Packet]

	floor float32 // the least round trip on the sender's leg, in seconds
	// The delay before and after the capture point, and their error, in seconds.
	before, after, resolution float32

	kind          connection.Kind
	way, follower uint8
	taken         bool // the packet that was picked for it was data or a SYN
	handshake     bool // a SYN, which shows the queue but is not counted as data
	follows       bool // no data packet since the previous sample was passed over
	prompt        bool // the acknowledgement was not held back
	drewAck       bool // and it was this packet that drew it
	promptReply   bool // nor was this packet held back
	borrowed      bool // its delay in a queue after the capture point is an earlier packet's
	oneWay        bool // nothing was seen from the receiver
	untimed       bool // there is no timestamp for the delay before the capture point
}

// delay is NaN if it is not known.
func (s *sample) delay() float64 { return float64(s.before + s.after) }

// A way is what is collected for one direction.
type way struct {
	bins      []Bin
	samples   []sample
	kinds     [connection.Needless + 1]int
	dataBytes uint64
}

func (w *way) dataPackets() (n int) {
	for _, count := range w.kinds[connection.New:] {
		n += count
	}
	return n
}

// A collector takes from the packets all that the measurement needs.
type collector struct {
	first, duration, tick, binWidth int64

	skip         int // packets between two runs
	hasHeaders   bool
	sided        bool // packets have directions; else each counts for both
	unlistedFlow uint32

	followers []*follower
	samples   []sample // of both directions, until they are gathered

	ways  [2]way
	legs  []connection.Leg
	spans []span
	timer *transferTimer

	tcpBytes               uint64
	connections, evictions int
	unlisted, optionsCut   int // packets
}

func newCollector(s *trace.Store) *collector {
	flows := s.Source().Flows
	c := &collector{
		first: s.First(), duration: s.Last() - s.First(), tick: s.Tick(), timer: new(transferTimer),
		skip: s.Len() / maxSamples * runLength, hasHeaders: flows != nil, sided: s.Has(trace.Directions),
	}
	if flows != nil && flows.Overflow != nil {
		c.unlistedFlow = flows.Overflow.Unlisted
	}
	c.binWidth = binWidth(c.duration)
	for d := range c.ways {
		c.ways[d].bins = column.Zeros[Bin](int(c.duration/c.binWidth + 1))
	}
	return c
}

func (c *collector) collect(ctx context.Context, s *trace.Store, shares int) error {
	team := connection.NewTeam(s.Source().Flows, shares)
	if c.legs = team.Trackers[0].Legs; len(c.legs) == 0 {
		return s.Walk(ctx, trace.Lengths|trace.Directions, func(b trace.Batch) error {
			c.addLoad(b)
			return nil
		})
	}
	c.samples = make([]sample, min(s.Len(), maxSamples+2*runLength))
	for i, tracker := range team.Trackers {
		bins := len(c.ways[in].bins)
		f := &follower{
			tracker: tracker, first: c.first, binWidth: c.binWidth, samples: c.samples, number: uint8(i),
			bins: [2][]dataBin{make([]dataBin, bins), make([]dataBin, bins)},
		}
		tracker.OnExchange, tracker.OnClose = f.timer.addExchange, f.timer.close
		c.followers = append(c.followers, f)
	}
	v := &surveyor{collector: c, shareOf: team.ShareOf}
	err := connection.Deal(ctx, s, trace.Lengths, team, v.survey, func(i int, h *hand) { c.followers[i].follow(h) })
	c.samples = c.samples[:v.picked]
	c.gather()
	return err
}

// gather joins what the followers found.
func (c *collector) gather() {
	var spans [connection.MostShares][]span
	var firstSpans [connection.MostShares + 1]int32
	for i, f := range c.followers {
		for slot := range f.senders {
			f.saveSpans(&f.senders[slot])
		}
		spans[i], firstSpans[i+1] = f.spans, firstSpans[i]+int32(len(f.spans))
		c.timer.join(&f.timer)
		c.connections, c.evictions = c.connections+f.tracker.Connections, c.evictions+f.tracker.Evictions
		c.tcpBytes, c.optionsCut = c.tcpBytes+f.tcpBytes, c.optionsCut+f.optionsCut
		for d := range c.ways {
			w := &c.ways[d]
			w.dataBytes += f.dataBytes[d]
			for kind, packets := range f.kinds[d] {
				w.kinds[kind] += packets
			}
			for bin, data := range f.bins[d] {
				w.bins[bin].DataPackets += data.packets
				w.bins[bin].LostPackets += data.lost
			}
		}
	}
	var copying sync.WaitGroup
	defer copying.Wait()
	copying.Go(func() { c.spans, c.followers = slices.Concat(spans[:]...), nil })
	busier := wayOf(c.ways[in].dataPackets() > c.ways[out].dataPackets())
	c.ways[busier].samples = c.samples[:0] // the other's are copied
	for _, s := range c.samples {
		if w := &c.ways[s.way]; s.taken {
			if s.span += firstSpans[s.follower]; s.ackSpan != none {
				s.ackSpan += firstSpans[s.follower]
			}
			s.follows = len(w.samples) > 0 && w.samples[len(w.samples)-1].run == s.run
			w.samples = append(withRoom(w.samples), s)
		}
	}
}
