package warn

import "fmt"

// CauseFewPackets means that the trace is too short to be shuffled.
type CauseFewPackets struct{ Needed, Packets int }

func (f CauseFewPackets) say(voice) (string, string) {
	return "cause-few-packets", fmt.Sprintf("shuffling needs %d packets to show what causes the delay, and the trace "+
		"has %d; use a longer capture", f.Needed, f.Packets)
}

// CauseNoWait means that no packet waits at the load that is explained.
type CauseNoWait struct{ Utilization float64 }

func (f CauseNoWait) say(voice) (string, string) {
	return "cause-no-wait", fmt.Sprintf("no packet waits at %s load, so a shuffle keeps no share of the wait; give a "+
		"slower --link-rate to see a queue", percent(f.Utilization))
}

// CauseUnsteady means that the shuffles differ widely from each other.
var CauseUnsteady = Fixed{"cause-unsteady",
	"the wait depends on where a few long silences fall, so the shares of gaps and correlation are rough; cut the " +
		"silences out with --from and --to"}

// FlowsOutlastTrace means that a mean flow lasts over a tenth of the trace.
type FlowsOutlastTrace struct{ Share float64 }

func (f FlowsOutlastTrace) say(voice) (string, string) {
	return "flows-outlast-trace", fmt.Sprintf("a mean flow spans %s of the trace, so its ends cut many short and "+
		"older flows pass for arrivals; for sizes, durations and arrivals, capture for longer", percent(f.Share))
}

// TooFewFlows means that the sizes, durations or arrivals of flows cannot be judged.
type TooFewFlows struct {
	Unjudged string // each with its number of values
}

func (f TooFewFlows) say(voice) (string, string) {
	return "too-few-flows", fmt.Sprintf("there are too few values, or too alike, for a verdict on flow %s; capture "+
		"for longer", f.Unjudged)
}
