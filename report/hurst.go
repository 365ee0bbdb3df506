package report

import "github.com/traceq/traceq/analysis"

var hurstSection = section{
	present: func(*analysis.Result) bool { return false },
}
