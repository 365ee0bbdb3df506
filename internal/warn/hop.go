package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// DelayNAT means that the hop seems to translate addresses.
var DelayNAT = Fixed{"delay-nat",
	"many more packets would match if addresses and ports were ignored; if the hop translates them, give --nat"}

// DelayMostlyReverse means that most packets go from AFTER to BEFORE.
type DelayMostlyReverse struct{ Share float64 }

func (f DelayMostlyReverse) say(voice) (string, string) {
	return "delay-mostly-reverse", fmt.Sprintf("%s of the matched packets go from AFTER to BEFORE; the main results "+
		"are for the others, so swap the two to study that direction", percent(f.Share))
}

// DelayOffset means that an offset between the two clocks was estimated and removed.
type DelayOffset struct {
	Seconds  float64 // by which the clock at AFTER is ahead
	BothWays bool    // it was found from both directions
}

func (f DelayOffset) say(voice) (string, string) {
	offset := seconds(f.Seconds) + " ahead"
	if f.Seconds < 0 {
		offset = seconds(-f.Seconds) + " behind"
	}
	how := ". With one direction alone a constant offset cannot be told from propagation, " +
		"so delays count from the fastest packet's"
	if f.BothWays {
		how = ", if the least delay is the same in both directions, and that was removed"
	}
	return "delay-offset", "the clock at AFTER is about " + offset + how + "; if you know the offset, give --offset"
}

// DelayTwoClocks means that the delays may include an offset between two clocks.
type DelayTwoClocks struct{ LeastSeconds float64 }

func (f DelayTwoClocks) say(voice) (string, string) {
	return "delay-offset", fmt.Sprintf("the captures seem to have two clocks. With one direction alone a constant "+
		"offset cannot be told from propagation, so every delay includes it, and the least is %s; if you know the "+
		"offset, give --offset", seconds(f.LeastSeconds))
}

// DelayNegative means that some packets seem to leave before they enter.
type DelayNegative struct{ LeastSeconds float64 }

func (f DelayNegative) say(voice) (string, string) {
	return "delay-negative", fmt.Sprintf("delays go down to −%s, so the clocks differ by more than was allowed for; "+
		"correct --offset, or leave it and --same-clock out", seconds(-f.LeastSeconds))
}

// DelayAtLimit means that delays reach --max-delay.
type DelayAtLimit struct{ LimitSeconds float64 }

func (f DelayAtLimit) say(voice) (string, string) {
	return "delay-max-delay", fmt.Sprintf("delays reach --max-delay, %s, and a packet that took longer counts as "+
		"lost; raise it", seconds(f.LimitSeconds))
}

// DelayCrowded means that more packets were in flight than memory holds.
type DelayCrowded struct {
	Packets      int
	AfterSeconds float64
}

func (f DelayCrowded) say(voice) (string, string) {
	return "delay-crowded", fmt.Sprintf("only %s can wait for their other half at once, so some were given up after "+
		"%s and may wrongly count as lost; capture less traffic",
		plural(f.Packets, "packet"), seconds(f.AfterSeconds))
}

// DelaySeveralInterfaces means that one point has packets from several interfaces.
type DelaySeveralInterfaces struct {
	File       string
	Interfaces int
	Side       string // "before" or "after"
}

func (f DelaySeveralInterfaces) say(v voice) (string, string) {
	return "delay-several-interfaces", fmt.Sprintf("%s has packets from %d interfaces, taken here as one point, so a "+
		"packet seen on two counts twice; choose one with --%s-interface", v.file(f.File), f.Interfaces, f.Side)
}

// DelayDoubtful means that identical packets were in flight together.
type DelayDoubtful struct{ Share float64 }

func (f DelayDoubtful) say(voice) (string, string) {
	return "delay-doubtful", fmt.Sprintf("%s of the matched packets had an identical one in flight and were paired in "+
		"order, which a loss among them or a clock offset can upset; capture more of each packet, lower "+
		"--max-delay, or give --offset", percent(f.Share))
}

// DelayUnrelated means that some packets were not bound for the other point.
type DelayUnrelated struct{ Packets int }

func (f DelayUnrelated) say(voice) (string, string) {
	return "delay-unrelated", fmt.Sprintf("%s in only one capture went to addresses that no packet reached through "+
		"the hop, so they do not count as lost; if the hop blocked them, --csv lists them as \"elsewhere\"",
		plural(f.Packets, "packet"))
}

// DelayAppeared means that some packets were seen to leave the hop and not to enter it.
type DelayAppeared struct{ Packets int }

func (f DelayAppeared) say(voice) (string, string) {
	return "delay-unrelated", fmt.Sprintf("%s left the hop without being seen to enter it, so they have no delay; "+
		"they may come from another port or the hop itself, or the other capture missed them",
		plural(f.Packets, "packet"))
}

// DelayChanged means that the hop changes packets in a way that cannot be followed.
type DelayChanged struct{ Packets int }

