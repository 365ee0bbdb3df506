package study

import (
	"hash/fnv"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/selfsim"
)

// A tailDraw makes one run's values.
type tailDraw struct {
	*rand.Rand
	n     int
	alpha float64 // swept over the family's range
	state float64 // of a dependent series
}

func newTailDraw(name string, n, run int) *tailDraw {
	stream := fnv.New64()
	stream.Write([]byte(name))
	d := &tailDraw{Rand: rand.New(rand.NewPCG(uint64(run), stream.Sum64()+uint64(n))), n: n}
	d.state = d.NormFloat64()
	return d
}

func (d *tailDraw) values(value func(*tailDraw) float64) []float64 {
	x := make([]float64, d.n)
	for i := range x {
		x[i] = value(d)
	}
	return x
}

func (d *tailDraw) pareto() float64 { return math.Exp(d.ExpFloat64() / d.alpha) }

func (d *tailDraw) paretoAboveLognormal() float64 {
	if x := math.Exp(d.NormFloat64()); x < 4 {
		return x
	}
	return 4 * d.pareto()
}

func (d *tailDraw) gamma(shape float64) float64 {
	return distuv.Gamma{Alpha: shape, Beta: 1, Src: d.Rand}.Rand()
}

// normalAR returns the next value of a standard normal AR(1) series.
func (d *tailDraw) normalAR(phi float64) float64 {
	d.state = phi*d.state + math.Sqrt(1-phi*phi)*d.NormFloat64()
	return d.state
}

// burr has P(X > x) = (1 + x^(α/k))^−k. With k = 1 it is the log-logistic.
func (d *tailDraw) burr(k float64) float64 { return math.Pow(math.Expm1(d.ExpFloat64()/k), k/d.alpha) }

// cutOff returns where a Pareto sample would have had so many values beyond.
func (d *tailDraw) cutOff(beyond float64) float64 { return math.Pow(float64(d.n)/beyond, 1/d.alpha) }

func (d *tailDraw) paretoBelow(end float64) float64 {
	return math.Pow(1-d.Float64()*(1-math.Pow(end, -d.alpha)), -1/d.alpha)
}

// paretoDamped has the density x^(−α−1) e^(−x/scale).
func (d *tailDraw) paretoDamped(scale float64) float64 {
	for {
		if x := d.pareto(); x < scale*d.ExpFloat64() {
			return x
		}
	}
}

// A tailFamily is a generator whose parameter, called α whatever it is, runs from low to high.
type tailFamily struct {
	name      string
	law       selfsim.Law
	low, high float64
	value     func(d *tailDraw) float64
	oftenOpen bool // even 20,000 values often leave its verdict open
}

const powerLaw, cutOffLaw = selfsim.LawPowerLaw, selfsim.LawTruncated

