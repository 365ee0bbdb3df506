package selfsim

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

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
	worth   []float64 // of each entry, as a share of an independent one; nil if all are 1
}

func (s *sample) spectrum() *spectrum {
	if s.periodogram == nil {
		s.periodogram = newSpectrum(s.x)
	}
	return s.periodogram
}

// newSpectrum transforms as much of x as is quick to.
func newSpectrum(x []float64) *spectrum {
	n := len(x)
	for !quickToTransform(n) {
		n--
	}
	return spectrumOf(n, fourier.NewFFT(n).Coefficients(nil, x[:n]))
}

// spectrumOf takes the Fourier coefficients of n values.
func spectrumOf(n int, c []complex128) *spectrum {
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
	return p
}

func (p *spectrum) last() int { return len(p.power) - 1 }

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

// estimatorSpectrum returns the periodogram for the six estimators. The
// textbook's is of every value, however slow that length is to transform.
func (s *sample) estimatorSpectrum() *spectrum {
	if !s.textbook || quickToTransform(len(s.x)) {
		return s.spectrum()
	}
	if s.whole == nil {
		s.whole = spectrumOf(len(s.x), bluestein(s.x))
	}
	return s.whole
}

// bluestein returns the Fourier coefficients of a series of any length, as a
// convolution with the chirp exp(iπk²/n). Gonum's time grows as n² for a prime n.
func bluestein(x []float64) []complex128 {
	n := len(x)
	size := 1 << bits.Len(uint(n+n/2)) // so that the coefficients up to n/2 do not wrap around
	chirp := func(k int) complex128 { return cmplx.Rect(1, math.Pi*float64(int64(k)*int64(k)%int64(2*n))/float64(n)) }
	a, b := make([]complex128, size), make([]complex128, size)
	for k, v := range x {
		c := chirp(k)
		a[k], b[(size-k)%size] = complex(v, 0)*cmplx.Conj(c), c
		if k <= n/2 {
			b[k] = c
		}
	}
	fourier.CoefficientsRadix2(a)
	for k, c := range fourier.CoefficientsRadix2(b) {
		a[k] *= c / complex(float64(size), 0)
	}
	a = fourier.SequenceRadix2(a)[:n/2+1]
	for k := range a {
		a[k] *= cmplx.Conj(chirp(k))
	}
	return a
}

// A band is a run of neighbouring periodogram entries.
type band struct {
	first, last    int
	frequency      float64 // in cycles per value: the geometric centre, where a power law has its mean
	power, entries float64
	fgn            *[15]float64 // see logFGN
}

func (p *spectrum) band(first, last int) band {
	b := band{first: first, last: last, frequency: math.Sqrt(float64(first)*float64(last)) / float64(p.n)}
	if p.worth == nil {
		b.power, b.entries = floats.Sum(p.power[first:last+1]), float64(last-first+1)
	} else {
		b.power, b.entries = floats.Dot(p.power[first:last+1], p.worth[first:last+1]), floats.Sum(p.worth[first:last+1])
	}
	b.power /= b.entries
	return b
}

// octaveBands averages entries first to last in bands that end at powers of
// 2^(1/perOctave). It leaves out those that hold no power.
func (p *spectrum) octaveBands(first, last int, perOctave float64) (bands []band) {
	for i := 0.0; first <= last; i++ {
		end := min(int(math.Round(math.Exp2(i/perOctave))), last)
		if end < first {
			continue
		}
		if b := p.band(first, end); b.power > negligible {
			b.fgn = new([15]float64)
			bands = append(bands, b)
		}
		first = end + 1
	}
	return bands
}

func (b band) endsHalfOctave() bool {
	return b.last == int(math.Round(math.Exp2(math.Round(2*math.Log2(float64(b.last)))/2)))
}

func entriesIn(bands []band) (entries float64) {
	for _, b := range bands {
		entries += b.entries
	}
	return entries
}

// points returns the power in half octaves against scale, which is half the period.
func (p *spectrum) points() (points []trace.Point) {
	for _, b := range slices.Backward(p.octaveBands(1, p.last(), 2)) {
		points = append(points, trace.Point{X: 0.5 / b.frequency, Y: b.power})
	}
	return points
}

// entriesAt returns the first and the last entry within the scales.
func (p *spectrum) entriesAt(scales trace.Interval) (first, last int) {
	entry := func(scale float64) int { return int(math.Round(min(float64(p.n)/(2*scale), float64(p.n)))) }
	return max(1, entry(scales.High)), min(entry(scales.Low), p.last())
}

// scalesOf returns the scales of entries first to last.
func (p *spectrum) scalesOf(first, last int) trace.Interval {
	return trace.Interval{Low: float64(p.n) / float64(2*last), High: float64(p.n) / float64(2*first)}
}

// logFGN returns ln fgnDensity at the band. That is all but straight in H, so a
// line serves between and beyond H = 0.1, 0.2 … 1.5, which are worked out once.
func (b *band) logFGN(h float64) float64 {
	const step = 0.1
	place := h/step - 1
	i := min(max(int(place), 0), len(b.fgn)-2)
	for _, j := range [...]int{i, i + 1} {
		if b.fgn[j] == 0 {
			b.fgn[j] = math.Log(fgnDensity(step*float64(j+1), b.frequency))
		}
	}
	return b.fgn[i] + (place-float64(i))*(b.fgn[i+1]-b.fgn[i])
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
