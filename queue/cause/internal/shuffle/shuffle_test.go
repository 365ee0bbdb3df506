package shuffle

import (
	"math"
	"testing"

	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

func generate(t testing.TB, traffic synth.Traffic) *trace.Store {
	t.Helper()
	s, err := traffic.Store(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func TestShufflingPoissonTrafficLeavesMM1(t *testing.T) {
	for _, packets := range []int{100_000, 400_001} {
		waits, err := Measure(t.Context(), generate(t, synth.Traffic{Packets: packets, Seed: 3}), 0.5, 1)
		if err != nil {
			t.Fatal(err)
		}
		all := []float64{waits.Original, waits.Gaps.Mean, waits.Apart.Mean}
		for _, block := range waits.Blocks {
			all = append(all, block.Mean)
		}
		for i, wait := range all {
			if math.Abs(wait-1) > 0.06 {
				t.Errorf("%d packets: wait %d is %v, and M/M/1 has 1", packets, i, wait)
			}
		}
	}
}

func TestAnotherUtilizationNeedsNoSecondWalk(t *testing.T) {
	for _, packets := range []int{5000, 130_000} {
		s := generate(t, synth.Traffic{Arrivals: synth.OnOff{Sources: 4}, Packets: packets})
		light, lightErr := Measure(t.Context(), s, 0.3, 1)
		want, wantErr := Measure(t.Context(), s, 0.8, 1)
		if lightErr != nil || wantErr != nil {
			t.Fatal(lightErr, wantErr)
		}
		got, err := light.At(t.Context(), 0.8, want.Original)
		if err != nil || math.Abs(got.Apart.Mean/want.Apart.Mean-1) > 1e-4 {
			t.Fatalf("%d packets: %v, want %v; error %v", packets, got.Apart, want.Apart, err)
		}
		for i, block := range want.Blocks {
			if math.Abs(got.Blocks[i].Mean/block.Mean-1) > 1e-4 {
				t.Errorf("%d packets: %v, want %v", packets, got.Blocks[i], block)
			}
		}
	}
}

func TestALongTraceGivesWhatShufflingItWholeWould(t *testing.T) {
	const packets = 200_000
	withHole, err := generate(t, synth.Traffic{Packets: packets}).Collect(t.Context(), trace.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	for i := packets / 2; i < packets; i++ {
		withHole.Times[i] += 1e15
	}
	hole, err := trace.FromBatch(withHole)
	if err != nil {
		t.Fatal(err)
	}
	for name, s := range map[string]*trace.Store{
		"on/off":  generate(t, synth.Traffic{Arrivals: synth.OnOff{Sources: 4}, Packets: packets}),
		"batches": generate(t, synth.Traffic{Arrivals: synth.Batches{MeanSize: 200}, Packets: packets}),
		"floods":  generate(t, synth.Traffic{Arrivals: synth.Batches{MeanSize: 3000}, Packets: packets}),
		"hole":    hole,
	} {
		whole, err := measure(t.Context(), s, 0.7, 1, packets)
		if err != nil {
			t.Fatal(err)
		}
		sampled, err := measure(t.Context(), s, 0.7, 1, packets/4)
		if err != nil || sampled.SampledPackets > packets/4 || whole.SampledPackets != packets {
			t.Fatalf("%s: samples of %d and %d packets, error %v", name, sampled.SampledPackets, whole.SampledPackets, err)
		}
		agree := func(what any, got, want Wait) {
			if got.Mean < want.Range.Low/1.25 || got.Mean > want.Range.High*1.25 {
				t.Errorf("%s, %v: %.3g from the sample, %.3g from the whole", name, what, got.Mean, want)
			}
		}
		agree("gaps", sampled.Gaps, whole.Gaps)
		agree("apart", sampled.Apart, whole.Apart)
		for i, block := range whole.Blocks {
			agree(block.Packets, sampled.Blocks[i].Wait, block.Wait)
		}
	}
}

func BenchmarkMeasure10M(b *testing.B) {
	s := generate(b, synth.Traffic{Arrivals: synth.OnOff{}, Lengths: synth.MixedLengths{}, Packets: 10_000_000})
	for b.Loop() {
		if _, err := Measure(b.Context(), s, 0.5, 1); err != nil {
			b.Fatal(err)
		}
	}
}
