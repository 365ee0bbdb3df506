package report

import "github.com/traceq/traceq/analysis"

var measuredSection = section{
	present: func(*analysis.Result) bool { return false },
}
