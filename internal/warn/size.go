package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// AdviceNoAnswer means that no link rate meets the advice's target.
type AdviceNoAnswer struct{ Target string }

func (f AdviceNoAnswer) say(voice) (string, string) {
	return "advice-no-answer", fmt.Sprintf("no link rate was found for %s; choose another --p99-delay", f.Target)
}

// AdviceFullLoad means that the trace meets the target on a link of its mean rate.
type AdviceFullLoad struct{ Target string }

func (f AdviceFullLoad) say(voice) (string, string) {
	return "advice-full-load", fmt.Sprintf("this trace keeps %s even at 100%% load, where a queue has no steady state "+
		"and longer traffic may not; leave some headroom, or use a longer capture", f.Target)
}

// SizeNoAnswer means that no link or buffer meets the targets. It repeats the result's reason.
type SizeNoAnswer struct{ Reason string }

func (f SizeNoAnswer) say(voice) (string, string) { return "size-no-answer", f.Reason }

// SizeNoDuration means that the sized trace spans no time.
var SizeNoDuration = Fixed{"size-no-duration",
	"the trace spans no time, so it has no utilization and M/M/1 no answer; use a longer capture"}

// SizeBelowMeanRate means that the link is no faster than the trace's mean.
type SizeBelowMeanRate struct{ LinkRate, BitRate float64 }

func (f SizeBelowMeanRate) say(voice) (string, string) {
	return "size-below-mean-rate", fmt.Sprintf("the link of %s is not above the trace's mean of %s, so the targets "+
		"hold only because the trace ends or packets are dropped; lasting traffic needs a faster link",
		human.BitRate(f.LinkRate), human.BitRate(f.BitRate))
}

// SizeDrops means that a delay target is met by dropping packets.
type SizeDrops struct{ LossRatio float64 }

func (f SizeDrops) say(voice) (string, string) {
	return "size-drops", fmt.Sprintf("the delay target is met while the buffer drops %s of the packets; add --loss to "+
		"limit that", percent(f.LossRatio))
}

// SizeCoarseClock means that the clock bunches the packets that the link is sized for.
type SizeCoarseClock struct{ TickSeconds float64 }

func (f SizeCoarseClock) say(voice) (string, string) {
	return "size-coarse-clock", fmt.Sprintf("the clock ticks every %s, so packets are replayed in bunches and the "+
		"answer may be too large; capture with a finer clock", seconds(f.TickSeconds))
}

// SizeNoByteLimit means that the link was sized with no limit in bytes on its buffer.
type SizeNoByteLimit struct{ HeldBytes float64 }

func (f SizeNoByteLimit) say(voice) (string, string) {
	return "size-no-byte-limit", fmt.Sprintf("the link was sized with no limit in bytes on its buffer, which held up "+
		"to %s; if yours is smaller, give it with --buffer", human.Bytes(f.HeldBytes))
}

// SizeFewPackets means that a target allows fewer than ten packets to be late or lost.
type SizeFewPackets struct {
	Target  string
	Needed  float64
	Packets int
}

func (f SizeFewPackets) say(voice) (string, string) {
	return "size-few-packets", fmt.Sprintf("%s takes at least %s packets to show, and the trace has %s, so its worst "+
		"burst alone sets the answer; use a longer capture", f.Target, human.Number(f.Needed), human.Count(f.Packets))
}

// SizeNoMM1 means that M/M/1 cannot meet the targets on any link.
var SizeNoMM1 = Fixed{"size-no-mm1",
	"M/M/1 has no answer to compare: it knows no longest delay, and with a buffer it always loses something, and " +
		"much on a full link; give a percentile, or a --loss above 0 that the link can carry"}

// SizeNoParts means that the trace is too short to size its fifths.
type SizeNoParts struct{ Needed, Packets int }

func (f SizeNoParts) say(voice) (string, string) {
	return "size-no-parts", fmt.Sprintf("the spread of the answer takes %s packets to show, and the trace has %d; use "+
		"a longer capture", human.Count(f.Needed), f.Packets)
}

// SizePartNoAnswer means that a fifth of the trace has no answer.
var SizePartNoAnswer = Fixed{"size-part-no-answer",
	"some fifths of the trace have no answer or no duration of their own; size them with --from and --to to see why"}

// SizeUnsteady means that the answer differs over twofold between fifths of the trace.
type SizeUnsteady struct{ Factor float64 }

func (f SizeUnsteady) say(voice) (string, string) {
	return "size-unsteady", fmt.Sprintf("the answer differs %s-fold between fifths of the trace, so this capture is a "+
		"poor forecast; size captures from the busiest times too", human.Number(f.Factor))
}

// GrowthNoAnswer means that the grown load has no answer.
type GrowthNoAnswer struct{ Factor float64 }

func (f GrowthNoAnswer) say(voice) (string, string) {
	return "size-growth-no-answer", fmt.Sprintf("at %s× the load the targets set no link or cannot be met; size the "+
		"link and its buffer together, with a delay target and --loss", human.Number(f.Factor))
}

// GrowthOverloaded means that the grown load fills the link.
type GrowthOverloaded struct{ Factor, BitRate float64 }

func (f GrowthOverloaded) say(voice) (string, string) {
	return "size-growth-overloaded", fmt.Sprintf("%s× the load fills the link, so those answers hold only because the "+
		"trace ends or packets are dropped; lasting traffic needs a link above %s",
		human.Number(f.Factor), human.BitRate(f.BitRate))
}

// GrowthFewBursts means that more users need no more than those of the trace.
var GrowthFewBursts = Fixed{"size-growth-few-bursts",
	"the trace has so few bursts that those of more users never met, so that answer is a lower bound; use a longer " +
		"capture"}

// SizeIdle means that no target applies to one direction, which so has no answer.
type SizeIdle struct{ Reason string }

func (f SizeIdle) say(voice) (string, string) {
	return "size-idle", "no link is sized: " + f.Reason + "; give other targets to size it"
}

// SizeFewTransfers means that a target for transfer times rests on under 100 transfers.
type SizeFewTransfers struct{ Transfers int }

func (f SizeFewTransfers) say(voice) (string, string) {
	return "size-few-transfers", fmt.Sprintf("the answer rests on %s, and another capture may need a very different "+
		"link; use a longer capture", plural(f.Transfers, "transfer"))
}

// AdviceFixedTimes means that most bytes are TCP, but too few connections can be given senders that react.
var AdviceFixedTimes = Fixed{"advice-fixed-times",
	"most bytes are TCP, which reacts to a link, but its connections lack a direction or a round trip, so the advice " +
		"keeps every packet's time; capture and select both directions"}

// AdviceTooFast means that the stretch which the advice can afford to replay with senders that react is too short.
type AdviceTooFast struct {
	Packets int
	Seconds float64
}

func (f AdviceTooFast) say(voice) (string, string) {
	return "advice-too-fast", fmt.Sprintf("the busiest %s packets span only %s, too little for TCP to react in, so "+
		"the advice keeps every packet's time; traceq size --slowdown 1.25 replays the whole trace",
		human.Count(f.Packets), seconds(f.Seconds))
}
