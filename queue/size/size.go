// Package size finds, by replaying a trace, the smallest link or buffer that
// meets a target: any targets in [Find] and [FindReacting], and a p99 delay in [Advise].
//
// Lengths are those that the link counts: see [trace.Store.WithOverhead].
package size

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// Sought says what a [Result] was asked to find.
type Sought string

// What sizing can find.
const (
	SoughtLinkRate Sought = "link-rate"
	SoughtBuffer   Sought = "buffer"
	SoughtBoth     Sought = "both" // the link for the delay, then the buffer for the loss
)

// A Result is the smallest link or buffer with which the trace meets its targets.
type Result struct {
	Sought    Sought          `json:"sought"`                // "link-rate", "buffer" or "both"
	Targets   []replay.Target `json:"targets"`               // all of which must be met
	Buffer    replay.Buffer   `json:"given_buffer,omitzero"` // the one that was given, if any
	SizedLink                 // the answer
	Reason    string          `json:"reason,omitzero"` // why there is no answer
	// LinkNeeded is the answer's rate in bits per second, if that was sought. It is NaN if a full link
	// hid the demand, if the clock cannot show the target, or if the packets are those of two queues.
	LinkNeeded float64 `json:"link_needed_bps"`
	// Unconstrained means that there is none because the targets hold however slow the link is.
	Unconstrained bool `json:"unconstrained,omitzero"`

	// Simulated is nil for a FIFO link with fixed senders and no classes, which alone has the fields below.
	Simulated *Simulated `json:"simulated,omitzero"`

	MM1         SizedLink    `json:"mm1"`                   // what M/M/1 would have bought
	TokenBucket *TokenBucket `json:"token_bucket,omitzero"` // a shaper that delays nothing at the answer's rate
	Parts       []Part       `json:"parts"`                 // the answer for each fifth of the packets
	Growth      *Growth      `json:"growth,omitzero"`       // the answer for more load, if it was asked for
	TradeOff    []TradeOff   `json:"-"`                     // other link rates, for figures
	// TradeOffLoss is the loss that TradeOff's buffers allow.
	TradeOffLoss float64 `json:"-"`
}

// A SizedLink is a link and what the trace meets on it.
type SizedLink struct {
	LinkRate float64 `json:"link_rate_bps"` // in bits per second
	// BufferLimitBytes is the buffer that was given or sought. It is +Inf if
	// there is no limit, and NaN if the limit is in packets.
	BufferLimitBytes float64 `json:"buffer_bytes"`
	// BufferBytes is the memory that the link takes: its limit in bytes, or
	// else the most that it held, rounded up.
	BufferBytes float64        `json:"buffer_needed_bytes"`
	Met         bool           `json:"met"`    // whether the replay meets every target
	Replay      *replay.Result `json:"replay"` // the trace on this link; nil without an answer
}

// A TokenBucket is a shaper that the trace passes with no delay or loss.
type TokenBucket struct {
	Rate       float64 `json:"rate_bps"`    // in bits per second
	BurstBytes float64 `json:"burst_bytes"` // the size of the bucket
}

// Find finds the smallest link or buffer with which the trace, at its own times,
// meets the targets. If it has Marks or Classes, the targets are for each of
// those and not for the rest. Targets that cannot be met are no error: the result says why.
func Find(ctx context.Context, s *trace.Store, opt Options) (*Result, []trace.Warning, error) {
	if err := cmp.Or(s.NeedPackets(), opt.Validate(opt.LinkRate)); err != nil {
		return nil, nil, err
	}
	if opt.Reacts() {
		return nil, nil, errors.New("size: senders that react are for FindReacting")
	}
	var hidden []trace.Warning
	var group errgroup.Group
	if !opt.Pooled {
		group.Go(func() (err error) {
			hidden, err = captureDoubts(ctx, s, opt)
			return err
		})
	}
	r, warnings, err := find(ctx, s, opt)
	if err = cmp.Or(err, group.Wait()); err != nil {
		return nil, nil, err
	}
	if r.LinkNeeded = r.LinkRate; opt.Pooled || len(hidden) > 0 || r.Sought == SoughtBuffer {
		r.LinkNeeded = math.NaN()
	}
	return r, append(warnings, hidden...), nil
}

