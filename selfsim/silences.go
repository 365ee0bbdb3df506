package selfsim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/traceq/traceq/selfsim/internal/powerlaw"
)

// explainingGaps returns the gaps that leave bins empty, in bins, if in random
// order they would give the slowest swings of the counts. Independent gaps g give
// the lowest frequencies the power level² × Σg²/n (Cox 1962), which is what
// shuffling them would leave. Those within a bin show as the power of the top octave.
func (s *sample) explainingGaps() (gaps []float64) {
	var squares, empty float64
	for _, v := range s.x {
		if v+s.level <= math.Sqrt(negligible) {
			empty++
		} else if empty > 0 {
			// A gap crosses m edges if it reaches about √(m(m−1)) bins, which this puts halfway between values.
			m := empty + 1
			gaps, squares, empty = append(gaps, m-1/(8*m)), squares+empty*empty, 0
		}
	}
	p := s.spectrum()
	independent := s.level*s.level*squares/float64(len(s.x)) + p.band(p.last()/2, p.last()).power
	if p.band(1, slowestFrequencies).power < silencesExplain*independent {
		return gaps
	}
	return nil
}

// judgeGaps decides on counts that vary no more than their gaps would in any
// order. That is long memory only if the gaps have infinite variance (Daley 1999),
// and in one record it ends at the longest gap.
func (s *sample) judgeGaps(f *finding, gaps []float64) {
	if f.verdict == LongRange {
		f.verdict, f.cause = Inconclusive, Silences
	}
	if len(gaps) < powerlaw.FewestValues {
		return
	}
	tail := powerlaw.NewSample(gaps, 0)
	tail.Unseen = max(1, s.events-len(gaps))
	fit, ok := tail.Fit(0)
	if !ok || fit.Alpha >= 2 || !fit.Fits() {
		return
	}
	rivals := fit.Compare()
	if _, lighter := rivals.Lighter(); lighter || 2*rivals.CurvedLognormal.Log < clearLead {
		return
	}
	first := max(1, f.spectrum.n/int(2*floats.Max(gaps)))
	if within := fitScaling(f.spectrum, first, false, s.octaves()); within.ci95.Low > 0.5 && within.ci95.Low <= 1 {
		f.verdict, f.cause, f.scaling = LongRange, Silences, within
	}
}