// tailFamilies are those on which the method was designed.
var tailFamilies = []tailFamily{
	{"Pareto", powerLaw, 1.1, 1.9, (*tailDraw).pareto, false},
	{"Pareto, rounded", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 { return math.Round(d.pareto()) }, false},
	{"Yule–Simon", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return math.Ceil(-d.ExpFloat64() / math.Log1p(-1/d.pareto()))
	}, false},
	{"Zipf", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return float64(1 + rand.NewZipf(d.Rand, 1+d.alpha, 1, 1<<50).Uint64())
	}, false},
	{"Pareto above a lognormal body", powerLaw, 1.1, 1.9, (*tailDraw).paretoAboveLognormal, false},
	{"Pareto, dependent (φ = 0.9)", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return math.Pow(distuv.UnitNormal.Survival(d.normalAR(0.9)), -1/d.alpha)
	}, false},
	{"Student's t", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return math.Abs(distuv.StudentsT{Sigma: 1, Nu: d.alpha, Src: d.Rand}.Rand())
	}, false},
	{"Fréchet", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 { return math.Pow(d.ExpFloat64(), -1/d.alpha) }, false},
	{"Log-logistic", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 { return d.burr(1) }, false},
	{"Burr, k = 2", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 { return d.burr(2) }, true},
	{"Pareto, α from 2.3 to 4", powerLaw, 2.3, 4, (*tailDraw).pareto, false},
	{"Pareto, sharp cut-off", cutOffLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return d.paretoBelow(d.cutOff(5))
	}, true},
	{"Pareto, exponential cut-off", cutOffLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return d.paretoDamped(d.cutOff(5))
	}, true},
	{"Weibull, shape 0.2 to 0.6", selfsim.LawWeibull, 0.2, 0.6, func(d *tailDraw) float64 {
		return math.Pow(d.ExpFloat64(), 1/d.alpha)
	}, false},
	{"Lognormal, σ from 1 to 4", selfsim.LawLognormal, 1, 4, func(d *tailDraw) float64 {
		return math.Exp(d.alpha * d.NormFloat64())
	}, false},
	{"Exponential", selfsim.LawExponential, 1, 1, (*tailDraw).ExpFloat64, false},
	{"Inverse gamma", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return 1 / d.gamma(d.alpha)
	}, false},
	{"Pareto times a lognormal", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return d.pareto() * math.Exp(d.NormFloat64()/2)
	}, false},
	{"Moving maximum of Fréchet values", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		d.state = max(0.7*d.state, math.Pow(d.ExpFloat64(), -1/d.alpha))
		return d.state
	}, false},
	{"Log-logistic, α from 2.5 to 4", powerLaw, 2.5, 4, func(d *tailDraw) float64 { return d.burr(1) }, false},
	{"Pareto, held at a ceiling", cutOffLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return min(d.pareto(), d.cutOff(10))
	}, false},
	{"Gamma, shape 0.05 to 0.5", selfsim.LawUndecided, 0.05, 0.5, func(d *tailDraw) float64 {
		return d.gamma(d.alpha)
	}, false},
	{"Lognormal, rounded up and dependent", selfsim.LawLognormal, 1.5, 3, func(d *tailDraw) float64 {
		return math.Ceil(math.Exp(2 + d.alpha*d.normalAR(0.7)))
	}, false},
	{"Two lognormals", selfsim.LawLognormal, 1.5, 3, func(d *tailDraw) float64 {
		if d.IntN(5) > 0 {
			return math.Exp(d.NormFloat64())
		}
		return math.Exp(2 + d.alpha*d.NormFloat64())
	}, true},
	{"Ratio of two gammas", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return d.gamma(3) / d.gamma(d.alpha)
	}, false},
	{"Pareto plus an exponential", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return d.pareto() + d.ExpFloat64()
	}, true},
	{"Pareto, each value held for a while", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		if d.state < 1 || d.IntN(3) == 0 {
			d.state = d.pareto()
		}
		return d.state * (1 + d.Float64()/10)
	}, false},
	{"Pareto, Gaussian cut-off", cutOffLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return min(d.pareto(), 1+d.cutOff(4)*math.Sqrt(d.ExpFloat64()))
	}, true},
	{"Shifted Pareto, sharp cut-off", cutOffLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return d.paretoBelow(d.cutOff(6)) - 1
	}, true},
	{"Sum of five lognormals", selfsim.LawLognormal, 1.5, 3, func(d *tailDraw) (sum float64) {
		for range 5 {
			sum += math.Exp(d.alpha * d.NormFloat64())
		}
		return sum
	}, true},
	{"An exponential and a lognormal", selfsim.LawLognormal, 1.2, 2.5, func(d *tailDraw) float64 {
		if d.IntN(3) > 0 {
			return d.ExpFloat64()
		}
		return math.Exp(1 + d.alpha*d.NormFloat64())
	}, true},
	{"Two Weibulls", selfsim.LawWeibull, 0.3, 0.6, func(d *tailDraw) float64 {
		if d.IntN(4) > 0 {
			return math.Pow(d.ExpFloat64(), 1.25)
		}
		return 8 * math.Pow(d.ExpFloat64(), 1/d.alpha)
	}, true},
}

