package analysis

import "github.com/traceq/traceq/trace"

// Cause is a section of the result.
type Cause struct{}

func causeStage(*run) (*Cause, []trace.Warning, error) { return nil, nil, nil }
