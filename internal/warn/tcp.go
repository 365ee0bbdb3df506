package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// NoTCP means that the trace holds no TCP header to measure delay and loss by.
type NoTCP struct{ Headers bool }

func (f NoTCP) say(voice) (string, string) {
	why := "the trace has no packet headers"
	if f.Headers {
		why = "the capture holds no TCP header"
	}
	return "no-tcp", why + ", so delay and loss cannot be measured from it. Capture TCP in both directions " +
		"with a snap length of at least 128 bytes, or capture on both sides of the queue and run traceq delay"
}

// TCPOneDirection means that TCP's data was captured without its acknowledgements.
var TCPOneDirection = Fixed{"tcp-one-direction",
	"the acknowledgements are not in the capture, so round trips and transfers are unknown, and delay shows only " +
		"where it changes before the capture point. Capture both directions, with no filter on src or dst"}

const withoutTimestamps = "so delay before the capture point is only a rough estimate, or unknown. "

// TCPNoTimestamps means that most senders use no TCP timestamps, and that their
// packets may have queued before the capture point.
var TCPNoTimestamps = Fixed{"tcp-no-timestamps",
	"most data carries no TCP timestamp, " + withoutTimestamps +
		"Capture ahead of the queue or at the sender, or turn timestamps on " +
		"(on Windows: netsh int tcp set global timestamps=enabled)"}

// TCPOptionsCut means that the snap length cuts off the TCP timestamps.
var TCPOptionsCut = Fixed{"tcp-options-cut",
	"the snap length cuts off TCP's timestamps, " + withoutTimestamps +
		"Capture at least 128 bytes of each packet (tcpdump -s 128)"}

// TCPCoarseClock means that the hosts' timestamps or the capture's clock tick
// too slowly for the delay that is measured.
type TCPCoarseClock struct{ ResolutionSeconds float64 }

func (f TCPCoarseClock) say(voice) (string, string) {
	return "tcp-coarse-clock", fmt.Sprintf("the ticks of the hosts' clocks or the capture's "+
		"leave each delay uncertain by %s. Capture ahead of the queue, with a finer clock",
		seconds(f.ResolutionSeconds))
}

// TCPNeverIdle means that traffic ran at one steady rate from the capture's start to its end.
var TCPNeverIdle = Fixed{"tcp-never-idle",
	"the traffic never pauses, so the path's least delay may not be in the capture, and a standing queue would not " +
		"show. Start the capture before the traffic"}

// TCPFewSamples means that too few data packets could be timed.
type TCPFewSamples struct{ DataPackets int }

func (f TCPFewSamples) say(voice) (string, string) {
	return "tcp-few-samples", "of " + plural(f.DataPackets, "data packet") + ", " +
		"too few could be timed to judge the delay by. " +
		"Capture for longer, during a large transfer this way, and keep the handshakes and bare acknowledgements"
}

// TCPTooManyConnections means that some connections were not followed whole,
// to keep memory bounded.
type TCPTooManyConnections struct{ Limit, Evicted, UnlistedPackets int }

func (f TCPTooManyConnections) say(voice) (string, string) {
	what := fmt.Sprintf("more than %s connections were open at once, so %s idle ones were closed and may count twice",
		human.Count(f.Limit), human.Count(f.Evicted))
	if f.UnlistedPackets > 0 {
		what = fmt.Sprintf("there are too many flows to follow, so %s of small, late connections are left out",
			plural(f.UnlistedPackets, "TCP packet"))
	}
	return "tcp-too-many-connections", what + ". For all of them, take a part with --filter, --from or --to"
}