func (f DelayChanged) say(voice) (string, string) {
	return "delay-changed", fmt.Sprintf("for %s at BEFORE, AFTER has only different ones between the same addresses: "+
		"the hop changes packets, or both captures missed some. Their delay and loss are unknown; --csv lists "+
		"them as \"changed\"", plural(f.Packets, "packet"))
}

// DelayCoarseClock means that the clock blurs the measured delays.
type DelayCoarseClock struct{ TickSeconds float64 }

func (f DelayCoarseClock) say(voice) (string, string) {
	return "delay-coarse-clock", fmt.Sprintf("the clock ticks every %s, which is coarse beside these delays; capture "+
		"with a finer one (tcpdump --time-stamp-precision=nano)", seconds(f.TickSeconds))
}

// DelayFewPackets means that fewer than 100 packets are in both captures.
type DelayFewPackets struct{ Packets int }

func (f DelayFewPackets) say(voice) (string, string) {
	return "delay-few-packets", fmt.Sprintf("only %s matched, too few for a 99th percentile; capture for longer",
		plural(f.Packets, "packet"))
}

// DelayFirstBit means that the measured delays leave transmission out.
var DelayFirstBit = Fixed{"delay-first-bit",
	"AFTER stamps each packet as its transmission starts, so the measured delays leave transmission out, and so do " +
		"the replay and M/M/1 beside them; to include it, capture AFTER on the next host"}

// DelayRateTooLow means that packets crossed faster than the given link could send them.
type DelayRateTooLow struct{ LinkRate float64 }

func (f DelayRateTooLow) say(voice) (string, string) {
	return "delay-rate-too-low", fmt.Sprintf("some packets crossed faster than %s could send them, so the hop is not "+
		"that link; check --link-rate", human.BitRate(f.LinkRate))
}

func withoutInference(rateGiven bool) string {
	if rateGiven {
		return "the replay uses --link-rate"
	}
	return "to replay a link all the same, give --link-rate"
}

// DelayNoQueue means that no queue built up to infer the link from.
type DelayNoQueue struct{ RateGiven bool }

func (f DelayNoQueue) say(voice) (string, string) {
	return "delay-no-queue", fmt.Sprintf("no queue built up that the clock can show, so the link's rate and buffer "+
		"cannot be inferred; %s", withoutInference(f.RateGiven))
}

// DelayUnexplained means that no single link gives the measured delays.
type DelayUnexplained struct{ RateGiven bool }

func (f DelayUnexplained) say(voice) (string, string) {
	return "delay-unexplained", fmt.Sprintf("no rate or buffer is given, since no single link gives these delays when "+
		"replayed; they may come from jitter, a changing rate, several queues or traffic that was not captured; %s",
		withoutInference(f.RateGiven))
}

// DelaySharedLink means that the link seems to carry traffic that was not captured.
type DelaySharedLink struct{ RateGiven bool }

func (f DelaySharedLink) say(voice) (string, string) {
	return "delay-shared-link", fmt.Sprintf("no rate or buffer is given, since packets leave closer together than "+
		"their delays imply, as when the link also carries traffic that was not captured; capture all that enters "+
		"it; %s", withoutInference(f.RateGiven))
}

// DelayNeverEmpty means that the queue was never seen empty.
var DelayNeverEmpty = Fixed{"delay-never-empty",
	"the queue was never seen empty, so neither the buffer nor the fixed delay can be told; start capturing before " +
		"the load"}

// DelayNoLoss means that the buffer never filled, so its size is unknown.
var DelayNoLoss = Fixed{"delay-no-buffer",
	"no packet was lost, so the buffer's size cannot be inferred; to replay with one, give --buffer"}

// DelayNoBuffer means that the losses point to no size of buffer.
var DelayNoBuffer = Fixed{"delay-no-buffer",
	"no buffer size is given, since the losses are too few or do not come at the highest backlog; they may be " +
		"errors, early drops, or packets that the capture missed; to replay with a buffer, give --buffer"}

// DelayOtherLoss means that a full buffer explains under 80% of the losses.
type DelayOtherLoss struct{ Explained float64 }

func (f DelayOtherLoss) say(voice) (string, string) {
	return "delay-other-loss", fmt.Sprintf("a full buffer explains only %s of the losses; check whether the capture "+
		"itself dropped packets", percent(f.Explained))
}

// DelayReplayDiffers means that the inferred link misses the measured mean delay by over a fifth.
type DelayReplayDiffers struct{ ReplayedSeconds, MeasuredSeconds float64 }

func (f DelayReplayDiffers) say(voice) (string, string) {
	return "delay-replay-differs", fmt.Sprintf("the inferred link gives a mean delay of %s where %s was measured; the "+
		"real one may drop early, favour some packets, or have changed or been busy already; look at the figures, "+
		"or at a part with --from and --to", seconds(f.ReplayedSeconds), seconds(f.MeasuredSeconds))
}
