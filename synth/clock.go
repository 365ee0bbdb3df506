package synth

// A clock adds up gaps without losing their fractions of a nanosecond,
// however late it gets. It stops at endOfTime.
type clock struct {
	now      int64
	fraction float64
}

// advance moves on by gap nanoseconds and returns the time.
func (c *clock) advance(gap float64) int64 {
	total := c.fraction + gap
	if !(total < float64(endOfTime)) {
		total = float64(endOfTime)
	}
	whole := int64(total)
	c.now, c.fraction = min(c.now+whole, endOfTime), total-float64(whole)
	return c.now
}
