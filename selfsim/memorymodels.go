package selfsim

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A shape is a spectral density at each band, up to a factor.
type shape struct {
	density []float64
	h       float64 // of long memory
	tau     float64 // the correlation time of short memory, in values
}

// A model is a sum of shapes fitted to the bands by Whittle's likelihood.
type model struct {
	shapes     []shape
	weights    [3]float64
	deviance   float64 // twice the log likelihood by which it falls short of a perfect fit
	parameters int
}

// last returns the shape that sets the model apart from a simpler one.
func (m model) last() shape { return m.shapes[len(m.shapes)-1] }

// A modelComparison holds the best member of each family of spectra.
type modelComparison struct {
	bands   []band
	weights []float64 // each band's entries, less what modelSlack takes

	// Short memory: white noise, AR(1), their sum, and a second AR(1) on top.
	white, ar, arNoise, twoAR model
	// Long memory: fractional Gaussian noise (fGn), with white noise, and with
	// an AR(1) filter too.
	fgn, fgnNoise, filtered model
	// weakDeviance is that of the best fGn with H from weakH up.
	weakDeviance float64
	// noisyH is the highest H that fGn with white noise does not reject.
	noisyH float64
	// A trend or a few shifts, whose spectrum is that of a very slow AR(1), on
	// top of white noise and of short memory.
	driftNoise, driftAR model

	penalty    float64 // for each parameter
	dispersion float64 // how many times the bands scatter more than chance around the best model
}

// compareModels fits every family to the entries up to last.
func compareModels(p *spectrum, last int) *modelComparison {
	c := &modelComparison{bands: p.octaveBands(1, last, 2)}
	for _, b := range c.bands {
		c.weights = append(c.weights, 1/(1/b.entries+modelSlack*modelSlack))
	}
	white := []shape{c.shapeOf(func(band) float64 { return 1 })}
	bursts, drifts := c.exponentialShapes(float64(p.n))
	fgn := c.fgnShapes()
	weak := slices.IndexFunc(fgn, func(s shape) bool { return s.h >= weakH })
	var filtered []shape
	for i := weak; i < len(fgn); i += weak {
		for _, filter := range fasterThan(bursts, float64(p.n)/(4*fewestBursts)) {
			product := floats.MulTo(make([]float64, len(c.bands)), fgn[i].density, filter.density)
			filtered = append(filtered, shape{product, fgn[i].h, filter.tau})
		}
	}
	second := fasterThan(bursts, float64(p.n)/(2*fewestBursts))

	c.white, c.ar, c.arNoise = c.best(1, white), c.best(2, bursts), c.best(3, white, bursts)
	c.twoAR = c.best(5, white, second, second)
	c.fgn, c.fgnNoise, c.filtered = c.best(2, fgn), c.best(3, white, fgn), c.best(4, white, filtered)
	c.weakDeviance = c.best(2, fgn[weak:]).deviance
	for _, s := range fgn {
		if c.fit(white[0], s).deviance <= c.fgnNoise.deviance+z95*z95 {
			c.noisyH = s.h
		}
	}
	c.driftNoise, c.driftAR = c.best(3, white, drifts), c.best(5, white, bursts, drifts)

	// Half of Schwarz's penalty, which in full would keep white noise against any weak memory.
	c.penalty, c.dispersion = math.Log(2*entriesIn(c.bands))/2, math.Inf(1)
	for _, m := range []model{c.arNoise, c.twoAR, c.fgnNoise, c.filtered, c.driftAR} {
		c.dispersion = min(c.dispersion, max(1, m.deviance/c.freedom(m)))
	}
	return c
}

func (c *modelComparison) shapeOf(density func(band) float64) shape {
	s := shape{density: make([]float64, len(c.bands))}
	for i, b := range c.bands {
		s.density[i] = density(b)
	}
	return s
}

// exponentialShapes returns the spectra of correlations that fall as
// exp(−lag/τ), like those of an AR(1) series or a Markov-modulated rate: bursts
// at three τ an octave, and drifts at one.
func (c *modelComparison) exponentialShapes(n float64) (bursts, drifts []shape) {
	exponential := func(tau float64) shape {
		loss := -math.Expm1(-1 / tau)
		s := c.shapeOf(func(b band) float64 {
			sine := math.Sin(math.Pi * b.frequency)
			return 1 / (loss*loss + 4*(1-loss)*sine*sine)
		})
		s.tau = tau
		return s
	}
	// A shorter τ than the first is white at every band.
	for tau := 1 / (8 * math.Pi * c.bands[len(c.bands)-1].frequency); tau <= n/fewestBursts; tau *= math.Cbrt(2) {
		bursts = append(bursts, exponential(tau))
	}
	for tau := 2 * n / fewestBursts; tau <= n; tau *= 2 {
		drifts = append(drifts, exponential(tau))
	}
	return bursts, drifts
}

