package selfsim

import (
	"math"

	"github.com/traceq/traceq/trace"
)

const (
	// fewestEvents is where packet counts begin to span enough scales for a
	// verdict of long-range dependence.
	fewestEvents = 10_000
	// An H below weakH has no practical effect, and one above steepH is not
	// that of a stationary series even with its error.
	weakH, steepH = 0.56, 1.1
	// decisive is a lead in deviance that the wrong model gets at most once in
	// a hundred times: Φ(−√6).
	decisive = 6
	// countsError is the doubt that remains in H from counts of packets, which
	// approach their scaling law only slowly.
	countsError = 0.08
	// seriesError is the least that is allowed for a series not being exactly
	// self-similar.
	seriesError = 0.01
)

// A scaling is an H and the octaves that it was fitted to.
type scaling struct {
	h          float64
	ci95       trace.Interval
	scales     trace.Interval
	start      int
	modelError float64 // the part of the interval that is not sampling error
}

// lacksMemory reports whether the interval admits 0.5 and no strong memory, or
// lies wholly below a weak one.
func (s scaling) lacksMemory() bool {
	const strongH = 0.7
	return s.ci95.Low <= 0.5 && s.ci95.High < strongH || s.ci95.High < weakH
}

type finding struct {
	verdict Verdict
	cause   Cause
	scaling
}

// evidence is what the verdict rests on.
type evidence struct {
	*sample
	all, trimmed []octave
	start        int     // the first of the coarse octaves
	wide, coarse contest // from a few octaves finer, and from start
}

// judge gives the verdict on a logscale diagram. Long-range dependence is what
// remains when every simpler explanation has failed.
func (s *sample) judge(octaves []octave, cycle *Cycle) finding {
	const standstill, mostCycles, finerOctaves = 0.25, 512, 3
	e := evidence{sample: s, all: octaves, trimmed: withoutJumps(octaves), start: octaveOf(max(s.finest, s.scaleOf(coarseBlocks)))}
	slowCycle := cycle != nil && cycle.Period*mostCycles >= float64(len(s.x)*s.merged)
	if len(from(octaves, e.start)) < 3 {
		return s.judgeDeterministic(slowCycle)
	}
	wide := octaves
	if s.events > 0 {
		wide = from(octaves, e.start-finerOctaves)
	}
	e.wide, e.coarse = newContest(wide), newContest(from(octaves, e.start))
	f := e.judgeMemory()
	switch {
	case !slowCycle && s.smootherThanPoisson(from(s.octaves(), e.start)):
		return finding{ShortRange, "", e.fit(octaves, 1)}
	case f.verdict != ShortRange && f.verdict != LongRange && s.looksSummed() && !slowCycle:
		return finding{NonStationary, RunningSum, e.fit(octaves, 1)}
	case s.longestStandstill() > standstill:
		return finding{NonStationary, Standstill, e.underDrift()}
	case slowCycle:
		return finding{NonStationary, SlowCycle, f.scaling}
	case f.verdict == LongRange && s.events > 0 && s.events < fewestEvents:
		f.verdict = Inconclusive
	}
	return f
}

// judgeDeterministic handles a series that is all polynomial or all cycle.
func (s *sample) judgeDeterministic(slowCycle bool) finding {
	none := scaling{h: math.NaN(), ci95: trace.UnknownInterval(), scales: trace.UnknownInterval()}
	switch {
	case slowCycle:
		return finding{NonStationary, SlowCycle, none}
	case len(s.octaves()) > 0:
		return finding{Inconclusive, "", none}
	case s.looksSummed():
		return finding{NonStationary, RunningSum, none}
	}
	return finding{NonStationary, s.driftCause(), none}
}

func (e evidence) judgeMemory() finding {
	plain, robust := e.fit(e.all, 1), e.fit(e.trimmed, 1)
	if bursts, ok := e.shortMemoryFit(); ok && (!plain.lacksMemory() || bursts.plausible.Low > 1) {
		if f, ok := e.judgeBursts(bursts); ok {
			return f
		}
	}
	switch {
	case e.drifts(fitSlope(from(e.trimmed, plain.start))) && e.drifts(fitSlope(from(e.trimmed, e.start))), plain.ci95.Low > 1 && plain.h > steepH:
		return finding{NonStationary, e.driftCause(), e.underDrift()}
	case e.persists(plain, robust):
		found := e.aboveNoise(plain)
		if found.h < 1 { // as the H of a stationary series is
			found.ci95.High = min(found.ci95.High, 1)
		}
		return finding{LongRange, "", found}
	case plain.lacksMemory():
		return finding{ShortRange, "", plain}
	case robust.lacksMemory() && plain.ci95.Low < weakH:
		return finding{ShortRange, "", robust}
	}
	return finding{Inconclusive, "", plain}
}

// shortMemoryFit returns the model of short memory, if it explains the diagram
// better than long memory does.
func (e evidence) shortMemoryFit() (modelFit, bool) {
	if e.wide.shortMemoryWins() {
		return e.wide.short, true
	}
	return e.coarse.short, !e.wide.long.adequate && e.coarse.shortMemoryWins()
}

// judgeBursts tells bursts, which a record holds many of, from shifts of level.
// It has no answer if the diagram keeps rising where bursts would level off.
func (e evidence) judgeBursts(bursts modelFit) (finding, bool) {
	// The diagram is level from about 16 correlation times on.
	const manyBursts, levelFrom = 64, 16
	cause := e.driftCause()
	if e.blocks(bursts.parameter) < manyBursts {
		return finding{NonStationary, cause, e.underDrift()}, true
	}
	level := e.fit(e.all, octaveOf(int(levelFrom*bursts.parameter))+1)
	switch {
	case cause == LevelShift && level.start > e.start:
		return finding{NonStationary, cause, e.underDrift()}, true
	case cause != Wandering || e.drifts(fitSlope(from(e.all, level.start))):
		return finding{NonStationary, cause, level}, true
	}
	return finding{ShortRange, ShortBursts, level}, level.ci95.Low <= 0.5 || level.h <= weakH
}

// persists reports whether H is clearly above 0.5, is so without the largest
// coefficients and at the coarsest scales too, and owes nothing to short memory.
func (e evidence) persists(plain, robust scaling) bool {
	coarsest := fitSlope(from(e.all, min(e.start+2, e.lastStart())))
	return plain.h > weakH && plain.h <= steepH && plain.ci95.Low > 0.5 &&
		robust.h > weakH && robust.ci95.Low > 0.5 &&
		coarsest.h > min(0.6, plain.h-3*coarsest.stdErr) &&
		(e.wide.lead() > parameterCost || !e.wide.short.adequate)
}

// lastStart is the coarsest octave that leaves three to fit.
func (e evidence) lastStart() int { return e.all[len(e.all)-3].j }

// fit estimates H from the finest octave, not below the given one, from which
// the diagram is straight (after Veitch, Abry and Taqqu 2003). It gives up fine
// octaves only on strong evidence, since each one costs half the data.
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
	plain.h = long.parameter
	plain.ci95 = trace.Interval{
		Low:  plain.h - math.Hypot(plain.h-long.plausible.Low, plain.modelError),
		High: plain.h + math.Hypot(long.plausible.High-plain.h, plain.modelError),
	}
	plain.scales = scalesOf(from(e.all, min(max(long.emerges, e.start), e.lastStart())))
	return plain
}
