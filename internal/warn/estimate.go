package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// SummaryNoDuration means that the trace has under two packets, or all at one time, and so no rates.
type SummaryNoDuration struct{ Packets int }

func (f SummaryNoDuration) say(voice) (string, string) {
	const code = "no-duration"
	packets := plural(f.Packets, "packet")
	if f.Packets < 2 {
		return code, "the trace holds " + packets + ", so it has no gaps and no rates; capture for longer"
	}
	return code, "all " + packets + " have the same time, so the trace has no rates; " +
		"capture for longer or with a finer clock"
}

// SummaryFewPackets means that the trace is too short to show how its rate varies.
type SummaryFewPackets struct {
	Packets int
	Seconds float64
}

func (f SummaryFewPackets) say(voice) (string, string) {
	return "too-few-packets", fmt.Sprintf("%s in %s cannot show how the rate varies; capture for longer",
		plural(f.Packets, "packet"), seconds(f.Seconds))
}

// SummaryNoLengths means that the trace has only times, and so no bit rate.
var SummaryNoLengths = Fixed{"no-lengths",
	"the trace has times but no lengths, so bit rates, service times and delays are unknown; give one length for all " +
		"packets, as in --length 1000B"}

// ZeroLengths means that every packet has length 0.
var ZeroLengths = Fixed{"zero-lengths", "every packet has length 0; check that --length-column names the right column"}

// NoLinkRate means that neither the capture nor --link-rate states the link's rate.
var NoLinkRate = Fixed{"no-link-rate",
	"the trace does not state its link rate, so utilization and service time are unknown; give it as in --link-rate " +
		"100M"}

// AboveLinkRate means that the mean bit rate exceeds the link's.
type AboveLinkRate struct{ BitRate, LinkRate float64 }

func (f AboveLinkRate) say(voice) (string, string) {
	return "overloaded", fmt.Sprintf("the traffic's %s exceeds the link's %s; "+
		"check --link-rate, and whether the capture holds both directions or several links",
		human.BitRate(f.BitRate), human.BitRate(f.LinkRate))
}

// PeaksCoarseClock means that the clock is too coarse for the peaks in the shortest windows.
type PeaksCoarseClock struct{ TickSeconds float64 }

func (f PeaksCoarseClock) say(voice) (string, string) {
	return "coarse-clock", "the clock ticks every " + seconds(f.TickSeconds) +
		", so peaks in shorter windows are unknown"
}

// NoFlows means that the trace has no packet headers that can be decoded.
var NoFlows = Fixed{"no-flows",
	"the trace has no packet headers that can be decoded, so it has no flows; they need a capture of Ethernet, PPP, " +
		"loopback, raw IP or Linux SLL frames"}

// FlowTableFull means that there are more flows than the table holds, so some figures come from a sample.
type FlowTableFull struct {
	Flows                      uint32
	SampleOneIn                uint64
	MissedBytes, UnlistedShare float64
}

func (f FlowTableFull) say(voice) (string, string) {
	return "flow-table-full", fmt.Sprintf("the flow table filled at %s flows. "+
		"The count, tails, arrivals and active flows come from 1 flow in %s; a later flow is listed only once it has "+
		"sent about %s, which its totals may lack, and %s of the bytes belong to no listed flow. "+
		"For exact figures, narrow the trace with --from, --to or --filter",
		human.Count(f.Flows), human.Count(f.SampleOneIn), human.Bytes(f.MissedBytes), percent(f.UnlistedShare))
}

// MostlyNotIP means that over half the packets belong to no flow.
type MostlyNotIP struct{ Share float64 }

func (f MostlyNotIP) say(voice) (string, string) {
	return "flows-mostly-not-ip", percent(f.Share) +
		" of the packets are not IP, or were cut before their addresses, " +
		"and belong to no flow; --filter 'ether src ADDRESS' picks one sender"
}

// FlowsNoQueue means that the trace has no bit rate, and so no queue for a flow to fill.
var FlowsNoQueue = Fixed{"flows-no-queue",
	"the trace has no bit rate, so no flow can be said to fill a queue; capture for longer"}

// FlowsOverloaded means that the link on which flows are blamed has a utilization of 1 or more.
type FlowsOverloaded struct{ Utilization float64 }

func (f FlowsOverloaded) say(voice) (string, string) {
	return "flows-overloaded", "the link is loaded to " + percent(f.Utilization) +
		", so the queue grows with the length of the trace and the largest flows fill it; " +
		"to see who makes the bursts, give --utilization 0.5 to the flows command"
}
