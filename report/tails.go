package report

import "github.com/traceq/traceq/analysis"

var tailsSection = section{
	present: func(*analysis.Result) bool { return false },
}
