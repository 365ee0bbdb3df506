package synth

// Poisson arrivals have independent exponential gaps.
type Poisson struct{}

func (Poisson) start(p plan) (process, error) {
	random := newRandom(p.seed, timeStream)
	var c clock
	return eachTime(func() int64 { return c.advance(p.meanGap * random.ExpFloat64()) }), nil
}
