package analysis

import "github.com/traceq/traceq/trace"

// Poisson is a section of the result.
type Poisson struct{}

func poissonStage(*run) (*Poisson, []trace.Warning, error) { return nil, nil, nil }