// setAsideTailFamilies had no part in its design.
var setAsideTailFamilies = []tailFamily{
	{"Sum of three shifted Paretos", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return d.pareto() + d.pareto() + d.pareto() - 3
	}, true},
	{"Pareto times a uniform", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 { return d.pareto() * d.Float64() }, false},
	{"Dagum, p = 3", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return max(d.burr(1), d.burr(1), d.burr(1))
	}, false},
	{"An exponential and a Pareto", powerLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		if d.IntN(3) > 0 {
			return d.ExpFloat64()
		}
		return d.pareto()
	}, true},
	{"Fréchet, exponential cut-off", cutOffLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		return min(math.Pow(d.ExpFloat64(), -1/d.alpha), d.cutOff(5)*(0.2+d.ExpFloat64()))
	}, true},
	{"Pareto that steepens to α = 5", cutOffLaw, 1.1, 1.9, func(d *tailDraw) float64 {
		x, knee := d.pareto(), d.cutOff(12)
		return min(x, knee*math.Pow(x/knee, d.alpha/5))
	}, true},
	{"Lognormal times an exponential", selfsim.LawLognormal, 1, 3, func(d *tailDraw) float64 {
		return math.Exp(d.alpha*d.NormFloat64()) * d.ExpFloat64()
	}, true},
	{"Three lognormals", selfsim.LawLognormal, 1, 2, func(d *tailDraw) float64 {
		kind := float64(d.IntN(7) / 3)
		return math.Exp(1.5*kind + d.alpha*(1+kind)/2*d.NormFloat64())
	}, true},
}

func tailLognormal(sigma float64) func(*tailDraw) float64 {
	return func(d *tailDraw) float64 { return math.Exp(sigma * d.NormFloat64()) }
}

var longTails = []struct {
	name   string
	alpha  float64 // 0 for a tail that is no power law
	within float64 // how close every run's α must come
	value  func(d *tailDraw) float64
}{
	{"Pareto 1.1", 1.1, 0.05, (*tailDraw).pareto},
	{"Pareto 1.3", 1.3, 0.05, (*tailDraw).pareto},
	{"Pareto 1.5", 1.5, 0.05, (*tailDraw).pareto},
	{"Pareto 1.7", 1.7, 0.05, (*tailDraw).pareto},
	{"Pareto 2.5", 2.5, 0.05, (*tailDraw).pareto},
	{"Pareto 1.4, rounded", 1.4, 0.15, func(d *tailDraw) float64 { return math.Round(d.pareto()) }},
	{"Pareto 1.4, rounded down", 1.4, 0.1, func(d *tailDraw) float64 { return math.Floor(d.pareto()) }},
	{"Pareto 1.4, shifted to start at 0", 1.4, 0.05, func(d *tailDraw) float64 { return d.pareto() - 1 }},
	{"Pareto 1.4 above a lognormal body", 1.4, 0.05, (*tailDraw).paretoAboveLognormal},
	{"Exponential", 0, 0, (*tailDraw).ExpFloat64},
	{"Exponential on a clock as coarse as its mean", 0, 0, func(d *tailDraw) float64 {
		return math.Floor(d.Float64() + d.ExpFloat64())
	}},
	{"Two exponentials, 100 times apart", 0, 0, func(d *tailDraw) float64 {
		return d.ExpFloat64() * (1 + 99*float64(d.IntN(20)/19))
	}},
	{"Weibull, shape 0.5", 0, 0, func(d *tailDraw) float64 { return math.Pow(d.ExpFloat64(), 2) }},
	{"Lognormal, σ = 1", 0, 0, tailLognormal(1)},
	{"Lognormal, σ = 1.5", 0, 0, tailLognormal(1.5)},
	{"Lognormal, σ = 2", 0, 0, tailLognormal(2)},
	{"Packet lengths", 0, 0, func(d *tailDraw) float64 {
		return []float64{64, 64, 64, 576, 1500, 1500, float64(64 + d.IntN(1437))}[d.IntN(7)]
	}},
	{"Packet lengths, few of them large", 0, 0, func(d *tailDraw) float64 {
		return min(1500, math.Round(40*math.Exp(d.ExpFloat64()/1.5)))
	}},
}
