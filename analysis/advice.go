package analysis

import "github.com/traceq/traceq/trace"

// Advice is a section of the result.
type Advice struct{}

func adviceStage(*run) (*Advice, []trace.Warning, error) { return nil, nil, nil }
