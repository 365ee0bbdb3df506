package analysis

import (
	"context"
	"slices"

	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

// Verdict returns the judgement on the link, or nil if the result has none.
// With two directions it is the worse one's.
func (r *Result) Verdict() *size.Judgement {
	if r.Advice != nil {
		return r.Advice.Judgement
	}
	return r.Judgement
}

// takeVerdict gives the top level the verdict of its queues, and their doubts about it.
func (r *Result) takeVerdict() {
	queues, key := r.Queues(), "judgement"
	judgements := make([]*size.Judgement, len(queues))
	for i, p := range queues {
		if p.Advice != nil {
			key = "advice"
		}
		judgements[i] = p.Verdict()
		for _, w := range p.Warnings {
			j := judgements[i]
			if j != nil && (warn.Is[warn.Saturated](w) || w.Section == key && slices.Contains(j.Doubts, w.Code)) {
				r.warn(key, aboutQueue(p.Name, len(queues), w))
			}
		}
	}
	worst := size.Worst(judgements...)
	for _, p := range queues {
		switch {
		case worst == nil || worst.Direction != "" && worst.Direction != p.Name:
		case r.Advice != nil:
			adopt(r.Advice, p.Advice, worst)
		default:
			r.Judgement = worst
		}
	}
}

// adopt gives an advice a judgement, and what another advice decided by it.
func adopt(a, from *Advice, j *size.Judgement) {
	a.Judgement, a.Remedy, a.LinkNeeded, a.Levers = j, from.Remedy, from.LinkNeeded, from.Levers
}

// aboutQueue names a warning's queue if it is one of several.
func aboutQueue(name string, queues int, w trace.Warning) trace.Warning {
	if queues > 1 {
		return warn.About(name, w)
	}
	return w
}

// gatherEvidence is the stage that asks TCP about the link, once for the whole.
func gatherEvidence(ctx context.Context, c scope, measured func() (*tcp.Result, error)) (
	*size.Evidence, []trace.Warning, error) {
	if c.whole != nil && byQueue(c.By) {
		return c.whole.evidence, nil, nil
	} else if c.whole != nil {
		return nil, nil, nil
	}
	connections, err := measured()
	if err != nil {
		return nil, nil, err
	}
	e, err := size.Gather(ctx, c.store, size.EvidenceOptions{
		Measured: connections, Rates: c.linkRates(c.store.Source()), Buffer: c.Buffer, Overhead: c.Overhead,
		OneQueue: c.By == split.None, P99DelaySeconds: c.P99DelaySeconds,
	})
	return e, nil, err
}

// judgeLink is the stage of the verdict. It judges each direction alone, even
// where the result's other sections take both as one queue.
func judgeLink(ctx context.Context, c scope, gathered func() (*size.Evidence, error)) (
	_ *size.Judgement, warnings []trace.Warning, _ error) {
	evidence, err := gathered()
	ways := []split.Part{{Store: c.store}}
	if err == nil && c.sharesQueue() {
		ways, err = split.Parts(ctx, c.store, split.Options{By: split.Direction, View: c.View})
	}
	if err != nil {
		return nil, nil, err
	}
	var judgements []*size.Judgement
	for _, way := range ways {
		j, doubts, err := size.Judge(ctx, way.Store.WithOverhead(c.Overhead), size.JudgeOptions{
			LinkRate: scope{store: way.Store, Options: c.toward(way.Store)}.linkRate(), Buffer: c.Buffer,
			P99DelaySeconds: c.P99DelaySeconds, Evidence: evidence,
		})
		if err != nil {
			return nil, nil, err
		}
		judgements = append(judgements, j)
		for _, w := range doubts {
			warnings = append(warnings, aboutQueue(way.Name, len(ways), w))
		}
	}
	return size.Worst(judgements...), warnings, nil
}

// judgeReplay judges the link that was replayed.
func (r *Result) judgeReplay(ctx context.Context, c scope) error {
	if r.Replay == nil || c.queues {
		return nil
	}
	judgement, warnings, err := size.Judge(ctx, c.store.WithOverhead(c.Overhead), r.replayedLink(c.Options))
	r.Judgement = judgement
	r.warn("judgement", warnings...)
	return err
}

func (r *Result) replayedLink(opt Options) size.JudgeOptions {
	return size.JudgeOptions{LinkRate: r.Replay.LinkRate, Buffer: r.Replay.Link.Buffer,
		P99DelaySeconds: opt.P99DelaySeconds, Replayed: &r.Replay.Result}
}

// judgeReaction judges the link over which model senders were replayed.
func (r *Result) judgeReaction(opt Options) {
	r.Judgement = size.JudgeReaction(r.replayedLink(opt))
	for i := range r.Parts {
		r.Parts[i].judgeReaction(opt)
	}
	if r.Trace.Selection.Direction == "" {
		r.takeVerdict()
	}
}
