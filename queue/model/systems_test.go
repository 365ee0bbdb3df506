package model

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

func TestSystemsGiveTextbookValues(t *testing.T) {
	arrivals, users := must(Poisson(0.5, 2, 6)), must(MGInf(50, 2, math.NaN()))
	sharing := must(Share(8, 2, 2000.0/64000, 10))
	periodic, closed, few := must(Periodic(0.01, 0.004, 0.025)), must(Closed(10, 4, 2)), must(Closed(3, 4, 2))
	window, full := must(Window(7, 0.1, 0)), must(Window(20, 0.1, 0.01))
	polling := must(Polling([]PolledUser{{2, 0.1, 0.01}, {6, 0.05, 0.02}}))
	timeshare := must(Timeshare(10, 4, 1))
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"Poisson mean", arrivals.MeanCount, 4},
		{"Poisson variance", arrivals.VarianceCount, 4},
		{"Poisson P[3]", arrivals.PExactly(3), math.Exp(-4) * 64 / 6},
		{"Poisson gap", arrivals.PGapAbove, math.Exp(-4)},
		{"M/G/inf N", users.MeanInSystem, 100},
		{"M/G/inf σ(N)", users.StdInSystem, 10},
		{"M/G/inf P[N≤120]", users.PAtMost(120), distuv.Poisson{Lambda: 100}.CDF(120)},
		{"M/G/inf 99th percentile", users.BufferForSpill(0.01), 124},
		{"Little N", must(Little{ArrivalRatePPS: 8, MeanDelayS: 0.625}.Solve()).MeanInSystem, 5},
		{"Little λ", must(Little{MeanInSystem: 5, MeanDelayS: 0.625, PBlock: 0.2}.Solve()).ArrivalRatePPS, 10},
		{"Little T with blocking", must(Little{MeanInSystem: 5, ArrivalRatePPS: 1, PBlock: 1.0 / 11}.Solve()).MeanDelayS, 5.5},
		{"dedicated T", sharing.Dedicated.MeanDelayS, 0.5},
		{"dedicated N", sharing.Dedicated.MeanInSystem, 8},
		{"pooled T", sharing.Pooled.MeanDelayS, 0.2536902},
		{"shared T", sharing.Shared.MeanDelayS, 0.0625},
		{"scaled T", sharing.Scaled.MeanDelayS, 0.00625},
		{"scaled N", sharing.Scaled.MeanInSystem, 1},
		{"hop", Hop{0.001, 0.002, 0.004, 0.005}.DelayS(), 0.012},
		{"periodic T", periodic.MeanDelayS, 0.029},
		{"periodic N", periodic.MeanInSystem, 0.4 + 2.5},
		{"periodic σ(N)", periodic.StdInSystem, 0.3},
		{"periodic back to back", must(Periodic(0.1, 0.1, 0)).MeanDelayS, 0.1},
		{"periodic overloaded", must(Periodic(0.1, 0.11, 0)).MeanDelayS, math.Inf(1)},
		{"window bound", window.MaxThroughputPPS, 70},
		{"full window bound", full.MaxThroughputPPS, 100},
		{"full window delay", full.FullLoadDelayS, 0.2},
		{"full window added delay", full.AddedDelayS, 0.1},
		{"closed λ", closed.ThroughputPPS, 2},
		{"closed T", closed.MeanDelayS, 5},
		{"closed λ with idle servers", few.ThroughputPPS, 1.5},
		{"polling cycle", polling.MeanCycleS, 0.06},
		{"polling packets a visit", polling.PacketsPerVisit[1], 0.36},
		{"timeshare lower bound", timeshare.MinThroughputPPS, 10.0 / 14},
		{"timeshare upper bound", timeshare.MaxThroughputPPS, 1},
	} {
		near(t, c.name, c.got, c.want, sevenDigits)
	}
}

func TestTimeshareBoundsHoldTheExactSolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, think := rapid.IntRange(1, 200).Draw(t, "N"), rapid.Float64Range(0.01, 100).Draw(t, "R")
		bounds, q := must(Timeshare(n, think, 1)), must(MMcKL(1/think, 1, 1, n, n))
		const slack = 1 + 1e-12
		if q.ThroughputPPS*slack < bounds.MinThroughputPPS || q.ThroughputPPS > bounds.MaxThroughputPPS*slack ||
			q.MeanDelayS*slack < bounds.MinResponseS || q.MeanDelayS > bounds.MaxResponseS*slack {
			t.Errorf("%+v is outside %+v", q, bounds)
		}
	})
}

// No order of service changes Σρₖ·Wₖ (Kleinrock's conservation law).
func TestPriorityConservesWork(t *testing.T) {
	classes := []Class{{0.2, 1, 0}, {0.1, 3, 1}, {0.5, 0.5, 4}}
	var weighted, rho, residual float64
	delays := must(Priority(classes))
	for k, c := range classes {
		load := c.ArrivalRatePPS * c.ServiceTimeS
		weighted, rho, residual = weighted+load*delays[k].MeanWaitS, rho+load, residual+load*c.ServiceTimeS*(1+c.ServiceSCV)/2
	}
	near(t, "Σρ·W", weighted, rho*residual/(1-rho), 1e-12)
	near(t, "the highest class's wait", delays[0].MeanWaitS, residual/0.8, 1e-12)

	starved := must(Priority([]Class{{0.5, 1, 1}, {2, 1, 1}}))
	near(t, "wait above a starved class", starved[0].MeanWaitS, 2, 1e-12)
	near(t, "wait of a starved class", starved[1].MeanWaitS, math.Inf(1), 0)
}

func TestInverseQuestionsMatchALinearSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		load := rapid.Float64Range(0.1, 200).Draw(t, "a")
		limit := math.Pow(10, rapid.Float64Range(-9, -0.1).Draw(t, "limit"))
		trunks, blocked := 0, 1.0
		for ; blocked > limit; blocked = load * blocked / (float64(trunks) + load*blocked) {
			trunks++
		}
		got := must(Target{PBlock: limit}.Smallest(1, MaxServers, func(c int) (SteadyState, error) { return MMcK(load, 1, c, c) }))
		if got != trunks {
			t.Errorf("%d trunks, want %d", got, trunks)
		}
		servers := int(load) + 1
		for must(MMc(load, 1, servers)).MeanWaitS > limit {
			servers++
		}
		got = must(Target{MeanWaitS: limit}.Smallest(1, MaxServers, func(c int) (SteadyState, error) { return MMc(load, 1, c) }))
		if got != servers {
			t.Errorf("%d servers, want %d", got, servers)
		}
	})
}

func TestInverseQuestionsAtTheirEdges(t *testing.T) {
	near(t, "buffer with 0.1ⁿ⁺¹ exactly the target", must(MM1(0.1, 1)).BufferForSpill(1e-6), 5, 0)
	near(t, "buffer near saturation", must(MM1(1-0x1p-30, 1)).BufferForSpill(1e-6), math.Ceil(math.Log(1e-6)/math.Log1p(-0x1p-30))-1, 0)
	capacity := func(rho, loss float64) (int, error) {
		return Target{PBlock: loss}.Smallest(1, 1e9, func(k int) (SteadyState, error) { return MM1K(rho, 1, k) })
	}
	near(t, "capacity at ρ = 1", float64(must(capacity(1, 1e-6))), 999999, 0)
	if _, err := capacity(2, 0.1); !errors.Is(err, ErrUnreachable) {
		t.Errorf("a loss below the overload gave %v", err)
	}
}
