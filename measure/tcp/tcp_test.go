package tcp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/internal/stats/histogram"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

func measure(t *testing.T, s *trace.Store, opt Options) (*Result, []trace.Warning) {
	t.Helper()
	r, warnings, err := Measure(t.Context(), s, opt)
	if err != nil {
		t.Fatal(err)
	}
	return r, warnings
}

func within(t *testing.T, what string, got, want, factor float64) {
	t.Helper()
	t.Logf("%s: %.3f of the truth", what, got/want)
	if !(math.Abs(math.Log(got/want)) <= math.Log(factor)) {
		t.Errorf("%s is %.4g, want %.4g within a factor of %v", what, got, want, factor)
	}
}

func (n *network) checkDelay(t *testing.T, d *Direction, factor float64) {
	t.Helper()
	within(t, "mean delay", d.MeanDelaySeconds, stat.Mean(n.delays, nil), factor)
	within(t, "p99 delay", d.P99DelaySeconds, stats.Quantile(n.delays, 0.99), factor)
}

var placeNames = [...]string{behind: "behind", atClient: "client", ahead: "ahead", atServer: "server"}

func TestAQueueFromEveryPlace(t *testing.T) {
	for i, variant := range []struct {
		name string
		set  func(*network)
	}{
		{"usual", func(*network) {}},
		{"100 Hz", func(n *network) { n.tick = 0.01 }},
		{"1 MHz", func(n *network) { n.tick = 1e-6 }},
		{"an odd tick", func(n *network) { n.tick = 1 / 730.0 }},
		{"slow server", func(n *network) { n.think = 0.4 }},
		{"reordering", func(n *network) { n.reorder = 0.03 }},
		{"one long flow with drift", func(n *network) {
			n.drift, n.perSecond, n.responseBytes, n.rate = 100e-6, 1e-9, 15e6, 1e6
		}},
	} {
		for at, name := range placeNames {
			t.Run(variant.name+"/"+name, func(t *testing.T) {
				n := usualNetwork()
				n.place, n.perSecond = place(at), 7
				variant.set(&n)
				r, _ := measure(t, n.run(t, uint64(4*i+at)), Options{})
				factor, upstream := 1.15, 1.0
				if n.place >= ahead {
					factor, upstream = 1.3, 0
				}
				n.checkDelay(t, &r.In, factor)
				within(t, "loss", max(r.In.LossRatio, 0.002), max(float64(n.lost)/float64(n.sent), 0.002), 1.25)
				within(t, "link rate", r.In.InferredLinkRateBPS, n.rate, 1.05)
				within(t, "mean transfer", r.Transfers.MeanSeconds, stat.Mean(n.transfers, nil), 1.1)
				if !r.In.ShowsThisLink() || math.Abs(r.In.UpstreamShare-upstream) > 0.1 {
					t.Errorf("queue %s, doubt %q, upstream share %v", r.In.Queue, r.In.Doubt, r.In.UpstreamShare)
				}
				if r.Out.P99DelaySeconds > 0.003 && r.Out.Reliable || r.Out.InferredLinkRateBPS > 0 {
					t.Errorf("out: p99 %v s, at %v b/s", r.Out.P99DelaySeconds, r.Out.InferredLinkRateBPS)
				}
			})
		}
	}
}

func TestWithoutTimestamps(t *testing.T) {
	for at, name := range placeNames {
		t.Run(name, func(t *testing.T) {
			n := usualNetwork()
			n.place, n.perSecond, n.tick = place(at), 7, 0
			r, warnings := measure(t, n.run(t, 31), Options{})
			factor, seen := 1.3, n.place >= ahead
			if !seen {
				factor = 2
			}
			n.checkDelay(t, &r.In, factor)
			within(t, "loss", r.In.LossRatio, float64(n.lost)/float64(n.sent), 1.25)
			within(t, "link rate", r.In.InferredLinkRateBPS, n.rate, 1.05)
			if r.In.Reliable != seen || !seen && !warn.TCPNoTimestamps.In(warnings) {
				t.Errorf("reliable: %v, with warnings %v", r.In.Reliable, warnings)
			}
		})
	}
}

