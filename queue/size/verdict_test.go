package size

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// arrivals are packets with their times in seconds.
type arrivals struct {
	times   []float64
	lengths []uint32
}

var lengthMixes = [][]uint32{{1500}, {64, 64, 576, 1500}, {60, 120}}

// offered returns Poisson arrivals at a load of the rate. With bursts, they come
// five times as fast in the first 30 ms of every 150.
func offered(seed uint64, packets int, rate, load float64, mix []uint32, bursts bool) (a arrivals) {
	random, now, mean := rand.New(rand.NewPCG(seed, 1)), 0.0, 0.0
	for _, length := range mix {
		mean += float64(length) / float64(len(mix))
	}
	for range packets {
		now += random.ExpFloat64() * 8 * mean / (rate * load)
		at := now
		if bursts {
			at = now - 0.8*math.Mod(now, 0.15)
		}
		a.times, a.lengths = append(a.times, at), append(a.lengths, mix[random.IntN(len(mix))])
	}
	return a
}

// behind returns the departures from a FIFO link, and the share of their
// duration in busy periods longer than 10 ms.
func (a arrivals) behind(rate float64, overhead uint32) (left arrivals, share float64) {
	var start, free, busy float64
	for i, at := range append(a.times, math.Inf(1)) {
		if at > free {
			if free-start > 0.01 {
				busy += free - start
			}
			start = at
		}
		if i < len(a.times) {
			free = max(free, at) + 8*float64(a.lengths[i]+overhead)/rate
			left.times = append(left.times, free)
		}
	}
	left.lengths = a.lengths
	return left, busy / (free - left.times[0])
}

// stamped returns the packets as a clock of the given tick shows them.
func (a arrivals) stamped(tick float64) arrivals {
	a.times = slices.Clone(a.times)
	for i, at := range a.times {
		a.times[i] = math.Floor(at/tick) * tick
	}
	return a
}

