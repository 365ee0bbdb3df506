package selfsim

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/traceq/traceq/trace"
)

// A spectrum is a periodogram, scaled so that white noise of variance 1 has
// power 1. Entry k is at k cycles in n values.
type spectrum struct {
	n       int
	power   []float64
	tapered []float64 // under a Hann window, which keeps a cycle's power in a few entries
}

func (s *sample) spectrum() *spectrum {
	if s.periodogram != nil {
		return s.periodogram
	}
	n := len(s.x)
	for !quickToTransform(n) {
		n--
	}
	c := fourier.NewFFT(n).Coefficients(nil, s.x[:n])
	c[0] = 0
	last := (n - 1) / 2
	p := &spectrum{n: n, power: make([]float64, last+1), tapered: make([]float64, last)}
	const hannPower = 3.0 / 8
	for k := 1; k <= last; k++ {
		p.power[k] = squaredSize(c[k]) / float64(n)
		if k < last {
			p.tapered[k] = squaredSize(c[k]*0.5-(c[k-1]+c[k+1])*0.25) / (hannPower * float64(n))
		}
	}
	s.periodogram = p
	return p
}

func squaredSize(c complex128) float64 { return real(c)*real(c) + imag(c)*imag(c) }

// quickToTransform reports whether an FFT of n points is fast: its time grows
// with n times the largest prime factor of n. Cutting a series to the next
// such length loses at most 3% of it.
func quickToTransform(n int) bool {
	const mostSteps = 1 << 20
	rest := n
	for factor := 2; factor <= max(5, min(n, mostSteps/n)); factor++ {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	return rest == 1
}

// A band is a run of neighbouring periodogram entries.
type band struct{ frequency, power, entries float64 }

// bands averages entries 1 to last in bands whose width is at most the given
// share of their frequency.
func (p *spectrum) bands(last int, width float64) []band {
	var bands []band
	for from := 1; from <= last; {
		to := min(from+max(1, int(width*float64(from))), last+1)
		entries := float64(to - from)
		bands = append(bands, band{float64(from+to-1) / 2 / float64(p.n), floats.Sum(p.power[from:to]) / entries, entries})
		from = to
	}
	return bands
}

// points returns the power against scale, which is half the period.
func (p *spectrum) points() []trace.Point {
	bands := p.bands(len(p.power)-1, 0.4)
	var points []trace.Point
	for i := len(bands) - 1; i >= 0; i-- {
		if bands[i].power > negligible {
			points = append(points, trace.Point{X: 0.5 / bands[i].frequency, Y: bands[i].power})
		}
	}
	return points
}

// lastAt returns the last entry whose scale is at least the given one.
func (p *spectrum) lastAt(scale int) int { return min(p.n/(2*scale), len(p.power)-1) }

// scalesTo returns the scales of entries 1 to last.
func (p *spectrum) scalesTo(last int) trace.Interval {
	return trace.Interval{Low: float64(p.n) / float64(2*last), High: float64(p.n) / 2}
}

// fgnDensity returns the spectral density of fractional Gaussian noise at f
// cycles per value, up to a factor: sin²(πf) · Σₖ |f + k|^(−2H−1). The far
// terms of the sum are replaced by their integral.
func fgnDensity(h, f float64) float64 {
	const terms = 3
	exponent := -2*h - 1
	sum := math.Pow(f, exponent)
	for k := 1.0; k <= terms; k++ {
		sum += math.Pow(k+f, exponent) + math.Pow(k-f, exponent)
	}
	sum += (math.Pow(terms+0.5+f, -2*h) + math.Pow(terms+0.5-f, -2*h)) / (2 * h)
	sine := math.Sin(math.Pi * f)
	return sine * sine * sum
}
