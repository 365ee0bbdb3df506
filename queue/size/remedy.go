package size

import (
	"cmp"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A Remedy is what to do about a link.
type Remedy string

// The remedies.
const (
	DoNothing     Remedy = "none"
	RaiseRate     Remedy = "rate"          // to the link that is needed
	ChangeQueue   Remedy = "queue"         // to fq_codel, at the same rate
	ChangeBoth    Remedy = "both"          // the rate and the queue
	ChangeEither  Remedy = "either"        // TCP met more delay than the packets' times show
	FinerClock    Remedy = "finer-clock"   // the capture's cannot show the target
	CaptureAhead  Remedy = "capture-ahead" // of the queue, which hid the demand
	UnknownRemedy Remedy = "unknown"
)

// Decide gives the advice its judgement, rests it on the levers of the direction that was
// judged, and chooses the remedy. It returns the levers' doubts. Both j and e may be nil.
func (a *Advice) Decide(j *Judgement, e *Evidence) (doubts []trace.Warning) {
	j = cmp.Or(j, unjudged(a.TargetSeconds))
	if a.Judgement, a.LinkNeeded = j, math.NaN(); e != nil {
		a.Levers, doubts = e.leversOf(cmp.Or(j.Direction, j.selected)), e.warnings
	}
	suffices := j.Direction == "" && j.Judged.LinkRate >= a.LinkRate // the rate is for one direction alone
	switch {
	case a.Levers != nil:
		a.Remedy, a.LinkNeeded = a.Levers.choose(j)
		for _, w := range a.Levers.warnings {
			j.Doubts = append(slices.Clip(j.Doubts), w.Code)
		}
		return a.Levers.warnings
	case math.IsNaN(a.Utilization):
		a.Remedy = UnknownRemedy
	case slices.Contains(j.Doubts, warn.New(warn.AdviceCoarseClock{}).Code):
		a.Remedy = FinerClock
	case j.Ceiling != nil && j.Verdict != Enough:
		a.Remedy = CaptureAhead
	case suffices && j.Verdict == TooSlow:
		a.Remedy = ChangeEither
	case suffices && j.Verdict == Enough:
		a.Remedy, a.LinkNeeded = DoNothing, a.LinkRate
	default:
		a.Remedy, a.LinkNeeded = RaiseRate, a.LinkRate
	}
	return doubts
}

// choose returns the remedy, and the rate that it leaves.
func (l *Levers) choose(j *Judgement) (Remedy, float64) {
	if l.Now == nil || l.Faster == nil || l.FQCoDel == nil {
		return UnknownRemedy, math.NaN()
	}
	suggested := l.RateFrom == Suggested
	p99, loss, target := j.Judged.P99DelaySeconds, j.Judged.LossRatio, j.Judged.TargetSeconds
	if suggested || math.IsNaN(p99) {
		p99, loss = l.Now.P99DelaySeconds, l.Now.LossRatio
	}
	congested := j.Verdict == Saturated || p99 > target || loss > mostLoss
	quicker := l.Now.Transfers.MeanSeconds >= noticeable*l.Faster.Transfers.MeanSeconds
	remedy, withQueue, link := DoNothing, ChangeQueue, l.Now.Link
	if suggested {
		remedy, withQueue = RaiseRate, ChangeBoth
	} else if congested && (quicker || l.FQCoDel.LightP99Seconds > target) {
		remedy, withQueue, link = RaiseRate, ChangeBoth, l.Faster.Link
	}
	if congested && 2*l.FQCoDel.LightP99Seconds <= l.Now.LightP99Seconds {
		remedy = withQueue
	}
	return remedy, float64(link.Rate)
}

// searchSlack is the factor by which two searches for the same rate may differ.
const searchSlack = 1.05

// AsksMoreThan reports whether the traffic asks more of its link than a part of it does.
func (a *Advice) AsksMoreThan(part *Advice) bool {
	return a.Verdict != part.Verdict && compareJudgements(a.Judgement, part.Judgement) > 0 ||
		part.Levers == nil && a.LinkRate > searchSlack*part.LinkRate
}

// AsksMoreThan reports whether the traffic needs a larger link or buffer than a part of it does.
func (r *Result) AsksMoreThan(part *Result) bool {
	return r == nil || part == nil || !r.Met || part.Met && r.need() > searchSlack*part.need()
}

// need is what was sought: 0 for an idle direction, and +Inf if no link will do.
func (r *Result) need() float64 {
	switch {
	case r.Simulated != nil && r.Simulated.Idle:
		return 0
	case !r.Met:
		return math.Inf(1)
	case r.Sought == SoughtBuffer:
		return r.BufferBytes
	}
	return r.LinkRate
}
