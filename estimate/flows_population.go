package estimate

import (
	"hash/maphash"
	"math"

	"github.com/traceq/traceq/trace"
)

// A FlowPopulation holds every flow, or a uniform sample of them, for
// statistics. Its slices are in no order.
type FlowPopulation struct {
	Bytes, Seconds []float64 // each flow's size and duration
	Starts, Ends   []int64   // the times of each conversation's first and last packet
}

// count fills in the counts and the population.
func (c *flowCensus) count(f *Flows) {
	if len(c.totals) > 0 {
		f.NotIPPackets, f.NotIPBytes = c.totals[notIPFlow].packets, c.totals[notIPFlow].bytes
	}
	f.Population = c.population()
	flows, conversations := len(f.Population.Bytes), len(f.Population.Starts)
	f.Count, f.Conversations = &flows, &conversations
	o := c.table.Overflow
	if o == nil {
		return
	}
	var early, late float64 // flows from before the table filled, and sampled ones from after
	for number, total := range c.totals {
		switch {
		case number == notIPFlow || total.packets == 0:
		case number < int(o.Unlisted):
			early++
		case o.Sampled[number]:
			late++
		}
	}
	// Conversations are sampled, each with chance 1/k and a weight w of 1 or
	// 2 flows, so Var(k Σw) = k(k − 1) Σw² (Horvitz and Thompson).
	k, perFlow := float64(o.SampleOneIn), float64(max(conversations, 1))/float64(max(flows, 1))
	count, margin := early+k*late, 1.96*math.Sqrt(k*(k-1)*max(late, 1)*(3-2*perFlow))
	f.SampleOneIn, flows, conversations = o.SampleOneIn, int(count), int(math.Round(count*perFlow))
	f.CountCI95 = trace.Interval{Low: math.Floor(max(count-margin, early+late)), High: math.Ceil(count + margin)}
}

// A conversation is the latest between two ends.
type conversation struct {
	index int32 // in the population
	ways  uint8 // a bit for each direction that it has
}

func (c *flowCensus) population() (p FlowPopulation) {
	room := min(len(c.totals), c.store.Len())
	p = FlowPopulation{make([]float64, 0, room), make([]float64, 0, room), make([]int64, 0, room), make([]int64, 0, room)}
	// Keys are told apart by a 64-bit hash, in a ninth of their own room.
	seed, conversations := maphash.MakeSeed(), make(map[uint64]conversation, room/2)
	for number, total := range c.totals {
		if o := c.table.Overflow; number == notIPFlow || total.packets == 0 || o != nil && !o.Sampled[number] {
			continue
		}
		p.Bytes = append(p.Bytes, float64(total.bytes))
		p.Seconds = append(p.Seconds, float64(total.last-total.first)/1e9)
		key, way := c.table.Keys[number], uint8(1)
		if key.Source.Compare(key.Destination) > 0 {
			key.Source, key.Destination, way = key.Destination, key.Source, 2
		}
		// A key's later connections come in order, and join only a conversation that is still under way.
		hash := maphash.Comparable(seed, key)
		latest, known := conversations[hash]
		if i := latest.index; known && (latest.ways&way == 0 || total.first < p.Ends[i]) {
			p.Starts[i], p.Ends[i] = min(p.Starts[i], total.first), max(p.Ends[i], total.last)
		} else {
			latest = conversation{index: int32(len(p.Starts))}
			p.Starts, p.Ends = append(p.Starts, total.first), append(p.Ends, total.last)
		}
		latest.ways |= way
		conversations[hash] = latest
	}
	return p
}

// Active returns how many conversations are under way, from their first
// packet to their last, at n evenly spaced instants from one time up to a
// later one.
func (p FlowPopulation) Active(from, to int64, n int) []float64 {
	step := float64(to-from) / float64(n)
	nextInstant := func(t int64) int { return int(min(max(math.Ceil(float64(t-from)/step), 0), float64(n))) }
	active := make([]float64, n+1)
	for i, start := range p.Starts {
		active[nextInstant(start)]++
		active[nextInstant(p.Ends[i])]--
	}
	for i := range n {
		active[i+1] += active[i]
	}
	return active[:n]
}
