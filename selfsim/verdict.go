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
	countsError = 0.05
)

// A scaling is an H and the octaves that it was fitted to.
type scaling struct {
	h          float64
	ci95       trace.Interval
	scales     trace.Interval
	start      int
	modelError float64 // the part of the interval that is not sampling error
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
	e.wide, e.coarse = newContest(from(octaves, e.start-finerOctaves)), newContest(from(octaves, e.start))
	f := e.judgeMemory()
	switch {
	case f.verdict != ShortRange && f.verdict != LongRange && s.looksSummed() && !slowCycle:
		return finding{NonStationary, RunningSum, e.fit(octaves, 1)}
	case s.longestStandstill() > standstill:
		return finding{NonStationary, Standstill, e.fit(e.trimmed, 1)}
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
	if bursts, ok := e.shortMemoryFit(); ok && (plain.h > weakH || bursts.plausible.Low > 1) {
		return e.judgeBursts(bursts, robust)
	}
	switch {
	case e.drifts(fitSlope(from(e.trimmed, plain.start))) && e.drifts(fitSlope(from(e.trimmed, e.start))), plain.ci95.Low > 1 && plain.h > steepH:
		return finding{NonStationary, e.driftCause(), robust}
	case e.persists(plain, robust):
		return finding{LongRange, "", e.aboveNoise(plain)}
	case plain.ci95.Low <= 0.5 && plain.ci95.High < 0.7, plain.ci95.High < weakH:
		return finding{ShortRange, "", plain}
	}
	return finding{Inconclusive, "", plain}
}

// shortMemoryFit returns the model of short memory, if it explains the diagram
// better than long memory does.
func (e evidence) shortMemoryFit() (modelFit, bool) {
	if e.wide.short.adequate && e.wide.lead() < -decisive {
		return e.wide.short, true
	}
	return e.coarse.short, e.coarse.short.adequate && e.coarse.lead() < -decisive
}

// judgeBursts tells bursts, which a record holds many of, from shifts of level.
func (e evidence) judgeBursts(bursts modelFit, robust scaling) finding {
	// The diagram is level from about 16 correlation times on.
	const manyBursts, levelFrom = 64, 16
	if e.blocks(bursts.parameter) < manyBursts {
		return finding{NonStationary, e.driftCause(), robust}
	}
	level := e.fit(e.all, octaveOf(int(levelFrom*bursts.parameter))+1)
	if e.drifts(fitSlope(from(e.all, level.start))) {
		return finding{NonStationary, e.driftCause(), level}
	}
	return finding{ShortRange, ShortBursts, level}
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
// the diagram is straight (after Veitch, Abry and Taqqu 2003). The interval
// adds to the sampling error how far H moves if the fit starts two octaves
// later, beyond what chance would move it.
func (e evidence) fit(octaves []octave, finest int) scaling {
	const straight, steady = 2.5, 2.5
	start := min(max(finest, octaveOf(e.startAt(8))), e.lastStart())
	latest := min(octaveOf(e.scaleOf(4*fewestBlocks)), e.lastStart())
	for ; ; start++ {
		line, later := fitSlope(from(octaves, start)), fitSlope(from(octaves, min(start+2, e.lastStart())))
		moved, byChance := math.Abs(later.h-line.h), math.Sqrt(max(0, later.stdErr*later.stdErr-line.stdErr*line.stdErr))
		if start < latest && (line.misfit > straight || moved > steady*byChance) {
			continue
		}
		modelError := max(0, moved-byChance)
		if e.events > 0 {
			modelError = math.Hypot(modelError, countsError)
		}
		return scaling{
			h: line.h, ci95: around(line.h, math.Hypot(z95*line.widenedError(), modelError)),
			scales: scalesOf(from(octaves, start)), start: start, modelError: modelError,
		}
	}
}

// aboveNoise corrects H for white noise that flattens the finer octaves, such
// as the Poisson scatter of packets around a long-range dependent rate, if
// that model fits and the noise is evident.
func (e evidence) aboveNoise(plain scaling) scaling {
	long := e.wide.long
	if !long.adequate || e.wide.pure-long.deviance < decisive || long.parameter >= 1 {
		return plain
	}
	plain.h = long.parameter
	plain.ci95 = trace.Interval{
		Low:  plain.h - math.Hypot(plain.h-long.plausible.Low, countsError),
		High: plain.h + math.Hypot(long.plausible.High-plain.h, countsError),
	}
	plain.scales = scalesOf(from(e.all, min(max(long.emerges, e.start), e.lastStart())))
	return plain
}
