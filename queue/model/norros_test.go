package model

import (
	"math"
	"testing"
)

func TestNorrosIsPollaczekKhinchineForBrownianTraffic(t *testing.T) {
	const arrivalRate, serviceTime, scv = 8, 0.1, 0.7
	got, err := Norros(arrivalRate, serviceTime, 0.5, arrivalRate*serviceTime*serviceTime*(1+scv))
	want, _ := MG1(arrivalRate, serviceTime, scv)
	if err != nil || math.Abs(got.MeanWaitS/want.MeanWaitS-1) > 1e-12 {
		t.Errorf("wait %v, %v; M/G/1 has %v", got.MeanWaitS, err, want.MeanWaitS)
	}
}

// The tail is the Gaussian exponent at the time scale most likely to overflow.
func TestNorrosIntegratesTheTailAtTheCriticalTimeScale(t *testing.T) {
	const rho, hurst, variance, step = 0.6, 0.75, 0.05, 1.01
	want := 0.0
	for x := 1e-8; x < 1e3; x *= step {
		least := math.Inf(1)
		for span := x / 10; span < 100*x; span *= step {
			excess := x + (1-rho)*span
			least = min(least, excess*excess/(2*variance*math.Pow(span, 2*hurst)))
		}
		want += math.Exp(-least) * x * math.Log(step)
	}
	got, err := Norros(rho, 1, hurst, variance)
	if err != nil || math.Abs(got.MeanWaitS/want-1) > 1e-3 {
		t.Errorf("wait %v, %v; the integral is %v", got.MeanWaitS, err, want)
	}
}

func TestNorrosAtItsEdges(t *testing.T) {
	if q, err := Norros(2, 1, 0.8, 1); err != nil || q.Stable {
		t.Errorf("overload gave %+v, %v", q, err)
	}
	if q, err := Norros(0.5, 1, 0.8, 0); err != nil || q.MeanWaitS != 0 {
		t.Errorf("constant traffic gave %+v, %v", q, err)
	}
	for _, hurst := range []float64{0, 1, math.NaN()} {
		if _, err := Norros(0.5, 1, hurst, 1); err == nil {
			t.Errorf("H = %v was accepted", hurst)
		}
	}
}
