package report

import "github.com/traceq/traceq/analysis"

var causeSection = section{
	present: func(*analysis.Result) bool { return false },
}
