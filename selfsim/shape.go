package selfsim

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

const (
	mostOctaves = 21 // of a series of mostValues
	bentOctaves = 7  // beyond these, fractional Gaussian noise has a straight diagram
)

// A shape is the logscale diagram that a model leads one to expect, up to a
// factor. It is indexed by octave.
type shape [mostOctaves + 1]float64

// detailGain returns the squared gain of octave j's filter at f cycles per value.
func detailGain(j int, f float64) float64 {
	lowPass := func(f float64) float64 {
		sine := math.Sin(math.Pi * f)
		s := sine * sine
		return 2 * (1 - s) * (1 - s) * (1 - s) * (1 + 3*s + 6*s*s)
	}
	gain := 1.0
	for range j - 1 {
		gain, f = gain*lowPass(f), 2*f
	}
	return gain * lowPass(0.5-f)
}

// shapeOf integrates a spectral density through the filters of the first
// octaves. Each filter passes next to nothing outside eight octaves around its
// own.
func shapeOf(octaves int, density func(f float64) float64) shape {
	last := quadrature()[octaves]
	densities := make([]float64, last.first+len(last.weights))
	for i := range densities {
		densities[i] = density(gridFrequency(i))
	}
	return shapeOnGrid(octaves, densities)
}

// shapeOnGrid is shapeOf for the densities at each gridFrequency.
func shapeOnGrid(octaves int, densities []float64) (expected shape) {
	for j, filter := range quadrature()[1 : octaves+1] {
		expected[j+1] = floats.Dot(filter.weights, densities[filter.first:][:len(filter.weights)])
	}
	return expected
}

const (
	gridPerOctave = 8
	gridSize      = (mostOctaves + 4) * gridPerOctave
)

func gridFrequency(i int) float64 { return math.Exp2(-1 - (float64(i)+0.5)/gridPerOctave) }

type filterWeights struct {
	first   int
	weights []float64
}

var quadrature = sync.OnceValue(func() []filterWeights {
	grid := make([]filterWeights, mostOctaves+1)
	for j := 1; j <= mostOctaves; j++ {
		first := max(0, j-4) * gridPerOctave
		weights := make([]float64, (j+4)*gridPerOctave-first)
		var total float64
		for i := range weights {
			f := gridFrequency(first + i)
			weights[i] = f * detailGain(j, f)
			total += weights[i]
		}
		for i := range weights {
			weights[i] /= total
		}
		grid[j] = filterWeights{first, weights}
	}
	return grid
})

const bendStep = 0.05

// fgnBends holds, for H = 0.05, 0.10 … 1, how far the log variance of each
// octave lies from the straight line that the coarse octaves follow.
var fgnBends = sync.OnceValue(func() []shape {
	bends := make([]shape, 20)
	for i := range bends {
		h := bendStep * float64(i+1)
		expected := shapeOf(bentOctaves, func(f float64) float64 { return fgnDensity(h, f) })
		for j := 1; j < bentOctaves; j++ {
			bends[i][j] = math.Log(expected[j]/expected[bentOctaves]) + (2*h-1)*math.Ln2*float64(bentOctaves-j)
		}
	}
	return bends
})

func fgnBend(h float64, j int) float64 {
	if j >= bentOctaves || math.IsNaN(h) {
		return 0
	}
	bends := fgnBends()
	place := min(max(h/bendStep-1, 0), float64(len(bends))-1.001)
	i := int(place)
	return bends[i][j] + (place-float64(i))*(bends[i+1][j]-bends[i][j])
}

// A family is a range of models, each with its parameter and its shape.
type family []member

type member struct {
	parameter float64
	shape     shape
}

// longMemory is fractional Gaussian noise; the parameter is H.
var longMemory = sync.OnceValue(func() (models family) {
	for percent := 50; percent <= 105; percent++ {
		m := member{parameter: float64(percent) / 100}
		for j := 1; j <= mostOctaves; j++ {
			m.shape[j] = slope{h: m.parameter}.at(j)
		}
		models = append(models, m)
	}
	return models
})

// shortMemory has correlations that fall as exp(−lag/τ), like those of an
// AR(1) series or a two-state Markov-modulated rate; the parameter is τ. With τ
// beyond the series' length it is a random walk, and level shifts have that
// spectrum too.
var shortMemory = sync.OnceValue(func() (models family) {
	const perOctave = 6
	for i := -2 * perOctave; i <= mostOctaves*perOctave; i++ {
		tau := math.Exp2(float64(i) / perOctave)
		loss := -math.Expm1(-1 / tau)
		models = append(models, member{tau, shapeOf(mostOctaves, func(f float64) float64 {
			sine := math.Sin(math.Pi * f)
			return 1 / (loss*loss + 4*(1-loss)*sine*sine)
		})})
	}
	return models
})

// longBursts has long memory above a time scale τ, the parameter, and the
// spectrum of short memory below it, like on/off sources whose periods have a
// heavy tail and a least length.
var longBursts = sync.OnceValue(func() (models family) {
	const perOctave = 3
	for _, h := range []float64{0.7, 0.8, 0.9} {
		for i := range mostOctaves * perOctave {
			tau := math.Exp2(float64(i) / perOctave)
			models = append(models, member{tau, shapeOf(mostOctaves, func(f float64) float64 {
				return 1 / (math.Pow(tau*f, 2*h-1) + tau*f*tau*f)
			})})
		}
	}
	return models
})
