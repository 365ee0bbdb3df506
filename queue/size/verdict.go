package size

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/stats/clock"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size/internal/ceiling"
	"github.com/traceq/traceq/trace"
)

// A Verdict says whether a link is enough for a trace.
type Verdict string

// The verdicts, from the best to the worst.
const (
	Enough    Verdict = "enough"    // the p99 delay and the loss keep their limits
	Unknown   Verdict = "unknown"   // there is no link rate, or the capture cannot show the answer
	TooSlow   Verdict = "too-slow"  // the p99 delay or the loss is too high
	Saturated Verdict = "saturated" // the traffic ran at the link's rate, which hides its demand
)

// A Basis is what gave the delay and loss behind a verdict.
type Basis string

// The bases.
const (
	Measured  Basis = "measured"   // TCP's own packets, on the link that was captured
	TCPReplay Basis = "tcp-replay" // model senders that react to the link
	Replayed  Basis = "replay"     // the packets at their captured times
)

const (
	// lateShare is the share of packets that decides a p99.
	lateShare = 0.01
	// mostLoss is the loss of a link that is still enough. Without such a limit
	// a tiny buffer would keep any delay target.
	mostLoss = 0.001
	// fewestForP99 leaves one packet beyond the p99.
	fewestForP99 = 100
)

// A Judgement says whether one link is enough, and on what grounds.
type Judgement struct {
	Verdict Verdict `json:"verdict"` // "enough", "too-slow", "saturated" or "unknown"
	Basis   Basis   `json:"basis"`   // "measured", "tcp-replay" or "replay"
	// SaturatedShare is the share of the time in stretches longer than the target
	// during which the traffic ran at the link's rate or, with none given, at its ceiling.
	SaturatedShare float64  `json:"saturated_share"`
	Doubts         []string `json:"doubts"` // the codes of the warnings that undermine the verdict or the link to buy

	Judged    JudgedLink `json:"judged"`             // the link that the verdict is on
	Ceiling   *Ceiling   `json:"ceiling,omitzero"`   // nil unless the traffic was held to a rate
	Direction string     `json:"direction,omitzero"` // the worse of two, from which all this is taken

	selected string // the direction of the packets, if they have one
	few      bool   // the verdict is unknown only for want of packets
}

// A JudgedLink is a link and what the traffic meets on it.
type JudgedLink struct {
	LinkRate        float64       `json:"link_rate_bps"`      // NaN if none is known
	Buffer          replay.Buffer `json:"buffer,omitzero"`    // the one that was given, if any
	TargetSeconds   float64       `json:"p99_delay_target_s"` // the p99 delay to keep
	P99DelaySeconds float64       `json:"p99_delay_s"`        // by the basis; NaN if the capture hides it
	LossRatio       float64       `json:"loss_ratio"`         // likewise
}

// A Ceiling is a rate that the traffic reaches, holds and does not pass, as behind a full link.
type Ceiling struct {
	Rate  float64 `json:"rate_bps"` // in bits per second
	Share float64 `json:"share"`    // of the time, in stretches longer than the target
}

// JudgeOptions steer [Judge].
type JudgeOptions struct {
	LinkRate        trace.BitRate // 0 if it is not known
	Buffer          replay.Buffer // the zero value has no limit
	P99DelaySeconds float64       // the target; 0 means 10 ms
	Evidence        *Evidence     // of the link whose queue the packets are; it may be nil
	// Replayed is the trace on this link, if the caller has it. Otherwise the link is FIFO.
	Replayed *replay.Result
}

// Judge says whether a link keeps a trace's p99 delay within the target. It
// does not take a replay's word for packets that had already queued.
func Judge(ctx context.Context, s *trace.Store, opt JudgeOptions) (*Judgement, []trace.Warning, error) {
	if err := s.NeedPackets(); err != nil {
		return nil, nil, err
	}
	opt.P99DelaySeconds = cmp.Or(opt.P99DelaySeconds, adviceDelaySeconds)
	j := &judge{store: s, JudgeOptions: opt, Judgement: unjudged(opt.P99DelaySeconds)}
	j.seen, j.selected = opt.Evidence.observations(s.Source()), s.Source().Selection.Direction
	j.Judged.LinkRate, j.Judged.Buffer = cmp.Or(float64(opt.LinkRate), math.NaN()), opt.Buffer
	if !s.Has(trace.Lengths) || s.Bytes() == 0 {
		return j.Judgement, nil, nil
	}
	if err := j.findSaturation(ctx); err != nil {
		return nil, nil, err
	}
	if err := j.decide(ctx); err != nil {
		return nil, nil, err
	}
	j.weighInput()
	return j.Judgement, j.warnings, nil
}

