package selfsim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

const (
	// mostValues bounds time and memory. A longer series is averaged in blocks
	// first, which leaves H as it is.
	mostValues = 1 << 21
	// coarseBlocks sets where the coarse scales start: at this share of the
	// series, which leaves eight octaves.
	coarseBlocks = 1024
	// fewestBlocks is the least that the finest fitted scale may cut a series into.
	fewestBlocks = 64
	// eventsPerBlock keeps the spacing of single events out of the fits.
	eventsPerBlock = 8
)

// A sample is a series with mean 0 and variance 1, and the transforms that
// several estimators share.
type sample struct {
	x      []float64
	level  float64 // the original mean, in standard deviations
	merged int     // the caller's values in each of x
	events int
	finest int // the finest scale worth fitting, a power of two

	scales   trace.Interval // the caller's choice, in values of x; zero if none
	textbook bool

	periodogram, whole *spectrum
	transform          []octave
}

// newSample standardizes a series, or says why nothing can be estimated.
func newSample(series []float64, opt Options) (*sample, *trace.Warning) {
	if problem := unusable(series, opt); problem != nil {
		return nil, problem
	}
	s := &sample{merged: (len(series) + mostValues - 1) / mostValues, events: opt.Events, finest: 1}
	s.textbook = opt.Textbook
	s.scales = trace.Interval{Low: opt.Scales.Low / float64(s.merged), High: opt.Scales.High / float64(s.merged)}
	s.x = make([]float64, len(series)/s.merged)
	largest := floats.Norm(series, math.Inf(1)) // dividing by it keeps squares from overflowing
	for i := range s.x {
		for _, v := range series[i*s.merged : (i+1)*s.merged] {
			s.x[i] += v / largest
		}
	}
	mean, deviation := stat.MeanStdDev(s.x, nil)
	if !(deviation > 0) {
		return nil, new(warn.New(warn.HurstConstant{}))
	}
	for i, v := range s.x {
		s.x[i] = (v - mean) / deviation
	}
	s.level = mean / deviation
	if s.events > 0 {
		s.finest = s.scaleOf(max(min(coarseBlocks, s.events/eventsPerBlock), fewestBlocks))
	}
	return s, nil
}

func unusable(series []float64, opt Options) *trace.Warning {
	if i := slices.IndexFunc(series, notFinite); i >= 0 {
		return new(warn.New(warn.HurstNotFinite{Place: i + 1}))
	}
	if len(series) < fewestValues {
		return new(warn.New(warn.HurstFewValues{Values: len(series), Needed: fewestValues}))
	}
	changes := 0
	for i := 1; i < len(series) && changes < fewestChanges; i++ {
		if series[i] != series[i-1] {
			changes++
		}
	}
	if changes < fewestChanges {
		return new(warn.New(warn.HurstConstant{Changes: changes, Counts: opt.Events > 0}))
	}
	return nil
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func (s *sample) chosenScales() bool { return s.scales != trace.Interval{} }

// scalesFrom returns the scales that the caller chose, or else all from the given one.
func (s *sample) scalesFrom(finest int) trace.Interval {
	const rounding = 1e-9 // of a duration divided by a bin's width
	if s.chosenScales() {
		return trace.Interval{Low: s.scales.Low * (1 - rounding), High: s.scales.High * (1 + rounding)}
	}
	return trace.Interval{Low: float64(finest), High: math.Inf(1)}
}

// scaleOf returns the power of two that cuts the series most nearly into the
// given number of blocks.
func (s *sample) scaleOf(blocks int) int {
	return 1 << max(0, int(math.Round(math.Log2(float64(len(s.x))/float64(blocks)))))
}

// startAt returns an estimator's finest scale: the one that it prefers, unless
// the series is too short for that or its fine scales say nothing.
func (s *sample) startAt(preferred int) int {
	return max(s.finest, min(preferred, s.scaleOf(4*fewestBlocks)))
}

// blocks returns how many blocks of the given scale the series holds.
func (s *sample) blocks(scale float64) float64 { return float64(len(s.x)) / scale }

// blockMeans averages x in whole blocks of the given size.
func blockMeans(x []float64, size int) []float64 {
	means := make([]float64, len(x)/size)
	for i := range means {
		for _, v := range x[i*size : (i+1)*size] {
			means[i] += v
		}
		means[i] /= float64(size)
	}
	return means
}
