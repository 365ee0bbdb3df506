package study

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/synth"
)

// A hurstKind is a kind of truth, which sets what is asked of the results.
type hurstKind int

const (
	plainShort hurstKind = iota // short memory that must be called so
	oneScale                    // short memory of one time scale, or independent gaps of finite variance
	twoScales                   // short memory of two
	clearLong                   // long memory that must nearly always be found
	plainLong                   // long memory that must be found
	long                        // long memory
	briefLong                   // long memory in too few values for a narrow interval
	drifting                    // a trend, a cycle, shifts or a running sum
)

type hurstFamily struct {
	name    string
	kind    hurstKind
	h       float64 // of the random part
	packets int     // 0 for a series
	make    func(d *hurstDraw) []float64
}

const (
	hurstValues  = 16_384
	smallTrace   = 150_000
	largeTrace   = 500_000
	seriesValues = 0
)

// hurstSweep returns one family for each value of a parameter.
func hurstSweep(values []float64, family func(value float64) hurstFamily) (families []hurstFamily) {
	for _, value := range values {
		f := family(value)
		f.name = fmt.Sprintf(f.name, value)
		families = append(families, f)
	}
	return families
}

var hurstShortFamilies = []hurstFamily{
	{"White noise", plainShort, 0.5, seriesValues, func(d *hurstDraw) []float64 { return d.fgn(d.length(), 0.5) }},
	{"Independent Pareto values", plainShort, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		alpha := d.between("alpha", 1.2, 3)
		return d.values(d.length(), func(int) float64 { return d.pareto(alpha) })
	}},
	{"AR(1), φ 0.2 to 0.95", plainShort, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		phi := 1 - d.between("1−φ", 0.05, 0.8)
		return d.ar1(d.length(), phi)
	}},
	{"Poisson", plainShort, 0.5, largeTrace, func(d *hurstDraw) []float64 { return d.counted(synth.Poisson{}) }},
	{"Batches", plainShort, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		return d.counted(synth.Batches{MeanSize: d.between("size", 2, 50)})
	}},
	{"MMPP", plainShort, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		return d.counted(synth.MMPP{
			RateRatio: d.between("ratio", 2, 100), OnShare: d.between("on", 0.1, 0.5),
			BurstPackets: d.between("burst", 5, 2000),
		})
	}},
	{"MMPP, 200 to 5,000 switches", plainShort, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		stay, ratio := hurstBins/d.between("switches", 200, 5000), d.between("ratio", 1.3, 20)
		on := d.switched(1, func() float64 { return stay * d.ExpFloat64() })
		return d.poissonAround(func(t float64) float64 { return (ratio - 1) * on[int(t*hurstBins)] })
	}},
	{"Exponential on/off at a constant rate", plainShort, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		stay := d.between("stay", 1, 200)
		return d.switched(int(d.between("sources", 1, 30)), func() float64 { return stay * d.ExpFloat64() })
	}},
	{"White noise, 128 to 2,000 values", oneScale, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.white(int(d.between("n", 128, 2000)))
	}},
	{"AR(1), φ 0.5, 128 to 500 values", oneScale, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.ar1(int(d.between("n", 128, 500)), 0.5)
	}},
	{"AR(1), φ 0.1 to 0.95, 128 to 4,000 values", oneScale, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.ar1(int(d.between("n", 128, 4000)), 1-d.between("1−φ", 0.05, 0.9))
	}},
	{"AR(1) plus noise, 500 to 16,384 values", oneScale, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		n := int(d.between("n", 500, hurstValues))
		return d.sum(d.ar1(n, 1-d.between("1−φ", 0.01, 0.5)), d.between("noise", 0.3, 3), d.white(n))
	}},
	{"Lognormal gaps, σ 1 to 2", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		return d.renewal(distuv.LogNormal{Sigma: d.between("σ", 1, 2), Src: d.Rand}.Rand)
	}},
	{"Lognormal gaps, σ 2", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		return d.renewal(distuv.LogNormal{Sigma: 2, Src: d.Rand}.Rand)
	}},
	{"Gaps of three exponentials", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		apart := d.between("apart", 5, 20)
		return d.renewal(func() float64 {
			return d.ExpFloat64() * math.Pow(apart, min(2, math.Floor(d.ExpFloat64()/math.Log(2*apart))))
		})
	}},
	{"Two AR(1), φ 0.7 and 0.97", twoScales, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.sum(d.ar1(hurstValues, 0.7), d.between("weight", 0.3, 3), d.ar1(hurstValues, 0.97))
	}},
	{"MMPP of two time scales", twoScales, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		slow := d.between("slow", 30, 400)
		fast, weight := slow/d.between("apart", 8, 100), d.between("weight", 0.3, 2)
		rates := d.sum(d.switched(1, func() float64 { return fast * d.ExpFloat64() }),
			weight, d.switched(1, func() float64 { return slow * d.ExpFloat64() }))
		floats.AddConst(0.2, rates)
		return d.atRates(rates)
	}},
}