// unjudged returns the verdict Unknown for a target in seconds.
func unjudged(target float64) *Judgement {
	nan := math.NaN()
	return &Judgement{Verdict: Unknown, Basis: Replayed, SaturatedShare: nan, Doubts: []string{},
		Judged: JudgedLink{LinkRate: nan, TargetSeconds: target, P99DelaySeconds: nan, LossRatio: nan}}
}

// Worst returns a copy of the judgement that speaks for a link's only queue, or for
// its two, in and then out. Those that are nil do not count.
func Worst(queues ...*Judgement) (worst *Judgement) {
	for way, j := range queues {
		if j != nil && (worst == nil || compareJudgements(j, worst) > 0) {
			if worst = new(*j); len(queues) == len(wayNames) {
				worst.Direction = wayNames[way]
			}
		}
	}
	return worst
}

// compareJudgements puts the worse one last.
func compareJudgements(a, b *Judgement) int {
	rank := func(j *Judgement) int {
		if j.few { // a few packets do not cast doubt on the other direction
			return -1
		}
		return slices.Index([]Verdict{Enough, Unknown, TooSlow, Saturated}, j.Verdict)
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.SaturatedShare, b.SaturatedShare),
		cmp.Compare(a.Judged.P99DelaySeconds, b.Judged.P99DelaySeconds))
}

// A judge fills in one Judgement.
type judge struct {
	store *trace.Store
	JudgeOptions
	*Judgement
	seen     []observation
	warnings []trace.Warning

	saturated bool // the traffic ran at this link's rate
	hidden    bool // it queued at a slower link, in bursts that could be too long for this one
}

func (j *judge) doubt(w trace.Warning) {
	j.warnings, j.Doubts = append(j.warnings, w), append(j.Doubts, w.Code)
}

// ofThisLink reports whether an observation was made on the link that is judged.
func (j *judge) ofThisLink(o observation) bool {
	return j.LinkRate == 0 || ceiling.SameRate(o.linkRate, float64(j.LinkRate)) ||
		j.saturated && (math.IsNaN(o.linkRate) || ceiling.SameRate(o.linkRate, j.Ceiling.Rate))
}

func (j *judge) keeps(p99, loss float64) Verdict {
	if p99 <= j.P99DelaySeconds && !(loss > mostLoss) {
		return Enough
	}
	return TooSlow
}

func (j *judge) decide(ctx context.Context) (err error) {
	var o observation
	if i := slices.IndexFunc(j.seen, j.ofThisLink); i >= 0 {
		o = j.seen[i]
		j.Basis, j.Judged.P99DelaySeconds, j.Judged.LossRatio = o.basis, o.p99, o.loss
	}
	switch {
	case j.LinkRate == 0:
		j.doubtClock()
	case j.saturated:
		j.Verdict = Saturated
	case o.basis != "":
		j.Verdict = j.keeps(o.p99, o.loss)
		// A minority of the packets may have missed the bursts of the rest, which a replay shows.
		if minority := o.packets > 0 && 2*o.packets < j.store.Len(); minority && j.Verdict == Enough {
			if err := j.replay(ctx); err != nil || j.Replayed.P99DelaySeconds <= j.P99DelaySeconds {
				return err
			}
			return j.decideByReplay(ctx)
		}
	default:
		return j.decideByReplay(ctx)
	}
	return nil
}

// replay fills Replayed, unless it is there.
func (j *judge) replay(ctx context.Context) error {
	if j.Replayed != nil {
		return nil
	}
	result, err := replay.Run(ctx, j.store, replay.Link{Rate: j.LinkRate, Buffer: j.Buffer})
	j.Replayed = &result
	return err
}

