package model

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

func exact(x float64) *big.Float       { return big.NewFloat(x).SetPrec(400) }
func plus(a, b *big.Float) *big.Float  { return new(big.Float).Add(a, b) }
func minus(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func times(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }

func ratio(a, b *big.Float) float64 {
	x, _ := new(big.Float).Quo(a, b).Float64()
	return x
}

// Naive sums of aⁿ/n! are right when they have 400 bits and no overflow.
func TestExtremeQueuesMatchBigArithmetic(t *testing.T) {
	for _, c := range []struct {
		rate, s                    float64
		servers, capacity, sources int
	}{
		{2, 1, 1, 5000, 0}, {1.001, 1, 1, 9000, 0}, {1e6, 1, 1, 3000, 0}, {1e-6, 1, 1, 20, 0},
		{1 + 1e-9, 1, 1, 5000, 0}, {1 - 1e-9, 1, 1, 5000, 0}, {1 - 1e-12, 1, 1, 10, 0}, {10 + 1e-8, 0.1, 1, 10, 0},
		{1 - 0.99e-4, 1, 1, 1000, 0}, {1 - 1.01e-4, 1, 1, 1000, 0}, // either side of seriesBelow
		{4950, 1, 5000, 5000, 0}, {4950, 1, 5000, 8000, 0}, {9000, 1, 5000, 8000, 0}, {3500, 1, 5000, 5100, 0},
		{5000 * (1 + 1e-9), 1, 5000, 9000, 0}, {0.5, 1, 3000, 4000, 10000}, {2, 1, 1, 5000, 5000}, {1e-4, 1, 1, 10000, 10000},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			q, senders := must(MMcK(c.rate, c.s, c.servers, c.capacity)), func(int) float64 { return 1 }
			if c.sources > 0 {
				q = must(MMcKL(c.rate, c.s, c.servers, c.capacity, c.sources))
				senders = func(n int) float64 { return float64(c.sources - n) }
			}
			zero := exact(0)
			weight, all, n1, n2, waiting, offered, births := exact(1), zero, zero, zero, zero, zero, zero
			for n := 0; n <= c.capacity; n++ {
				x := exact(float64(n))
				all, n1, n2 = plus(all, weight), plus(n1, times(weight, x)), plus(n2, times(weight, times(x, x)))
				waiting = plus(waiting, times(weight, exact(float64(max(n-c.servers, 0)))))
				births = times(weight, times(exact(c.rate), exact(senders(n))))
				offered = plus(offered, births)
				weight = new(big.Float).Quo(times(births, exact(c.s)), exact(float64(min(n+1, c.servers))))
			}
			const tolerance = 1e-11
			admitted := minus(offered, births)
			near(t, "loss", q.PBlock, ratio(births, offered), tolerance)
			near(t, "N", q.MeanInSystem, ratio(n1, all), tolerance)
			near(t, "σ²(N)", square(q.StdInSystem), ratio(minus(times(n2, all), times(n1, n1)), times(all, all)), tolerance)
			near(t, "T", q.MeanDelayS, ratio(n1, admitted), tolerance)
			near(t, "W", q.MeanWaitS, ratio(waiting, admitted), tolerance)
			near(t, "throughput", q.ThroughputPPS, ratio(admitted, all), tolerance)
		})
	}
}

func TestUnboundedQueuesNearSaturationMatchBigArithmetic(t *testing.T) {
	for _, servers := range []int{1, 7, 20000} {
		const s = 0.1
		c := exact(float64(servers))
		rate := float64(servers) * (1 - 1e-9) / s
		load, blocked := times(exact(rate), exact(s)), exact(1)
		for n := 1; n <= servers; n++ { // B(n) = aB/(n + aB)
			blocked = new(big.Float).Quo(times(load, blocked), plus(exact(float64(n)), times(load, blocked)))
		}
		pWait := ratio(times(c, blocked), minus(c, times(load, minus(exact(1), blocked))))
		q := must(MMc(rate, s, servers))
		near(t, "C", q.PWait, pWait, 1e-12)
		near(t, "W", q.MeanWaitS, pWait*ratio(exact(s), minus(c, load)), 1e-12)
	}
}

