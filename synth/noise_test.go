package synth

import (
	"fmt"
	"math"
	"testing"
)

func TestNoiseHasTheExactCovariance(t *testing.T) {
	const runs, n = 6000, 13
	for _, hurst := range []float64{0.2, 0.5, 0.9} {
		var products [n]float64
		for seed := range uint64(runs) {
			x, err := FractionalNoise(n, hurst, seed)
			if err != nil {
				t.Fatal(err)
			}
			for lag := range n {
				products[lag] += x[0] * x[lag] / runs
			}
		}
		for lag, got := range products {
			k, a := float64(lag), 2*hurst
			want := (math.Pow(k+1, a) - 2*math.Pow(k, a) + math.Pow(math.Abs(k-1), a)) / 2
			near(t, fmt.Sprintf("H = %g, lag %d", hurst, lag), got, want, 0.06)
		}
	}
}

func TestCovariancesAddUpToTheVarianceOfASum(t *testing.T) {
	const n = 100_000
	for _, hurst := range []float64{0.3, 0.7, 0.95} {
		variance := float64(n)
		for lag := 1.0; lag < n; lag++ {
			variance += 2 * (n - lag) * noiseCovariance(lag, hurst)
		}
		near(t, "ratio to n^2H", variance/math.Pow(n, 2*hurst), 1, 1e-8)
	}
}
