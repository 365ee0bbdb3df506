package warn

import (
	"fmt"

	"github.com/traceq/traceq/trace"
)

// FlagNotApplied means that a flag was given that cannot change a saved result.
type FlagNotApplied struct{ Flag string }

func (f FlagNotApplied) say(voice) (string, string) {
	return "flag-not-applied", fmt.Sprintf("--%s does not change a saved result; compare its trace instead",
		f.Flag)
}

// NoDelayCurve means that a saved result lacks the delay curve that is compared.
var NoDelayCurve = Fixed{"no-delay-curve", "the saved result has no delay curve; save one from analyze or report"}

// DamagedResult means that a line of saved results could not be read, and was passed over.
type DamagedResult struct {
	File  string
	Line  int
	Cause string
}

func (f DamagedResult) say(v voice) (string, string) {
	return "damaged-result", v.line(f.File, int64(f.Line)) + ": passed over: " + v.private(f.Cause, "it is damaged")
}

// FailedResult means that a line of saved results is that of a trace which could not be analysed.
type FailedResult struct {
	File  string
	Line  int
	Cause string // names the trace
}

func (f FailedResult) say(v voice) (string, string) {
	return "failed-result", v.line(f.File, int64(f.Line)) + ": passed over, as its analysis failed" +
		v.private(": "+f.Cause, "")
}

// MoreSkipped means that more lines were passed over than are named.
type MoreSkipped struct{ Lines int }

func (f MoreSkipped) say(voice) (string, string) {
	return "more-skipped", "also passed over: " + plural(f.Lines, "more damaged or failed line")
}

// NoResults means that a file of JSON lines is empty, as when its task had no trace or was killed.
type NoResults struct{ File string }

func (f NoResults) say(v voice) (string, string) {
	return "no-results", v.file(f.File) + " holds no result"
}

// Within returns w under the name of one of several compared results, as that
// name is to be shown. Its sentence is then final.
func Within(name string, w trace.Warning) trace.Warning {
	w.Message, w.Facts = name+": "+w.Message, nil
	return w
}
