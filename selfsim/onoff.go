package selfsim

import (
	"math"
	"math/cmplx"
	"sync"

	"github.com/traceq/traceq/trace"
)

// paretoSources is the sum of on/off sources whose periods are Pareto; the
// parameter is H = (3 − α)/2. Their diagram has a hump at the shortest period,
// which looks like short memory, and stays too steep for octaves after it.
// Members with α above 2 have the hump and no long memory.
var paretoSources = sync.OnceValue(func() (models family) {
	const (
		shortest, longest = -2 * gridPerOctave, 9 * gridPerOctave // the least period, as steps of the grid
		periodStep        = 2
		oneOctave         = gridPerOctave
	)
	for _, alpha := range []float64{1.1, 1.16, 1.22, 1.28, 1.34, 1.4, 1.46, 1.52, 1.58, 1.64, 1.7, 1.8, 1.9, 2.5, 4.5} {
		// A period one step longer is a frequency one step higher, so one table serves all.
		table := make([]complex128, gridSize+longest-shortest+2*oneOctave)
		for i := range table {
			table[i] = paretoLoss(alpha, 2*math.Pi*gridFrequency(i-longest-2*oneOctave))
		}
		for _, longer := range []int{0, oneOctave, 2 * oneOctave} { // one kind of period than the other
			// The spectrum of an alternating renewal process.
			densities := make([]float64, len(table)-2*oneOctave)
			for i := range densities {
				on, off, f := table[i+2*oneOctave], table[i+2*oneOctave-longer], gridFrequency(i)
				densities[i] = real(on*off/(on+off-on*off)) / (f * f)
			}
			for period := shortest; period <= longest; period += periodStep {
				models = append(models, member{max(0.5, (3-alpha)/2), shapeOnGrid(mostOctaves, densities[longest-period:])})
			}
		}
	}
	return models
})

// fitSources reports whether heavy-tailed sources explain the diagram better
// than short memory and decisively better than a plain power law. It takes the
// finer octaves too: the coarse ones alone are too few for so free a model.
func (e evidence) fitSources(plain scaling) (modelFit, bool) {
	// Periods with a light tail and little spread pass for α of 1.8 or so.
	const clearH = 0.66
	c := e.wide
	if e.events == 0 && e.start > finerOctaves && plain.start > e.firstStart() {
		c = newContest(from(e.all, e.start-finerOctaves)) // a series' finest octaves may be anything
	}
	toBeat := min(c.long.deviance-decisive, c.short.deviance-parameterCost)
	if e.start <= finerOctaves || plain.h <= weakH || toBeat <= 0 {
		return modelFit{}, false
	}
	best := fitWithNoise(c.octaves, paretoSources().near(c.octaves))
	return best, best.deviance < toBeat && best.mean > clearH
}

// withSources puts H halfway between the slope and the model of sources, with
// an interval that covers both. The slope is too high for such sources, and the
// model leans on the shape of a hump that real traffic may have for other reasons.
func (s scaling) withSources(sources modelFit) scaling {
	model, slope := sources.interval(sources.mean, countsError), min(s.h, 1)
	s.h = (slope + sources.mean) / 2
	s.ci95 = trace.Interval{
		Low:  max(0.5, min(model.Low, slope, s.h-countsError)),
		High: min(1, max(model.High, slope, s.h+countsError)),
	}
	return s
}

// paretoLoss returns 1 − E[exp(iωX)] for X Pareto from 1, and α not whole.
func paretoLoss(alpha, omega float64) complex128 {
	const asymptoticFrom = 16 // the series cancels beyond it
	a, z := complex(alpha, 0), complex(0, omega)
	if omega > asymptoticFrom {
		return 1 - a*cmplx.Exp(z)/(a+1-z)
	}
	sum := -complex(math.Gamma(-alpha), 0) * cmplx.Rect(math.Pow(omega, alpha), -alpha*math.Pi/2)
	for k, term := 1.0, z; k < 8+4*omega; k++ {
		sum += term * complex(1/(k-alpha), 0)
		term *= complex(0, omega/(k+1))
	}
	return a * sum
}
