package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// generator returns the rate matrix of a birth-death queue on 0 … capacity.
func generator(birth func(n int) float64, serviceTime float64, servers, capacity int) *mat.Dense {
	rates := mat.NewDense(capacity+1, capacity+1, nil)
	for n := range capacity + 1 {
		if n < capacity {
			rates.Set(n, n+1, birth(n))
		}
		if n > 0 {
			rates.Set(n, n-1, float64(min(n, servers))/serviceTime)
		}
		rates.Set(n, n, -sum(rates.RawRowView(n)))
	}
	return rates
}

// solveBalance solves pQ = 0 with Σp = 1 as a plain linear system.
func solveBalance(rates *mat.Dense) []float64 {
	n, _ := rates.Dims()
	equations, right := mat.DenseCopyOf(rates.T()), mat.NewVecDense(n, nil)
	for j := range n {
		equations.Set(n-1, j, 1)
	}
	right.SetVec(n-1, 1)
	var p mat.VecDense
	if err := p.SolveVec(equations, right); err != nil {
		panic(err)
	}
	return p.RawVector().Data
}

// checkBalance derives every figure from the definitions, with Little's law
// for the means, which the package itself does not use.
func checkBalance(t *rapid.T, q SteadyState, birth func(n int) float64, s float64, c, k int) {
	p := solveBalance(generator(birth, s, c, k))
	var offered, admitted, waited, n1, n2, w1, w2, waitSquared, below float64
	agree := func(name string, got, want float64) {
		if !(math.Abs(got-want) <= 1e-8*math.Abs(want)+1e-9) {
			t.Errorf("%s = %.15g, want %.15g", name, got, want)
		}
	}
	for n, pn := range p {
		x, waiting := float64(n), float64(max(n-c, 0))
		n1, n2, w1, w2 = n1+pn*x, n2+pn*x*x, w1+pn*waiting, w2+pn*waiting*waiting
		offered += pn * birth(n)
		if n < k {
			admitted += pn * birth(n)
		}
		if n >= c && n < k {
			waited += pn * birth(n)
			waitSquared += pn * birth(n) * (waiting + 1) * (waiting + 2) * square(s/float64(c))
		}
		below += pn
		agree("P[N=n]", q.PExactly(n), pn)
		agree("P[N≤n]", q.PAtMost(n), below)
		agree("P[N>n]", q.PAbove(n), 1-below)
	}
	agree("N", q.MeanInSystem, n1)
	agree("Nw", q.MeanWaiting, w1)
	agree("T", q.MeanDelayS, n1/admitted)
	agree("W", q.MeanWaitS, w1/admitted)
	agree("E[N²]", square(q.StdInSystem)+n1*n1, n2)
	agree("E[Nw²]", square(q.StdWaiting)+w1*w1, w2)
	agree("E[W²]", square(q.StdWaitS)+square(q.MeanWaitS), waitSquared/admitted)
	agree("loss", q.PBlock, 1-admitted/offered)
	agree("P[wait]", q.PWait, waited/admitted)
	agree("throughput", q.ThroughputPPS, admitted)
}

func TestMMcKSolvesTheBalanceEquations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.IntRange(1, 30).Draw(t, "c")
		k := c + rapid.IntRange(0, 40).Draw(t, "waiting room")
		s := rapid.Float64Range(0.1, 2).Draw(t, "s")
		rho := rapid.OneOf(rapid.Float64Range(0.01, 5), rapid.Float64Range(0.99, 1.01)).Draw(t, "rho")
		rate := rho * float64(c) / s
		checkBalance(t, must(MMcK(rate, s, c, k)), func(int) float64 { return rate }, s, c, k)
	})
}

func TestFiniteSourcesSolveTheBalanceEquations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := rapid.IntRange(1, 10).Draw(t, "c")
		k := c + rapid.IntRange(0, 20).Draw(t, "waiting room")
		sources := rapid.IntRange(1, 40).Draw(t, "L")
		s, rate := rapid.Float64Range(0.1, 2).Draw(t, "s"), rapid.Float64Range(0.01, 3).Draw(t, "rate")
		birth := func(n int) float64 { return float64(max(sources-n, 0)) * rate }
		checkBalance(t, must(MMcKL(rate, s, c, k, sources)), birth, s, c, k)
	})
}

func TestModelsAgreeWhereTheyOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.Float64Range(1e-6, 10).Draw(t, "s")
		rate := rapid.Float64Range(0.001, 0.99).Draw(t, "rho") / s
		mm1 := must(MM1(rate, s))
		sameMoments(t, must(MG1(rate, s, 1)), mm1, 1e-10)
		sameMoments(t, must(MM1K(rate, s, 1e6)), mm1, 1e-10)
		sameMoments(t, must(MG1Skewed(rate, s, 0, 0)), must(MD1(rate, s)), 0)
		sameMoments(t, must(MMc(50*rate, s, 1e4)), must(MGInf(50*rate, s, 1)), 1e-10)
		near(t, "Kingman", must(GG1(rate, s, 1, 1)).MeanDelayS, mm1.MeanDelayS, 1e-10)
		near(t, "M/D/1 wait", must(MD1(rate, s)).MeanWaitS, mm1.MeanWaitS/2, 1e-10)
	})
}

func sameMoments(t failer, got, want SteadyState, tolerance float64) {
	t.Helper()
	near(t, "N", got.MeanInSystem, want.MeanInSystem, tolerance)
	near(t, "Nw", got.MeanWaiting, want.MeanWaiting, tolerance)
	near(t, "T", got.MeanDelayS, want.MeanDelayS, tolerance)
	near(t, "W", got.MeanWaitS, want.MeanWaitS, tolerance)
	near(t, "σ(N)", got.StdInSystem, want.StdInSystem, tolerance)
	near(t, "σ(Nw)", got.StdWaiting, want.StdWaiting, tolerance)
	near(t, "σ(T)", got.StdDelayS, want.StdDelayS, tolerance)
	near(t, "σ(W)", got.StdWaitS, want.StdWaitS, tolerance)
	near(t, "P[wait]", got.PWait, want.PWait, tolerance)
	near(t, "loss", got.PBlock, want.PBlock, tolerance)
	near(t, "throughput", got.ThroughputPPS, want.ThroughputPPS, tolerance)
}

// The delay law is coded apart from the moments, so its integrals check both.
func TestDelayTailIntegratesToTheMoments(t *testing.T) {
	for _, load := range []float64{0.5, 3 - 1e-12, 3, 3.7} { // at a = c−1 the two exponentials coincide
		q := must(MMc(load, 1, 4))
		var first, second float64
		const step = 1e-3
		for x := step / 2; x < 150; x += step {
			first, second = first+step*q.delay.tail(x), second+step*2*x*q.delay.tail(x)
		}
		near(t, "T", first, q.MeanDelayS, 1e-6)
		near(t, "σ(T)", math.Sqrt(second-first*first), q.StdDelayS, 1e-6)
		near(t, "tail at p99", q.delay.tail(q.DelayQuantile(0.99)), 0.01, 1e-12)
	}
}

// Nine packets in ten take 1 s, and the tenth takes 4 s.
func TestMG1SkewedUsesTheThirdMoment(t *testing.T) {
	const rate, m1, m2, m3 = 0.5, 0.9 + 0.1*4, 0.9 + 0.1*16, 0.9 + 0.1*64
	const skewness = (1 - 2*0.1) / 0.3 // of a two-point distribution: (1−2p)/√(p(1−p))
	q := must(MG1Skewed(rate, m1, m2/(m1*m1)-1, skewness))
	wait := rate * m2 / (2 * (1 - rate*m1))
	near(t, "W", q.MeanWaitS, wait, 1e-12)
	near(t, "σ(W)", q.StdWaitS, math.Sqrt(wait*wait+rate*m3/(3*(1-rate*m1))), 1e-12)
}

// The package sums over states; these are the closed forms that books print.
func TestDeviationsMatchTheirClosedForms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		servers, rho := rapid.IntRange(1, 50).Draw(t, "c"), rapid.Float64Range(0.05, 0.99).Draw(t, "rho")
		c := float64(servers)
		a := rho * c
		q, loss := must(MMc(a, 1, servers)), must(MMcK(a, 1, servers, servers))
		erlangC, ratio := q.PWait, 1-loss.PBlock
		near(t, "C", erlangC, loss.PBlock/(1-rho*ratio), 1e-10)
		near(t, "σ(Nw)", q.StdWaiting, math.Sqrt(erlangC*rho*(1+rho-erlangC*rho))/(1-rho), 1e-10)
		near(t, "σ(N)", q.StdInSystem, math.Sqrt(square(q.StdWaiting)+a*(1+erlangC)), 1e-10)
		near(t, "σ(W)", q.StdWaitS, math.Sqrt(erlangC*(2-erlangC))/(c-a), 1e-10)
		near(t, "σ(N) with loss", loss.StdInSystem, math.Sqrt(loss.MeanInSystem-a*loss.PBlock*(c-loss.MeanInSystem)), 1e-10)
		near(t, "σ(W) of M/D/1", must(MD1(rho, 1)).StdWaitS, math.Sqrt(rho/3-rho*rho/12)/(1-rho), 1e-10)
	})
}
