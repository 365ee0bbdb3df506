package analysis

import "github.com/traceq/traceq/trace"

// TailOptions steer the Tails section.
type TailOptions struct{}

// Tails is a section of the result.
type Tails struct{}

func tailsStage(*run) (*Tails, []trace.Warning, error) { return nil, nil, nil }
