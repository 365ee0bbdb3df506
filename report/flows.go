package report

import "github.com/traceq/traceq/analysis"

var flowsSection = section{
	present: func(*analysis.Result) bool { return false },
}
