package selfsim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/traceq/traceq/selfsim"
)

func pareto(n int, alpha float64) []float64 {
	return generate(n, func(_ int, random *rand.Rand) float64 { return math.Exp(random.ExpFloat64() / alpha) })
}

func TestAlphaIsHillsEstimate(t *testing.T) {
	values := generate(20000, func(_ int, random *rand.Rand) float64 {
		return math.Exp(random.ExpFloat64()/1.3) + random.Float64()
	})
	r := selfsim.Tail(values)
	var count, logs float64
	for _, v := range values {
		if v >= r.XMin {
			count, logs = count+1, logs+math.Log(v/r.XMin)
		}
	}
	if int(count) != r.TailValues || math.Abs(count/logs-r.Alpha) > 1e-9 {
		t.Errorf("α = %v on %d values, want %v on %v", r.Alpha, r.TailValues, count/logs, count)
	}
}

// TestThresholdIsThePlainSearchs tries every value as the threshold, down to 2/3 of the first tail that fits.
func TestThresholdIsThePlainSearchs(t *testing.T) {
	values := generate(3000, func(_ int, random *rand.Rand) float64 { return math.Pow(random.ExpFloat64(), -0.7) })
	r := selfsim.Tail(values)
	slices.Sort(values)
	least, best, fewest := math.Inf(1), 0.0, 50
	for i := 0; len(values)-i >= fewest; i++ {
		tail := values[i:]
		var logs, distance float64
		for _, v := range tail {
			logs += math.Log(v / tail[0])
		}
		k := float64(len(tail))
		for j, v := range tail {
			distance = max(distance, math.Abs(1-float64(j)/k-math.Pow(v/tail[0], -k/logs)))
		}
		if distance*math.Sqrt(k) < 1.1 {
			fewest = max(fewest, len(tail)*2/3)
		}
		if distance < least {
			least, best = distance, k/logs
		}
	}
	if math.Abs(r.Alpha-best) > r.Alpha/math.Sqrt(float64(r.TailValues)) ||
		math.Abs(r.KSDistance-least) > 1/float64(r.TailValues)+0.05*least {
		t.Errorf("α = %.3f at a distance of %.4f, want %.3f at %.4f", r.Alpha, r.KSDistance, best, least)
	}
}

func TestGivenThreshold(t *testing.T) {
	values := pareto(5000, 1.4)
	whole := make([]float64, len(values))
	for i, v := range values {
		whole[i] = math.Round(v)
	}
	for _, c := range []struct {
		values []float64
		from   float64
	}{{values, 4}, {whole, 3.5}} {
		var count, logs float64
		for _, v := range c.values {
			if v >= 4 {
				count, logs = count+1, logs+math.Log(v/c.from)
			}
		}
		r := selfsim.TailWith(c.values, selfsim.TailOptions{XMin: 4})
		if r.XMin != 4 || r.TailValues != int(count) || math.Abs(r.Alpha-count/logs) > 1e-9 ||
			r.Verdict != selfsim.Heavy {
			t.Errorf("%s, α = %v on %d values from %v, want %v on %v", r.Verdict, r.Alpha, r.TailValues, r.XMin,
				count/logs, count)
		}
	}
	if r := selfsim.TailWith(values, selfsim.TailOptions{XMin: 1e9}); !hasWarning(r.Warnings, "threshold-too-high") {
		t.Errorf("above all values: α = %v, warnings %v", r.Alpha, r.Warnings)
	}
}

// At a fixed threshold p is uniform. A chosen one leaves each synthetic sample
// a body that the choice has rejected, so p may only be larger.
func TestGoodnessOfFitOnPowerLaws(t *testing.T) {
	const runs = 100
	random := rand.New(rand.NewPCG(3, 3))
	for _, xmin := range []float64{1, 0} {
		ps := generate(runs, func(int, *rand.Rand) float64 {
			values := generate(500, func(int, *rand.Rand) float64 { return math.Exp(random.ExpFloat64()) })
			return *selfsim.TailWith(values, selfsim.TailOptions{XMin: xmin}).GoodnessOfFit
		})
		for _, level := range []float64{0.1, 0.5} {
			count := float64(floats.Count(func(p float64) bool { return p <= level }, ps))
			if z := (count - runs*level) / math.Sqrt(runs*level*(1-level)); z > 3 || z < -3 && xmin > 0 {
				t.Errorf("xmin %v: p is at most %v in %v of %d runs", xmin, level, count, runs)
			}
		}
	}
}