func TestThinkingDriftAndDelayedAcknowledgementsAreNoQueue(t *testing.T) {
	for at, name := range placeNames {
		for _, tick := range []float64{1e-3, 0.01} {
			t.Run(fmt.Sprint(name, tick), func(t *testing.T) {
				n := usualNetwork()
				n.place, n.tick, n.rate, n.think, n.drift = place(at), tick, 10e9, 0.5, 100e-6
				r, _ := measure(t, n.run(t, 41), Options{})
				for _, d := range []Direction{r.In, r.Out} {
					if d.Queue != NoQueue || d.P99DelaySeconds > 0.003 || d.LostPackets > 0 || d.RateInferred {
						t.Errorf("queue %s (%s), p99 %v s, %d lost, %v b/s",
							d.Queue, d.Doubt, d.P99DelaySeconds, d.LostPackets, d.InferredLinkRateBPS)
					}
				}
			})
		}
	}
}

func TestReorderingIsNoLoss(t *testing.T) {
	for _, tick := range []float64{0, 1e-3, 0.01} {
		n := usualNetwork()
		n.tick, n.rate, n.reorder = tick, 1e9, 0.05
		r, _ := measure(t, n.run(t, 42), Options{})
		if r.In.LostPackets > 0 || r.In.Reordered < n.sent/50 {
			t.Errorf("tick %v: %d lost and %d reordered of %d", tick, r.In.LostPackets, r.In.Reordered, n.sent)
		}
	}
}

func TestAQueueElsewhere(t *testing.T) {
	for at, name := range placeNames {
		for _, given := range []trace.BitRate{0, 1e9} {
			t.Run(fmt.Sprint(name, given), func(t *testing.T) {
				n := usualNetwork()
				n.place, n.rate = place(at), 1e9
				n.elsewhere = func(t float64) float64 { return max(0.06*math.Sin(t), 0) }
				r, _ := measure(t, n.run(t, 51), Options{InRate: given})
				n.checkDelay(t, &r.In, 1.3)
				if r.In.Queue != Elsewhere || r.In.InferredLinkRateBPS > 0 {
					t.Errorf("queue %s at %v b/s", r.In.Queue, r.In.InferredLinkRateBPS)
				}
			})
		}
	}
}

func TestAQueueEachWay(t *testing.T) {
	for at, name := range placeNames {
		t.Run(name, func(t *testing.T) {
			n := usualNetwork()
			n.place, n.perSecond = place(at), 7
			n.uplink = func(t float64) float64 { return max(0.05*math.Sin(1.3*t), 0) }
			r, _ := measure(t, n.run(t, 54), Options{})
			n.checkDelay(t, &r.In, 1.3)
			if r.Out.Reliable || n.place >= ahead { // behind, only handshakes are answered promptly
				within(t, "mean delay out", r.Out.MeanDelaySeconds, stat.Mean(n.requestDelays, nil), 1.5)
			}
			if !r.In.ShowsThisLink() || r.Out.Queue == NoQueue {
				t.Errorf("in: queue %s, doubt %q; out: queue %s", r.In.Queue, r.In.Doubt, r.Out.Queue)
			}
		})
	}
}

func TestASlowerLinkElsewhere(t *testing.T) {
	n := usualNetwork()
	r, _ := measure(t, n.run(t, 52), Options{InRate: 100e6})
	within(t, "the slower link's rate", r.In.InferredLinkRateBPS, n.rate, 1.05)
	if r.In.Queue != Elsewhere || r.In.RateInferred || r.In.LinkRateBPS != 100e6 {
		t.Errorf("queue %s, against %v b/s", r.In.Queue, r.In.LinkRateBPS)
	}
}

func TestWindowsHoldMM1AtTheirOwnLoad(t *testing.T) {
	n := usualNetwork()
	s := n.run(t, 53)
	r, _ := measure(t, s, Options{InRate: 10e6})
	for _, w := range r.In.Windows[:len(r.In.Windows)-1] {
		var packets, bits float64
		for _, p := range n.captured {
			since := p.time - float64(s.First())/1e9 - w.StartSeconds
			if p.flow%2 == 0 && since >= 0 && since < r.WindowSeconds {
				packets, bits = packets+1, bits+8*float64(p.segment.Payload+headers)
			}
		}
		load := bits / r.WindowSeconds / n.rate
		want := bits / packets / n.rate / (1 - load)
		if math.Abs(w.Utilization-load) > 1e-9 || load < 1 && !(math.Abs(w.MM1MeanDelaySeconds/want-1) < 1e-6) {
			t.Errorf("%+v: want a utilization of %v and %v s", w, load, want)
		}
	}
}

