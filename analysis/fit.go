package analysis

import (
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/trace"
)

// Fit holds the distributions and the model that fit a trace, or else the
// distributions that fit a series.
type Fit struct {
	*fit.Description
	Series *fit.Ranking `json:"series,omitzero"`
}

func fitStage(r *run) (*Fit, []trace.Warning, error) {
	opt := fit.Options{Seed: r.opt.Seed}
	if r.store == nil {
		ranking := fit.Distributions(r.series, opt)
		return &Fit{Series: &ranking}, ranking.Warnings, nil
	}
	description, err := fit.Describe(r.ctx, r.store, opt)
	return &Fit{Description: &description}, description.Warnings, err
}