var hurstLongFamilies = []hurstFamily{
	{"fGn, H 0.7", clearLong, 0.7, seriesValues, func(d *hurstDraw) []float64 { return d.fgn(d.length(), 0.7) }},
	{"fGn, H 0.9", clearLong, 0.9, seriesValues, func(d *hurstDraw) []float64 { return d.fgn(d.length(), 0.9) }},
	{"fGn counts", clearLong, 0.8, largeTrace, func(d *hurstDraw) []float64 {
		return d.counted(synth.FGN{Hurst: 0.8, Variation: d.between("variation", 0.1, 0.5)})
	}},
	{"Poisson with an fGn rate", clearLong, 0.8, largeTrace, func(d *hurstDraw) []float64 {
		noise, depth := d.fgn(1<<int(d.between("log2 steps", 12, 17)), 0.8), d.between("depth", 0.15, 0.6)
		return d.poissonAround(func(t float64) float64 { return depth * noise[int(t*float64(len(noise)))] })
	}},
	{"Pareto on/off", clearLong, 0.8, largeTrace, func(d *hurstDraw) []float64 {
		return d.counted(synth.OnOff{Alpha: 1.4, Sources: int(d.between("sources", 5, 100)),
			OnShare: d.between("on", 0.1, 0.5), BurstPackets: d.between("burst", 5, 50)})
	}},
	{"Pareto on/off at a constant rate", clearLong, 0.8, largeTrace, func(d *hurstDraw) []float64 {
		shortest := d.between("shortest", 0.5, 16)
		return d.switched(int(d.between("sources", 5, 50)), func() float64 { return shortest * d.pareto(1.4) })
	}},
	{"Pareto on/off with long periods", clearLong, 0.8, largeTrace, func(d *hurstDraw) []float64 {
		shortest := d.between("shortest", 16, 64)
		return d.atRates(d.switched(int(d.between("sources", 10, 50)),
			func() float64 { return shortest * d.pareto(1.4) }))
	}},
	{"Pareto gaps, α 1.5", plainLong, 0.75, largeTrace, func(d *hurstDraw) []float64 {
		return d.renewal(func() float64 { return d.pareto(1.5) })
	}},
	{"FARIMA(1, 0.2, 0), φ 0.9", long, 0.7, seriesValues, func(d *hurstDraw) []float64 {
		return d.arma(d.farima(0.7), 0.9, 0, 0)
	}},
	{"FARIMA(1, 0.3, 0), φ −0.5 to 0.8", long, 0.8, seriesValues, func(d *hurstDraw) []float64 {
		return d.arma(d.farima(0.8), 1-d.between("1−φ", 0.2, 1.5), 0, 0)
	}},
	{"exp of fGn", long, 0.8, seriesValues, func(d *hurstDraw) []float64 {
		return d.mapped(d.fgn(hurstValues, 0.8), math.Exp)
	}},
	{"Video frames", long, 0.9, seriesValues, func(d *hurstDraw) []float64 {
		level := d.sum(d.fgn(hurstValues, 0.9), d.between("scenes", 0.1, 1), d.ar1(hurstValues, 0.9))
		level = d.sum(level, d.between("noise", 0.1, 1), d.white(hurstValues))
		group := []float64{5, 1, 1, 2, 1, 1, 2, 1, 1, 2, 1, 1}
		if d.IntN(2) == 0 {
			group = []float64{2, 1, 1, 1}
		}
		return d.values(hurstValues, func(i int) float64 { return group[i%len(group)] * math.Exp(0.3*level[i]) })
	}},
	{"Video scenes of Pareto lengths", long, 0.9, seriesValues, func(d *hurstDraw) []float64 {
		const frames = 54_000
		shortest, within := d.between("shortest", 10, 50), d.ar1(frames, 0.9)
		var left, level float64
		return d.values(frames, func(i int) float64 {
			if left--; left <= 0 {
				left, level = shortest*d.pareto(1.2), 0.4*d.NormFloat64()
			}
			return []float64{2, 1, 1, 1}[i%4] * math.Exp(level+0.05*within[i]+0.05*d.NormFloat64())
		})
	}},
	{"Poisson with a faint fGn rate", long, 0.8, smallTrace, func(d *hurstDraw) []float64 {
		noise, depth := d.fgn(hurstBins, 0.8), d.between("depth", 0.15, 0.4)
		return d.poissonAround(func(t float64) float64 { return depth * noise[int(t*hurstBins)] })
	}},
	{"One Pareto on/off source", long, 0.8, smallTrace, func(d *hurstDraw) []float64 {
		return d.counted(synth.OnOff{Alpha: 1.4, Sources: 1})
	}},
	{"Pareto clusters", long, 0.8, smallTrace, func(d *hurstDraw) []float64 {
		return d.clusters(1.4, d.between("gap", 0.2, 10))
	}},
	{"M/G/∞ sessions", long, 0.8, smallTrace, func(d *hurstDraw) []float64 {
		shortest := d.between("shortest", 0.5, 20)
		return d.atRates(d.sessions(d.between("busy", 1, 10)/shortest/3.5,
			func() float64 { return shortest * d.pareto(1.4) }))
	}},
}

