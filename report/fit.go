package report

import "github.com/traceq/traceq/analysis"

var fitSection = section{
	present: func(*analysis.Result) bool { return false },
}
