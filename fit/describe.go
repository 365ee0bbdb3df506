package fit

import (
	"context"
	"math"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

// A Description is what fits a trace.
type Description struct {
	Interarrival Ranking `json:"interarrival"` // in seconds
	Length       Ranking `json:"length"`       // in bytes
	LengthModes  []Mode  `json:"length_modes"` // commonest first
	Model        *Model  `json:"model"`        // nil if the trace is too short

	// LengthHistogram has the share of packets (Y) in bins that start at X, and
	// ExponentialHistogram what exponential lengths would put in them.
	LengthHistogram, ExponentialHistogram []trace.Point   `json:"-"`
	Warnings                              []trace.Warning `json:"-"` // the rankings' too
}

// A Model is a traffic model that keeps a trace's burstiness across scales.
type Model struct {
	Kind        string         `json:"kind"`             // "cascade"
	ArrivalRate float64        `json:"arrival_rate_pps"` // the mean
	Levels      int            `json:"levels"`           // of runs of 2, 4, 8 … packets
	Scales      trace.Interval `json:"scales_s"`         // the mean spans of the shortest and the longest run
	// Cascade makes look-alike traffic as the Arrivals of a [synth.Traffic].
	Cascade *synth.Cascade `json:"-"`
}

const (
	fewestForModel = 300 // gives the cascade eight levels
	// sampleMeanSlack is beyond chance unless the gaps' SCV is in the hundreds.
	sampleMeanSlack = 0.1
)

// Describe fits distributions to a trace's gaps and lengths, finds the modes
// of its lengths, and fits a traffic model.
func Describe(ctx context.Context, s *trace.Store, opt Options) (Description, error) {
	clock, err := findClock(ctx, s)
	if err != nil {
		return Description{}, err
	}
	sample, slow := newPacketSample(s, clock, opt.Seed), slowPackets{}
	err = s.Walk(ctx, trace.Lengths, func(b trace.Batch) error {
		sample.add(b)
		slow.add(s, b.Times)
		return nil
	})
	if err != nil {
		return Description{}, err
	}
	lengths := newTally(sample.lengths)
	d := Description{Interarrival: rank("gaps", newTally(sample.gaps), 1, true, clock.tick/1e9), LengthModes: []Mode{}}
	if lengths.n > 0 {
		d.Length, d.LengthModes = rank("lengths", lengths, 1, false, 1), lengthModes(lengths)
		d.LengthHistogram, d.ExponentialHistogram = lengthHistogram(lengths)
	} else {
		d.Length = unfitted(NotFitted, lengths, 1, warn.New(warn.FitNoLengths))
	}
	d.Warnings = append(append(d.Warnings, d.Interarrival.Warnings...), d.Length.Warnings...)
	whole := s.Seconds() / float64(s.Len()-1)
	if s.Len() > sample.picks.Size && math.Abs(d.Interarrival.Mean-whole) > sampleMeanSlack*whole {
		d.Warnings = append(d.Warnings,
			warn.New(warn.FitSampleMean{SampleSeconds: d.Interarrival.Mean, WholeSeconds: whole}))
	}
	if s.Len() < fewestForModel || s.Seconds() == 0 {
		d.Warnings = append(d.Warnings,
			warn.New(warn.FitNoModel{Needed: fewestForModel, Packets: s.Len(), Seconds: s.Seconds()}))
		return d, nil
	}
	runs, err := observeRuns(ctx, s, slow.found, opt.Seed)
	if err == nil {
		d.Model = newModel(s, runs, lengths)
	}
	return d, err
}

func newModel(s *trace.Store, runs [][]observedRun, lengths tally) *Model {
	c := &synth.Cascade{ArrivalRate: s.ArrivalRate(), Hurst: cascadeHurst(runs), Lengths: lengthWeights(lengths)}
	for _, level := range runs {
		c.Levels = append(c.Levels, cascadeLevel(level))
	}
	return &Model{
		Kind: "cascade", ArrivalRate: c.ArrivalRate, Levels: len(runs), Cascade: c,
		Scales: trace.Interval{Low: 2 / c.ArrivalRate, High: math.Exp2(float64(len(runs))) / c.ArrivalRate},
	}
}