var hurstSweeps = [][]hurstFamily{
	hurstSweep([]float64{0.55, 0.65, 0.8, 0.95}, func(h float64) hurstFamily {
		return hurstFamily{"fGn, 16,384 values, H %v", plainLong, h, seriesValues, func(d *hurstDraw) []float64 {
			return d.fgn(hurstValues, h)
		}}
	}),
	hurstSweep([]float64{0.55, 0.65, 0.8, 0.95}, func(h float64) hurstFamily {
		return hurstFamily{"FARIMA(0, d, 0), H %v", plainLong, h, seriesValues, func(d *hurstDraw) []float64 {
			return d.farima(h)
		}}
	}),
	hurstSweep([]float64{0.55, 0.7, 0.9}, func(h float64) hurstFamily {
		return hurstFamily{"fGn, 128 to 4,000 values, H %v", briefLong, h, seriesValues, func(d *hurstDraw) []float64 {
			return d.fgn(int(d.between("n", 128, 4000)), h)
		}}
	}),
	hurstSweep([]float64{1.1, 1.2, 1.4, 1.6, 1.8, 1.9}, func(alpha float64) hurstFamily {
		return hurstFamily{"Pareto on/off, α %v", long, (3 - alpha) / 2, smallTrace, func(d *hurstDraw) []float64 {
			return d.counted(synth.OnOff{Alpha: alpha, Sources: int(d.between("sources", 8, 50))})
		}}
	}),
	hurstSweep([]float64{1.6, 1.8, 1.9}, func(alpha float64) hurstFamily {
		return hurstFamily{"Poisson at an on/off rate, α %v", long, (3 - alpha) / 2, smallTrace,
			func(d *hurstDraw) []float64 {
				shortest := d.between("shortest", 1, 10)
				return d.atRates(d.switched(int(d.between("sources", 4, 20)),
					func() float64 { return shortest * d.pareto(alpha) }))
			}}
	}),
}