// Repeating each value adds nothing, and sorting takes nothing away.
func TestIntervalAllowsForDependence(t *testing.T) {
	values := pareto(3000, 1.4)
	width := func(values []float64) float64 {
		r := selfsim.TailWith(values, selfsim.TailOptions{XMin: 1})
		return r.CI95.High - r.CI95.Low
	}
	repeated := generate(10*len(values), func(i int, _ *rand.Rand) float64 { return values[i/10] })
	for name, other := range map[string][]float64{"repeated": repeated,
		"sorted": slices.Sorted(slices.Values(values))} {
		if ratio := width(other) / width(values); ratio < 0.75 || ratio > 1.33 {
			t.Errorf("%s: the interval is %.2f times as wide", name, ratio)
		}
	}
}

func TestLawsAreNamed(t *testing.T) {
	for law, value := range map[selfsim.Law]func(*rand.Rand) float64{
		selfsim.LawPowerLaw:    func(r *rand.Rand) float64 { return math.Exp(r.ExpFloat64() / 3) },
		selfsim.LawTruncated:   func(r *rand.Rand) float64 { return math.Pow(1e-3+r.Float64(), -1/1.2) },
		selfsim.LawLognormal:   func(r *rand.Rand) float64 { return math.Exp(4 * r.NormFloat64()) },
		selfsim.LawWeibull:     func(r *rand.Rand) float64 { return math.Pow(r.ExpFloat64(), 4) },
		selfsim.LawExponential: (*rand.Rand).ExpFloat64,
	} {
		r := selfsim.Tail(generate(50_000, func(_ int, random *rand.Rand) float64 { return value(random) }))
		if r.Law != law || r.Verdict != selfsim.NotHeavy || r.Variance != selfsim.Finite {
			t.Errorf("%s is called %s, %s, with a variance that is %s", law, r.Law, r.Verdict, r.Variance)
		}
	}
}

// Rounding up straightens a lognormal, and small whole numbers are most of a Zipf law.
func TestWholeNumbers(t *testing.T) {
	const runs = 10
	random := rand.New(rand.NewPCG(4, 4))
	heavy := func(n int, value func() float64) (count int) {
		for range runs {
			if selfsim.Tail(generate(n, func(int, *rand.Rand) float64 { return value() })).Verdict == selfsim.Heavy {
				count++
			}
		}
		return count
	}
	if count := heavy(150, func() float64 { return math.Ceil(math.Exp(1.5 * random.NormFloat64())) }); count > 1 {
		t.Errorf("a lognormal that is rounded up is heavy in %d of %d runs", count, runs)
	}
	zipf := rand.NewZipf(random, 2.6, 1, 1<<50)
	if count := heavy(20_000, func() float64 { return float64(1 + zipf.Uint64()) }); count < runs-1 {
		t.Errorf("a Zipf law is heavy in %d of %d runs", count, runs)
	}
}

func TestShiftedParetoKeepsItsAlpha(t *testing.T) {
	for _, shift := range []float64{-1, 3} {
		values := pareto(100_000, 1.5)
		floats.AddConst(shift, values)
		r := selfsim.Tail(values)
		if r.Verdict != selfsim.Heavy || math.Abs(r.Alpha-1.5) > 0.04 || !r.CI95.Contains(1.5) {
			t.Errorf("shifted by %v: %s (%s), α = %.3f %.3f", shift, r.Verdict, r.Reason, r.Alpha, r.CI95)
		}
		if math.Abs(r.Shift+shift) > 0.05 || r.XMin != slices.Min(values) || r.TailValues != len(values) {
			t.Errorf("shifted by %v: fitted with a shift of %v to %d values from %v", shift, r.Shift, r.TailValues, r.XMin)
		}
	}
}