func TestHugeBuffersCostNothing(t *testing.T) {
	const k = 2e9
	near(t, "loss at ρ = 1", must(MM1K(1, 1, k)).PBlock, 1/(k+1), 1e-12)
	near(t, "N at ρ = 1", must(MM1K(1, 1, k)).MeanInSystem, k/2, 1e-12)
	near(t, "N at ρ = 2", must(MM1K(2, 1, k)).MeanInSystem, k-1, 1e-15)
}

func TestSaturationIsSeenThroughRounding(t *testing.T) {
	for n := 1.0; n <= 500; n++ {
		for _, q := range []SteadyState{must(MM1(n, 1/n)), must(MD1(n, 1/n)), must(MMc(3*n, 1/n, 3)), must(GG1(n, 1/n, 0, 2))} {
			if q.Stable || q.Utilization != 1 || !math.IsInf(q.MeanDelayS, 1) || !math.IsInf(q.DelayQuantile(0.5), 1) {
				t.Fatalf("λ = %g with s = 1/λ gave %+v", n, q)
			}
		}
	}
	if q := must(GG1(10, 0.1, 0, 0)); !q.Stable || q.MeanWaitS != 0 {
		t.Errorf("D/D/1 at ρ = 1 gave %+v, want no wait", q)
	}
}

func TestAnyScaleGivesFiniteConsistentFigures(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		magnitude := func(name string, low, high float64) float64 {
			return math.Pow(10, rapid.Float64Range(low, high).Draw(t, name))
		}
		rate, s := magnitude("rate", -29, 29), magnitude("s", -29, 29)
		c := int(magnitude("c", 0, 6))
		k := c + int(magnitude("room", -1, 9))
		for _, q := range []SteadyState{must(MMcK(rate, s, c, k)), must(MMcKL(rate, s, c, k, int(magnitude("L", 0, 6))))} {
			near(t, "Little's law", q.ThroughputPPS*q.MeanDelayS, q.MeanInSystem, 1e-9)
			near(t, "total probability", q.PAtMost(k), 1, 1e-12)
			if all := q.StdInSystem + q.StdWaiting + q.StdDelayS + q.PWait + q.PBlock; math.IsNaN(all - all) {
				t.Errorf("got %+v", q)
			}
		}
	})
}

func TestNoArrivalsMeanAnEmptyQueue(t *testing.T) {
	for _, q := range []SteadyState{must(MM1(0, 2)), must(MD1(0, 2)), must(MMcK(0, 2, 3, 5)), must(MMcKL(0, 2, 1, 3, 3))} {
		if q.MeanInSystem != 0 || q.MeanDelayS != 2 || q.PWait != 0 || q.PBlock != 0 {
			t.Errorf("got %+v", q)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadParametersAreErrors(t *testing.T) {
	for i, err := range []error{
		errorOf(MM1(-1, 1)), errorOf(MM1(1, 0)), errorOf(MM1(math.NaN(), 1)), errorOf(MM1(1, math.Inf(1))), errorOf(MM1(1e300, 1)),
		errorOf(MMc(1, 1, 0)), errorOf(MMc(1, 1, MaxServers+1)), errorOf(MMcK(1, 1, 3, 2)), errorOf(MM1K(1, 1, 0)),
		errorOf(MMcKL(1, 1, 1, 1, 0)), errorOf(MG1(0.5, 1, -1)), errorOf(MG1Skewed(0.5, 1, 1, math.NaN())),
		errorOf(GG1(0.5, 1, math.NaN(), 1)), errorOf(MGInf(1e12, 1, 1)), errorOf(Poisson(1)), errorOf(Poisson(0, 1)),
		errorOf(Tandem(1, nil)), errorOf(Priority([]Class{{1, 0, 0}})), errorOf(Share(0, 1, 1, 2)),
		errorOf(Little{MeanInSystem: 1}.Solve()), errorOf(Little{1, 1, 1, 0}.Solve()), errorOf(Little{1, 1, 0, 1}.Solve()),
		errorOf(Window(1, 0, 0)), errorOf(Window(1, 1, 2)), errorOf(Closed(0, 1, 1)), errorOf(Polling(nil)),
		errorOf(Periodic(0, 1, 1)), errorOf(Timeshare(1, -1, 1)),
	} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}

func BenchmarkErlangB10000(b *testing.B) {
	for b.Loop() {
		must(ErlangB(10000, 9900))
	}
}
