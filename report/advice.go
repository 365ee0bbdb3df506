package report

import "github.com/traceq/traceq/analysis"

var adviceSection = section{
	present: func(*analysis.Result) bool { return false },
}
