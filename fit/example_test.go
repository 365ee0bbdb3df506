package fit_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/synth"
)

func ExampleCheckPoisson() {
	ctx := context.Background()
	store, err := synth.Traffic{Arrivals: synth.Batches{MeanSize: 3}, Packets: 20_000}.Store(ctx)
	if err != nil {
		log.Fatal(err)
	}
	defer store.Close()
	result, err := fit.CheckPoisson(ctx, store, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict)
	for _, test := range result.Tests {
		if test.Name == fit.PoissonCounts && test.Failed() {
			fmt.Printf("counts in %.2f s vary %.0f times as much as Poisson's\n", test.WindowSeconds, test.Statistic)
		}
	}
	// Output:
	// not-poisson
	// counts in 0.01 s vary 5 times as much as Poisson's
	// counts in 0.10 s vary 5 times as much as Poisson's
}

func ExampleDistributions() {
	random := rand.New(rand.NewPCG(1, 2))
	sizes := make([]float64, 10_000)
	for i := range sizes {
		sizes[i] = math.Exp(8 + 1.5*random.NormFloat64())
	}
	ranking := fit.Distributions(sizes, fit.Options{})
	best := ranking.Candidates[0]
	fmt.Printf("%s %s: μ = %.1f, σ = %.1f\n", best.Family, ranking.Verdict, best.Parameters.Mu, best.Parameters.Sigma)
	// Output: lognormal fits: μ = 8.0, σ = 1.5
}

// A fitted model makes look-alike traffic of any length.
func ExampleDescribe() {
	ctx := context.Background()
	store, err := synth.Traffic{Arrivals: synth.OnOff{}, Lengths: synth.MixedLengths{}, Packets: 50_000}.Store(ctx)
	if err != nil {
		log.Fatal(err)
	}
	defer store.Close()
	description, err := fit.Describe(ctx, store, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	lookalike, err := synth.Traffic{Arrivals: description.Model.Cascade, Packets: 200_000}.Store(ctx)
	if err != nil {
		log.Fatal(err)
	}
	defer lookalike.Close()
	fmt.Println("commonest length:", description.LengthModes[0].Bytes)
	fmt.Printf("bit rate: %.1f times the trace's\n", lookalike.BitRate()/store.BitRate())
	// Output:
	// commonest length: 66
	// bit rate: 1.0 times the trace's
}
