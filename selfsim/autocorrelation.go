package selfsim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Autocorrelation returns the sample autocorrelation at lags 0 to maxLag, or
// to the last lag that the series has. It returns nil for a series that is
// empty, constant or not finite.
func Autocorrelation(series []float64, maxLag int) []float64 {
	maxLag = min(maxLag, len(series)-1)
	if maxLag < 0 || slices.ContainsFunc(series, notFinite) || floats.Min(series) == floats.Max(series) {
		return nil
	}
	padded := len(series) + maxLag // so that no lag wraps around
	for !quickToTransform(padded) {
		padded++
	}
	x := make([]float64, padded)
	centred, largest := x[:len(series)], floats.Norm(series, math.Inf(1))
	for i, v := range series {
		centred[i] = v / largest
	}
	floats.AddConst(-stat.Mean(centred, nil), centred)
	fft := fourier.NewFFT(padded)
	c := fft.Coefficients(nil, x)
	for k := range c {
		c[k] = complex(squaredSize(c[k]), 0)
	}
	correlations := slices.Clone(fft.Sequence(x, c)[:maxLag+1])
	for lag := range correlations {
		correlations[lag] /= x[0]
	}
	return correlations
}
