package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

func summaryOf(t rapid.TB, b trace.Batch, opt SummaryOptions) Summary {
	t.Helper()
	store, err := trace.FromBatch(b)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := Summarize(context.Background(), store, opt)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// naivePeak tries every window that starts on a tenth of its width and holds a packet.
func naivePeak(b trace.Batch, window int64) (bytes float64) {
	step := window / 10
	perStep := map[int64]float64{}
	for i, t := range b.Times {
		perStep[(t-b.Times[0])/step] += float64(b.Lengths[i])
	}
	for first := range perStep {
		var total float64
		for i := range int64(10) {
			total += perStep[first+i]
		}
		bytes = max(bytes, total)
	}
	return bytes
}

func TestSummaryEqualsNaiveSums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := rapid.SampledFrom([]int{3, 4, 30, 300, 300, 2000, 2000, 17000}).Draw(t, "packets")
		meanGap := math.Pow10(rapid.IntRange(3, 8).Draw(t, "gap"))
		longest := rapid.SampledFrom([]uint32{1500, 1 << 31}).Draw(t, "longest")
		b := trace.NewBatch(trace.Lengths, n)
		var gaps, lengths []float64
		for now := int64(1_700_000_000e9); b.Len() < n; {
			gap := 1 + int64(meanGap*math.Pow(random.ExpFloat64(), 3))
			now += gap
			b.Times, b.Lengths = append(b.Times, now), append(b.Lengths, 40+random.Uint32N(longest))
			gaps, lengths = append(gaps, float64(gap)), append(lengths, float64(b.Lengths[b.Len()-1]))
		}
		got := summaryOf(t, b, SummaryOptions{LinkRate: 1e9})
		near := func(name string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-9*want) {
				t.Fatalf("%s is %v, want %v", name, got, want)
			}
		}
		gapMean, gapVariance := stat.PopMeanVariance(gaps[1:], nil)
		lengthMean, lengthVariance := stat.PopMeanVariance(lengths, nil)
		near("gap SCV", got.InterarrivalSCV, gapVariance/gapMean/gapMean)
		near("length SCV", got.LengthSCV, lengthVariance/lengthMean/lengthMean)
		near("service time", got.MeanServiceSeconds, 8*lengthMean/1e9)
		near("utilization", got.Utilization, 8*lengthMean*float64(n)/float64(b.Times[n-1]-b.Times[0]))
		near("longest", got.MaxLengthBytes, slices.Max(lengths))
		for _, peak := range got.Peaks {
			window := int64(math.Round(peak.WindowSeconds * 1e9))
			near("peak", peak.BitRate, 8*naivePeak(b, window)/peak.WindowSeconds)
			var held float64
			for i, at := range b.Times {
				if offset := at - b.Times[0] - int64(math.Round(peak.AtSeconds*1e4))*1e5; 0 <= offset && offset < window {
					held += lengths[i]
				}
			}
			near("rate at the peak's time", 8*held/peak.WindowSeconds, peak.BitRate)
		}
	})
}

func TestPoissonPeakMatchesPoissonTraffic(t *testing.T) {
	store, err := synth.Traffic{ArrivalRate: 5000, Lengths: synth.ConstantLengths{}, Packets: 500_000, Seed: 1}.Store(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	summary, err := Summarize(t.Context(), store, SummaryOptions{})
	if err != nil || len(summary.Peaks) < 5 {
		t.Fatal(summary.Peaks, err)
	}
	for _, peak := range summary.Peaks {
		if ratio := peak.BitRate / peak.PoissonBitRate; ratio < 0.88 || ratio > 1.12 {
			t.Errorf("%+v", peak)
		}
	}
}

func TestSummaryOfTooLittleIsUnknown(t *testing.T) {
	for code, b := range map[string]trace.Batch{
		"no-duration": {Times: []int64{5, 5, 5}, Lengths: []uint32{60, 60, 60}},
		"no-lengths":  {Times: []int64{5, 6e9, 7e9}},
	} {
		got := summaryOf(t, b, SummaryOptions{LinkRate: 1e6})
		warned := slices.ContainsFunc(got.Warnings, func(w trace.Warning) bool { return w.Code == code })
		if !warned || !math.IsNaN(got.BitRate) || !math.IsNaN(got.Utilization) || len(got.Peaks) > 0 {
			t.Errorf("%s: %+v", code, got)
		}
	}
}

func TestOverheadCountsInRatesButNotLengths(t *testing.T) {
	got := summaryOf(t, trace.Batch{Times: []int64{0, 1e9}, Lengths: []uint32{100, 100}}, SummaryOptions{LinkRate: 4000, Overhead: 25})
	if got.MeanLengthBytes != 100 || got.BitRate != 2000 || got.MeanServiceSeconds != 0.25 || got.Utilization != 0.5 {
		t.Errorf("%+v", got)
	}
}

func BenchmarkSummarize(b *testing.B) {
	store, err := synth.Traffic{Arrivals: synth.OnOff{}, ArrivalRate: 1e4, Packets: 10_000_000}.Store(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	defer store.Close()
	for b.Loop() {
		if _, err := Summarize(b.Context(), store, SummaryOptions{}); err != nil {
			b.Fatal(err)
		}
	}
}
