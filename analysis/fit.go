package analysis

import "github.com/traceq/traceq/trace"

// FitOptions steer the Fit section.
type FitOptions struct{}

// Fit is a section of the result.
type Fit struct{}

func fitStage(*run) (*Fit, []trace.Warning, error) { return nil, nil, nil }
