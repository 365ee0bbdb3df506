package selfsim

import (
	"math"
	"slices"

	"github.com/traceq/traceq/trace"
)

// fitWhittle fits the spectrum of fractional Gaussian noise. On the lowest
// frequencies that is a power law, and this is Robinson's (1995) local Whittle estimator.
func fitWhittle(bands []band) whittleFit { return maximizeWhittle(bands, lowestH, (*band).logFGN) }

// bandwidth returns the highest of the fitted frequencies, in cycles per series.
func (f whittleFit) bandwidth() int { return f.bands[len(f.bands)-1].last }

// A scaling is the recommended H.
type scaling struct {
	whittleFit
	ci95  trace.Interval
	plain bool // whether the series passes for fractional Gaussian noise
}

func noScaling() scaling {
	return scaling{whittleFit: whittleFit{h: math.NaN()}, ci95: trace.UnknownInterval()}
}

func (c scaling) known() bool { return !math.IsNaN(c.h) }

// fitScaling estimates H from entry first on, at a bandwidth chosen by Lepski's
// method: the widest whose H agrees with that of every narrower one. It starts
// from half of the frequencies, since any short memory shows in the other half.
func fitScaling(p *spectrum, first int, gaussian bool, octaves []octave) scaling {
	bands := p.octaveBands(first, min(p.last(), max(p.n/4, 4*first)), 4)
	if entriesIn(bands) < fewestFrequencies || p.last() < 4*first {
		return noScaling()
	}
	// One bandwidth below the least still serves as a check on the others.
	least := max(min(leastBandwidth, math.Sqrt(float64(p.n))), 4*float64(first))
	fits, narrowest := []whittleFit{fitWhittle(bands)}, 0
	for end := len(bands) - 2; end > 1 && narrowest == len(fits)-1; end-- {
		if !bands[end-1].endsHalfOctave() {
			continue
		}
		if float64(bands[end-1].last) >= least {
			narrowest++
		}
		fits = append(fits, fitWhittle(bands[:end]))
	}
	logN := math.Log(float64(p.n))
	if gaussian && agrees(fits, math.Sqrt(plainAgreement*logN)) {
		return newScaling(fits[0], true)
	}
	widest := 0
	for widest < narrowest &&
		!agrees(fits[widest:], math.Sqrt(agreement*logN*fits[widest].burstiness(octaves, p.n))) {
		widest++
	}
	return newScaling(fits[min(widest+undersmoothing, narrowest)], false)
}

// burstiness returns how many times the power of a fit scatters more
// than that of Gaussian noise, because a few long bursts carry it. It is read
// from the kurtosis of the wavelet coefficients in its octaves. A slope too steep
// for long memory is the inside of bursts, and gets no such allowance.
func (f whittleFit) burstiness(octaves []octave, n int) float64 {
	if f.h > 1 {
		return 1
	}
	var sum, count float64
	for _, o := range from(octaves, octaveOf(n/f.bandwidth())) {
		if o.details >= fewestBlocks {
			sum, count = sum+float64(o.details)/o.freedom, count+1
		}
	}
	return max(1, sum/max(1, count))
}

// agrees reports whether the first H is within z standard errors of all the
// others. The fits are nested, so the variance of a difference is the
// difference of the variances (Hausman 1978).
func agrees(fits []whittleFit, z float64) bool {
	wide := fits[0]
	return !slices.ContainsFunc(fits[1:], func(narrow whittleFit) bool {
		return math.Abs(narrow.h-wide.h) > z*math.Sqrt(narrow.stdErr*narrow.stdErr-wide.stdErr*wide.stdErr)
	})
}

// refit estimates H from entries first to last, with the same allowance for bias.
func (c scaling) refit(p *spectrum, first, last int) scaling {
	bands := p.octaveBands(first, last, 4)
	if entriesIn(bands) < fewestFrequencies || len(bands) < 2 {
		return noScaling()
	}
	return newScaling(fitWhittle(bands), c.plain)
}

// newScaling gives a fit its interval: the sampling error and an allowance for bias.
func newScaling(f whittleFit, plain bool) scaling {
	if !(f.level > 0 && f.stdErr < math.Inf(1)) {
		return noScaling()
	}
	c := scaling{whittleFit: f, plain: plain}
	chance := z95 * f.stdErr
	if plain {
		c.ci95 = around(f.h, chance+c.bias())
		return c
	}
	// The choice of bandwidth may miss a bias as large as the sampling error.
	reach, vague := 2*chance+c.bias(), max(1, chance/chanceAtLeastBandwidth)
	c.ci95 = trace.Interval{Low: f.h - min(reach, vague*mostBelow), High: f.h + min(reach, vague*mostAbove)}
	return c
}

// bias returns the allowance for a series not being exactly self-similar.
func (c scaling) bias() float64 {
	share := bentBias
	if c.plain {
		share = plainBias
	}
	return leastBias + share*min(math.Abs(c.h-0.5), 0.5)
}

// estimate returns the fit with the periodogram that it runs through.
func (c scaling) estimate(p *spectrum) Estimate {
	e := unknownEstimate()
	e.Points = p.points()
	for _, b := range slices.Backward(p.octaveBands(1, p.last(), 2)) {
		e.PointCI95 = append(e.PointCI95, varianceInterval(b.power, 2*b.entries))
	}
	if !c.known() {
		return e
	}
	e.H, e.CI95, e.Fitted = c.h, c.ci95, p.scalesOf(c.bands[0].first, c.bandwidth())
	for _, b := range slices.Backward(c.bands) {
		e.Curve = append(e.Curve, trace.Point{X: 0.5 / b.frequency, Y: c.level * math.Exp(b.logFGN(c.h))})
	}
	return e
}