func (a arrivals) store(t *testing.T, warnings ...trace.Warning) *trace.Store {
	t.Helper()
	batch := trace.Batch{Lengths: a.lengths}
	for _, at := range a.times {
		batch.Times = append(batch.Times, int64(math.Round(at*1e9)))
	}
	builder := trace.NewBuilder(trace.BuilderOptions{Columns: trace.Lengths})
	if err := builder.Append(batch); err != nil {
		t.Fatal(err)
	}
	s, err := builder.Finish(t.Context(), trace.Source{Warnings: warnings})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func judged(t *testing.T, s *trace.Store, opt JudgeOptions) *Judgement {
	t.Helper()
	j, _, err := Judge(t.Context(), s, opt)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func TestDeparturesFromAFullLinkAreSaturated(t *testing.T) {
	for seed, rate := range []float64{2e6, 10e6, 100e6} {
		for _, mix := range lengthMixes {
			for _, counted := range [][2]uint32{{0, 0}, {24, 0}, {0, 24}, {24, 24}} { // by the link, and by the user
				t.Run(fmt.Sprint(rate, mix, counted), func(t *testing.T) {
					left, share := offered(uint64(seed), 30_000, rate, 0.6, mix, true).behind(rate, counted[0])
					s := left.stamped(1e-6).store(t).WithOverhead(counted[1])
					j := judged(t, s, JudgeOptions{LinkRate: trace.BitRate(rate)})
					if j.Verdict != Saturated || math.Abs(j.SaturatedShare-share) > 0.06 {
						t.Errorf("%s for %.3f of the time, want %.3f", j.Verdict, j.SaturatedShare, share)
					}
					if j := judged(t, s, JudgeOptions{LinkRate: trace.BitRate(rate / 2)}); j.Verdict != TooSlow {
						t.Errorf("half the rate is %s", j.Verdict)
					}
				})
			}
		}
	}
}

func TestACeilingIsNamedAndHidesTheDemand(t *testing.T) {
	left, share := offered(1, 30_000, 7e6, 0.6, lengthMixes[1], true).behind(7e6, 0)
	s := left.store(t)
	j := judged(t, s, JudgeOptions{})
	if j.Verdict != Unknown || j.Ceiling == nil || math.Abs(j.Ceiling.Rate/7e6-1) > 0.01 ||
		math.Abs(j.SaturatedShare-share) > 0.05 || !slices.Contains(j.Doubts, warn.Code[warn.Saturated]()) {
		t.Errorf("%+v with the ceiling %+v, for a share of %.3f", j, j.Ceiling, share)
	}
	// A burst takes 90 ms of the ceiling, so at 20 times that rate it is gone in under 10 ms.
	for rate, want := range map[trace.BitRate]Verdict{9e6: Unknown, 140e6: Enough} {
		if j := judged(t, s, JudgeOptions{LinkRate: rate}); j.Verdict != want {
			t.Errorf("%v b/s is %s, want %s", rate, j.Verdict, want)
		}
	}
}

func TestJitterDoesNotHideAFullLink(t *testing.T) {
	left, _ := offered(1, 50_000, 100e6, 1.2, lengthMixes[0], false).behind(100e6, 0)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range left.times {
		left.times[i] += 1.5e-3 * random.Float64()
	}
	slices.Sort(left.times)
	if j := judged(t, left.store(t), JudgeOptions{LinkRate: 100e6}); j.Verdict != Saturated || j.SaturatedShare < 0.95 {
		t.Errorf("%+v", j)
	}
}

func TestPoissonTrafficHasNoCeiling(t *testing.T) {
	for seed := range uint64(4) {
		for _, rate := range []float64{1e6, 30e6, 1e9, 40e9} {
			for _, mix := range lengthMixes {
				for _, load := range []float64{0.2, 0.85} {
					s := offered(seed, 3000<<seed, rate, load, mix, false).store(t)
					j := judged(t, s, JudgeOptions{LinkRate: trace.BitRate(rate)})
					if j.Ceiling != nil || j.SaturatedShare != 0 || rate > 1e6 && load < 0.5 && j.Verdict != Enough {
						t.Errorf("seed %d, %v b/s, lengths %v, load %v: %+v", seed, rate, mix, load, j)
					}
				}
			}
		}
	}
}

func TestASteadySenderIsNoFullLink(t *testing.T) {
	var a arrivals
	for i := range 5000 {
		a.times, a.lengths = append(a.times, float64(i)*1.000001e-3), append(a.lengths, 1250)
	}
	for rate, want := range map[trace.BitRate]Verdict{0: Unknown, 5e6: TooSlow, 10e6: Saturated, 20e6: Enough} {
		j := judged(t, a.store(t), JudgeOptions{LinkRate: rate})
		if j.Verdict != want || (j.Ceiling != nil) != (want == Saturated) {
			t.Errorf("%v b/s: %+v", rate, j)
		}
	}
}

func TestClockworkIsNoCeiling(t *testing.T) {
	var a arrivals
	for i := range 6000 { // every 50 ms a request, an answer and an acknowledgement
		a.times = append(a.times, float64(i/3)*0.050001+float64(i%3)*1e-3)
		a.lengths = append(a.lengths, []uint32{90, 200, 60}[i%3])
	}
	if j := judged(t, a.store(t), JudgeOptions{LinkRate: 1e6}); j.Verdict != Enough || j.Ceiling != nil {
		t.Errorf("%+v", j)
	}
}

func TestWhatTheCaptureCannotShowIsUnknown(t *testing.T) {
	a := offered(1, 20_000, 10e6, 0.06, lengthMixes[1], false)
	few := arrivals{a.times[:50], a.lengths[:50]}
	drops := func(share float64) trace.Warning { return warn.New(warn.CaptureDrops{Packets: 1, Share: share}) }
	for _, c := range []struct {
		store *trace.Store
		rate  trace.BitRate
		want  Verdict
		doubt string
	}{
		{a.stamped(1).store(t), 10e6, Unknown, "advice-coarse-clock"},
		{a.stamped(1).store(t), 300e3, TooSlow, "advice-coarse-clock"},
		{a.stamped(1).store(t), 1e9, Enough, "advice-coarse-clock"},
		{a.store(t, drops(0.05)), 10e6, Unknown, "capture-drops"},
		{a.store(t, drops(1e-4)), 10e6, Enough, "capture-drops"},
		{a.store(t, drops(0.05)), 700e3, TooSlow, "capture-drops"},
		{few.store(t), 10e6, Unknown, "advice-few-packets"},
	} {
		j := judged(t, c.store, JudgeOptions{LinkRate: c.rate})
		if j.Verdict != c.want || !slices.Equal(j.Doubts, []string{c.doubt}) {
			t.Errorf("%s at %v b/s: %+v, want %s", c.doubt, c.rate, j, c.want)
		}
	}
}

func measuredIn(p99, rate float64, packets int) *Evidence {
	r := new(tcp.Result)
	r.In.Reliable, r.In.Queue = true, tcp.ThisLink
	r.In.P99DelaySeconds, r.In.InferredLinkRateBPS, r.In.DataPackets = p99, rate, packets
	return &Evidence{measured: r}
}

func TestEvidenceDecidesOnlyForItsOwnLink(t *testing.T) {
	s := offered(1, 5000, 10e6, 0.2, lengthMixes[0], false).store(t)
	evidence := measuredIn(0.05, 9.9e6, 0)
	j := judged(t, s, JudgeOptions{LinkRate: 10e6, Evidence: evidence})
	if j.Verdict != TooSlow || j.Basis != Measured {
		t.Errorf("on its link: %+v", j)
	}
	if j := judged(t, s, JudgeOptions{LinkRate: 20e6, Evidence: evidence}); j.Verdict != Enough || j.Basis != Replayed {
		t.Errorf("on another: %+v", j)
	}
}

// M/D/1 with room for one packet loses ρ/(1+ρ), however short its delay.
func TestABufferThatDropsIsNotEnough(t *testing.T) {
	s := offered(1, 20_000, 10e6, 0.25, lengthMixes[0], false).store(t)
	j := judged(t, s, JudgeOptions{LinkRate: 10e6, Buffer: replay.Buffer{Packets: 1}})
	if j.Verdict != TooSlow || math.Abs(j.Judged.LossRatio-0.2) > 0.01 {
		t.Errorf("%+v", j)
	}
}

func TestTheWorseDirectionSpeaks(t *testing.T) {
	order := []*Judgement{{Verdict: Unknown, few: true}, {Verdict: Enough}, {Verdict: Unknown}, {Verdict: TooSlow},
		{Verdict: Saturated}}
	for i, worse := range order {
		for _, better := range order[:i] {
			if Worst(better, worse).Direction != "out" || Worst(worse, better).Direction != "in" {
				t.Errorf("%+v is not worse than %+v", worse, better)
			}
		}
	}
}

// Packets of one length that left a slower link may have come at any speed.
func TestALowerCeilingOfFullFramesIsNotEnough(t *testing.T) {
	left, _ := offered(1, 30_000, 7e6, 0.6, lengthMixes[0], true).behind(7e6, 0)
	quiet := offered(2, 3000, 7e6, 0.05, lengthMixes[0], false)
	for _, at := range quiet.times {
		left.times = append(left.times, left.times[29_999]+at)
	}
	left.lengths = append(left.lengths, quiet.lengths...)
	for rate, want := range map[trace.BitRate]Verdict{9e6: Unknown, 140e6: Enough} {
		if j := judged(t, left.store(t), JudgeOptions{LinkRate: rate}); j.Verdict != want {
			t.Errorf("%v b/s is %s, want %s", rate, j.Verdict, want)
		}
	}
}

func TestAcknowledgementsAreNoFullLink(t *testing.T) {
	const length, gap = 66, 0.002 // 264 kb/s, or 360 with Ethernet's framing
	var a arrivals
	for i := range 5000 { // and a pause after every 500
		a.times, a.lengths = append(a.times, float64(i)*gap*1.000001+float64(i/500)), append(a.lengths, length)
	}
	s := a.store(t).WithSource(trace.Source{Sides: &trace.Sides{Out: 5000}, Selection: trace.Selection{Direction: "out"}})
	for rate, want := range map[trace.BitRate]Verdict{264e3: Saturated, 360e3: Enough} {
		if j := judged(t, s, JudgeOptions{LinkRate: rate}); j.Verdict != want {
			t.Errorf("%v b/s is %s, want %s", rate, j.Verdict, want)
		}
	}
}

func TestAFewMeasuredPacketsDoNotVouchForTheRest(t *testing.T) {
	for _, c := range []struct {
		bursts  bool
		packets int
		verdict Verdict
		basis   Basis
	}{{true, 500, TooSlow, Replayed}, {true, 4500, Enough, Measured}, {false, 500, Enough, Measured}} {
		s := offered(1, 5000, 10e6, 0.4, lengthMixes[0], c.bursts).store(t)
		evidence := measuredIn(0.002, 10e6, c.packets)
		j := judged(t, s, JudgeOptions{LinkRate: 10e6, Evidence: evidence})
		if j.Verdict != c.verdict || j.Basis != c.basis {
			t.Errorf("%+v: %+v", c, j)
		}
	}
}

func TestACallDoesNotHideTheDemand(t *testing.T) {
	a := offered(1, 300, 10e3, 1, lengthMixes[1], false)
	for i := range 3000 {
		a.times, a.lengths = append(a.times, a.times[299]+float64(i+1)*0.020001), append(a.lengths, 214)
	}
	if j := judged(t, a.store(t), JudgeOptions{LinkRate: 10e6}); j.Verdict != Enough || j.Ceiling == nil {
		t.Errorf("%+v", j)
	}
}
