package analysis

import "github.com/traceq/traceq/trace"

// Prediction is a section of the result.
type Prediction struct{}

func predictionStage(*run) (*Prediction, []trace.Warning, error) { return nil, nil, nil }

// CurvePoint is a section of the result.
type CurvePoint struct{}

func curveStage(*run) ([]CurvePoint, []trace.Warning, error) { return nil, nil, nil }
