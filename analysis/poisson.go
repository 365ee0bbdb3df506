package analysis

import (
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/trace"
)

// Poisson is the verdict on Poisson assumptions, with each one's test.
type Poisson = fit.PoissonResult

func poissonStage(r *run) (*Poisson, []trace.Warning, error) {
	result, err := fit.CheckPoisson(r.ctx, r.store, fit.Options{Seed: r.opt.Seed})
	return &result, result.Warnings, err
}
