package synth

// ConstantRate arrivals are evenly spaced, the first at time zero.
type ConstantRate struct {
	// Jitter makes each packet late by a uniform share of the gap, up to
	// this one. It lies from 0 to 1 and does not add up.
	Jitter float64
}

func (a ConstantRate) start(p plan) (process, error) {
	if err := within("the jitter", a.Jitter, 0, 1); err != nil {
		return nil, err
	}
	random := newRandom(p.seed, timeStream)
	c := clock{fraction: 0.5} // round to the nearest, so that 3 × ⅓ s is 1 s
	return eachTime(func() int64 {
		late := c
		c.advance(p.meanGap)
		return late.advance(a.Jitter * p.meanGap * random.Float64())
	}), nil
}
