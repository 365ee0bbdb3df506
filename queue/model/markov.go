package model

import (
	"cmp"
	"math"
)

// MM1 solves the queue with Poisson arrivals, exponential service, one server
// and no buffer limit: T = s/(1−ρ).
func MM1(arrivalRate, serviceTime float64) (SteadyState, error) {
	return MMc(arrivalRate, serviceTime, 1)
}

// MM1ServiceRate returns the packets per second that M/M/1 must be able to
// serve for a share p of them to have at most the given delay in seconds:
// μ = λ − ln(1−p)/delay. The mean delay is the quantile p = 1 − 1/e.
func MM1ServiceRate(arrivalRate, delay, p float64) float64 { return arrivalRate - math.Log1p(-p)/delay }

// MM1WaitError returns the standard error in seconds of M/M/1's mean wait over
// n packets, for large n and ρ < 1: s·√(ρ(2+5ρ−4ρ²+ρ³)/n)/(1−ρ)².
func MM1WaitError(arrivalRate, serviceTime float64, n int) float64 {
	rho, idle := utilization(arrivalRate, serviceTime, 1)
	return serviceTime * math.Sqrt(rho*(2+5*rho-4*rho*rho+rho*rho*rho)/float64(n)) / idle / idle
}

// MMc solves c servers that share one queue with no buffer limit:
// W = C·s/(c−a), where C is Erlang's delay formula.
func MMc(arrivalRate, serviceTime float64, servers int) (SteadyState, error) {
	if err := cmp.Or(checkTraffic(arrivalRate, serviceTime), checkServers(servers)); err != nil {
		return SteadyState{}, err
	}
	rho, idle := utilization(arrivalRate, serviceTime, servers)
	if idle <= 0 {
		return overloaded(rho, serviceTime, servers), nil
	}
	states := poissonOccupancy(arrivalRate, serviceTime, servers, math.Inf(1))
	q := markovState(states, states, serviceTime, servers)
	q.Utilization, q.ThroughputPPS = rho, arrivalRate
	q.delay = &delayLaw{pWait: q.PWait, serviceRate: 1 / serviceTime, drainRate: idle * float64(servers) / serviceTime}
	return q, nil
}

// MM1K solves one server with room for capacity packets, the one in service
// included. It is stable at any load.
func MM1K(arrivalRate, serviceTime float64, capacity int) (SteadyState, error) {
	return MMcK(arrivalRate, serviceTime, 1, capacity)
}

// MMcK solves c servers with room for capacity packets, those in service
// included. It is stable at any load.
func MMcK(arrivalRate, serviceTime float64, servers, capacity int) (SteadyState, error) {
	if err := cmp.Or(checkTraffic(arrivalRate, serviceTime), checkRoom(servers, capacity)); err != nil {
		return SteadyState{}, err
	}
	k := float64(capacity)
	states := poissonOccupancy(arrivalRate, serviceTime, servers, k)
	// A packet that is let in sees the queue that has one place fewer.
	seen := poissonOccupancy(arrivalRate, serviceTime, servers, k-1)
	q := markovState(states, seen, serviceTime, servers)
	q.Utilization, _ = utilization(arrivalRate, serviceTime, servers)
	q.PBlock, q.ThroughputPPS = q.PExactly(capacity), arrivalRate*q.PAtMost(capacity-1)
	return q, nil
}

// MMcKL solves M/M/c/K fed by a finite number of sources, each of which sends
// at sourceRate while it has nothing in the system. PBlock is the share of
// attempts that are turned away (Engset's call congestion). Since the load
// offered depends on the queue, Utilization is the servers' busy share.
func MMcKL(sourceRate, serviceTime float64, servers, capacity, sources int) (SteadyState, error) {
	err := cmp.Or(checkTraffic(sourceRate, serviceTime), checkRoom(servers, capacity),
		checkCount("number of sources", sources, MaxServers))
	if err != nil {
		return SteadyState{}, err
	}
	// An arrival sees the steady state of the other sources.
	load, k := sourceRate*serviceTime, float64(capacity)
	seen := sourceOccupancy(load, servers, capacity-1, sources-1)
	q := markovState(sourceOccupancy(load, servers, capacity, sources), seen, serviceTime, servers)
	q.PBlock = sourceOccupancy(load, servers, capacity, sources-1).between(k, k+1)
	q.ThroughputPPS = q.MeanInSystem / q.MeanDelayS
	q.Utilization = min(q.ThroughputPPS*serviceTime/float64(servers), 1)
	return q, nil
}

// markovState derives the moments from the distribution of N over time and
// the one that admitted packets see. A packet that finds n ≥ c ahead of it
// waits for n−c+1 departures, each exponential with mean s/c.
func markovState(states, seen *occupancy, serviceTime float64, servers int) SteadyState {
	inSystem, inSystemVariance := states.excess(0)
	waiting, waitingVariance := states.excess(servers)
	departures, departuresVariance := seen.excess(servers - 1)
	departureGap := serviceTime / float64(servers)
	wait, stdWait := departures*departureGap, math.Sqrt(departures+departuresVariance)*departureGap
	return SteadyState{
		Stable:       true,
		MeanInSystem: inSystem, StdInSystem: math.Sqrt(inSystemVariance),
		MeanWaiting: waiting, StdWaiting: math.Sqrt(waitingVariance),
		MeanWaitS: wait, StdWaitS: stdWait,
		MeanDelayS: wait + serviceTime, StdDelayS: math.Hypot(stdWait, serviceTime),
		PWait:        seen.between(float64(servers), math.Inf(1)),
		Distribution: Distribution{states},
	}
}
