package powerlaw

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/traceq/traceq/trace"
)

// z95 is the normal quantile of a two-sided 95% interval.
const z95 = 1.96

// A Fit is the power law above one threshold.
type Fit struct {
	Alpha, XMin float64
	Shift       float64 // is added to the values; 0 unless [Fit.Shifted] found one
	Values      int     // at or above XMin
	Distance    float64 // Kolmogorov–Smirnov
	// DesignEffect is the factor by which dependence between neighbouring
	// values enlarges the variance of α. All tests count Values / DesignEffect.
	DesignEffect float64

	AlphaCI95   trace.Interval
	PValue      float64 // of so large a distance, were the tail a power law
	Simulations int     // behind PValue

	sample *Sample
	cut    int
	counts [Blocks][]float64 // of each block, from each cut to the next
}

// Fit finds the threshold that brings the values above it closest to a power
// law. It fails if too few different values lie above every candidate.
func (s *Sample) Fit(seed uint64) (f Fit, ok bool) {
	i, distance := s.cuts.threshold(s.given)
	if i < 0 {
		return Fit{}, false
	}
	f = Fit{
		Alpha: s.cuts.hill(i), XMin: s.cuts[i].at, Values: int(s.cuts[i].above), Distance: s.fullDistance(i),
		sample: s, cut: i,
	}
	random := rand.New(rand.NewPCG(seed, Blocks))
	f.counts = s.countBlocks(random)
	f.DesignEffect = f.designEffect(i)
	f.resample(random)
	f.simulate(distance, random)
	return f, true
}

// Fits reports whether the distance is within chance, or too small to matter.
func (f Fit) Fits() bool { return f.PValue >= Rejection || f.Distance <= closeFit }

// Shifted returns the law (x + Shift)^−α of all values, if that passes the G
// test and gives α more precisely. Otherwise it returns f. A law that only
// resembles it may be far from its α, so the interval holds that of f too.
func (f Fit) Shifted() Fit {
	s := f.sample
	n, lowest := float64(len(s.Sorted)), s.cuts[0].at
	stdErr := func(alpha float64) float64 { return (1 + alpha) / math.Sqrt(n) } // of ln α
	precise := func(alpha float64) bool { return stdErr(alpha) < 1/math.Sqrt(float64(f.Values)) }
	if s.given >= 0 || !precise(f.Alpha) {
		return f
	}
	c, median := f.cellsAbove(0), s.Sorted[len(s.Sorted)/2]
	parameters := func(at []float64) (alpha, scale float64) {
		return f.Alpha * math.Exp(at[0]), median * math.Exp(at[1])
	}
	law := c.maximize(shifted, 2, func(at []float64) survival {
		alpha, scale := parameters(at)
		return shiftedPowerLaw(alpha, lowest/scale)
	})
	alpha, scale := parameters(law.at)
	// One tie can be most of the values, and says nothing of the law's shape.
	spread := n-c.counts[0]*f.DesignEffect >= 2*float64(f.Values)
	if !(spread && c.pValue(law) >= shiftLevel && precise(alpha)) {
		return f
	}
	margin := math.Exp(z95 * stdErr(alpha) * math.Sqrt(f.DesignEffect))
	f.AlphaCI95 = trace.Interval{Low: min(f.AlphaCI95.Low, alpha/margin), High: max(f.AlphaCI95.High, alpha*margin)}
	f.Alpha, f.XMin, f.Shift, f.Values, f.PValue, f.Distance = alpha, lowest, scale-lowest, int(n), c.pValue(law), 0
	for _, cut := range s.cuts {
		f.Distance = max(f.Distance, math.Abs(cut.above/n-math.Pow(1+(cut.at-lowest)/scale, -alpha)))
	}
	return f
}

// countBlocks returns, for each block of consecutive values, how many lie
// between each cut and the next. Sorted values have lost their order, so they
// are dealt at random.
func (s *Sample) countBlocks(random *rand.Rand) (counts [Blocks][]float64) {
	for b := range counts {
		counts[b] = make([]float64, len(s.cuts))
	}
	sorted := slices.IsSorted(s.values) || sort.IsSorted(sort.Reverse(sort.Float64Slice(s.values)))
	edges := make([]float64, len(s.cuts)-1)
	for j := range edges {
		edges[j] = s.cuts[j+1].at
	}
	for i, x := range s.values {
		block := i * Blocks / len(s.values)
		if sorted {
			block = random.IntN(Blocks)
		}
		counts[block][countUpTo(edges, x)]++
	}
	return counts
}

// countUpTo returns how many of the rising edges are at most x. All are above
// zero, and so order as their bits do, which lets the search take no branch.
func countUpTo(edges []float64, x float64) (count int) {
	for left := len(edges); left > 0; left /= 2 {
		half := (left + 1) / 2
		above := int64(math.Float64bits(x)-math.Float64bits(edges[count+half-1])) >> 63
		count += half &^ int(above)
	}
	return count
}

// between returns the number and the mean logarithm of the values from cut j to the next.
func (c cuts) between(j int) (count, meanLog float64) {
	count, logs := c[j].above, c[j].logs
	if j+1 < len(c) {
		count, logs = count-c[j+1].above, logs-c[j+1].logs
	}
	return count, logs / count
}

// refill gives the cuts other values: counts[j] of them, with a mean logarithm
// of meanLogs[j], from cut j to the next.
func (c cuts) refill(counts, meanLogs []float64) {
	var above, logs float64
	for j := len(c) - 1; j >= 0; j-- {
		above, logs = above+counts[j], logs+counts[j]*meanLogs[j]
		c[j].above, c[j].logs = above, logs
	}
}

