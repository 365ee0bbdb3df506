package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// QueueNoLengths means that a trace has only times, which no queue can serve.
var QueueNoLengths = Fixed{"queue-no-lengths",
	"the trace has only times, so it cannot be replayed and has no delay; give every packet a length, as with " +
		"--length 1000B"}

// QueueNoDuration means that all packets have one time, so there is no load to model.
var QueueNoDuration = Fixed{"queue-no-duration",
	"the trace spans no time, so it has no utilization and no model or delay curve; use a longer capture"}

// QueueNoLoad means that the trace's bit rate is zero, or beyond any link's.
type QueueNoLoad struct{ BitRate float64 }

func (f QueueNoLoad) say(voice) (string, string) {
	return "queue-no-load", "the trace's bit rate is " + human.BitRate(f.BitRate) +
		", so it has no model or delay curve; check its lengths and times"
}

// CurveFewPackets means that the trace is too short for a queue to settle.
type CurveFewPackets struct{ Packets int }

func (f CurveFewPackets) say(voice) (string, string) {
	return "curve-few-packets", fmt.Sprintf("the delay curve rests on %s, too few for a queue to settle or for sound "+
		"intervals and percentiles; use a longer capture", plural(f.Packets, "packet"))
}

// CurveShortTrace means that at high loads the trace's end, and not its traffic, limits the queue.
type CurveShortTrace struct{ Utilization float64 }

func (f CurveShortTrace) say(voice) (string, string) {
	return "curve-short-trace", fmt.Sprintf("from %s load on, the longest delay is more than a tenth of the whole "+
		"trace, so there the curve describes this capture alone; use a longer one, or cut out silences with --from "+
		"and --to", percent(f.Utilization))
}

// CurveCoarseClock means that the clock bunches the packets of the delay curve.
type CurveCoarseClock struct{ TickSeconds, MeanGapSeconds float64 }

func (f CurveCoarseClock) say(voice) (string, string) {
	return "curve-coarse-clock", fmt.Sprintf("the clock ticks every %s and packets come every %s, so they are "+
		"replayed in bunches that add delay and loss; capture with a finer clock",
		seconds(f.TickSeconds), seconds(f.MeanGapSeconds))
}

// ReplayCoarseClock means that the clock bunches the packets of a replay.
type ReplayCoarseClock CurveCoarseClock

func (f ReplayCoarseClock) say(v voice) (string, string) {
	_, sentence := CurveCoarseClock(f).say(v)
	return "replay-coarse-clock", sentence
}

// ChannelOverloaded means that, in the comparison with split channels, one of them is too slow.
type ChannelOverloaded struct{ ReplayOverloaded }

func (f ChannelOverloaded) say(v voice) (string, string) {
	_, sentence := f.ReplayOverloaded.say(v)
	return "replay-channel-overloaded", "in the comparison with split channels, " + sentence
}

// ModelsNoGapVariance means that the gaps are too few to have a variance.
var ModelsNoGapVariance = Fixed{"models-no-gap-variance",
	"the trace has too few gaps for Kingman's and Norros's models; use a longer capture"}

// ModelsNoHurst means that the bytes give no H for Norros's model.
var ModelsNoHurst = Fixed{"models-no-hurst",
	"the trace is too short or too even to give Norros's model an H; use the other models, or a longer capture"}

// ModelsHurstNearOne means that H is too high for Norros's model.
type ModelsHurstNearOne struct{ Limit float64 }

func (f ModelsHurstNearOne) say(voice) (string, string) {
	return "models-hurst-near-one", fmt.Sprintf("bytes per bin give an H of %v or more, as a shifting level does, and "+
		"Norros's model then has no meaningful wait; use the recommended model", f.Limit)
}

// NorrosBeyondTrace means that Norros's model predicts waits longer than the trace.
type NorrosBeyondTrace struct{ Utilization float64 }

func (f NorrosBeyondTrace) say(voice) (string, string) {
	return "models-norros-beyond-trace", fmt.Sprintf("from %s load on, Norros's model predicts waits longer than the "+
		"whole trace, so they are neither given nor ranked; use the recommended model", percent(f.Utilization))
}

// ModelsOverloaded means that the link is too slow for any model to have a steady state.
type ModelsOverloaded struct{ Utilization, LinkRate float64 }

func (f ModelsOverloaded) say(voice) (string, string) {
	return "models-overloaded", fmt.Sprintf("the traffic is %s of what the %s link can send, so a queue with no limit "+
		"has no steady state and its models give no delay; check the link rate",
		percent(f.Utilization), human.BitRate(f.LinkRate))
}
