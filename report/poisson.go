package report

import "github.com/traceq/traceq/analysis"

var poissonSection = section{
	present: func(*analysis.Result) bool { return false },
}
