package selfsim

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
	// finerOctaves below the coarse ones still show the shape of bursts.
	finerOctaves = 3
)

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
	const standstill, mostCycles, allCycle = 0.25, 512, 0.999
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
		found := e.fit(octaves, 1)
		if found.h < 0 { // no random process has such a slope
			found = noScaling()
		}
		return finding{ShortRange, "", found}
	case f.verdict != ShortRange && f.verdict != LongRange && s.looksSummed() && !slowCycle:
		return finding{NonStationary, RunningSum, e.fit(octaves, 1)}
	case s.longestStandstill() > standstill:
		return finding{NonStationary, Standstill, e.underDrift()}
	case slowCycle && cycle.Share > allCycle && halfWidth(f.ci95) > 0.5: // what is left is the cycle's leakage
		return s.judgeDeterministic(slowCycle)
	case slowCycle:
		return finding{NonStationary, SlowCycle, f.scaling}
	case f.verdict == LongRange && s.events > 0 && s.events < fewestEvents:
		f.verdict = Inconclusive
	}
	return f
}

// judgeDeterministic handles a series that is all polynomial or all cycle.
func (s *sample) judgeDeterministic(slowCycle bool) finding {
	none := noScaling()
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
	sources, likeSources := e.fitSources(plain)
	areSources := likeSources && sources.adequate
	if bursts, ok := e.shortMemoryFit(); ok && !areSources && (!plain.lacksMemory() || bursts.plausible.Low > 1) {
		if f, ok := e.judgeBursts(bursts); ok {
			return f
		}
	}
	switch {
	case e.drifts(fitSlope(from(e.trimmed, plain.start))) && e.drifts(fitSlope(from(e.trimmed, e.start))), plain.ci95.Low > 1 && plain.h > steepH:
		return finding{NonStationary, e.driftCause(), e.underDrift()}
	case areSources && sources.plausible.Low > weakH && robust.h > weakH, likeSources && e.events > 0 && e.persists(plain, robust):
		// The model may raise H only where the hump, which flattens the slope, is unmistakable.
		humped := areSources && e.wide.long.deviance-sources.deviance > 5*decisive
		if humped || sources.mean < plain.h {
			return finding{LongRange, "", plain.withSources(sources)}
		}
		return finding{LongRange, "", e.longRangeH(plain)}
	case e.persists(plain, robust):
		return finding{LongRange, "", e.longRangeH(plain)}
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
	// Noise pulls a slope towards 0.5, and trimming can bend the coarsest
	// octaves, so the intervals need not decide if the whole diagram does.
	evident := e.wide.long.adequate && e.wide.lead() > 3*decisive && e.wide.long.plausible.Low > weakH &&
		fitSlope(from(e.trimmed, e.start)).h > weakH
	return plain.h > weakH && plain.h <= steepH &&
		(evident || plain.ci95.Low > 0.5 && robust.h > weakH && robust.ci95.Low > 0.5) &&
		coarsest.h > min(0.6, plain.h-3*coarsest.stdErr) &&
		(e.wide.lead() > 0 || !e.wide.short.adequate)
}