func find(ctx context.Context, s *trace.Store, opt Options) (*Result, []trace.Warning, error) {
	if opt.simulates(s) && s.Has(trace.Lengths) && s.Bytes() > 0 {
		opt.Direction = ""
		ways, err := findSimulated(ctx, simulator{store: s, oneQueue: true}, opt, 0)
		if err != nil {
			return nil, nil, err
		}
		return ways[0].Result, ways[0].Warnings, nil
	}
	q := question{targets: opt.Targets, buffer: opt.Buffer, rate: opt.LinkRate}
	z := &sizer{store: s, question: q, size: &Result{
		Sought: q.sought(), Targets: q.targets, Buffer: q.buffer, SizedLink: unknownLink(), MM1: unknownLink(),
	}}
	err := z.solve(ctx)
	if err == nil && z.size.Met {
		err = z.addExtras(ctx, opt.Growth, opt.Figures)
	}
	if err != nil {
		return nil, nil, err
	}
	return z.size, z.doubts(), nil
}

// A sizer fills in one Result.
type sizer struct {
	store    *trace.Store
	question question
	answer   answer
	size     *Result
}

func unknownLink() SizedLink {
	return SizedLink{LinkRate: math.NaN(), BufferLimitBytes: math.NaN(), BufferBytes: math.NaN()}
}

func (z *sizer) solve(ctx context.Context) (err error) {
	if z.size.Sought == SoughtBuffer {
		z.size.LinkRate = float64(z.question.rate)
	}
	switch {
	case !z.store.Has(trace.Lengths):
		z.size.Reason = "the trace has only times, and sizing needs lengths; give every packet one, as with --length " +
			"1000B"
		return nil
	case z.store.Bytes() == 0:
		z.size.Reason = "the trace carries no bytes, so it needs no link; check its lengths"
		return nil
	}
	if z.answer, err = z.question.solve(ctx, z.store); err != nil {
		return err
	}
	if z.answer.failure == nil {
		z.size.SizedLink = z.question.describe(z.answer.link, z.answer.replay)
		return nil
	}
	z.size.Unconstrained = errors.Is(z.answer.failure, replay.ErrUnconstrained)
	z.size.Reason, err = z.whyNot(ctx)
	return err
}

// addExtras runs side by side all that stands beside the answer. Each job
// writes its own field.
func (z *sizer) addExtras(ctx context.Context, growth float64, figures bool) error {
	var jobs []func(context.Context) error
	if growth != 0 {
		jobs = append(jobs, z.growthJobs(growth)...)
	}
	jobs = append(append(jobs, z.partJobs()...), z.addMM1, z.addTokenBucket)
	if figures {
		jobs = append(jobs, z.addTradeOff)
	}
	return parallel.Each(len(jobs), runtime.GOMAXPROCS(0), func(i int) error { return jobs[i](ctx) })
}

func (z *sizer) addMM1(ctx context.Context) error {
	q, mm1 := z.question, newMM1Sizer(z.store)
	rate := float64(q.rate)
	if q.sought() != SoughtBuffer {
		rate = mm1.linkRate(q.targets, q.buffer)
	}
	link := replay.Link{Rate: trace.BitRate(rate), Buffer: q.buffer}
	if q.sought() != SoughtLinkRate {
		bytes := mm1.bufferBytes(q.lossTarget(), rate)
		if math.IsNaN(bytes) {
			return nil
		}
		link.Buffer = replay.Buffer{Bytes: int64(bytes)}
	}
	if link.Validate() != nil {
		return nil //nolint:nilerr // M/M/1 has no answer, which the doubts say
	}
	result, err := replay.Run(ctx, z.store, link)
	z.size.MM1 = q.describe(link, result)
	return err
}

// addTokenBucket uses that a bucket delays nothing if it holds the most work
// that a plain link of its rate ever has left to send.
func (z *sizer) addTokenBucket(ctx context.Context) (err error) {
	const lastBits = 1 - 1e-12 // so that 1,500 bytes stay 1,500
	plain, rate := z.answer.replay, z.answer.link.Rate
	if plain.LostPackets > 0 {
		if plain, err = replay.Run(ctx, z.store, replay.Link{Rate: rate}); err != nil {
			return err
		}
	}
	burst := math.Ceil(plain.MaxDelaySeconds * float64(rate) / 8 * lastBits)
	z.size.TokenBucket = &TokenBucket{Rate: float64(rate), BurstBytes: roundUp(burst)}
	return nil
}

// roundUp gives a number that text shows exactly, so that it holds as written.
func roundUp(x float64) float64 { return human.RoundUp(x, human.Digits) }