func TestMoments(t *testing.T) {
	for _, c := range []struct {
		alpha          float64
		verdict        selfsim.Verdict
		mean, variance selfsim.Moment
	}{
		{0.7, selfsim.Heavy, selfsim.Infinite, selfsim.Infinite},
		{1, selfsim.Heavy, selfsim.Undecided, selfsim.Infinite},
		{1.4, selfsim.Heavy, selfsim.Finite, selfsim.Infinite},
		{2, selfsim.Heavy, selfsim.Finite, selfsim.Undecided},
		{3, selfsim.NotHeavy, selfsim.Finite, selfsim.Finite},
	} {
		r := selfsim.Tail(pareto(50000, c.alpha))
		if r.Verdict != c.verdict || r.Mean != c.mean || r.Variance != c.variance || !r.CI95.Contains(c.alpha) ||
			r.Exponential.Favours != "power-law" {
			t.Errorf("α = %v: %s (%s), %.3f, mean %s, variance %s", c.alpha, r.Verdict, r.Reason, r.CI95, r.Mean,
				r.Variance)
		}
		if c.alpha == 1.4 && (r.ImpliedH == nil || math.Abs(*r.ImpliedH-0.8) > 0.01) ||
			c.alpha == 0.7 && r.ImpliedH != nil {
			t.Errorf("α = %v implies H = %v", c.alpha, r.ImpliedH)
		}
	}
}

func TestFewValuesLeaveDoubt(t *testing.T) {
	if r := selfsim.Tail(pareto(800, 1.3)); r.Verdict != selfsim.Heavy {
		t.Errorf("800 values: %s, warnings %v", r.Verdict, r.Warnings)
	}
	wide := generate(300, func(_ int, random *rand.Rand) float64 { return math.Exp(3 * random.NormFloat64()) })
	if r := selfsim.Tail(wide); r.Variance != selfsim.Undecided || !hasWarning(r.Warnings, "maybe-lognormal") {
		t.Errorf("300 lognormal values: %s, variance %s, warnings %v", r.Verdict, r.Variance, r.Warnings)
	}
	for name, values := range map[string][]float64{
		"none": nil, "50": pareto(50, 1.3), "120": pareto(120, 1.7), "zeros": make([]float64, 1000),
		"constant": slices.Repeat([]float64{3}, 1000), "infinite": append(pareto(1000, 1.3), math.Inf(1)),
	} {
		if r := selfsim.Tail(values); r.Verdict != selfsim.InsufficientData || len(r.Warnings) == 0 {
			t.Errorf("%s: %s (%s), warnings %v", name, r.Verdict, r.Reason, r.Warnings)
		}
	}
}

func TestOutliersAreNoTail(t *testing.T) {
	values := append(generate(10000, func(_ int, random *rand.Rand) float64 { return random.ExpFloat64() }), 1e6, 1e9,
		1e12)
	if r := selfsim.Tail(values); r.Verdict != selfsim.NotHeavy {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
}

func TestTailAnswersOrSaysWhyNot(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := awkwardSeries(t)
		before := slices.Clone(x)
		r := selfsim.Tail(x)
		if !slices.Equal(x, before) {
			t.Fatal("the input changed")
		}
		if known := r.CI95.Known() && r.CI95.Contains(r.Alpha); !known &&
			(!math.IsNaN(r.Alpha) || len(r.Warnings) == 0) {
			t.Fatalf("α = %v in %v, warnings %v", r.Alpha, r.CI95, r.Warnings)
		}
		for _, c := range []*selfsim.Comparison{r.Lognormal, r.Exponential, r.Weibull, r.Truncated, r.CurvedLognormal} {
			if c != nil && (math.IsNaN(c.LogLikelihoodRatio) || !(0 <= c.PValue && c.PValue <= 1)) {
				t.Fatalf("comparison %+v", c)
			}
		}
	})
}

func BenchmarkTail(b *testing.B) {
	values := pareto(100_000, 1.4)
	for b.Loop() {
		selfsim.Tail(values)
	}
}
