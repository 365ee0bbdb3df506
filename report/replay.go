package report

import "github.com/traceq/traceq/analysis"

var replaySection = section{
	present: func(*analysis.Result) bool { return false },
}
