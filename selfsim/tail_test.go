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
	values := generate(20000, func(_ int, random *rand.Rand) float64 { return math.Exp(random.ExpFloat64()/1.3) + random.Float64() })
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

func TestShiftedParetoKeepsItsAlpha(t *testing.T) {
	for _, shift := range []float64{-1, 3} {
		values := pareto(100_000, 1.5)
		floats.AddConst(shift, values)
		if r := selfsim.Tail(values); r.Verdict != selfsim.Heavy || math.Abs(r.Alpha-1.5) > 0.04 || !r.CI95.Contains(1.5) {
			t.Errorf("shifted by %v: %s (%s), α = %.3f %.3f", shift, r.Verdict, r.Reason, r.Alpha, r.CI95)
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
		if r.Verdict != c.verdict || r.Mean != c.mean || r.Variance != c.variance || !r.CI95.Contains(c.alpha) || r.Exponential.Favours != "power-law" {
			t.Errorf("α = %v: %s (%s), %.3f, mean %s, variance %s", c.alpha, r.Verdict, r.Reason, r.CI95, r.Mean, r.Variance)
		}
		if c.alpha == 1.4 && (r.ImpliedH == nil || math.Abs(*r.ImpliedH-0.8) > 0.01) || c.alpha == 0.7 && r.ImpliedH != nil {
			t.Errorf("α = %v implies H = %v", c.alpha, r.ImpliedH)
		}
	}
}

func TestFewValuesLeaveDoubt(t *testing.T) {
	if r := selfsim.Tail(pareto(800, 1.3)); r.Verdict != selfsim.Heavy || !hasWarning(r.Warnings, "maybe-lognormal") {
		t.Errorf("800 values: %s, warnings %v", r.Verdict, r.Warnings)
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
	values := append(generate(10000, func(_ int, random *rand.Rand) float64 { return random.ExpFloat64() }), 1e6, 1e9, 1e12)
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
		if known := r.CI95.Known() && r.CI95.Contains(r.Alpha); !known && (!math.IsNaN(r.Alpha) || len(r.Warnings) == 0) {
			t.Fatalf("α = %v in %v, warnings %v", r.Alpha, r.CI95, r.Warnings)
		}
		for _, c := range []*selfsim.Comparison{r.Lognormal, r.Exponential} {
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
