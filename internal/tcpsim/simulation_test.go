package tcpsim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/internal/tcpsim/webload"
)

var congestions = []tcpsim.Congestion{tcpsim.Cubic, tcpsim.Reno, tcpsim.BBR}

func randomLoss(seed uint64, share float64) func() bool {
	random := rand.New(rand.NewPCG(seed, 2))
	return func() bool { return random.Float64() < share }
}

func TestEveryByteIsDelivered(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		script, bytes, transfers, err := webload.Web{Connections: 20, PerSecond: 20, LeastBytes: 3000,
			Seed: seed}.Script()
		if err != nil {
			t.Fatal(err)
		}
		var links [2]webload.Link
		for i := range links {
			links[i] = webload.Link{
				Rate:        math.Pow(10, rapid.Float64Range(5, 10).Draw(t, "log rate")),
				BufferBytes: rapid.SampledFrom([]int{0, 3100, 10_000, 100_000}).Draw(t, "buffer"),
				Drops:       randomLoss(seed+uint64(i), rapid.SampledFrom([]float64{0, 0.01, 0.15}).Draw(t, "loss")),
			}
		}
		ended := 0
		sim, err := webload.Play(t.Context(), script, links[0], links[1], tcpsim.Options{
			Congestion: rapid.SampledFrom(congestions).Draw(t, "congestion"),
			Transfer:   func(time.Duration, time.Duration, uint8) { ended++ },
		})
		if err != nil || sim.DeliveredBytes != bytes || ended != transfers || sim.Open() != 0 {
			t.Fatalf("%+v with %d transfers and %d still open, want %d bytes in %d: %v", sim.Totals, ended,
				sim.Open(), bytes, transfers, err)
		}
	})
}

// oneResponse has a round trip of about 50 ms.
func oneResponse(t *testing.T, bytes int64, window uint32) *tcpsim.Script {
	script := tcpsim.NewScript("")
	draft, ends := script.Begin(), webload.Ends(10)
	ends[0].Window = window
	script.Add(&draft, 0, tcpsim.Message{Bytes: 1, Answer: bytes})
	script.Add(&draft, 1, tcpsim.Message{Bytes: bytes, After: 1})
	script.End(&draft, tcpsim.Connection{Ends: ends})
	if err := script.Seal(); err != nil {
		t.Fatal(err)
	}
	return script
}

// download returns how long one response takes.
func download(t *testing.T, bytes int64, link webload.Link, congestion tcpsim.Congestion,
	window uint32) (seconds float64) {
	_, err := webload.Play(t.Context(), oneResponse(t, bytes, window), link, webload.Link{}, tcpsim.Options{
		Congestion: congestion, Transfer: func(_, took time.Duration, _ uint8) { seconds = took.Seconds() },
	})
	if err != nil {
		t.Fatal(err)
	}
	return seconds
}

const roundTrip = 0.05005

func wantNear(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	t.Logf("%s is %.3f of %.4g", name, got/want, want)
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g within %g", name, got, want, tolerance)
	}
}

// Under random loss p, the mean window is 1.31 / √p.
func TestRenoFollowsTheSquareRootLaw(t *testing.T) {
	const segments = 300_000
	for _, p := range []float64{0.0003, 0.001, 0.003, 0.01} {
		link := webload.Link{Drops: randomLoss(1, p)}
		seconds := download(t, segments*webload.MSS, link, tcpsim.Reno, 0)
		wantNear(t, "the mean window", segments*roundTrip/seconds, 1.31/math.Sqrt(p), 0.15)
	}
}

// With a loss every 1/p segments, the mean window is 1.054 RTT^¾ / p^¾ (RFC 8312, section 5).
func TestCubicFollowsItsResponseFunction(t *testing.T) {
	const period, segments = 50_000, 1_000_000
	seconds := func(segments int64) float64 {
		sent := 0
		link := webload.Link{Drops: func() bool { sent++; return sent%period == 0 }}
		return download(t, segments*webload.MSS, link, tcpsim.Cubic, 0)
	}
	steady := seconds(2*segments) - seconds(segments) // the first dozen losses only undo slow start
	wantNear(t, "the mean window", segments*roundTrip/steady, 1.054*math.Pow(roundTrip*period, 0.75), 0.1)
}

