package size

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/stats/clock"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// whyNot says why the search found no answer, and what would give one.
func (z *sizer) whyNot(ctx context.Context) (string, error) {
	q, best := z.question, z.answer.replay
	if errors.Is(z.answer.failure, replay.ErrUnconstrained) {
		return "the targets hold however slow the link is, so this trace sets no link rate; use a longer capture, a " +
			"smaller buffer or a tighter target", nil
	}
	target := q.missed(best)[0]
	switch {
	case q.sought() == SoughtBuffer:
		return z.whyNoBuffer(ctx, target)
	case best.DeliveredPackets == 0:
		return fmt.Sprintf("no packet fits in a buffer of %s, at any link rate; give a larger --buffer", q.buffer), nil
	case isDelayTarget(target):
		return fmt.Sprintf("even at %s the %s is %s; choose a longer delay",
			human.BitRate(float64(best.LinkRate)), target.Name(), human.Seconds(target.Of(best.Outcome))), nil
	}
	roomy, err := replay.Run(ctx, z.store, replay.Link{Rate: best.LinkRate})
	return fmt.Sprintf("at any link rate a buffer of %s loses %s, those that are longer than it or that share one "+
		"time stamp and do not fit together; a --buffer of %s holds them",
		q.buffer, human.Percent(best.LossRatio)+" of the packets",
		human.Bytes(roundUp(float64(roomy.MaxBacklogBytes)))), err
}

func (z *sizer) whyNoBuffer(ctx context.Context, target replay.Target) (string, error) {
	q := z.question
	reason := fmt.Sprintf("at %s, the smallest buffer with %s is %s, and with it the %s is %s",
		human.BitRate(float64(q.rate)), q.lossTarget(), z.answer.link.Buffer, target.Name(),
		human.Seconds(target.Of(z.answer.replay.Outcome)))
	q.rate = 0
	faster, err := q.solve(ctx, z.store)
	if faster.failure != nil {
		return reason + "; choose a longer delay", err
	}
	return fmt.Sprintf("%s; a link of %s meets the targets, or allow more --loss", reason,
		human.BitRate(float64(faster.link.Rate))), err
}

func (z *sizer) doubts() []trace.Warning {
	size := z.size
	if !size.Met {
		return warn.One(warn.SizeNoAnswer{Reason: size.Reason})
	}
	warnings := append(targetDoubts(z.question.targets, z.store.Len()), z.extraDoubts()...)
	switch result := size.Replay; {
	case math.IsNaN(result.Utilization):
		warnings = append(warnings, warn.New(warn.SizeNoDuration))
	case result.Utilization >= 1:
		warnings = append(warnings, warn.New(warn.SizeBelowMeanRate{LinkRate: size.LinkRate,
			BitRate: z.store.BitRate()}))
	}
	if size.Replay.LostPackets > 0 && z.question.lossTarget().LossRatio == 0 {
		warnings = append(warnings, warn.New(warn.SizeDrops{LossRatio: size.Replay.LossRatio}))
	}
	for _, w := range size.Replay.Warnings {
		if warn.Is[warn.ReplayOversize](w) { // a loss target can be met by turning away every long packet
			warnings = append(warnings, w)
		}
	}
	tick := float64(z.store.Tick()) / 1e9
	if clock.CoarseForGaps(z.store) || clock.Coarse(tick, size.Replay.MeanDelaySeconds) {
		warnings = append(warnings, warn.New(warn.SizeCoarseClock{TickSeconds: tick}))
	}
	if math.IsNaN(size.BufferLimitBytes) || math.IsInf(size.BufferLimitBytes, 0) {
		warnings = append(warnings, warn.New(warn.SizeNoByteLimit{HeldBytes: size.BufferBytes}))
	}
	return warnings
}

// captureDoubts finds what a sizing cannot see: demand that a full link hid, and
// delays that the clock does not show.
func captureDoubts(ctx context.Context, s *trace.Store, opt Options) ([]trace.Warning, error) {
	var target float64
	for _, t := range opt.Targets {
		if isDelayTarget(t) {
			target = min(cmp.Or(target, t.DelaySeconds), t.DelaySeconds)
		}
	}
	_, warnings, err := Judge(ctx, s, JudgeOptions{LinkRate: opt.LinkRate, P99DelaySeconds: target})
	return slices.DeleteFunc(warnings, func(w trace.Warning) bool {
		return !warn.Is[warn.Saturated](w) && (target == 0 || !warn.Is[warn.AdviceCoarseClock](w))
	}), err
}

// targetDoubts finds the targets that allow so few packets to be late or lost
// that one burst decides.
func targetDoubts(targets []replay.Target, packets int) (warnings []trace.Warning) {
	const fewestEvents = 10
	for _, t := range targets {
		share := t.LossRatio
		if t.Kind == replay.PercentileTarget {
			share = 1 - t.Percentile/100
		}
		if share > 0 && math.Round(share*float64(packets)*1e6) < fewestEvents*1e6 {
			warnings = append(warnings, warn.New(warn.SizeFewPackets{
				Target: t.String(), Needed: math.Round(fewestEvents / share), Packets: packets,
			}))
		}
	}
	return warnings
}

func (z *sizer) extraDoubts() (warnings []trace.Warning) {
	const widest = 2 // the factor between parts from which the answer is no guide
	size := z.size
	if size.MM1.Replay == nil && z.store.Seconds() > 0 {
		warnings = append(warnings, warn.New(warn.SizeNoMM1))
	}
	switch low, high := size.PartRange(); {
	case len(size.Parts) == 0:
		warnings = append(warnings, warn.New(warn.SizeNoParts{Needed: fewestForParts, Packets: z.store.Len()}))
	case slices.ContainsFunc(size.Parts, func(p Part) bool { return math.IsNaN(p.LinkRate + p.Utilization) }):
		warnings = append(warnings, warn.New(warn.SizePartNoAnswer))
	case high > widest*low:
		warnings = append(warnings, warn.New(warn.SizeUnsteady{Factor: high / low}))
	}
	return append(warnings, z.growthDoubts()...)
}

func (z *sizer) growthDoubts() []trace.Warning {
	switch g := z.size.Growth; {
	case g == nil:
		return nil
	case math.IsNaN(g.MoreUsers.LinkRate + g.Faster.LinkRate):
		return warn.One(warn.GrowthNoAnswer{Factor: g.Factor})
	case max(g.MoreUsers.Utilization, g.Faster.Utilization) >= 1:
		return warn.One(warn.GrowthOverloaded{Factor: g.Factor, BitRate: g.Factor * z.store.BitRate()})
	case g.Factor > 1 && g.MoreUsers.LinkRate <= z.size.LinkRate && g.MoreUsers.BufferBytes <= z.size.BufferBytes:
		return warn.One(warn.GrowthFewBursts)
	}
	return nil
}

// PartRange returns the least and the most that a part of the trace needs: a
// buffer in bytes if that was sought, and else a link rate. They are NaN if no
// part has an answer.
func (s *Result) PartRange() (low, high float64) {
	var needs []float64
	for _, part := range s.Parts {
		need := part.LinkRate
		if s.Sought == SoughtBuffer {
			need = part.BufferBytes
		}
		if !math.IsNaN(need) {
			needs = append(needs, need)
		}
	}
	if len(needs) == 0 {
		return math.NaN(), math.NaN()
	}
	return slices.Min(needs), slices.Max(needs)
}
