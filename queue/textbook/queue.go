package textbook

import (
	"errors"
	"fmt"
	"math"

	"github.com/traceq/traceq/internal/kendall"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/model"
)

// A Spill is the smallest buffer n with P[N > n] at most Target.
type Spill struct {
	Target        float64 `json:"target"`         // the largest P[N > n] allowed
	BufferPackets float64 `json:"buffer_packets"` // n
	PAbove        float64 `json:"p_above"`        // P[N > n]
}

// queue solves a single queue in Kendall's notation.
func (r *solver) queue() error {
	n, err := kendall.Parse(r.opt.Kind)
	if err != nil {
		return err
	}
	r.Kind = n.String()
	family := n.Family()
	n = fillLetters(n, r.opt.Servers, r.opt.Capacity, r.opt.Sources)
	if err := r.setTraffic(n); err != nil {
		return err
	}
	if n.Servers == kendall.Open || n.Capacity == kendall.Open {
		if n, err = r.seek(family, n); err != nil {
			return err
		}
	}
	if r.SteadyState, err = r.solveQueue(family, n); err != nil {
		return err
	}
	r.Kind, r.Servers, r.Capacity, r.Sources = n.String(), sizeValue(n.Servers), sizeValue(n.Capacity),
		sizeValue(n.Sources)
	if r.opt.AtS != nil {
		if err := r.transient(n); err != nil {
			return err
		}
	}
	r.warnOfQueue(family)
	return r.describeQueue(family, n)
}

// fillLetters puts the sizes that are not zero in place of the letters.
func fillLetters(n kendall.Notation, servers, capacity, sources int) kendall.Notation {
	fill := func(size *kendall.Size, value int) {
		if *size == kendall.Open && value > 0 {
			*size = kendall.Size(value)
		}
	}
	fill(&n.Servers, servers)
	fill(&n.Capacity, capacity)
	fill(&n.Sources, sources)
	switch {
	case n.Capacity == kendall.SameServers && n.Servers > 0:
		n.Capacity = n.Servers
	case n.Capacity == kendall.SameSources:
		n.Capacity = n.Sources
	}
	return n
}

func sizeValue(size kendall.Size) float64 {
	if size == kendall.Unlimited {
		return math.Inf(1)
	}
	return float64(size)
}

func (r *solver) setTraffic(n kendall.Notation) error {
	r.ArrivalSCV, r.ServiceSCV = kendall.SCV(n.Arrivals), kendall.SCV(n.Service)
	measure := r.setServiceTime
	if r.opt.Trace != nil {
		if n.Service != "G" || n.Servers != 1 {
			return errors.New("only M/G/1 and G/G/1 take their lengths from a trace")
		}
		measure = r.measureTrace
	}
	if err := measure(); err != nil {
		return err
	}
	if n.Arrivals == "G" && r.opt.ArrivalSCV != nil {
		r.ArrivalSCV = *r.opt.ArrivalSCV
	}
	if n.Service == "G" && r.opt.ServiceSCV != nil {
		r.ServiceSCV = *r.opt.ServiceSCV
	}
	r.setArrivalRate(int(n.Servers))
	return nil
}

// solveQueue needs every size filled in.
func (r *solver) solveQueue(family kendall.Family, n kendall.Notation) (q model.SteadyState, err error) {
	rate, s := r.ArrivalRatePPS, r.ServiceTimeS
	servers, capacity, sources := int(n.Servers), int(n.Capacity), int(n.Sources)
	switch family {
	case kendall.Delay:
		return model.MMc(rate, s, servers)
	case kendall.Pollaczek:
		if math.IsNaN(r.skewness) {
			return model.MG1(rate, s, r.ServiceSCV)
		}
		return model.MG1Skewed(rate, s, r.ServiceSCV, r.skewness)
	case kendall.Kingman:
		return model.GG1(rate, s, r.ArrivalSCV, r.ServiceSCV)
	case kendall.Infinite:
		return model.MGInf(rate, s, r.ServiceSCV)
	case kendall.Sources:
		if n.Servers == kendall.Unlimited {
			servers = sources
		}
		if n.Capacity == kendall.Unlimited {
			capacity = max(servers, sources)
		}
		q, err = model.MMcKL(rate, s, servers, capacity, sources)
	default:
		q, err = model.MMcK(rate, s, servers, capacity)
	}
	if n.Service != "M" { // nobody waits, so only this depends on the service's distribution
		q.StdDelayS = s * math.Sqrt(r.ServiceSCV)
	}
	return q, err
}

func (r *solver) warnOfQueue(family kendall.Family) {
	switch {
	case !r.Stable && r.Transient != nil:
		r.warn(warn.New(warn.NeverSettles{Utilization: r.Utilization}))
	case !r.Stable:
		r.warn(warn.New(warn.NoSteadyState{Queue: r.Kind, Kendall: true, Utilization: r.Utilization}))
	case family == kendall.Kingman:
		r.warn(warn.New(warn.Approximation))
	case family == kendall.Pollaczek && r.ServiceSCV > 0 && math.IsNaN(r.skewness):
		r.warn(warn.New(warn.GammaServiceAssumed))
	}
}

func (r *solver) describeQueue(family kendall.Family, n kendall.Notation) error {
	r.P50DelayS, r.P90DelayS, r.P99DelayS = r.DelayQuantile(0.5), r.DelayQuantile(0.9), r.DelayQuantile(0.99)
	r.P50InSystem, r.P90InSystem, r.P99InSystem = r.BufferForSpill(0.5), r.BufferForSpill(0.1), r.BufferForSpill(0.01)
	r.listStates(r.Distribution)
	if spill := r.opt.Spill; spill != 0 {
		if !(spill > 0 && spill < 1) {
			return fmt.Errorf("the spill target must be a probability between 0 and 1, not %g", spill)
		}
		r.Spill = &Spill{Target: spill, BufferPackets: r.BufferForSpill(spill), PAbove: math.NaN()}
		if !math.IsNaN(r.Spill.BufferPackets) {
			r.Spill.PAbove = r.PAbove(int(r.Spill.BufferPackets))
		}
	}
	if family != kendall.Delay || r.Transient != nil {
		return nil
	}
	trunks, err := model.MMcK(r.ArrivalRatePPS, r.ServiceTimeS, int(n.Servers), int(n.Servers))
	r.PoissonRatio = trunks.PAtMost(int(n.Servers) - 1)
	return err
}