// dropping loses the packets with the given numbers. The SYN's answer is number 1.
func dropping(numbers ...int) func() bool {
	sent := 0
	return func() bool { sent++; return slices.Contains(numbers, sent) }
}

// A draining link delays its first five packets by 20 ms, drops the next two, and delays the rest by its own time.
type draining struct {
	webload.Link
	sim     *tcpsim.Simulation
	offered int
	later   time.Duration
}

func (l *draining) Offer(at time.Duration, p tcpsim.Packet) time.Duration {
	switch l.offered++; {
	case l.offered <= 5:
		l.sim.Delivered(p.Tag, at+20*time.Millisecond)
	case l.offered <= 7:
		l.sim.Dropped(p.Tag)
	default:
		l.sim.Delivered(p.Tag, at+l.later)
	}
	return tcpsim.Never
}

// Linux takes a probe's answer for the original's if it comes within the least round trip.
func TestAProbeThatFindsTheQueueDrainedLeadsToATimeout(t *testing.T) {
	took := func(later time.Duration) (took time.Duration) {
		link := &draining{later: later}
		link.sim = tcpsim.New(oneResponse(t, 6*webload.MSS, 0), tcpsim.Options{Links: [2]tcpsim.Link{link},
			Transfer: func(_, d time.Duration, _ uint8) { took = d }})
		if err := link.sim.Advance(t.Context(), tcpsim.Never); err != nil {
			t.Fatal(err)
		}
		return took
	}
	if drained, full := took(19*time.Millisecond), took(21*time.Millisecond); drained < full+150*time.Millisecond {
		t.Errorf("it took %v with a shorter queue, and %v with a longer one", drained, full)
	}
}

// When the reordering timer finds losses, BBR keeps its window and so repairs them in one round trip.
func TestBBRRepairsOverdueLossesAtOnce(t *testing.T) {
	seconds := func(lost ...int) float64 {
		return download(t, 8*webload.MSS, webload.Link{Drops: dropping(lost...)}, tcpsim.BBR, 0)
	}
	if one, six := seconds(8), seconds(3, 4, 5, 6, 7, 8); six > one+roundTrip/2 {
		t.Errorf("six losses took %.3f s, and one %.3f s", six, one)
	}
}

func TestLimitsOfOneTransfer(t *testing.T) {
	const bytes, rate = 30e6, 20e6
	full := 8 * bytes * (webload.MSS + webload.Header) / webload.MSS / rate
	for _, congestion := range congestions {
		link := webload.Link{Rate: rate, BufferBytes: 200_000}
		wantNear(t, string(congestion)+" on a full link", download(t, bytes, link, congestion, 0), full, 0.06)
		wantNear(t, string(congestion)+" in a window",
			download(t, bytes, webload.Link{}, congestion, 40*webload.MSS),
			bytes/(40*webload.MSS)*roundTrip, 0.06)
	}
	wantNear(t, "slow start of 10, 20 and 40 segments",
		download(t, 70*webload.MSS, webload.Link{}, tcpsim.Reno, 0), 3*roundTrip, 1e-9)
	lossy := webload.Link{Rate: rate, BufferBytes: 200_000, Drops: randomLoss(1, 0.01)}
	wantNear(t, "BBR under random loss", download(t, bytes, lossy, tcpsim.BBR, 0), full, 0.15)
}

func TestAScriptThatSpillsPlaysWhole(t *testing.T) {
	script, bytes, _, err := webload.Web{Connections: 100_000, PerSecond: 1000, LeastBytes: 10}.Script()
	if err != nil {
		t.Fatal(err)
	}
	defer script.Close()
	sim := tcpsim.New(script, tcpsim.Options{})
	if err := sim.Advance(t.Context(), tcpsim.Never); err != nil || sim.DeliveredBytes != bytes {
		t.Errorf("%d of %d bytes were delivered: %v", sim.DeliveredBytes, bytes, err)
	}
}
