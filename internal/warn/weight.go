package warn

import (
	"slices"
	"strings"

	"github.com/traceq/traceq/trace"
)

// A weight says what a kind of warning does to the answer.
type weight struct {
	code string
	// doubt ends the findings that it undermines, whose sections' keys follow.
	doubt, sections string
}

// queueing are the sections that rest on a replay of the packets' times.
const queueing = "advice size replay judgement delay_curve cause flows"

// weights list the warnings that change the answer, the gravest first.
var weights = []weight{
	{Code[Saturated](), "a replay understates delay, as these packets had already queued",
		"size replay delay_curve cause"},
	{Code[AdviceCoarseClock](), "the clock is too coarse to show such a delay, so the true figure may be far lower",
		"size"},
	{Code[CaptureDrops](), "the capture dropped packets, so the bursts were larger than it shows",
		queueing + " poisson"},
	{Code[Hole](), "a hole takes most of the trace, so its mean load says little",
		queueing + " summary hurst timeline"},
	{Code[Duplicates](), "duplicates count twice here", queueing + " summary poisson"},
	{Code[AssumedSeconds](), "this rests on a unit of time that the file does not state", "advice size judgement"},
	{Code[SizeCoarseClock](), "the clock bunches the packets, so the true figure may be lower", "size"},
	{Code[ReplayCoarseClock](), "the clock bunches the packets, which adds delay of its own", "replay"},
	{Code[CurveCoarseClock](), "the clock bunches the packets, which adds delay of its own", "delay_curve flows"},
	{code: Code[BothDirections]()},
	{code: Code[AboveLinkRate]()},
	{code: Code[ReplayOverloaded]()},
	{code: Code[ReplayOversize]()},
	{Code[ReplayCheckOff](), "this is rough, as the model senders miss the capture's own link", "judgement"},
	{code: Code[ReplayBehind]()},
	{code: Code[ReplayAbandoned]()},
	{code: Code[ReplayMissedData]()},
	{code: Code[ReplayMostlyFixed]()},
	{code: Code[SizeNoAnswer]()},
	{code: Code[SizeDrops]()},
	{code: Code[SizeBelowMeanRate]()},
	{code: QueueNoLengths.Code()},
	{code: QueueNoDuration.Code()},
	{code: Code[NeedsPackets]()},
}

// harmless are the warnings about the input that leave the answer as it is.
var harmless = []string{Code[OutOfOrder](), Code[RepeatedHeader](), Code[SkippedTotals](), Code[RoundedLengths]()}

// Rank orders warnings by their weight, the gravest first. Those that do not
// change the answer rank last, and are not major.
func Rank(w trace.Warning) (rank int, major bool) {
	if i := slices.IndexFunc(weights, func(k weight) bool { return k.code == w.Code }); i >= 0 {
		return i, true
	}
	// Every figure rests on how the input was read.
	if (w.Section == "trace" || w.Section == "series") && !slices.Contains(harmless, w.Code) {
		return len(weights), true
	}
	return len(weights) + 1, false
}

// Doubt returns the clause with which w ends a finding of the section with the
// given JSON key, or "" if it leaves that section sound.
func Doubt(w trace.Warning, section string) string {
	rank, _ := Rank(w)
	facts, _ := statementOf(w).facts.(Duplicates)
	if rank >= len(weights) || facts.LeftOut || !slices.Contains(strings.Fields(weights[rank].sections), section) {
		return ""
	}
	return weights[rank].doubt
}
