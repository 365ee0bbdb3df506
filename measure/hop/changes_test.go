package hop

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/traceq/traceq/internal/tools/testenv"
	"github.com/traceq/traceq/internal/warn"
)

var full = flag.Bool("full", false, "run the long studies")

func randomMiddlebox(seed uint64) middlebox {
	r := rand.New(rand.NewPCG(seed, 1))
	one := func(in int) bool { return r.IntN(in) == 0 }
	return middlebox{seed: seed, ipv6: one(2), timestamps: one(2), handshakes: one(2), reusedPorts: one(2),
		shift: one(2), nat: one(4), tunnel: one(6), twoIP: one(2),
		merged:   [][2]bool{{}, {true, false}, {false, true}}[r.IntN(3)],
		fragment: [][2]int{{}, {0, 1232}, {1232, 0}, {1448, 552}}[r.IntN(4)],
		loss:     []float64{0, 0.01, 0.05}[r.IntN(3)], offset: []float64{0, 0, -30, 3600}[r.IntN(4)]}
}

func TestDelayThroughRandomMiddleboxes(t *testing.T) {
	dir := t.TempDir()
	first, end := uint64(0), uint64(50)
	if *full {
		first, end = 1000, 1500
	}
	for seed := first; seed < end; seed++ {
		b := randomMiddlebox(seed)
		name := fmt.Sprintf("%+v", b)
		r, err := measure(t, b.write(t, dir))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		m := r.Measured
		want := Changes{Fragments: b.fragment != [2]int{}, Segments: b.merged != [2]bool{}, Sequence: b.shift}
		if m.Changes != want || m.ChangedPackets+m.UnrelatedPackets > 0 || m.Reverse == nil {
			t.Errorf("%s: %+v, %d changed and %d unrelated", name, m.Changes, m.ChangedPackets, m.UnrelatedPackets)
			continue
		}
		for way, got := range []*MeasuredDirection{&m.MeasuredDirection, m.Reverse} {
			want := b.want[way]
			if mean := want.delays / float64(want.matched); got.MatchedPackets != want.matched ||
				got.LostPackets != want.lost || math.Abs(got.MeanDelaySeconds-mean) > 1e-8 {
				t.Errorf("%s: way %d has %d matched, %d lost and a mean of %v; want %d, %d and %v", name, way,
					got.MatchedPackets, got.LostPackets, got.MeanDelaySeconds, want.matched, want.lost, mean)
			}
		}
	}
}

func TestDelayFindsTheClockThroughAMiddlebox(t *testing.T) {
	b := middlebox{shift: true, merged: [2]bool{true}, fragment: [2]int{0, 1232}, loss: 0.02, offset: -500}
	opt := b.write(t, t.TempDir())
	opt.OffsetSeconds = nil
	r, err := measure(t, opt)
	if err != nil {
		t.Fatal(err)
	}
	if m := r.Measured; m.MatchedPackets != b.want[0].matched || m.LostPackets != b.want[0].lost {
		t.Errorf("got %+v, want %+v", m.MeasuredDirection, b.want[0])
	}
	hopWithin(t, "the offset", r.Measured.Clock.OffsetSeconds, b.offset, 1e-5)
}

func TestDelayDoesNotCallChangedPacketsLost(t *testing.T) {
	for _, b := range []middlebox{{}, {twoIP: true}, {nat: true}, {shift: true, merged: [2]bool{true}}} {
		b.scrambled = true
		r, err := measure(t, b.write(t, t.TempDir()))
		if err != nil {
			t.Fatal(err)
		}
		m := r.Measured
		if m.LostPackets+m.UnrelatedPackets > 0 || m.ChangedPackets < 90 || !hopWarns(r, "delay-changed") ||
			m.MatchedPackets+m.ChangedPackets != b.want[0].matched {
			t.Errorf("want %d matched or changed, got %+v", b.want[0].matched, m)
		}
	}
}

