package synth

import (
	"math"
	"math/bits"

	"github.com/traceq/traceq/trace"
)

// A Cascade is a traffic model fitted to a trace by package fit. It shares a
// run of packets' time and bytes between the run's two halves, then between
// the halves of each, down to single packets. So it keeps burstiness at every
// scale, as the multifractal wavelet model does (Riedi, Crouse, Ribeiro and
// Baraniuk 1999). Unlike that model it counts scales in packets, splits time
// and bytes together, and draws each split from those seen in runs of a like
// pace and mean length.
//
// In a [Traffic], it supplies the arrival rate and the lengths unless they are
// set there. It holds no address, payload or time of day.
type Cascade struct {
	ArrivalRate float64 `json:"arrival_rate_pps"` // mean packets per second
	// Hurst says how splits even out in runs longer than the fitted trace.
	Hurst   float64        `json:"hurst"`
	Lengths []LengthWeight `json:"lengths"` // shortest first; empty if the trace had none
	Levels  []CascadeLevel `json:"levels"`  // for runs of 2, 4, 8 … packets
}

// A LengthWeight is a packet length and its frequency, relative to the others.
type LengthWeight struct {
	Bytes  uint32 `json:"bytes"`  // the length
	Weight uint16 `json:"weight"` // its frequency
}

// A CascadeLevel holds the splits of runs of one size. Runs are classed by
// their mean gap and then by their mean length, both relative to the trace's.
// A class takes values up to and including its edge; the last has no edge.
type CascadeLevel struct {
	GapEdges    [15]float32    `json:"gap_edges"`    // between the classes of a run's mean gap
	LengthEdges [16][3]float32 `json:"length_edges"` // within each, between those of its mean length
	// Splits has 8 examples for each class: the shares of the time and of the
	// bytes that go to the half beside the less busy of the run's neighbours.
	Splits [16][4][8][2]float32 `json:"splits"`
}

// A run is a node of the cascade. Its means are relative to the traffic's.
type run struct {
	gap, length   float64
	before, after float32 // the neighbours' gaps over their lengths
	packets       uint64
	dice          uint64 // all its randomness, so that any path can be taken alone
}

// classOf counts the edges below x. Floats that are not negative order as
// their bits do, which needs no branch.
func classOf(edges []float32, x float64) (class int) {
	value := math.Float32bits(float32(x))
	for step := (len(edges) + 1) / 2; step > 0; step /= 2 {
		class += step & int(int32(math.Float32bits(edges[class+step-1])-value)>>31)
	}
	return class
}

// shares returns the shares of the half beside the less busy neighbour.
func (c *Cascade) shares(r *run, level int) (time, bytes float64) {
	if level < len(c.Levels) {
		l := &c.Levels[level]
		pace := classOf(l.GapEdges[:], r.gap)
		split := l.Splits[pace][classOf(l.LengthEdges[pace][:], r.length)][r.dice>>1%8]
		return float64(split[0]), float64(split[1])
	}
	known := len(c.Levels) - 1
	split := c.Levels[known].Splits[r.dice>>4%16][r.dice>>8%4][r.dice>>1%8]
	shrink := math.Exp2((c.Hurst - 1) * float64(level-known))
	return 0.5 + (float64(split[0])-0.5)*shrink, 0.5 + (float64(split[1])-0.5)*shrink
}

// split cuts a run after the largest power of two of packets, and leaves the
// first part in r. Copying runs about would double the cost of a packet.
func (c *Cascade) split(r, second *run) {
	level := bits.Len64(r.packets-1) - 1
	time, bytes := c.shares(r, level)
	if r.after > r.before || r.after == r.before && r.dice&1 == 1 {
		time, bytes = 1-time, 1-bytes
	}
	gap, length := 2*r.gap, 2*r.length
	if r.packets != 2<<level { // keep the run's totals though its parts differ in size
		weight := float64(uint64(1)<<level) / float64(r.packets)
		gap = r.gap / max(weight*time+(1-weight)*(1-time), 1e-30)
		length = r.length / max(weight*bytes+(1-weight)*(1-bytes), 1e-30)
	}
	second.gap, second.length = gap*(1-time), length*(1-bytes)
	second.packets, second.dice = r.packets-1<<level, scramble(^r.dice)
	r.gap, r.length, r.packets, r.dice = gap*time, length*bytes, 1<<level, scramble(r.dice)
	second.before, second.after, r.after = r.slackness(), r.after, second.slackness()
}

func (r *run) slackness() float32 { return float32(r.gap) / (float32(r.length) + 1e-9) }

// suitedTo drops the top levels for traffic longer than the fitted trace.
// That held under eight runs of each, which describe its own course and say
// little of how more of the same would vary.
func (c *Cascade) suitedTo(packets uint64) *Cascade {
	const thinLevels = 3
	if bits.Len64(packets-1) <= len(c.Levels)+1 {
		return c
	}
	shorter := *c
	shorter.Levels = c.Levels[:max(len(c.Levels)-thinLevels, 1)]
	return &shorter
}

func (c *Cascade) start(p plan) (process, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	root := run{gap: 1, length: 1, packets: uint64(min(math.Ceil(max(p.packets, 1)), 1<<62)), dice: scramble(p.seed)}
	c = c.suitedTo(root.packets)
	lengths := c.newLengthTable(root)
	var pending [64]run // second parts, the next on top
	var waiting int
	var at clock
	return func(b trace.Batch) trace.Columns {
		for i := range b.Times {
			if waiting == 0 {
				pending[0], waiting, root.dice = root, 1, root.dice+1
			}
			waiting--
			r := pending[waiting]
			for ; r.packets > 1; waiting++ {
				c.split(&r, &pending[waiting])
			}
			b.Times[i] = at.now
			at.advance(r.gap * p.meanGap) // a packet owns the gap after it, as in Lindley's recursion
			if b.Lengths != nil && lengths != nil {
				b.Lengths[i] = lengths.of(&r)
			}
		}
		return trace.Lengths
	}, nil
}
