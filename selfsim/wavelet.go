package selfsim

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/trace"
)

// Wavelet estimates H from the slope 2H − 1 of log variance against octave
// (Abry and Veitch 1998). Three vanishing moments make it blind to trends up
// to a quadratic. Its points are the logscale diagram: the variance of the
// wavelet coefficients at each scale, as a share of the series' variance.
func Wavelet(series []float64, opt Options) Estimate { return estimateAlone(series, opt, wavelet) }

func wavelet(s *sample) Estimate {
	const preferredStart = 16
	e := unknownEstimate()
	scales := s.scalesFrom(s.startAt(preferredStart))
	var octaves []octave
	for _, o := range s.octaves() {
		if s.textbook {
			o.freedom = float64(o.details)
		}
		e.Points = append(e.Points, trace.Point{X: o.scale(), Y: o.variance})
		e.PointCI95 = append(e.PointCI95, varianceInterval(o.variance, o.freedom))
		if scales.Contains(o.scale()) {
			octaves = append(octaves, o)
		}
	}
	line := fitSlope(octaves, s.textbook)
	if math.IsNaN(line.h) {
		return e
	}
	e.H, e.CI95 = line.h, around(line.h, z95*line.stdErr)
	e.Fitted = trace.Interval{Low: octaves[0].scale(), High: octaves[len(octaves)-1].scale()}
	for i, o := range octaves {
		e.Curve = append(e.Curve, trace.Point{X: o.scale(), Y: line.fitted[i]})
	}
	return e
}

// varianceInterval returns the 95% interval of a variance whose estimate is
// distributed as χ².
func varianceInterval(estimate, freedom float64) trace.Interval {
	chi := distuv.ChiSquared{K: freedom}
	return trace.Interval{Low: estimate * freedom / chi.Quantile(0.975), High: estimate * freedom / chi.Quantile(0.025)}
}

// An octave is one point of the logscale diagram.
type octave struct {
	j        int
	variance float64
	freedom  float64 // variance is distributed as χ² with these degrees of freedom
	details  int
}

func (o octave) scale() float64 { return math.Ldexp(1, o.j) }

func octaveOf(scale int) int { return max(1, bits.Len(uint(scale))-1) }

// from returns octave j and those coarser.
func from(octaves []octave, j int) []octave {
	for len(octaves) > 0 && octaves[0].j < j {
		octaves = octaves[1:]
	}
	return octaves
}

func (s *sample) octaves() []octave {
	if s.transform == nil {
		s.transform = transform(s.x)
	}
	return s.transform
}

// daubechies3 is the low-pass filter with three vanishing moments.
var daubechies3 = [6]float64{
	0.33267055295008263, 0.8068915093110925, 0.45987750211849154,
	-0.13501102001025458, -0.08544127388202666, 0.03522629188570953,
}

// transform runs the wavelet pyramid. It keeps no coefficient that reaches
// past an end, where wrapping around would turn a trend into a jump.
func transform(x []float64) []octave {
	const fewestDetails = 3
	h := &daubechies3
	var octaves []octave
	for j := 1; len(x) >= len(h)+2*(fewestDetails-1); j++ {
		n := (len(x)-len(h))/2 + 1
		smooth, details := make([]float64, n), make([]float64, n)
		for i := range n {
			v := (*[6]float64)(x[2*i:])
			smooth[i] = h[0]*v[0] + h[1]*v[1] + h[2]*v[2] + h[3]*v[3] + h[4]*v[4] + h[5]*v[5]
			details[i] = h[5]*v[0] - h[4]*v[1] + h[3]*v[2] - h[2]*v[3] + h[1]*v[4] - h[0]*v[5]
		}
		if o := newOctave(j, details); o.variance > negligible {
			octaves = append(octaves, o)
		}
		x = smooth
	}
	return octaves
}

// newOctave counts fewer degrees of freedom than coefficients when a few large
// ones carry the variance, as in bursty traffic: Var(d²) is 2σ⁴ only for
// Gaussian d.
func newOctave(j int, details []float64) octave {
	n := float64(len(details))
	variance := floats.Dot(details, details) / n
	var fourth float64
	for _, d := range details {
		fourth += d * d * d * d
	}
	kurtosis := fourth / n / (variance * variance)
	return octave{j: j, variance: variance, freedom: n / max(1, (kurtosis-1)/2), details: len(details)}
}

// A slope is a power law fitted to a logscale diagram.
type slope struct {
	h, stdErr float64
	fitted    []float64 // the variance that it gives each octave
	misfit    float64   // χ² per degree of freedom
}

// fitSlope is weighted least squares on the log variances. Unless it is the
// textbook's, it takes out the bias of a logarithm and the bend that sampling
// gives the first octaves. Its h is NaN with fewer than three octaves.
func fitSlope(octaves []octave, textbook bool) slope {
	if len(octaves) < 3 {
		return slope{h: math.NaN(), stdErr: math.NaN()}
	}
	line, n := slope{h: 0.5}, len(octaves)
	xs, ys, bends, weights := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	var level, rise float64
	for range 4 { // the bend depends on H, but only weakly
		for i, o := range octaves {
			half := o.freedom / 2
			xs[i], ys[i], weights[i] = math.Log(o.scale()), math.Log(o.variance), half
			if !textbook {
				bends[i], weights[i] = fgnBend(line.h, o.j), 1/mathext.Zeta(2, half)
				ys[i] += math.Log(half) - mathext.Digamma(half) - bends[i]
			}
		}
		level, rise = stat.LinearRegression(xs, ys, weights, false)
		line.h = (rise + 1) / 2
	}
	line.stdErr = 1 / (2 * math.Sqrt(floats.Sum(weights)*stat.PopVariance(xs, weights)))
	for i, x := range xs {
		line.fitted = append(line.fitted, math.Exp(level+rise*x+bends[i]))
		residual := ys[i] - level - rise*x
		line.misfit += weights[i] * residual * residual / float64(n-2)
	}
	return line
}

// fgnBend returns how far octave j of fractional Gaussian noise lies from the
// line of the coarse octaves: the logarithm of its density over the power law,
// at the frequency that stands for the octave.
func fgnBend(h float64, j int) float64 {
	h, f := min(max(h, 0.05), 1), min(math.Ldexp(0.75, -j), 0.25)
	return math.Log(fgnDensity(h, f) * math.Pow(f, 2*h-1) / (math.Pi * math.Pi))
}