var hurstDriftFamilies = []hurstFamily{
	{"Trend", drifting, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		return d.poissonAround(d.trend(d.between("change", 0.05, 10)))
	}},
	{"Cycle", drifting, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		return d.poissonAround(d.cycle(d.between("depth", 0.05, 1), 200))
	}},
	{"Level shift", drifting, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		return d.poissonAround(d.shifts(d.between("size", 0.05, 10), 1))
	}},
	{"2 to 8 level shifts", drifting, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		return d.poissonAround(d.shifts(d.between("size", 0.1, 5), int(d.between("shifts", 2, 9))))
	}},
	{"Noise and a trend", drifting, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.noiseAround(d.length(), d.trend(d.between("change", 0.5, 50)))
	}},
	{"Noise and a cycle", drifting, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.noiseAround(d.length(), d.cycle(d.between("depth", 0.4, 20), 100))
	}},
	{"Noise and a level shift", drifting, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.noiseAround(d.length(), d.shifts(d.between("size", 0.5, 20), 1))
	}},
	{"AR(1) and a level shift", drifting, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		x := d.ar1(hurstValues, 1-d.between("1−φ", 0.1, 0.7))
		shift := d.shifts(d.between("size", 1, 10), 1)
		return d.values(hurstValues, func(i int) float64 { return x[i] + shift(float64(i)/hurstValues) })
	}},
	{"fGn and a trend", drifting, 0.7, seriesValues, func(d *hurstDraw) []float64 {
		x, trend := d.fgn(hurstValues, 0.7), d.trend(d.between("change", 2, 20))
		return d.values(hurstValues, func(i int) float64 { return x[i] + trend(float64(i)/hurstValues) })
	}},
	{"Random walk", drifting, 1.5, seriesValues, func(d *hurstDraw) []float64 {
		steps := d.fgn(d.length(), 0.5)
		return floats.CumSum(steps, steps)
	}},
}

// hurstLaterFamilies had a part only in deciding which rules could go.
var hurstLaterFamilies = []hurstFamily{
	{"ARMA(1, 1)", oneScale, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.arma(d.white(int(d.between("n", 256, 30_000))), 1-d.between("1−φ", 0.05, 0.7), 0, 1.2*d.Float64()-0.5)
	}},
	{"AR(2) with complex roots", oneScale, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		r, angle := 1-d.between("1−r", 0.05, 0.5), d.between("angle", 0.05, 1)
		return d.arma(d.white(int(d.between("n", 256, 30_000))), 2*r*math.Cos(angle), -r*r, 0)
	}},
	{"exp of AR(1)", oneScale, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		return d.mapped(d.ar1(int(d.between("n", 1000, 30_000)), 1-d.between("1−φ", 0.03, 0.5)), math.Exp)
	}},
	{"On/off with Erlang periods", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		period := distuv.Gamma{Alpha: 3, Beta: 3 / d.between("stay", 2, 200), Src: d.Rand}
		return d.atRates(d.switched(int(d.between("sources", 1, 20)), period.Rand))
	}},
	{"On/off with Weibull periods", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		period := distuv.Weibull{K: d.between("shape", 0.5, 2), Lambda: d.between("scale", 2, 60), Src: d.Rand}
		return d.atRates(d.switched(int(d.between("sources", 1, 20)), period.Rand))
	}},
	{"Gamma gaps", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		return d.renewal(distuv.Gamma{Alpha: d.between("shape", 0.05, 4), Beta: 1, Src: d.Rand}.Rand)
	}},
	{"Weibull gaps", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		return d.renewal(distuv.Weibull{K: d.between("shape", 0.25, 1), Lambda: 1, Src: d.Rand}.Rand)
	}},
	{"Sessions of two exponential lengths", twoScales, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		brief, apart := d.between("brief", 1, 8), d.between("apart", 8, 30)
		return d.atRates(d.sessions(1/brief, func() float64 {
			if d.Float64()*apart < 1 {
				return apart * brief * d.ExpFloat64()
			}
			return brief * d.ExpFloat64()
		}))
	}},
	{"Cauchy covariance", long, 0.8, seriesValues, func(d *hurstDraw) []float64 {
		reach, smoothness := d.between("reach", 0.5, 5), d.between("smoothness", 1, 2)
		return d.gaussian(d.values(hurstValues+1, func(lag int) float64 {
			return math.Pow(1+math.Pow(float64(lag)/reach, smoothness), -0.4/smoothness)
		}))
	}},
	{"FARIMA(0, 0.25, 1)", long, 0.75, seriesValues, func(d *hurstDraw) []float64 {
		return d.arma(d.farima(0.75), 0, 0, 1.4*d.Float64()-0.6)
	}},
	{"fGn plus noise", long, 0.8, seriesValues, func(d *hurstDraw) []float64 {
		return d.sum(d.fgn(hurstValues, 0.8), d.between("noise", 0.5, 3), d.white(hurstValues))
	}},
	{"fGn with Pareto values, α 3", long, 0.85, seriesValues, func(d *hurstDraw) []float64 {
		return d.mapped(d.fgn(hurstValues, 0.85), func(z float64) float64 {
			return math.Pow(distuv.UnitNormal.Survival(z), -1.0/3)
		})
	}},
	{"Signs of fGn", long, 0.75, seriesValues, func(d *hurstDraw) []float64 {
		return d.mapped(d.fgn(hurstValues, 0.75), func(z float64) float64 { return math.Copysign(1, z) })
	}},
	{"Sessions of Lomax lengths", long, 0.75, smallTrace, func(d *hurstDraw) []float64 {
		scale := d.between("scale", 1, 15)
		return d.atRates(d.sessions(2/scale, func() float64 { return scale * (d.pareto(1.5) - 1) }))
	}},
}

