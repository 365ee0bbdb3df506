package synth

import (
	"errors"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// maxNoise bounds the memory of the transform, about 100 bytes a value.
const maxNoise = 1 << 24

// FractionalNoise returns n values of fractional Gaussian noise with mean 0,
// variance 1 and the given Hurst parameter, from 0.01 to 0.99. It is exact:
// the covariance matrix is embedded in a circulant one, whose square root is
// a Fourier transform (Davies and Harte 1987).
func FractionalNoise(n int, hurst float64, seed uint64) ([]float64, error) {
	if err := errors.Join(within("the number of values", float64(n), 1, maxNoise), within("the Hurst parameter", hurst, 0.01, 0.99)); err != nil {
		return nil, err
	}
	half := 1 << bits.Len(uint(n-1))
	circle := make([]float64, 2*half)
	for lag := range half + 1 {
		covariance := noiseCovariance(float64(lag), hurst)
		circle[lag], circle[(2*half-lag)%(2*half)] = covariance, covariance
	}
	transform := fourier.NewFFT(len(circle))
	spectrum := transform.Coefficients(nil, circle)
	random := newRandom(seed, rateStream)
	for k, eigenvalue := range spectrum {
		// No eigenvalue is negative for any H, but for rounding.
		size := math.Sqrt(max(real(eigenvalue), 0) / float64(2*len(circle)))
		if k == 0 || k == half {
			spectrum[k] = complex(math.Sqrt2*size*random.NormFloat64(), 0)
		} else {
			spectrum[k] = complex(size*random.NormFloat64(), size*random.NormFloat64())
		}
	}
	return transform.Sequence(circle, spectrum)[:n:n], nil
}

// noiseCovariance is ½(|k+1|^2H − 2|k|^2H + |k−1|^2H). At long lags that
// difference loses its digits, so it is taken from its binomial series.
func noiseCovariance(k, hurst float64) float64 {
	const longLag = 256 // the first term left out is below 1e-14 of the sum
	a := 2 * hurst
	if k < longLag {
		return (math.Pow(k+1, a) - 2*math.Pow(k, a) + math.Pow(math.Abs(k-1), a)) / 2
	}
	second := (a - 2) * (a - 3) / (12 * k * k)
	third := second * (a - 4) * (a - 5) / (30 * k * k)
	return a * (a - 1) / 2 * math.Exp((a-2)*math.Log(k)) * (1 + second + third)
}
