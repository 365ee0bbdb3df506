package selfsim_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/synth"
)

func ExampleHurst() {
	series, err := synth.FractionalNoise(20000, 0.8, 1)
	if err != nil {
		log.Fatal(err)
	}
	r := selfsim.Hurst(series, selfsim.Options{})
	fmt.Printf("%s: H = %.2f, between %.2f and %.2f\n", r.Verdict, r.H, r.CI95.Low, r.CI95.High)
	for name, estimate := range r.Estimators.All {
		fmt.Printf("%-20s %.2f\n", name, estimate.H)
	}
	// Output:
	// long-range: H = 0.81, between 0.77 and 0.85
	// Aggregated variance  0.83
	// R/S                  0.81
	// Periodogram          0.83
	// Whittle              0.81
	// Wavelet              0.82
	// DFA                  0.80
}

// A trend misleads aggregated variance, but not the verdict.
func ExampleHurst_trend() {
	random := rand.New(rand.NewPCG(1, 1))
	series := make([]float64, 20000)
	for i := range series {
		series[i] = random.NormFloat64() + float64(i)/10000
	}
	r := selfsim.Hurst(series, selfsim.Options{})
	fmt.Printf("aggregated variance: %.1f\n", r.Estimators.AggregatedVariance.H)
	fmt.Printf("%s (%s): H = %.1f\n", r.Verdict, r.Cause, r.H)
	// Output:
	// aggregated variance: 1.0
	// non-stationary (trend): H = 0.5
}

func ExampleTail() {
	random := rand.New(rand.NewPCG(1, 2))
	sizes := make([]float64, 100000)
	for i := range sizes {
		sizes[i] = 1000 * math.Pow(1-random.Float64(), -1/1.4) // Pareto
	}
	r := selfsim.Tail(sizes)
	fmt.Printf("%s: α = %.1f, mean %s, variance %s\n", r.Verdict, r.Alpha, r.Mean, r.Variance)
	// Output:
	// heavy: α = 1.4, mean finite, variance infinite
}

func ExampleAutocorrelation() {
	fmt.Printf("%.2f\n", selfsim.Autocorrelation([]float64{1, 2, 3, 4, 5}, 2))
	// Output:
	// [1.00 0.40 -0.10]
}
