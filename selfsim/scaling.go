package selfsim

import (
	"math"

	"github.com/traceq/traceq/trace"
)

const (
	// countsError is the doubt that remains in H from counts of packets, which
	// approach their scaling law only slowly.
	countsError = 0.08
	// seriesError is the least that is allowed for a series not being exactly
	// self-similar.
	seriesError = 0.015
)

// A scaling is an H and the octaves that it was fitted to.
type scaling struct {
	h          float64
	ci95       trace.Interval
	scales     trace.Interval
	start      int
	modelError float64 // the part of the interval that is not sampling error
}

func noScaling() scaling {
	return scaling{h: math.NaN(), ci95: trace.UnknownInterval(), scales: trace.UnknownInterval()}
}

// lacksMemory reports whether the interval admits 0.5 and no strong memory, or
// lies wholly below a weak one.
func (s scaling) lacksMemory() bool {
	const strongH = 0.7
	return s.ci95.Low <= 0.5 && s.ci95.High < strongH || s.ci95.High < weakH
}

// lastStart is the coarsest octave that leaves three to fit.
func (e evidence) lastStart() int { return e.all[len(e.all)-3].j }

// fit estimates H from the finest octave, not below the given one, from which
// the diagram is straight. It gives up fine octaves only on strong evidence,
// since each one costs half the data.
func (e evidence) fit(octaves []octave, finest int) scaling {
	const significance, steady = 0.001, 3.5
	start := min(max(finest, e.firstStart()), e.lastStart())
	for latest := min(octaveOf(e.scaleOf(4*fewestBlocks)), e.lastStart()); start < latest; start++ {
		line, moved, byChance := slopeAndShift(from(octaves, start))
		bends := line.straightness < significance || moved > steady*byChance
		if e.events > 0 { // real traffic is never quite straight, so only a lasting change of slope counts
			bends = moved > countsError+byChance
		}
		if !bends {
			break
		}
	}
	return e.scalingOf(from(octaves, start))
}

// firstStart leaves out the first two octaves of a long series, where almost
// any short memory shows.
func (e evidence) firstStart() int { return octaveOf(e.startAt(8)) }

// slopeAndShift fits a line, and says how far H moves when the two finest
// octaves are left out and how far chance alone would typically move it.
func slopeAndShift(octaves []octave) (line slope, moved, byChance float64) {
	line, later := fitSlope(octaves), fitSlope(octaves[min(2, len(octaves)-3):])
	return line, math.Abs(later.h - line.h), math.Sqrt(max(0, later.stdErr*later.stdErr-line.stdErr*line.stdErr))
}

// scalingOf adds to the sampling error how much H depends on the first octave.
func (e evidence) scalingOf(octaves []octave) scaling {
	line, moved, byChance := slopeAndShift(octaves)
	modelError := math.Hypot(max(0, moved-byChance), e.leastError())
	return scaling{
		h: line.h, ci95: around(line.h, math.Hypot(z95*line.widenedError(), modelError)),
		scales: scalesOf(octaves), start: octaves[0].j, modelError: modelError,
	}
}

func (s *sample) leastError() float64 {
	if s.events > 0 {
		return countsError
	}
	return seriesError
}

// underDrift estimates the H of the noise around a moving level, from the
// octaves that have coefficients enough to outvote its jumps.
func (e evidence) underDrift() scaling {
	octaves := from(e.trimmed, min(e.firstStart(), e.lastStart()))
	for len(octaves) > 3 && e.blocks(octaves[len(octaves)-1].scale()) < 2*fewestBlocks {
		octaves = octaves[:len(octaves)-1]
	}
	return e.scalingOf(octaves)
}

// aboveNoise corrects H for white noise that flattens the finer octaves, such
// as the Poisson scatter of packets around a long-range dependent rate, if
// that model fits and the noise is evident.
func (e evidence) aboveNoise(plain scaling) scaling {
	// Counts have more noise than Poisson's only from structure of their own,
	// which would not be white.
	const mostNoise = 1.3
	long := e.wide.long
	if e.events > 0 && long.noise > mostNoise*e.poissonVariance() {
		return plain
	}
	if !long.adequate || e.wide.pure-long.deviance < decisive || long.parameter >= 1 {
		return plain
	}
	plain.h, plain.ci95 = long.parameter, long.interval(long.parameter, plain.modelError)
	plain.scales = scalesOf(from(e.all, min(max(long.emerges, e.start), e.lastStart())))
	return plain
}

// longRangeH refines the H of a series that is known to have long memory.
func (e evidence) longRangeH(plain scaling) scaling {
	found := e.aboveNoise(plain)
	// An interval that reaches this far down covers any overshoot already.
	const farthest = 0.18
	lowered := max(found.ci95.Low-e.overshoot(plain), found.h-farthest)
	found.ci95.Low = max(0.5, min(found.ci95.Low, lowered))
	if found.h < 1 { // as the H of a stationary series is
		found.ci95.High = min(found.ci95.High, 1)
	}
	return found
}

// overshoot returns by how much H may be too high because the diagram is
// steeper just below the fitted scales. On/off sources approach their slope
// from above so slowly that no test for straightness sees it.
func (e evidence) overshoot(plain scaling) float64 {
	const window, most = 3, 0.08
	var excess float64
	for j := max(1, plain.start-window-1); j <= plain.start; j++ {
		if line := fitSlope(from(e.all, j)[:window]); line.h > plain.h {
			excess = max(excess, line.h-plain.h-2*line.stdErr)
		}
	}
	return min(excess, most)
}
