package analysis

import "github.com/traceq/traceq/trace"

// HurstOptions steer the Hurst section.
type HurstOptions struct{}

// Hurst is a section of the result.
type Hurst struct{}

func hurstStage(*run) (*Hurst, []trace.Warning, error) { return nil, nil, nil }
