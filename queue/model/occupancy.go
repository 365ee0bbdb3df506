package model

import "sort"

// An occupancy is the steady distribution of the number in a birth-death
// queue. States that can be told from impossible are listed one by one, and
// those in which Poisson arrivals find every server busy form a geometric
// tail, so that a buffer of any size costs nothing.
type occupancy struct {
	first    int       // the state of listed[0]
	listed   []float64 // probabilities
	tail     geometric // starts at the state after the last listed
	tailMass float64
}

// negligibleWeight, relative to the likeliest state, ends the listing just
// before float64 starts to lose digits.
const negligibleWeight = 1e-307

// listStates solves p(n+1) = p(n)·ratio(n) on the states 0 … last, for a ratio
// that never grows. Taking the likeliest state as the unit keeps every
// weight at most 1, where aⁿ/n! would overflow.
func listStates(last int, ratio func(n int) float64) *occupancy {
	mode := sort.Search(last, func(n int) bool { return ratio(n) < 1 })
	first, weight := mode, 1.0
	for first > 0 && weight >= negligibleWeight*ratio(first-1) {
		first--
		weight /= ratio(first)
	}
	weights := make([]float64, 0, 2*(mode-first)+1) // the two sides are about as long
	for n := first; weight >= negligibleWeight || n <= mode; n++ {
		if weights = append(weights, weight); n == last {
			break
		}
		weight *= ratio(n)
	}
	o := &occupancy{first: first, listed: weights}
	o.scale(1 / sum(weights))
	return o
}

// poissonOccupancy solves M/M/c/K. The capacity may be +Inf if ρ < 1, and
// may be below c.
func poissonOccupancy(arrivalRate, serviceTime float64, servers int, capacity float64) *occupancy {
	load, c := arrivalRate*serviceTime, float64(servers)
	o := listStates(int(min(c, capacity)), func(n int) float64 { return load / float64(n+1) })
	if capacity <= c || o.tailStart() <= c {
		return o
	}
	rho, idle := utilization(arrivalRate, serviceTime, servers)
	o.tail = newGeometric(rho, idle, capacity-c+1)
	allBusy := o.listed[len(o.listed)-1]
	o.listed = o.listed[:len(o.listed)-1]
	tailFirst := o.tail.between(0, 1)
	total := sum(o.listed)*tailFirst + allBusy
	o.scale(tailFirst / total)
	o.tailMass = allBusy / total
	return o
}

// sourceOccupancy solves M/M/c/K/L, where load is that of one idle source.
func sourceOccupancy(load float64, servers, capacity, sources int) *occupancy {
	return listStates(min(capacity, sources), func(n int) float64 {
		return float64(sources-n) * load / float64(min(n+1, servers))
	})
}

func (o *occupancy) scale(factor float64) {
	for i := range o.listed {
		o.listed[i] *= factor
	}
}

func (o *occupancy) tailStart() float64 { return float64(o.first + len(o.listed)) }

// between returns P[from ≤ N < to].
func (o *occupancy) between(from, to float64) float64 {
	index := func(state float64) int {
		return int(min(max(state-float64(o.first), 0), float64(len(o.listed))))
	}
	p := sum(o.listed[index(from):index(max(from, to))])
	if o.tailMass > 0 {
		p += o.tailMass * o.tail.between(from-o.tailStart(), to-o.tailStart())
	}
	return min(p, 1)
}

// excess returns the mean and variance of max(N − level, 0), for a level no
// higher than the start of the tail.
func (o *occupancy) excess(level int) (mean, variance float64) {
	var tailMean, tailVariance float64
	if o.tailMass > 0 {
		tailMean, tailVariance = o.tail.moments()
		tailMean += o.tailStart() - float64(level)
	}
	mean = o.tailMass * tailMean
	for i, p := range o.listed {
		mean += p * float64(max(o.first+i-level, 0))
	}
	variance = o.tailMass * (tailVariance + square(tailMean-mean))
	for i, p := range o.listed {
		variance += p * square(float64(max(o.first+i-level, 0))-mean)
	}
	return mean, variance
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

func square(x float64) float64 { return x * x }
