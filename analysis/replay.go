package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// Replay is what the trace met at one link.
type Replay struct {
	replay.Result
	Link replay.Link `json:"link"`
	// Multiplexing compares ways to use the link's rate, when the link has
	// several servers or channels.
	Multiplexing []Arrangement `json:"multiplexing,omitempty"`

	Plots *ReplayPlots `json:"-"` // nil unless figures were asked for
}

// ReplayOptions describe the link for [RunReplay].
type ReplayOptions struct {
	// Link's Rate may be zero. It then comes from Utilization, or else from
	// the link rate of the [Options] or of the capture. Its Seed is that of
	// the Options.
	Link        replay.Link
	Utilization float64
}

// ErrNoLinkRate says that a replay was given no rate, and the capture has none.
var ErrNoLinkRate = errors.New("a replay needs a link rate, and the trace does not record one")

// RunReplay replays a trace through one link, and fills Replay and Models.
// A trace without lengths is no error: Replay is nil, and a warning says why.
func RunReplay(ctx context.Context, s *trace.Store, link ReplayOptions, opt Options) (*Result, error) {
	r := newRun(ctx, s, opt)
	if !s.Has(trace.Lengths) {
		r.result.Models = unknownModels()
		r.result.warn("replay", curveObstacle(s, "it cannot be replayed")...)
		return r.result, nil
	}
	chosen, err := link.resolve(r)
	if err != nil {
		return nil, err
	}
	if err := replayAndPredict(r, chosen); err != nil {
		return nil, err
	}
	return r.result, nil
}

func (o ReplayOptions) resolve(r *run) (replay.Link, error) {
	link := o.Link
	link.Seed = r.opt.Seed
	switch {
	case o.Utilization == 0:
		if link.Rate = cmp.Or(link.Rate, r.linkRate); link.Rate == 0 {
			return link, ErrNoLinkRate
		}
	case link.Rate != 0 || r.opt.LinkRate != 0:
		return link, errors.New("a link rate and a utilization both set the link's speed: give one")
	case !(o.Utilization > 0):
		return link, fmt.Errorf("the utilization must be above zero, not %v", o.Utilization)
	case !(r.link.BitRate() > 0):
		return link, errors.New("the trace spans no time or has no bytes, so no link rate gives it a utilization\n(give --link-rate)")
	default:
		link.Rate = trace.BitRate(r.link.BitRate() / o.Utilization)
	}
	return link, link.Validate()
}

// replayAndPredict fills the Replay and Models sections for a link.
func replayAndPredict(r *run, link replay.Link) error {
	var (
		examined      replay.Examination
		models        *Models
		modelWarnings []trace.Warning
		losses        []BufferLoss
		group         errgroup.Group
	)
	section := &Replay{Link: link}
	group.Go(func() (err error) {
		examined, err = replay.Examine(r.ctx, r.link, link)
		return err
	})
	group.Go(func() (err error) {
		if models, modelWarnings, err = predictModels(r, link.Rate); err == nil {
			models.Formulas, err = matchingFormulas(r, link)
		}
		if err == nil {
			err = models.recommendFor(r, link)
		}
		if err == nil && r.opt.Figures {
			losses, err = lossByBuffer(r, link.Rate)
		}
		return err
	})
	section.Multiplexing = arrangementsOf(r.link, link)
	for i := range section.Multiplexing {
		group.Go(func() error { return section.Multiplexing[i].replay(r) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	section.Result = examined.Result
	for i := range section.Multiplexing {
		if a := &section.Multiplexing[i]; a.asked {
			a.Outcome = examined.Outcome
		}
	}
	if r.opt.Figures {
		section.Plots = newReplayPlots(examined, models, losses)
	}
	r.result.Replay, r.result.Models = section, models
	r.result.warn("replay", examined.Warnings...)
	r.result.warn("replay", section.arrangementWarnings()...)
	r.result.warn("replay", replayClockWarning(r.link)...)
	r.result.warn("replay", modelWarnings...)
	return nil
}

func replayClockWarning(s *trace.Store) []trace.Warning {
	tick, meanGap := float64(s.Tick())/1e9, 1/s.ArrivalRate()
	if !(tick > meanGap) {
		return nil
	}
	return []trace.Warning{trace.Warningf("replay-coarse-clock",
		"the clock ticks every %s and packets come every %s, so they are replayed in bunches that add delay and loss; capture with a finer clock",
		human.Seconds(tick), human.Seconds(meanGap))}
}
