package selfsim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

func fgn(t testing.TB, n int, h float64) []float64 {
	t.Helper()
	x, err := synth.FractionalNoise(n, h, 1)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func generate(n int, value func(i int, random *rand.Rand) float64) []float64 {
	x, random := make([]float64, n), rand.New(rand.NewPCG(1, 2))
	for i := range x {
		x[i] = value(i, random)
	}
	return x
}

func hasWarning(warnings []trace.Warning, code string) bool {
	return slices.ContainsFunc(warnings, func(w trace.Warning) bool { return w.Code == code })
}

func TestEachEstimatorAlone(t *testing.T) {
	for name, estimator := range map[string]func([]float64, selfsim.Options) selfsim.Estimate{
		"variance": selfsim.AggregatedVariance, "R/S": selfsim.RescaledRange, "periodogram": selfsim.Periodogram,
		"Whittle": selfsim.Whittle, "wavelet": selfsim.Wavelet, "DFA": selfsim.DFA,
	} {
		for _, h := range []float64{0.3, 0.75} {
			e := estimator(fgn(t, 16411, h), selfsim.Options{}) // a prime length
			if !(math.Abs(e.H-h) < 0.06) || !e.CI95.Contains(e.H) || !e.Fitted.Known() || len(e.Points) < 5 ||
				len(e.Curve) < 2 {
				t.Errorf("%s at H = %v: %.3f %.3f over %v, with %d points", name, h, e.H, e.CI95, e.Fitted,
					len(e.Points))
			}
		}
		if e := estimator([]float64{1, 2, 3}, selfsim.Options{}); !math.IsNaN(e.H) || e.CI95.Known() {
			t.Errorf("%s on three values: %v %v", name, e.H, e.CI95)
		}
	}
}

func TestInsufficientData(t *testing.T) {
	spike, withNaN := make([]float64, 5000), fgn(t, 5000, 0.7)
	spike[77], withNaN[77] = 1, math.NaN()
	for name, c := range map[string]struct {
		series []float64
		code   string
	}{
		"empty": {nil, "too-few-values"}, "tiny": {fgn(t, 50, 0.7), "too-few-values"},
		"zeros": {make([]float64, 5000), "constant-series"}, "constant": {slices.Repeat([]float64{0.1}, 5000),
			"constant-series"},
		"one spike": {spike, "constant-series"}, "NaN": {withNaN, "not-finite"},
	} {
		r := selfsim.Hurst(c.series, selfsim.Options{})
		if r.Verdict != selfsim.InsufficientData || !math.IsNaN(r.H) || !math.IsNaN(r.Estimators.Whittle.H) ||
			!hasWarning(r.Warnings, c.code) {
			t.Errorf("%s: %s, H = %v, warnings %v", name, r.Verdict, r.H, r.Warnings)
		}
	}
}

func TestCauses(t *testing.T) {
	const n = 8192
	noisy := func(level func(i int) float64) []float64 {
		return generate(n, func(i int, random *rand.Rand) float64 { return level(i) + random.NormFloat64() })
	}
	summed := func(x []float64) []float64 { return floats.CumSum(x, x) }
	silent := fgn(t, n, 0.5)
	clear(silent[1000:5000])
	for name, c := range map[string]struct {
		series []float64
		want   selfsim.Cause
	}{
		"trend":           {noisy(func(i int) float64 { return float64(i) / n }), selfsim.Trend},
		"shift":           {noisy(func(i int) float64 { return float64(i / 5000) }), selfsim.LevelShift},
		"cycle":           {noisy(func(i int) float64 { return math.Sin(float64(i) / 100) }), selfsim.SlowCycle},
		"silence":         {silent, selfsim.Standstill},
		"random walk":     {summed(fgn(t, n, 0.5)), selfsim.RunningSum},
		"Brownian, H=0.3": {summed(fgn(t, n, 0.3)), selfsim.RunningSum},
		"Brownian, H=0.8": {summed(fgn(t, n, 0.8)), selfsim.RunningSum},
		"counter": {summed(generate(n, func(_ int,
			random *rand.Rand) float64 {
			return random.ExpFloat64()
		})), selfsim.RunningSum},
		"1, 2, 3": {floats.Span(make([]float64, n), 1, n), selfsim.RunningSum},
	} {
		r := selfsim.Hurst(c.series, selfsim.Options{})
		if r.Verdict != selfsim.NonStationary || r.Cause != c.want || hasWarning(r.Warnings,
			"running-sum") != (c.want == selfsim.RunningSum) {
			t.Errorf("%s: %s, cause %q, warnings %v", name, r.Verdict, r.Cause, r.Warnings)
		}
	}
}

// The hump at the shortest period passes for short memory, and the slope after it is too steep.
func TestOnOffSourcesAreLongRange(t *testing.T) {
	const packets, bins = 200_000, 1 << 16
	for seed := range uint64(4) {
		s, err := synth.Traffic{Arrivals: synth.OnOff{Sources: 30, OnShare: 0.5, BurstPackets: 25},
			Packets: packets, Seed: seed}.Store(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		counts, err := estimate.CountPerBin(t.Context(), s, estimate.BinWidth(s, bins))
		if err != nil {
			t.Fatal(err)
		}
		if r := selfsim.Hurst(counts.Packets, selfsim.Options{Events: packets}); r.Verdict != selfsim.LongRange ||
			!r.CI95.Contains(0.8) || math.Abs(r.H-0.8) > 0.08 {
			t.Errorf("seed %d: %s, H = %.2f %.2f", seed, r.Verdict, r.H, r.CI95)
		}
	}
}

// Independent gaps have long memory if, and only if, their variance is infinite.
func TestMemoryInTheGapsTail(t *testing.T) {
	const packets, bins = 300_000, 1 << 16
	judge := func(gaps []float64) selfsim.HurstResult {
		times, counts := floats.CumSum(gaps, gaps), make([]float64, bins)
		for _, at := range times[:packets-1] {
			counts[int(at/times[packets-1]*bins)]++
		}
		return selfsim.Hurst(counts, selfsim.Options{Events: packets})
	}
	if r := judge(pareto(packets, 1.4)); r.Verdict != selfsim.LongRange || r.Cause != selfsim.Silences ||
		!r.CI95.Contains((3-1.4)/2) {
		t.Errorf("Pareto gaps: %s, cause %q, H in %.2f", r.Verdict, r.Cause, r.CI95)
	}
	lognormal := generate(packets, func(_ int, random *rand.Rand) float64 { return math.Exp(2 * random.NormFloat64()) })
	if r := judge(lognormal); r.Verdict == selfsim.LongRange {
		t.Errorf("lognormal gaps: %s, H in %.2f", r.Verdict, r.CI95)
	}
}

func TestCycleBesideLongMemory(t *testing.T) {
	for _, period := range []float64{7, 24, 288.5} {
		x := fgn(t, 20000, 0.8)
		for i := range x {
			x[i] += 2 * math.Sin(2*math.Pi*float64(i)/period)
		}
		r := selfsim.Hurst(x, selfsim.Options{})
		if r.Cycle == nil || math.Abs(r.Cycle.Period/period-1) > 0.005 || math.Abs(r.Cycle.Share-2.0/3) > 0.1 ||
			math.Abs(r.H-0.8) > 0.05 {
			t.Errorf("period %v: cycle %+v, H = %.3f", period, r.Cycle, r.H)
		}
	}
	if cycle := selfsim.FindCycle(fgn(t, 20000, 0.9), selfsim.Options{}); cycle != nil {
		t.Errorf("noise has a cycle: %+v", cycle)
	}
}

func TestWindowsShowAChangeOfH(t *testing.T) {
	if r := selfsim.Hurst(fgn(t, 32768, 0.8), selfsim.Options{}); r.Unstable || len(r.Windows) != 8 {
		t.Errorf("one H: unstable %v in %d windows", r.Unstable, len(r.Windows))
	}
	r := selfsim.Hurst(append(fgn(t, 16384, 0.55), fgn(t, 16384, 0.9)...), selfsim.Options{})
	if first, last := r.Windows[0], r.Windows[len(r.Windows)-1]; !r.Unstable || first.H > 0.7 || last.H < 0.75 ||
		last.To != 32768 {
		t.Errorf("two H: unstable %v in %+v", r.Unstable, r.Windows)
	}
}

// ar1 has short memory, which passes for H above 1 at scales below 1/(1 − φ).
func ar1(n int, phi float64) []float64 {
	var x float64
	return generate(n, func(_ int, random *rand.Rand) float64 {
		x = phi*x + random.NormFloat64()
		return x
	})
}

func TestChosenScales(t *testing.T) {
	for name, x := range map[string][]float64{"fGn": fgn(t, 16384, 0.8), "AR(1)": ar1(16384, 0.9)} {
		free := selfsim.Hurst(x, selfsim.Options{})
		again := selfsim.Hurst(x, selfsim.Options{Scales: free.Scales})
		if again.H != free.H || again.CI95 != free.CI95 || again.Verdict != free.Verdict {
			t.Errorf("%s: its own scales give %v %v, want %v %v", name, again.H, again.CI95, free.H, free.CI95)
		}
		want := trace.Interval{Low: 8, High: 1024}
		r := selfsim.Hurst(x, selfsim.Options{Scales: want})
		for estimator, e := range r.Estimators.All {
			if e.Fitted != want || r.Scales != want {
				t.Errorf("%s: %s is fitted to %v and H to %v", name, estimator, e.Fitted, r.Scales)
			}
		}
	}
	fine := selfsim.Hurst(ar1(16384, 0.9), selfsim.Options{Scales: trace.Interval{Low: 2, High: 32}})
	if fine.Verdict != selfsim.Inconclusive || !hasWarning(fine.Warnings, "scales-disagree") {
		t.Errorf("fine scales of AR(1): %s, warnings %v", fine.Verdict, fine.Warnings)
	}
	none := selfsim.Hurst(ar1(1000, 0.5), selfsim.Options{Scales: trace.Interval{Low: 400, High: 9000}})
	if !math.IsNaN(none.H) || !hasWarning(none.Warnings, "scales-empty") {
		t.Errorf("scales beyond the record: H = %v, warnings %v", none.H, none.Warnings)
	}
}

func TestInconclusiveSaysWhatWouldDecide(t *testing.T) {
	r := selfsim.Hurst(ar1(300, 0.05), selfsim.Options{})
	if r.Verdict != selfsim.Inconclusive || r.ValuesNeeded < 600 || !hasWarning(r.Warnings, "hurst-inconclusive") {
		t.Errorf("%s, %d values needed, warnings %v", r.Verdict, r.ValuesNeeded, r.Warnings)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	x := fgn(t, 3000, 0.8)
	want := selfsim.Hurst(x, selfsim.Options{})
	for _, factor := range []float64{1e-300, -3, 1e300} {
		y := generate(len(x), func(i int, _ *rand.Rand) float64 { return factor * (x[i] + 1e6) })
		if got := selfsim.Hurst(y, selfsim.Options{}); got.Verdict != want.Verdict || !(math.Abs(got.H-want.H) < 1e-6) {
			t.Errorf("times %v: %s, H = %v; want %s, %v", factor, got.Verdict, got.H, want.Verdict, want.H)
		}
	}
}

// awkwardSeries draws short patterns of extreme values, repeated, with or without noise.
func awkwardSeries(t *rapid.T) []float64 {
	pattern := rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 9),
		rapid.SampledFrom([]float64{0, 1, 2})), 1, 40).Draw(t, "pattern")
	hold, noise := rapid.IntRange(1, 20).Draw(t, "hold"), rapid.SampledFrom([]float64{0, 1e-12, 1}).Draw(t, "noise")
	return generate(rapid.SampledFrom([]int{0, 99, 100, 128, 131, 200, 256, 1000, 2500}).Draw(t, "n"), func(i int,
		random *rand.Rand) float64 {
		return pattern[i/hold%len(pattern)] + noise*random.NormFloat64()
	})
}