func (j *judge) decideByReplay(ctx context.Context) error {
	if err := j.replay(ctx); err != nil {
		return err
	}
	r := j.Replayed
	j.Basis, j.Judged.P99DelaySeconds, j.Judged.LossRatio = Replayed, r.P99DelaySeconds, r.LossRatio
	j.Verdict = j.keeps(r.P99DelaySeconds, r.LossRatio)

	// A clock moves no delay by more than its tick, and at worst two ticks' packets came at once.
	target, tick := j.P99DelaySeconds, float64(j.store.Tick())/1e9
	overloaded := r.Utilization > 1 && j.store.Len() >= fewestForP99
	surelySlow := overloaded || r.P99DelaySeconds-tick > target
	surelyFast := r.LostPackets == 0 && 2*r.MaxDelaySeconds <= target
	bunched := j.Verdict == TooSlow && clock.CoarseForGaps(j.store) && clock.Coarse(tick, r.P99DelaySeconds/2)
	switch {
	case surelySlow:
		j.Verdict = TooSlow
		j.doubtClock()
	case surelyFast:
		j.doubtClock()
	case bunched || clock.Coarse(tick, target):
		j.Verdict, j.Judged.P99DelaySeconds, j.Judged.LossRatio = Unknown, math.NaN(), math.NaN()
		j.doubt(warn.New(warn.AdviceCoarseClock{TickSeconds: tick, TargetSeconds: target}))
	}
	if j.Verdict != Enough {
		return nil
	}
	if err := j.findUnsteadySaturation(ctx); j.saturated || err != nil {
		j.Verdict, j.Judged.P99DelaySeconds, j.Judged.LossRatio = Saturated, math.NaN(), math.NaN()
		return err
	}
	if j.hidden {
		j.Verdict = Unknown
	}
	return nil
}

// doubtClock is for the link to buy, which is sized at the target itself.
func (j *judge) doubtClock() {
	if tick := float64(j.store.Tick()) / 1e9; clock.Coarse(tick, j.P99DelaySeconds) {
		j.doubt(warn.New(warn.AdviceCoarseClock{TickSeconds: tick, TargetSeconds: j.P99DelaySeconds}))
	}
}

// weighInput takes over the doubts about the capture itself.
func (j *judge) weighInput() {
	source := j.store.Source()
	for _, w := range source.Warnings {
		if warn.Doubt(w, "advice") != "" && !slices.Contains(j.Doubts, w.Code) {
			j.Doubts = append(j.Doubts, w.Code)
		}
	}
	// The packets that a capture drops are those of its bursts.
	if drops, _ := warn.Find[warn.CaptureDrops](source.Warnings); j.Verdict == Enough && drops.Share >= lateShare {
		j.Verdict = Unknown
	}
	if j.store.Len() < fewestForP99 {
		j.doubt(warn.New(warn.AdviceFewPackets{Needed: fewestForP99, Packets: j.store.Len()}))
		if j.Verdict == Enough || j.Verdict == Unknown {
			j.Verdict, j.few = Unknown, true
		}
	}
}

// JudgeReaction says whether a link is enough by Replayed, a replay of senders that react,
// which does not rest on the packets' captured times.
func JudgeReaction(opt JudgeOptions) *Judgement {
	met := opt.Replayed
	if opt.P99DelaySeconds = cmp.Or(opt.P99DelaySeconds, adviceDelaySeconds); met == nil {
		return unjudged(opt.P99DelaySeconds)
	}
	j := &judge{JudgeOptions: opt, Judgement: unjudged(opt.P99DelaySeconds)}
	j.Basis, j.Judged = TCPReplay, JudgedLink{float64(opt.LinkRate), opt.Buffer, opt.P99DelaySeconds,
		met.P99DelaySeconds, met.LossRatio}
	if j.few = met.DeliveredPackets+met.LostPackets < fewestForP99; !j.few {
		j.Verdict = j.keeps(met.P99DelaySeconds, met.LossRatio)
	}
	return j.Judgement
}