func TestWhatACaptureLacks(t *testing.T) {
	run := func(change func(bool, *trace.Segment) bool) (network, *Result, []trace.Warning) {
		n := usualNetwork()
		n.perSecond, n.change = 7, change
		r, warnings := measure(t, n.run(t, 61), Options{})
		if r.In.Reliable {
			t.Errorf("reliable, with warnings %v", warnings)
		}
		return n, r, warnings
	}
	n, r, warnings := run(func(inbound bool, _ *trace.Segment) bool { return inbound })
	lowerBound := r.In.MeanDelaySeconds < stat.Mean(n.delays, nil)
	if !warn.TCPOneDirection.In(warnings) || r.Transfers.Count > 0 || !lowerBound {
		t.Errorf("one direction: %v, a mean of %v s", warnings, r.In.MeanDelaySeconds)
	}
	within(t, "loss in one direction", r.In.LossRatio, float64(n.lost)/float64(n.sent), 1.25)

	n, r, warnings = run(func(_ bool, s *trace.Segment) bool {
		s.Flags = s.Flags&^trace.HasTimestamps | trace.OptionsCut
		return true
	})
	if !warn.TCPOptionsCut.In(warnings) {
		t.Errorf("options cut: %v", warnings)
	}
	within(t, "mean transfer", r.Transfers.MeanSeconds, stat.Mean(n.transfers, nil), 1.1)

	_, r, warnings = run(func(_ bool, s *trace.Segment) bool { *s = trace.Segment{}; return true })
	if !warn.Has[warn.NoTCP](warnings) || !math.IsNaN(r.In.MeanDelaySeconds+r.In.LossRatio) || r.ShareOfBytes != 0 {
		t.Errorf("no TCP: %v, %+v", warnings, r)
	}
}

func TestAStandingQueueIsInDoubt(t *testing.T) {
	n := usualNetwork()
	n.perSecond, n.responseBytes, n.rate, n.buffer = 1e-9, 8e6, 2e6, 10
	s := n.run(t, 63)
	middle, err := s.Between(10e9, 25e9)
	if err != nil {
		t.Fatal(err)
	}
	r, warnings := measure(t, middle, Options{InRate: 2e6})
	if r.In.Reliable || !warn.TCPNeverIdle.In(warnings) {
		t.Errorf("a mean of %v s, with warnings %v", r.In.MeanDelaySeconds, warnings)
	}
	r, _ = measure(t, s, Options{InRate: 2e6})
	if n.checkDelay(t, &r.In, 1.05); !r.In.ShowsThisLink() {
		t.Errorf("from the start: queue %s, doubt %q", r.In.Queue, r.In.Doubt)
	}
}

func TestPacketsThatTheCaptureMissedAreNotLost(t *testing.T) {
	n, random := usualNetwork(), rand.New(rand.NewPCG(1, 2))
	n.buffer, n.change = 10, func(bool, *trace.Segment) bool { return random.Float64() > 0.02 }
	r, _ := measure(t, n.run(t, 62), Options{})
	n.checkDelay(t, &r.In, 1.15)
	if r.In.LossRatio > 0.001 {
		t.Errorf("a loss of %v", r.In.LossRatio)
	}
}

func TestALongTraceIsSampled(t *testing.T) {
	for _, at := range []place{behind, ahead} {
		n := usualNetwork()
		n.place, n.perSecond, n.seconds = at, 7, 400
		s := n.run(t, 71)
		r, _ := measure(t, s, Options{})
		if 3*r.In.Samples > 2*r.In.DataPackets || !r.In.ShowsThisLink() {
			t.Errorf("%d samples of %d packets; queue %s, doubt %q", r.In.Samples, s.Len(), r.In.Queue, r.In.Doubt)
		}
		n.checkDelay(t, &r.In, 1.2)
		within(t, "link rate", r.In.InferredLinkRateBPS, n.rate, 1.05)
	}
}

