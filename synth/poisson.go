package synth

import "github.com/traceq/traceq/trace"

// Poisson arrivals have independent exponential gaps.
type Poisson struct{}

func (Poisson) start(p plan) (process, error) {
	random := newRandom(p.seed, timeStream)
	var c clock
	return func(b trace.Batch) trace.Columns {
		for i := range b.Times {
			b.Times[i] = c.advance(p.meanGap * random.ExpFloat64())
		}
		return trace.Times
	}, nil
}
