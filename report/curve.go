package report

import "github.com/traceq/traceq/analysis"

var curveSection = section{
	present: func(*analysis.Result) bool { return false },
}