// hurstSetAside had no part in choosing the method or its thresholds.
var hurstSetAside = []hurstFamily{
	{"Log-logistic gaps, α 2.5 to 4", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		alpha := d.between("alpha", 2.5, 4)
		return d.renewal(func() float64 { return math.Pow(d.pareto(1)-1, 1/alpha) })
	}},
	{"Lognormal gaps, σ 2 to 3", oneScale, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		return d.renewal(distuv.LogNormal{Sigma: d.between("σ", 2, 3), Src: d.Rand}.Rand)
	}},
	{"Gaps of two lognormals", oneScale, 0.5, smallTrace, func(d *hurstDraw) []float64 {
		sigma := d.between("σ", 1, 2)
		return d.renewal(func() float64 { return math.Exp(float64(d.IntN(10)/9)*3 + sigma*d.NormFloat64()) })
	}},
	{"Pareto gaps, cut off", oneScale, 0.5, largeTrace, func(d *hurstDraw) []float64 {
		alpha, end := d.between("alpha", 1.2, 1.7), d.between("end", 100, 600)
		return d.renewal(func() float64 { return min(d.pareto(alpha), 1+end*d.ExpFloat64()) })
	}},
	{"Two ARMA(1, 1)", twoScales, 0.5, seriesValues, func(d *hurstDraw) []float64 {
		slow := d.arma(d.white(hurstValues), 1-d.between("1−φ", 0.01, 0.08), 0, 0.4)
		return d.sum(d.arma(d.white(hurstValues), 0.6, 0, -0.2), d.between("weight", 0.05, 0.5), slow)
	}},
	{"Lomax gaps, α 1.4", long, 0.8, largeTrace, func(d *hurstDraw) []float64 {
		return d.renewal(func() float64 { return d.pareto(1.4) - 1 })
	}},
	{"Fréchet gaps, α 1.6", long, 0.7, smallTrace, func(d *hurstDraw) []float64 {
		return d.renewal(func() float64 { return math.Pow(d.ExpFloat64(), -1/1.6) })
	}},
	{"On/off with log-logistic periods", long, 0.75, smallTrace, func(d *hurstDraw) []float64 {
		scale := d.between("scale", 2, 20)
		return d.atRates(d.switched(int(d.between("sources", 4, 30)),
			func() float64 { return scale * math.Pow(d.pareto(1)-1, 1/1.5) }))
	}},
}