// designEffect compares the variance of the sum of ln x − mean ln x above cut i
// between blocks with that of independent values. The ratio is then χ², and
// within chance it is taken as 1.
func (f *Fit) designEffect(i int) float64 {
	c := f.sample.cuts
	var sums [Blocks]float64
	var squares float64
	for j := i; j < len(c); j++ {
		count, meanLog := c.between(j)
		deviation := meanLog - c[i].logs/c[i].above
		squares += count * deviation * deviation
		for b := range sums {
			sums[b] += f.counts[b][j] * deviation
		}
	}
	blockSquares := floats.Dot(sums[:], sums[:])
	ratio := blockSquares / squares * Blocks / (Blocks - 1)
	if !(ratio > 1) || chiSquaredP(ratio*(Blocks-1), Blocks-1) >= Rejection {
		return 1
	}
	// Short blocks still depend on each other, which is taken as AR(1).
	rho := max(0, floats.Dot(sums[1:], sums[:Blocks-1])/blockSquares)
	return ratio * (1 + rho) / (1 - rho)
}

func chiSquaredP(statistic float64, degrees int) float64 {
	return distuv.ChiSquared{K: float64(degrees)}.Survival(max(0, statistic))
}

// resample finds the interval by a block bootstrap that chooses the threshold
// anew each time.
func (f *Fit) resample(random *rand.Rand) {
	s := f.sample
	drawn, sums, meanLogs := slices.Clone(s.cuts), make([]float64, len(s.cuts)), make([]float64, len(s.cuts))
	for j := range meanLogs {
		_, meanLogs[j] = s.cuts.between(j)
	}
	logAlphas := []float64{math.Log(f.Alpha)}
	for range Resamples {
		clear(sums)
		for range Blocks {
			for j, count := range f.counts[random.IntN(Blocks)] {
				sums[j] += count
			}
		}
		drawn.refill(sums, meanLogs)
		if i, _ := drawn.threshold(s.given); i >= 0 {
			logAlphas = append(logAlphas, math.Log(drawn.hill(i)))
		}
	}
	// On a log scale the standard error at a fixed threshold is 1/√k.
	stdErr := math.Sqrt(f.DesignEffect / float64(f.Values))
	margin := distuv.StudentsT{Sigma: 1, Nu: Blocks - 1}.Quantile(0.975) * max(stdErr, stat.PopStdDev(logAlphas, nil))
	if step := s.cuts[f.cut].step; step > coarseStep { // the true threshold may lie half a step to either side
		margin += math.Log1p(step / 2)
	}
	down, up := f.bias(stdErr)
	f.AlphaCI95 = trace.Interval{Low: f.Alpha * math.Exp(-margin-down), High: f.Alpha * math.Exp(margin+up)}
}

// bias allows for the error in ln α that no resample shows. At the slowest
// approach to a power law it grows as √k, so it equals the change from k values
// to 4k. It may lie on either side: the slope can overshoot before it settles,
// and the top of that hump fits well. α further out may show which.
func (f *Fit) bias(stdErr float64) (down, up float64) {
	c, k := f.sample.cuts, float64(f.Values)
	up = min(math.Abs(math.Log(c.hill(c.near(4*k))/f.Alpha)), mostBias*stdErr)
	far := c.near(k / 16) // where a quarter of the bias is left
	fall, chance := math.Log(f.Alpha/c.hill(far)), z95*stdErr*math.Sqrt(k/c[far].above-1)
	if math.Abs(fall) > chance {
		return max(0, fall*4/3), up
	}
	return up, up
}

// expected returns the mean count from each cut to the next, and the mean
// logarithm there: the data's own below the threshold and the fit's above it.
func (f *Fit) expected() (means, meanLogs []float64) {
	s := f.sample
	means, meanLogs = make([]float64, len(s.cuts)), make([]float64, len(s.cuts))
	for j, c := range s.cuts {
		count, meanLog := s.cuts.between(j)
		if means[j], meanLogs[j] = count, meanLog; j < f.cut {
			continue
		}
		// ln x is exponential with rate α, here cut off at the next cut.
		means[j] = float64(f.Values) * math.Exp(-f.Alpha*(c.logAt-s.cuts[f.cut].logAt))
		meanLogs[j] = c.logAt + 1/f.Alpha
		if j+1 < len(s.cuts) {
			width := max(s.cuts[j+1].logAt-c.logAt, math.SmallestNonzeroFloat32)
			means[j] *= -math.Expm1(-f.Alpha * width)
			meanLogs[j] -= width / math.Expm1(f.Alpha*width)
		}
		if s.tied(len(s.Sorted) - int(c.above)) { // rounded values stay where they are
			meanLogs[j] = meanLog
		}
	}
	return means, meanLogs
}

// simulate finds the p-value of a distance. Each synthetic sample has the
// data's own body and the fitted tail, rounded as the data are, and gets its
// own threshold and α. Dependent values are drawn in clumps.
func (f *Fit) simulate(seen float64, random *rand.Rand) {
	s := f.sample
	means, meanLogs := f.expected()
	drawn, counts, worse := slices.Clone(s.cuts), make([]float64, len(s.cuts)), 0
	for ; worse < enoughWorse && f.Simulations < mostSimulations; f.Simulations++ {
		for j, mean := range means {
			counts[j] = f.DesignEffect * distuv.Poisson{Lambda: mean / f.DesignEffect, Src: random}.Rand()
		}
		drawn.refill(counts, meanLogs)
		if _, distance := drawn.threshold(s.given); distance >= seen {
			worse++
		}
	}
	f.PValue = float64(worse) / float64(f.Simulations)
	if worse < enoughWorse {
		f.PValue = float64(worse+1) / (mostSimulations + 1)
	}
}
