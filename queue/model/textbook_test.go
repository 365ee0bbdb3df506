package model

import (
	"math"
	"testing"
)

// must unwraps a result whose parameters are known to be good.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type failer interface {
	Helper()
	Errorf(format string, args ...any)
}

// near checks a relative error. Below 1e-290 a float64 is as good as zero.
func near(t failer, name string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want)+1e-290 && !math.IsInf(want, 0)) {
		t.Errorf("%s = %.15g, want %.15g", name, got, want)
	}
}

// sevenDigits is the precision to which textbook values are quoted.
const sevenDigits = 5e-7

func TestSingleQueuesGiveTextbookValues(t *testing.T) {
	const s = 1000.0 / 9600
	mm1, md1, mm4 := must(MM1(4*2, s)), must(MD1(0.8, 1)), must(MMc(3, 1, 4))
	light, full, over := must(MM1K(0.7, 1, 10)), must(MM1K(1, 1, 10)), must(MM1K(2, 1, 10))
	repair := must(MMcKL(0.1, 1, 1, 5, 5))
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"M/M/1 T", mm1.MeanDelayS, 0.625},
		{"M/M/1 N", mm1.MeanInSystem, 5},
		{"M/M/1 σ(N)", mm1.StdInSystem, math.Sqrt(8*s) / (1 - 8*s)},
		{"M/M/1 σ(T)", mm1.StdDelayS, s / (1 - 8*s)},
		{"M/M/1 P[N>7]", mm1.PAbove(7), math.Pow(8*s, 8)},
		{"M/M/1 P[N>2000]", mm1.PAbove(2000), math.Pow(8*s, 2001)},
		{"M/M/1 P[N=7]", mm1.PExactly(7), (1 - 8*s) * math.Pow(8*s, 7)},
		{"M/M/1 P[N≤7]", mm1.PAtMost(7), 1 - math.Pow(8*s, 8)},
		{"M/M/1 p99", mm1.DelayQuantile(0.99), 0.625 * math.Log(100)},
		{"M/D/1 N", md1.MeanInSystem, 2.4},
		{"M/D/1 T", md1.MeanDelayS, 3},
		{"M/D/1 σ(N)", md1.StdInSystem, 2.411086},
		{"M/D/1 σ(T)", md1.StdDelayS, 2.309401},
		{"M/M/1/10 loss at 0.7", light.PBlock, 0.008645201},
		{"M/M/1/10 N at 0.7", light.MeanInSystem, 2.111440},
		{"M/M/1/10 T at 0.7", light.MeanDelayS, 3.042647},
		{"M/M/1/10 loss at 1", full.PBlock, 1.0 / 11},
		{"M/M/1/10 N at 1", full.MeanInSystem, 5},
		{"M/M/1/10 T at 1", full.MeanDelayS, 5.5},
		{"M/M/1/10 loss at 2", over.PBlock, 0.5002443},
		{"M/M/1/10 N at 2", over.MeanInSystem, 9.005374},
		{"M/M/1/10 T at 2", over.MeanDelayS, 9.009775},
		{"M/M/4 C", mm4.PWait, 0.5094340},
		{"M/M/4 W", mm4.MeanWaitS, 0.5094340},
		{"M/M/4 σ(T)", mm4.StdDelayS, 1.326403},
		{"M/M/4 σ(Nw)", mm4.StdWaiting, 2.891783},
		{"C(1000, 950)", must(ErlangC(1000, 950)), 0.06825342},
		{"B(10, 5)", must(ErlangB(10, 5)), 0.01838457},
		{"B(10000, 9900)", must(ErlangB(10000, 9900)), 0.002858127},
		{"M/M/10/10 loss", must(MMcK(2.5, 2, 10, 10)).PBlock, 0.01838457},
		{"M/M/1/5/5 N", repair.MeanInSystem, 0.6395218},
		{"M/M/1/5/5 T", repair.MeanDelayS, 1.466632},
		{"tandem T", must(Tandem(8, []float64{1.0 / 10, 1.0 / 12})).MeanDelayS, 0.75},
	} {
		near(t, c.name, c.got, c.want, sevenDigits)
	}
}
