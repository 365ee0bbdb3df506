package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/trace"
)

func burstStore(t *testing.T, b trace.Batch) *trace.Store {
	t.Helper()
	s, err := trace.FromBatch(b)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func TestBurstsByHand(t *testing.T) {
	const second = 1e9
	s := burstStore(t, trace.Batch{Times: []int64{0, 1 * second, 2 * second, 12 * second, 20 * second, 20 * second, 24 * second}})
	for _, c := range []struct {
		gap            time.Duration
		sizes, on, off []float64
	}{
		{0, []float64{3, 1, 3}, []float64{2, 0, 4}, []float64{10, 8}}, // the mean gap is 4 s
		{8 * time.Second, []float64{3, 4}, []float64{2, 12}, []float64{10}},
	} {
		b, err := SampleBursts(t.Context(), s, BurstOptions{Gap: c.gap})
		if err != nil || !slices.Equal(b.Gaps.Values, []float64{1, 1, 10, 8, 0, 4}) || b.Lengths.Of != 0 ||
			!slices.Equal(b.Sizes.Values, c.sizes) || !slices.Equal(b.On.Values, c.on) || !slices.Equal(b.Off.Values, c.off) {
			t.Errorf("gap %v: %+v, %v", c.gap, b, err)
		}
	}
}

func TestBurstsAcrossBatches(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var b trace.Batch
	var sizes []float64
	for now := int64(0); b.Len() < 300_000; now += 1000 {
		size := 1 + random.IntN(50)*random.IntN(2)
		for range size {
			now++
			b.Times = append(b.Times, now)
		}
		sizes = append(sizes, float64(size))
	}
	got, err := SampleBursts(t.Context(), burstStore(t, b), BurstOptions{})
	if err != nil || !slices.Equal(got.Sizes.Values, sizes) {
		t.Fatalf("%d bursts, want %d of the sizes made: %v", got.Sizes.Of, len(sizes), err)
	}
	for i, on := range got.On.Values {
		if on != (sizes[i]-1)/1e9 {
			t.Fatalf("burst %d of %v packets lasts %v s", i, sizes[i], on)
		}
	}
}

func TestBurstSampleIsBoundedAndFair(t *testing.T) {
	const n = 600_000
	b := trace.NewBatch(trace.Lengths, n)
	for i := range n {
		b.Times, b.Lengths = append(b.Times, int64(i)), append(b.Lengths, uint32(i%8*1000+i/1000))
	}
	got, err := SampleBursts(t.Context(), burstStore(t, b), BurstOptions{})
	lengths := got.Lengths
	if err != nil || lengths.Of != n || lengths.Largest != 7599 || len(lengths.Values) != n/8 {
		t.Fatalf("%d of %d lengths, largest %v: %v", len(lengths.Values), lengths.Of, lengths.Largest, err)
	}
	if mean := stat.Mean(lengths.Values, nil); math.Abs(mean-3799.5) > 30 { // the standard error is 8
		t.Errorf("the sample's mean is %v, want 3799.5", mean)
	}
}

func TestCountPerBinByHand(t *testing.T) {
	s := burstStore(t, trace.Batch{Times: []int64{5, 6, 14, 15, 36, 47}, Lengths: []uint32{1, 2, 4, 8, 16, 32}})
	got, err := CountPerBin(t.Context(), s, 10)
	if err != nil || !slices.Equal(got.Packets, []float64{3, 1, 0, 1}) || !slices.Equal(got.Bytes, []float64{7, 8, 0, 16}) {
		t.Errorf("%+v, %v", got, err)
	}
	if _, err := CountPerBin(t.Context(), s, 0); err == nil {
		t.Error("a bin width of 0 is accepted")
	}
}
