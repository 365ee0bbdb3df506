package selfsim

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/trace"
)

// Whittle estimates H by maximizing Whittle's likelihood of the periodogram
// under the spectrum of fractional Gaussian noise. It is the most precise
// estimator if that model holds at every scale, and biased if not. It does not
// hold for counts of events, so for those this is the local Whittle estimator
// (Robinson 1995): a power law at low frequencies only.
func Whittle(series []float64, opt Options) Estimate { return estimateAlone(series, opt, whittle) }

func whittle(s *sample) Estimate {
	// The density is all but straight over so narrow a band.
	const bandsPerOctave = 24
	logDensity, lowest := func(h, f float64) float64 { return math.Log(fgnDensity(h, f)) }, 0.01
	if s.events > 0 && !s.textbook {
		logDensity, lowest = func(h, f float64) float64 { return (1 - 2*h) * math.Log(f) }, lowestH
	}
	p := s.estimatorSpectrum()
	first, last := p.entriesAt(s.scalesFrom(s.finest))
	e := unknownEstimate()
	e.Points = p.points()
	bands := p.octaveBands(first, last, bandsPerOctave)
	if entriesIn(bands) < fewestFrequencies {
		return e
	}
	f := maximizeWhittle(bands, lowest, func(b *band, h float64) float64 { return logDensity(h, b.frequency) })
	if !(f.level > negligible) {
		return e
	}
	e.H, e.CI95, e.Fitted = f.h, around(f.h, z95*f.stdErr), p.scalesOf(first, last)
	for _, point := range e.Points {
		if e.Fitted.Contains(point.X) {
			e.Curve = append(e.Curve, trace.Point{X: point.X, Y: f.level * math.Exp(logDensity(f.h, 0.5/point.X))})
		}
	}
	return e
}

// A whittleFit is a spectral density fitted to some bands.
type whittleFit struct {
	h, stdErr float64
	level     float64 // the factor of the density
	bands     []band
}

// maximizeWhittle maximizes Whittle's likelihood. The standard error is from Fisher's information.
func maximizeWhittle(bands []band, lowest float64, logDensity func(b *band, h float64) float64) whittleFit {
	const step = 0.01
	f, entries := whittleFit{bands: bands}, entriesIn(bands)
	cost := func(h float64) float64 {
		var ratios, logs float64
		for i := range bands {
			b, log := &bands[i], logDensity(&bands[i], h)
			ratios, logs = ratios+b.entries*b.power*math.Exp(-log), logs+b.entries*log
		}
		f.level = ratios / entries
		return entries*math.Log(f.level) + logs
	}
	f.h = minimize(lowest, highestH, 1e-4, cost)
	cost(f.h)
	scores, weights := make([]float64, len(bands)), make([]float64, len(bands))
	for i := range bands {
		scores[i], weights[i] = (logDensity(&bands[i], f.h+step)-logDensity(&bands[i], f.h))/step, bands[i].entries
	}
	f.stdErr = 1 / math.Sqrt(entries*stat.PopVariance(scores, weights))
	return f
}
