package model

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestTransientGivesTextbookValues(t *testing.T) {
	q := must(Transient{ArrivalRatePPS: 0.8, ServiceTimeS: 1}.At(t.Context(), 0, 10))
	near(t, "P[N=0] at the start", q[0].PExactly(0), 1, 0)
	near(t, "P[N=0]", q[1].PExactly(0), 0.2864226, sevenDigits)
	near(t, "N", q[1].MeanInSystem, 2.030282, sevenDigits)
	near(t, "T of an arrival", q[1].MeanDelayS, 3.030282, sevenDigits)
}

func TestTransientMatchesTheMatrixExponential(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity := rapid.IntRange(0, 25).Draw(t, "K")
		s := rapid.Float64Range(0.5, 2).Draw(t, "s")
		rate, states, latest := rapid.Float64Range(0.05, 2).Draw(t, "rho")/s, capacity, 3000.0
		if capacity == 0 {
			states, latest = 100, 4 // too soon to come near state 100
		}
		initial := rapid.IntRange(0, min(states, 25)).Draw(t, "initial")
		time := rapid.Float64Range(0.001, latest).Draw(t, "t")
		rates := generator(func(int) float64 { return rate }, s, 1, states)
		rates.Scale(time, rates)
		var want mat.Dense
		want.Exp(rates)
		got := must(Transient{rate, s, capacity, initial}.At(context.Background(), time/3, time))[1]
		for n, p := range want.RawRowView(initial) {
			if !(math.Abs(got.PExactly(n)-p) < 1e-10) {
				t.Errorf("P[N=%d] = %.15g, want %.15g", n, got.PExactly(n), p)
			}
		}
	})
}

func TestTransientAtLateTimes(t *testing.T) {
	at := func(rho float64, capacity, initial int, time float64) Snapshot {
		return must(Transient{rho, 1, capacity, initial}.At(t.Context(), time))[0]
	}
	near(t, "settled", at(0.8, 0, 0, 1e25).MeanInSystem, 4, 1e-12)
	near(t, "settled at ρ = 1", at(1, 1000, 0, 1e12).MeanInSystem, 500, 1e-12)
	near(t, "draining", at(0.5, 0, 1e6, 1e4).MeanInSystem, 1e6-0.5e4, 1e-10)
	near(t, "growing as (λ−μ)t + 1/(ρ−1)", at(2, 0, 0, 1e4).MeanInSystem, 1e4+1, 1e-10)
	near(t, "growing as 2√(t/π) − ½", at(1, 0, 0, 1e4).MeanInSystem, 2*math.Sqrt(1e4/math.Pi)-0.5, 1e-4)

	_, err := Transient{2, 1, 0, 0}.At(t.Context(), 1e12)
	if err == nil || !strings.Contains(err.Error(), "never settles") {
		t.Errorf("an endless overload gave %v", err)
	}
}

func TestTransientStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (Transient{1, 1, 0, 0}).At(ctx, 1e5); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