func TestHurstAnswersOrSaysWhyNot(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := awkwardSeries(t)
		before := slices.Clone(x)
		r := selfsim.Hurst(x, selfsim.Options{
			Events:   rapid.SampledFrom([]int{0, 1, 100_000}).Draw(t, "events"),
			Textbook: rapid.Bool().Draw(t, "textbook"),
			Scales: rapid.SampledFrom([]trace.Interval{
				{}, {}, {Low: 2, High: 32}, {Low: 0.01, High: 1e30}, {Low: 1e6, High: 1e7}, {Low: 9, High: 3},
			}).Draw(t, "scales"),
		})
		if persistent := r.CI95.Low > 0.5; r.Verdict == selfsim.LongRange && !(persistent && r.CI95.Low <= 1) ||
			r.Verdict == selfsim.ShortRange && persistent || r.Verdict == selfsim.Inconclusive && len(r.Warnings) == 0 {
			t.Fatalf("%s, with H in %v and warnings %v", r.Verdict, r.CI95, r.Warnings)
		}
		if !slices.Equal(x, before) {
			t.Fatal("the input changed")
		}
		check := func(name string, e selfsim.Estimate) bool {
			if known := e.CI95.Known() && e.CI95.Contains(e.H); !known && (!math.IsNaN(e.H) || len(r.Warnings) == 0) {
				t.Fatalf("%s: H = %v in %v, warnings %v", name, e.H, e.CI95, r.Warnings)
			}
			return true
		}
		check("recommended", selfsim.Estimate{H: r.H, CI95: r.CI95})
		r.Estimators.All(check)
	})
}

func TestAutocorrelationEqualsItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := generate(rapid.IntRange(2, 300).Draw(t, "n"), func(i int,
			random *rand.Rand) float64 {
			return float64(i%7) + random.NormFloat64()
		})
		maxLag := rapid.IntRange(0, 400).Draw(t, "maxLag")
		got := selfsim.Autocorrelation(x, maxLag)
		if len(got) != min(maxLag+1, len(x)) {
			t.Fatalf("%d lags", len(got))
		}
		floats.AddConst(-stat.Mean(x, nil), x)
		for lag, r := range got {
			if want := floats.Dot(x[lag:], x[:len(x)-lag]) / floats.Dot(x, x); !(math.Abs(r-want) < 1e-9) {
				t.Fatalf("lag %d: %v, want %v", lag, r, want)
			}
		}
	})
	if got := selfsim.Autocorrelation([]float64{2, 2, 2}, 1); got != nil {
		t.Errorf("a constant has autocorrelation %v", got)
	}
}

func BenchmarkHurst(b *testing.B) {
	x := fgn(b, 65536, 0.8)
	for b.Loop() {
		selfsim.Hurst(x, selfsim.Options{})
	}
}
