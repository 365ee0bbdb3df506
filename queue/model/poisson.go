package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Arrivals describes a Poisson process over one interval of length t.
type Arrivals struct {
	ArrivalRatePPS float64 `json:"arrival_rate_pps"` // λ
	IntervalS      float64 `json:"interval_s"`       // t
	MeanCount      float64 `json:"mean_count"`       // λt
	VarianceCount  float64 `json:"variance_count"`   // λt too
	MeanGapS       float64 `json:"mean_gap_s"`       // 1/λ
	PGapAbove      float64 `json:"p_gap_above"`      // P[gap > t] = e^(−λt)

	Distribution `json:"-"` // of the count: P[k] = e^(−λt)(λt)ᵏ/k!
}

// Poisson merges independent Poisson streams, whose rates add, and counts
// their arrivals in the given number of seconds.
func Poisson(seconds float64, arrivalRates ...float64) (Arrivals, error) {
	if len(arrivalRates) == 0 {
		return Arrivals{}, errors.New("the arrival rate is missing")
	}
	rate := sum(arrivalRates)
	var err error
	for _, each := range arrivalRates {
		err = cmp.Or(err, checkNotNegative("arrival rate", each))
	}
	if err = cmp.Or(err, checkPositive("arrival rate", rate), checkPositive("interval", seconds)); err != nil {
		return Arrivals{}, err
	}
	mean := rate * seconds
	counts, err := poissonCounts(mean)
	if err != nil {
		return Arrivals{}, err
	}
	return Arrivals{
		ArrivalRatePPS: rate, IntervalS: seconds, MeanCount: mean, VarianceCount: mean,
		MeanGapS: 1 / rate, PGapAbove: math.Exp(-mean), Distribution: Distribution{counts},
	}, nil
}

// MGInf solves the system with a server for everyone, such as the users who
// are active at once. N is Poisson with mean a = λs for any service times.
// Their SCV sets only StdDelayS, and may be NaN if it is not known.
func MGInf(arrivalRate, serviceTime, serviceSCV float64) (SteadyState, error) {
	if err := checkTraffic(arrivalRate, serviceTime); err != nil {
		return SteadyState{}, err
	}
	if err := checkSCV("service SCV", serviceSCV); err != nil && !math.IsNaN(serviceSCV) {
		return SteadyState{}, err
	}
	load := arrivalRate * serviceTime
	counts, err := poissonCounts(load)
	if err != nil {
		return SteadyState{}, err
	}
	return SteadyState{
		Stable: true, Utilization: math.NaN(), ThroughputPPS: arrivalRate,
		MeanInSystem: load, StdInSystem: math.Sqrt(load),
		MeanDelayS: serviceTime, StdDelayS: serviceTime * math.Sqrt(serviceSCV),
		Distribution: Distribution{counts},
	}, nil
}

func poissonCounts(mean float64) (*occupancy, error) {
	if mean > maxPoissonMean {
		return nil, fmt.Errorf("a mean count of %.7g is above the limit of %.0f; at this size it is normal, with "+
			"standard deviation %.7g", mean, maxPoissonMean, math.Sqrt(mean))
	}
	return listStates(math.MaxInt32, func(n int) float64 { return mean / float64(n+1) }), nil
}
