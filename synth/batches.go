package synth

import (
	"cmp"
)

// Batches arrive as a Poisson process, each with a geometric number of
// packets that share one time. The index of dispersion is 2 × MeanSize − 1 at
// every scale.
type Batches struct {
	MeanSize float64 // packets, at least 1; 0 means 5
}

func (a Batches) start(p plan) (process, error) {
	size := cmp.Or(a.MeanSize, 5)
	if err := within("the mean batch size", size, 1, 1e9); err != nil {
		return nil, err
	}
	random := newRandom(p.seed, timeStream)
	var c clock
	return eachTime(func() int64 {
		if random.Float64()*size < 1 {
			c.advance(size * p.meanGap * random.ExpFloat64())
		}
		return c.now
	}), nil
}
