package analysis

import "github.com/traceq/traceq/trace"

// FlowOptions steer the Flows section.
type FlowOptions struct{}

func (*Flows) anonymize() {}

// Flows is a section of the result.
type Flows struct{}

func flowsStage(*run) (*Flows, []trace.Warning, error) { return nil, nil, nil }