func fasterThan(shapes []shape, tau float64) []shape {
	return slices.DeleteFunc(slices.Clone(shapes), func(s shape) bool { return s.tau > tau })
}

// fgnShapes returns fractional Gaussian noise with H from 0.5 to 1.
func (c *modelComparison) fgnShapes() (shapes []shape) {
	for percent := 50; percent <= 100; percent++ {
		h := float64(percent) / 100
		s := c.shapeOf(func(b band) float64 { return math.Exp(b.logFGN(h)) })
		s.h = h
		shapes = append(shapes, s)
	}
	return shapes
}

// best returns the best sum of one shape from each list. Correlation times
// rise along a sum, which spares fitting each pair twice.
func (c *modelComparison) best(parameters int, lists ...[]shape) model {
	best := model{deviance: math.Inf(1)}
	chosen := make([]shape, len(lists))
	var choose func(i int)
	choose = func(i int) {
		if i == len(lists) {
			if m := c.fit(chosen...); m.deviance < best.deviance {
				best, best.shapes = m, slices.Clone(chosen)
			}
			return
		}
		for _, chosen[i] = range lists[i] {
			if i == 0 || chosen[i].tau >= chosen[i-1].tau {
				choose(i + 1)
			}
		}
	}
	choose(0)
	best.parameters = parameters
	return best
}

// fit finds weights of zero or more for up to three shapes, by Fisher scoring:
// least squares on relative errors, reweighted by each round's fit.
func (c *modelComparison) fit(shapes ...shape) (m model) {
	const rounds, sweeps = 4, 8
	// A missing shape repeats the first, and keeps a weight of zero.
	d0, d1, d2 := shapes[0].density, shapes[1%len(shapes)].density, shapes[2%len(shapes)].density
	w := &m.weights
	expected := func(k int) float64 { return w[0]*d0[k] + w[1]*d1[k] + w[2]*d2[k] }
	for round := range rounds {
		var s00, s01, s02, s11, s12, s22, y0, y1, y2 float64
		for k := range c.bands {
			power, scale := c.bands[k].power, expected(k)
			if round == 0 { // a lone entry can be near zero by chance
				scale = max(power, c.bands[min(k+1, len(c.bands)-1)].power)
			}
			weight := c.weights[k] / (scale * scale)
			t0, t1, t2 := weight*d0[k], weight*d1[k], weight*d2[k]
			s00, s01, s02, y0 = s00+t0*d0[k], s01+t0*d1[k], s02+t0*d2[k], y0+t0*power
			s11, s12, y1 = s11+t1*d1[k], s12+t1*d2[k], y1+t1*power
			s22, y2 = s22+t2*d2[k], y2+t2*power
		}
		normal := [3][4]float64{{s00, s01, s02, y0}, {s01, s11, s12, y1}, {s02, s12, s22, y2}}
		for range sweeps {
			for i := range shapes {
				row := &normal[i]
				if w[i] += (row[3] - row[0]*w[0] - row[1]*w[1] - row[2]*w[2]) / row[i]; w[i] < 0 {
					w[i] = 0
				}
			}
		}
	}
	for k := range c.bands {
		ratio := c.bands[k].power / expected(k)
		m.deviance += 2 * c.weights[k] * (ratio - 1 - math.Log(ratio))
	}
	return m
}

func (c *modelComparison) freedom(m model) float64 { return float64(max(1, len(c.bands)-m.parameters)) }

// fits reports whether a model passes the χ² test of its deviance.
func (c *modelComparison) fits(m model) bool {
	return m.deviance < math.Inf(1) && distuv.ChiSquared{K: c.freedom(m)}.Survival(m.deviance) > misfitLevel
}

// score is the penalized deviance; lower is better.
func (c *modelComparison) score(m model) float64 {
	return m.deviance/c.dispersion + c.penalty*float64(m.parameters)
}

// lead returns by how much a scores better than b.
func (c *modelComparison) lead(a, b model) float64 { return c.score(b) - c.score(a) }

func (c *modelComparison) bestOf(models ...model) model {
	return slices.MinFunc(models, func(a, b model) int { return cmp.Compare(c.score(a), c.score(b)) })
}

func (c *modelComparison) oneScale() model { return c.bestOf(c.white, c.ar, c.arNoise) }
func (c *modelComparison) long() model     { return c.bestOf(c.fgn, c.fgnNoise, c.filtered) }
func (c *modelComparison) drift() model    { return c.bestOf(c.driftNoise, c.driftAR) }

// firstAboveDrift returns the entry from which the best model of drift leaves
// the power to the noise beneath it.
func (c *modelComparison) firstAboveDrift() int {
	m, first := c.drift(), 1
	for k, b := range c.bands {
		var total, drift float64
		for i, s := range m.shapes {
			drift = m.weights[i] * s.density[k]
			total += drift
		}
		if drift > mostContamination*total {
			first = b.last + 1
		}
	}
	return first
}
