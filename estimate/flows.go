package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

const (
	defaultTopFlows = 10
	// defaultFlowUtilization is high enough for mild bursts to queue, and low
	// enough for steady traffic not to.
	defaultFlowUtilization = 0.5

	notIPFlow = 0
)

// FlowOptions steer [MeasureFlows].
type FlowOptions struct {
	Top int // how many flows to list; 0 means 10

	// The queue is that of a link loaded to Utilization if that is set, else
	// of a link of LinkRate, else of a link loaded to 0.5.
	Utilization   float64       // bit rate / link rate
	LinkRate      trace.BitRate // bits per second
	OverheadBytes uint32        // added to each packet in the queue
}

// Flows describes a trace's flows. A flow is one direction of a 5-tuple,
// until a new SYN or half an hour's silence. A conversation is both directions.
type Flows struct {
	Count         *int           `json:"count"`               // flows; unknown without headers
	CountCI95     trace.Interval `json:"count_ci95,omitzero"` // only when the count is an estimate
	Conversations *int           `json:"conversations"`       // flows, with both directions as one
	// SampleOneIn is above 1 when the flow table overflowed. Counts then come
	// from that sample, and Population holds it.
	SampleOneIn  uint64 `json:"sample_one_in,omitzero"`
	NotIPPackets uint64 `json:"not_ip_packets,omitzero"` // packets in no flow
	NotIPBytes   uint64 `json:"not_ip_bytes,omitzero"`   // their bytes

	Top   []Flow     `json:"top"`   // the largest, by bytes
	Queue *FlowQueue `json:"queue"` // unknown without headers, lengths or a duration

	Population FlowPopulation  `json:"-"` // for tails and arrivals
	Warnings   []trace.Warning `json:"-"` // what is missing or approximate
}

// A Flow is what one flow sent, in bytes on the wire.
type Flow struct {
	Flow            string  `json:"flow"`       // as "tcp 192.0.2.1:443 > 198.51.100.7:50312"
	Packets         uint64  `json:"packets"`    // in this direction
	Bytes           uint64  `json:"bytes"`      // without overhead
	ByteShare       float64 `json:"byte_share"` // of the whole trace
	StartSeconds    float64 `json:"start_s"`    // from the trace's first packet
	DurationSeconds float64 `json:"duration_s"` // from its first packet to its last
}

type flowTotal struct {
	packets, bytes uint64
	first, last    int64
}

// A flowCensus is what the first pass learns of each flow, by number.
type flowCensus struct {
	store  *trace.Store
	table  *trace.FlowTable
	totals []flowTotal
}

// MeasureFlows counts and ranks the flows, and finds those that fill the
// queue of a FIFO link. It walks the trace two to four times.
func MeasureFlows(ctx context.Context, s *trace.Store, opt FlowOptions) (Flows, error) {
	negative := !(opt.Top >= 0 && opt.Utilization >= 0 && opt.LinkRate >= 0)
	if negative || math.IsInf(opt.Utilization+float64(opt.LinkRate), 0) {
		return Flows{}, errors.New("the number of flows to list, the utilization and the link rate " +
			"must be finite and not negative")
	}
	opt.Top = cmp.Or(opt.Top, defaultTopFlows)
	if !s.Has(trace.Flows|trace.Lengths) || s.Source().Flows == nil {
		return Flows{Top: []Flow{}, Warnings: warn.One(warn.NoFlows)}, nil
	}
	s, warnings, err := split.Connections(ctx, s)
	if err != nil {
		return Flows{}, err
	}
	c := &flowCensus{store: s, table: s.Source().Flows}
	c.totals = column.Zeros[flowTotal](len(c.table.Keys))
	queue := newFlowLink(c, opt)
	err = s.Walk(ctx, trace.Lengths|trace.Flows, func(b trace.Batch) error {
		err := c.add(b)
		if err == nil && queue != nil {
			queue.survey(b)
		}
		return err
	})
	if err != nil {
		return Flows{}, err
	}
	f := Flows{Top: []Flow{}, Warnings: warnings}
	largest := c.ranked(opt.Top, func(number uint32) float64 {
		if number == notIPFlow {
			return 0
		}
		return float64(c.totals[number].bytes) + 1
	})
	for _, number := range largest {
		f.Top = append(f.Top, c.flow(number))
	}
	c.count(&f)
	if queue != nil {
		f.Queue, err = queue.explain(ctx, opt.Top, largest)
	}
	c.addWarnings(&f)
	return f, err
}

func (c *flowCensus) add(b trace.Batch) error {
	totals, times, lengths := c.totals, b.Times[:len(b.Flows)], b.Lengths[:len(b.Flows)]
	for i, number := range b.Flows {
		if int(number) >= len(totals) {
			return fmt.Errorf("flow number %d is not in the trace's table of %d", number, len(totals))
		}
		total := &totals[number]
		if total.packets == 0 {
			total.first = times[i]
		}
		total.packets++
		total.bytes += uint64(lengths[i])
		total.last = times[i]
	}
	return nil
}

func (c *flowCensus) unlisted(number uint32) bool {
	return c.table.Overflow != nil && number == c.table.Overflow.Unlisted
}

// ranked returns the at most n flows with the highest scores above zero.
func (c *flowCensus) ranked(n int, score func(number uint32) float64) []uint32 {
	var numbers []uint32
	threshold := 0.0
	trim := func() {
		slices.SortFunc(numbers, func(a, b uint32) int {
			return cmp.Or(cmp.Compare(score(b), score(a)), cmp.Compare(a, b))
		})
		if len(numbers) >= n {
			numbers, threshold = numbers[:n], score(numbers[n-1])
		}
	}
	for number := range uint32(len(c.totals)) {
		if c.totals[number].packets > 0 && !c.unlisted(number) && score(number) > threshold {
			if numbers = append(numbers, number); len(numbers)/2 > n {
				trim()
			}
		}
	}
	trim()
	return numbers
}

func (c *flowCensus) seconds(t int64) float64 { return float64(t-c.store.First()) / 1e9 }

func (c *flowCensus) flow(number uint32) Flow {
	total := c.totals[number]
	return Flow{
		Flow: c.table.Keys[number].String(), Packets: total.packets, Bytes: total.bytes,
		ByteShare:    float64(total.bytes) / float64(c.store.Bytes()),
		StartSeconds: c.seconds(total.first), DurationSeconds: float64(total.last-total.first) / 1e9,
	}
}

func (c *flowCensus) addWarnings(f *Flows) {
	add := func(w trace.Warning) { f.Warnings = append(f.Warnings, w) }
	if o := c.table.Overflow; o != nil {
		add(warn.New(warn.FlowTableFull{
			Flows: o.Unlisted - 1, SampleOneIn: o.SampleOneIn, MissedBytes: float64(o.MissedBytes),
			UnlistedShare: float64(c.totals[o.Unlisted].bytes) / float64(c.store.Bytes()),
		}))
	}
	if 2*f.NotIPPackets > uint64(c.store.Len()) {
		add(warn.New(warn.MostlyNotIP{Share: float64(f.NotIPPackets) / float64(c.store.Len())}))
	}
	switch {
	case f.Queue == nil:
		add(warn.New(warn.FlowsNoQueue))
	case f.Queue.Utilization >= 1:
		add(warn.New(warn.FlowsOverloaded{Utilization: f.Queue.Utilization}))
	}
}
