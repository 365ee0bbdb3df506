package report

import "github.com/traceq/traceq/analysis"

var modelSection = section{
	present: func(*analysis.Result) bool { return false },
}
