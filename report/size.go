package report

import "github.com/traceq/traceq/analysis"

var sizeSection = section{
	present: func(*analysis.Result) bool { return false },
}