func TestDelayCountsLossBesideAFewPacketsThatBeforeMissed(t *testing.T) {
	h := hop{packets: hopQueue(hopTraffic(18, 4000, 180), hopRate, hopBuffer, hopFixed)}
	_, lost, _ := h.truth(false)
	opt := h.write(t, t.TempDir())
	for i := 1000; i < 1003; i++ {
		if !math.IsNaN(h.packets[i].delay) {
			h.packets[i].time = -1
		}
	}
	opt.Before = h.write(t, t.TempDir()).Before
	r, err := measure(t, Options{Settings: opt})
	if err != nil {
		t.Fatal(err)
	}
	if m := r.Measured; m.LostPackets != lost || m.ChangedPackets > 0 || m.UnrelatedPackets == 0 {
		t.Errorf("want %d lost, got %+v", lost, m)
	}
}

func TestDelaySaysWhenNothingCanBeFollowed(t *testing.T) {
	h := hop{packets: hopBusy(19)}
	opt := h.write(t, t.TempDir())
	h.serialAt = 12
	opt.After = h.write(t, t.TempDir()).After
	if _, err := measure(t, Options{Settings: opt}); err == nil || !strings.Contains(err.Error(), "changes packets") {
		t.Errorf("got %v", err)
	}
}

func TestDelayOfTheSharedHops(t *testing.T) {
	for name, delay := range map[string]float64{"frag": 500e-6, "split": 500e-6, "merged": 1e-3, "isn": 500e-6} {
		path := func(side string) string { return testenv.Trace(t, "../cases/hops/"+name+"-"+side+".pcap.gz") }
		r, err := measure(t, Options{Settings: Settings{Before: path("before"), After: path("after")}})
		if err != nil {
			t.Fatal(err)
		}
		m := r.Measured
		hopWithin(t, name, m.MeanDelaySeconds, delay, 0.02*delay)
		if m.LostPackets+m.ChangedPackets > 0 || slices.ContainsFunc(r.Warnings, warn.Is[warn.DelayUnrelated]) {
			t.Errorf("%s: got %+v with %v", name, m, r.Warnings)
		}
	}
}

func TestDelayRefusesANameThatBothInterfacesHave(t *testing.T) {
	var file bytes.Buffer
	for range 2 { // sections that overlap, so that each has its own interface
		w, err := pcapgo.NewNgWriterInterface(&file, pcapgo.NgInterface{Name: "eth0", LinkType: layers.LinkTypeRaw},
			pcapgo.NgWriterOptions{})
		for second := int64(1); err == nil && second < 4; second++ {
			seen := gopacket.CaptureInfo{Timestamp: time.Unix(second, 0), CaptureLength: 20, Length: 20}
			err = cmp.Or(w.WritePacket(seen, new(middlebox).ip(0, 0, protoUDP, uint32(second), 0, 0)), w.Flush())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	_, err := measure(t, Options{Settings: Settings{Before: "-", Stdin: &file, BeforeInterface: "eth0"}})
	if err == nil || !strings.Contains(err.Error(), `both interfaces are called "eth0"`) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkManyConnections matches 100,000 connections of 8 packets. With
// TRACEQ_KEEP set to a folder it leaves the last captures there.
func BenchmarkManyConnections(b *testing.B) {
	for _, box := range []middlebox{{}, {shift: true}, {nat: true}, {shift: true, nat: true}} {
		b.Run(fmt.Sprintf("shift=%v,nat=%v", box.shift, box.nat), func(b *testing.B) {
			box.handshakes, box.timestamps = true, true
			box.playShort(100_000)
			opt := box.save(b, cmp.Or(os.Getenv("TRACEQ_KEEP"), b.TempDir()))
			box.frames = [2][]frame{}
			for b.Loop() {
				if r, err := measure(b, opt); err != nil || r.Measured.MatchedPackets != box.want[0].matched {
					b.Fatal(err, r)
				}
			}
		})
	}
}
