package model

import (
	"cmp"
	"fmt"
	"math"
)

const (
	// MaxServers bounds servers and sources. The work grows with their square
	// root and takes a few milliseconds here.
	MaxServers = 10_000_000
	// maxPoissonMean bounds a Poisson distribution, which lists 2.4 million
	// states at this mean.
	maxPoissonMean = 1e9
	// maxCapacity keeps every state number exact in a float64.
	maxCapacity = 1e15
	// Parameters stay between these bounds so that their cubes and products
	// neither overflow nor vanish.
	smallestParameter, largestParameter = 1e-30, 1e30
	// saturationSlack is how near 1 a utilization counts as exactly 1. It
	// covers a few dozen roundings of decimal inputs, as in 10 × 0.1.
	saturationSlack = 1e-14
)

func checkPositive(name string, value float64) error {
	switch {
	case !(value > 0):
		return fmt.Errorf("the %s must be above zero, not %g", name, value)
	case value < smallestParameter || value > largestParameter:
		return fmt.Errorf("the %s is %g, outside the range %g to %g that can be computed with",
			name, value, smallestParameter, largestParameter)
	}
	return nil
}

func checkNotNegative(name string, value float64) error {
	switch {
	case value == 0:
		return nil
	case !(value > 0):
		return fmt.Errorf("the %s must be zero or more, not %g", name, value)
	}
	return checkPositive(name, value)
}

// checkSCV has no lower bound, since rounding leaves tiny measured values.
func checkSCV(name string, scv float64) error {
	if scv > 0 && scv < 1 {
		return nil
	}
	return checkNotNegative(name, scv)
}

func checkCount(name string, count int, most float64) error {
	switch {
	case count < 1:
		return fmt.Errorf("the %s must be at least 1, not %d", name, count)
	case float64(count) > most:
		return fmt.Errorf("the %s is %d, above the limit of %.0f", name, count, most)
	}
	return nil
}

// checkShare admits 0 ≤ share < 1.
func checkShare(name string, share float64) error {
	if share < 0 || share >= 1 || math.IsNaN(share) {
		return fmt.Errorf("the %s must be a probability below 1, not %g", name, share)
	}
	return nil
}

func checkServers(servers int) error { return checkCount("number of servers", servers, MaxServers) }

func checkRoom(servers, capacity int) error {
	if err := cmp.Or(checkServers(servers), checkCount("capacity", capacity, maxCapacity)); err != nil {
		return err
	}
	if capacity < servers {
		return fmt.Errorf("the capacity counts the packets in service, so %d servers need at least %[1]d places, "+
			"not %d", servers, capacity)
	}
	return nil
}

func checkTraffic(arrivalRate, serviceTime float64) error {
	return cmp.Or(checkNotNegative("arrival rate", arrivalRate), checkPositive("service time", serviceTime))
}

// utilization returns ρ = λs/c and 1 − ρ. The fused multiply keeps the digits
// of 1 − ρ that rounding λs would lose.
func utilization(arrivalRate, serviceTime float64, servers int) (rho, idle float64) {
	c := float64(servers)
	idle = math.FMA(-arrivalRate, serviceTime, c) / c
	if math.Abs(idle) < saturationSlack {
		return 1, 0
	}
	return arrivalRate * serviceTime / c, idle
}
