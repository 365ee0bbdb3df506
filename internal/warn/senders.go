package warn

import (
	"fmt"
	"math"

	"github.com/traceq/traceq/internal/human"
)

// ReplayBehind means that reacting senders have more to send than the link can
// carry in the trace's duration.
type ReplayBehind struct{ Utilization, Seconds, TraceSeconds float64 }

func (f ReplayBehind) say(voice) (string, string) {
	return "replay-behind", fmt.Sprintf(
		"the traffic is %s of what the link can send, so it takes %s where the trace took %s, and transfer times "+
			"grow with the trace's length; raise the link rate",
		percent(f.Utilization), seconds(f.Seconds), seconds(f.TraceSeconds))
}

// ReplayMostlyFixed means that many bytes are not TCP, or of connections that
// could not be reduced, and so keep their times.
type ReplayMostlyFixed struct{ ReactingShare float64 }

func (f ReplayMostlyFixed) say(voice) (string, string) {
	return "replay-partly-fixed", fmt.Sprintf(
		"only %s of the bytes react. The rest keep their times, since they are not TCP or their connections lack a "+
			"direction or a round trip; if they would slow down, as QUIC does, delay and loss are overstated",
		percent(f.ReactingShare))
}

// ReplayAbandoned means that some model senders gave up on their connections.
type ReplayAbandoned struct{ Abandoned, Connections int }

func (f ReplayAbandoned) say(voice) (string, string) {
	return "replay-abandoned", fmt.Sprintf(
		"%s of %s gave up after a quarter of an hour without an answer, and their transfers are not counted; raise "+
			"the link rate or the buffer",
		human.Count(f.Abandoned),
		plural(f.Connections, "connection"))
}

// ReplayNoTransfers means that no reacting connection has a request with its response.
var ReplayNoTransfers = Fixed{"replay-no-transfers",
	"no connection shows a request with its response, so there are no transfer times; replay a longer capture"}

// ReplayCheckOff means that on the capture's own link the model senders miss
// what the capture's TCP shows.
type ReplayCheckOff struct{ Factor float64 }

func (f ReplayCheckOff) say(voice) (string, string) {
	how := "by a factor of up to " + human.Number(f.Factor)
	if math.IsInf(f.Factor, 0) {
		how = "altogether, since their transfers do not end"
	}
	return "replay-check-off", "on the capture's own link the model senders miss what was measured " + how +
		", so take their answers as rough; in traceq replay --senders tcp try another --congestion, or give " +
		"--captured-rate and --captured-buffer"
}

// ReplayMissedData means that sequence numbers show data that the capture
// lacks, which the model senders send too.
type ReplayMissedData struct{ Share float64 }

func (f ReplayMissedData) say(voice) (string, string) {
	return "replay-missed-data", fmt.Sprintf(
		"sequence numbers show data that the capture lacks, and the model senders carry it too, which adds %s to "+
			"the bytes; capture without a filter within connections, and without drops",
		percent(f.Share))
}
