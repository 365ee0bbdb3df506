package selfsim

import (
	"math"
)

// A finding is the verdict and the H that goes with it.
type finding struct {
	verdict Verdict
	cause   Cause
	scaling
	spectrum *spectrum // that H was fitted to
	summed   bool      // whether that is the spectrum of the differences
}

// judge estimates H and gives the verdict. Long-range dependence is what
// remains when every simpler explanation has failed.
func (s *sample) judge(lines []line, cycle *Cycle) finding {
	p := s.spectrum().without(lines)
	f := finding{verdict: NonStationary, scaling: noScaling(), spectrum: p}
	slowCycle := cycle != nil && cycle.Period*mostCycles >= float64(len(s.x)*s.merged)
	if s.hasNoise(p) {
		f.scaling = fitScaling(p, 1, s.gaussian(), s.octaves())
	}
	if f.known() {
		f.compareModels()
	}
	drifts := f.verdict == NonStationary
	switch {
	case slowCycle:
		if drifts {
			f = s.beneathDrift(f, lines)
		}
		f.verdict, f.cause = NonStationary, SlowCycle
	case s.smootherThanPoisson():
		if f.verdict != ShortRange || !f.ci95.Contains(0.5) {
			f.scaling = noScaling()
		}
		f.verdict, f.cause = ShortRange, ""
	case !f.known() && len(s.octaves()) > 0:
		f.verdict = Inconclusive
	case (drifts || f.verdict == Inconclusive) && s.looksSummed():
		f = s.asRunningSum()
	case s.longestStandstill() > standstillShare:
		f.verdict, f.cause = NonStationary, Standstill
	case drifts:
		f.cause = s.driftCause()
		f = s.beneathDrift(f, lines)
	case s.events > 0:
		if gaps := s.explainingGaps(); gaps != nil {
			s.judgeGaps(&f, gaps)
		}
		if f.verdict == LongRange && s.events < fewestEvents {
			f.verdict = Inconclusive
		}
	}
	return f
}

// reach returns the last entry that models are fitted to.
func (f finding) reach() int {
	if f.plain {
		return f.spectrum.last()
	}
	return min(f.spectrum.last(), modelReach*f.bandwidth())
}

// compareModels sets the verdict of a series whose H is known.
func (f *finding) compareModels() {
	p := f.spectrum
	c := compareModels(p, f.reach())
	short, long := c.oneScale(), c.long()
	if f.ci95.Low > 1 || c.showsDrift() {
		f.verdict = NonStationary
		return
	}
	bursty := c.fits(short) && short.last().tau > 0
	// A slope that holds over many octaves gives way to short memory only on decisive evidence.
	fewOctaves := !f.plain && f.bandwidth() <= narrowBandwidth
	if lead := c.lead(short, long); bursty && (lead > decisiveLead || lead > clearLead && fewOctaves) {
		f.fitAboveBursts(short)
	}
	if c.fits(c.fgnNoise) && c.fgn.deviance-c.fgnNoise.deviance > decisiveLead {
		f.ci95.High = max(f.ci95.High, c.noisyH) // white noise flattens the slope
	}
	f.verdict = Inconclusive
	switch {
	case f.ci95.Low > 0.5 && c.shortMemoryExplains():
		if f.cause = ShortBursts; bursty {
			f.fitAboveBursts(short) // so that the interval holds for either explanation
		}
	case f.ci95.Low > 0.5 && f.h > steepH:
		f.cause = Wandering
	case f.ci95.Low > 0.5 && !f.plain && f.bandwidth() < leastBandwidth && p.n < fewestEvents:
		f.cause = ShortBursts // too few frequencies lie below the bend to tell a slope from its shoulder
	case f.ci95.Low > 0.5:
		f.verdict = LongRange
	case f.ci95.High < weakH || c.showsShortMemory(f.ci95.High < flatH):
		f.verdict = ShortRange
		if bursty && c.lead(short, c.white) > decisiveLead {
			f.cause = ShortBursts
		}
	}
}

// fitAboveBursts narrows the bandwidth to where the spectrum of short memory is
// level: half of its corner frequency.
func (f *finding) fitAboveBursts(short model) {
	corner := float64(f.spectrum.n) / (2 * math.Pi * short.last().tau)
	if level := max(int(corner/2), 2*fewestFrequencies); level < f.bandwidth() {
		f.plain = false
		f.scaling = f.refit(f.spectrum, 1, level)
	}
}

// showsDrift reports whether a drift explains the lowest frequencies. On top of
// white noise, the simplest case, it need only match long memory.
func (c *modelComparison) showsDrift() bool {
	drift, long := c.drift(), c.long()
	if c.lead(drift, c.bestOf(c.oneScale(), c.twoAR)) < decisiveLead {
		return false
	}
	return c.lead(drift, long) > decisiveLead || c.fits(c.driftNoise) && c.lead(c.driftNoise, long) > -clearLead
}

// shortMemoryExplains reports whether short memory fits about as well as long.
func (c *modelComparison) shortMemoryExplains() bool {
	rivals := func(m model, by float64) bool { return c.fits(m) && c.lead(m, c.long()) > by }
	return rivals(c.ar, -clearLead) || rivals(c.arNoise, 0) || rivals(c.twoAR, clearLead)
}

// showsShortMemory reports whether the data reject even a weak power law, and
// either are flat at the coarse scales or fit short memory of one time scale.
func (c *modelComparison) showsShortMemory(flat bool) bool {
	short := c.oneScale()
	rejectsPowerLaw := c.weakDeviance-short.deviance > decisiveLead
	return rejectsPowerLaw && (flat || c.fits(short) && c.lead(c.long(), short) < clearLead)
}

// asRunningSum estimates H from the differences, whose H is 1 less.
func (s *sample) asRunningSum() finding {
	f := finding{verdict: NonStationary, cause: RunningSum, scaling: noScaling(), spectrum: s.spectrum()}
	steps := make([]float64, len(s.x)-1)
	for i := range steps {
		steps[i] = s.x[i+1] - s.x[i]
	}
	if len(s.octaves()) > 0 {
		f.spectrum, f.summed = newSpectrum(steps), true
		f.scaling = fitScaling(f.spectrum, 1, (&sample{x: steps}).gaussian(), nil)
	}
	return f
}

// beneathDrift estimates H without a drift: a step or a parabola is taken
// out, and the frequencies that any other drift reaches are left out.
func (s *sample) beneathDrift(f finding, lines []line) finding {
	if !f.known() {
		return f
	}
	last := f.reach()
	switch f.cause {
	case LevelShift:
		f.spectrum = newSpectrum(withoutStep(s.x)).without(lines)
	case Trend:
		f.spectrum = newSpectrum(withoutParabola(s.x)).without(lines)
	}
	first := compareModels(f.spectrum, last).firstAboveDrift()
	f.scaling = fitScaling(f.spectrum, first, false, nil)
	return f
}