func TestSeveralFollowersFindWhatOneDoes(t *testing.T) {
	n := usualNetwork()
	s := n.run(t, 72)
	var found [2]Direction
	var transfers [2]histogram.Distribution
	for i, shares := range []int{1, connection.MostShares} {
		c := newCollector(s)
		if err := c.collect(t.Context(), s, shares); err != nil {
			t.Fatal(err)
		}
		found[i], transfers[i] = c.direction(in, calibrate(c), 0), c.timer.transfers.Distribution(1e9)
	}
	one, several := found[0], found[1]
	if one.LostPackets == 0 || several.LostPackets != one.LostPackets || several.Samples != one.Samples ||
		Join(several.Bins).DataPackets != one.DataPackets || transfers[1].Count() != transfers[0].Count() {
		t.Errorf("several followers found %+v, and one %+v", Join(several.Bins), Join(one.Bins))
	}
	within(t, "mean delay", several.MeanDelaySeconds, one.MeanDelaySeconds, 1.0001)
	within(t, "link rate", several.InferredLinkRateBPS, one.InferredLinkRateBPS, 1.0001)
	within(t, "mean transfer", transfers[1].Mean(), transfers[0].Mean(), 1.0001)
}

// Both ends of a loopback connection have one direction, yet their samples go to one each.
func TestSamplesCountTheBytesOfTheirOwnDirection(t *testing.T) {
	n := usualNetwork()
	s := n.run(t, 73)
	all, err := s.Collect(t.Context(), connection.Columns|trace.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	clear(all.Inbound)
	s = storeOf(t, all, s.Source().Flows.Keys)
	c := newCollector(s)
	if err := c.collect(t.Context(), s, 1); err != nil || len(c.ways[in].samples) == 0 {
		t.Fatal("no samples", err)
	}
	for _, x := range c.ways[in].samples {
		if x.bytes != 0 {
			t.Fatalf("a sample has %d bytes before it, in a direction without packets", x.bytes)
		}
	}
}

func TestRandomHeadersGiveNoNegativeDelay(t *testing.T) {
	a, b := netip.MustParseAddrPort("192.0.2.1:1"), netip.MustParseAddrPort("192.0.2.2:2")
	keys := []trace.FlowKey{{}, {Source: a, Destination: b, Protocol: 6}, {Source: b, Destination: a, Protocol: 6},
		{Source: a, Destination: a, Protocol: 6}}
	for seed := range uint64(100) {
		random, all, now := rand.New(rand.NewPCG(seed, 3)), trace.Batch{}, int64(0)
		spread, gap := uint32(1)<<random.IntN(32), int64(1)<<random.IntN(50)
		for range 1 + random.IntN(400) {
			now += random.Int64N(gap)
			rare := random.Uint32() & random.Uint32() & random.Uint32()
			flags := trace.SegmentFlags(rare) ^ trace.ACK ^ trace.HasTimestamps
			all.Times, all.Lengths = append(all.Times, now), append(all.Lengths, random.Uint32N(1500))
			all.Flows = append(all.Flows, random.Uint32N(4))
			all.Segments = append(all.Segments, trace.Segment{
				Seq: random.Uint32N(spread), Ack: random.Uint32N(spread), Timestamp: random.Uint32N(spread),
				Echo: random.Uint32N(spread), Payload: random.Uint32N(3) * 700, Flags: flags | trace.IsTCP})
			if seed%2 == 0 {
				all.Inbound = append(all.Inbound, random.IntN(2) == 0)
			}
		}
		r, _ := measure(t, storeOf(t, all, keys), Options{})
		for _, d := range []Direction{r.In, r.Out} {
			negative := d.MeanDelaySeconds < 0 || r.Transfers.MeanSeconds < 0
			if negative || math.IsInf(d.MeanDelaySeconds, 0) || d.LossRatio > 1 {
				t.Fatalf("seed %d: a mean of %v s, loss %v, %+v", seed, d.MeanDelaySeconds, d.LossRatio, r.Transfers)
			}
		}
	}
}
