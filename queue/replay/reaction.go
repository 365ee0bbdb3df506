package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/trace"
)

// A Congestion is the congestion control of the model senders.
type Congestion string

// The congestion controls, each as Linux has it. The empty string means Cubic.
const (
	Cubic = Congestion(tcpsim.Cubic)
	Reno  = Congestion(tcpsim.Reno)
	BBR   = Congestion(tcpsim.BBR) // version 1
)

// ErrNeverEnds means that a link is too slow or drops too much for the
// transfers to end. The error that wraps it says how that showed.
var ErrNeverEnds = errors.New("transfers do not end on this link")

// A Duplex is what a [Workload] is carried over.
type Duplex struct {
	// In leads toward our side. A link whose Rate is zero has no limit.
	In, Out Link
	// OneQueue sends both directions through In, as a trace without directions does.
	OneQueue   bool
	Congestion Congestion // of the senders
	Detail     bool       // also fill each direction's Timeline and Data
	Probe      bool       // also fill each direction's LightFlow
	MostTrials int        // 0 means 15; a long trace takes fewer
}

// Validate reports values out of range, and links that model senders cannot use.
func (d Duplex) Validate() error {
	if !slices.Contains([]Congestion{"", Cubic, Reno, BBR}, d.Congestion) {
		return fmt.Errorf("%q is not a congestion control: choose cubic, reno or bbr", string(d.Congestion))
	}
	for _, link := range []Link{d.In, d.Out} {
		if link.Servers > 1 || link.Split > 1 {
			return errors.New("reacting senders cross one link each way: they do not combine with servers or split " +
				"channels")
		}
		if err := link.Validate(); err != nil && link.Rate != 0 {
			return err
		}
	}
	return nil
}

// A Reaction is what a workload met on a [Duplex].
type Reaction struct {
	// Both pools the packets of the two links. Its link rate is In's, and its
	// utilization and largest backlog are the higher of the two.
	Both    Direction
	In, Out Direction // toward our side, and from it
	// Trials is how often the link was simulated, with slightly different
	// timing. This is the most typical of them.
	Trials int
}

// A Direction is the queue of one link, and the transfers whose data cross it.
// The Result is zero for a link with no limit.
type Direction struct {
	Result
	Transfers Transfers // those whose data go this way
	Timeline  []Moment  // delay and loss over time
	// Data is what the senders' data packets met, as TCP would measure it: its
	// delay is the wait alone. It is zero for both directions pooled.
	Data Outcome
	// LightFlow is what a flow of tiny, evenly spaced packets would meet, as a
	// call or a ping does. They count in no other figure. It is zero when pooled.
	LightFlow Outcome
}

// Run lets model senders carry the workload over the links, both directions
// together. It fails with [ErrNeverEnds] in a time that is bounded by the
// trace's size.
func (w *Workload) Run(ctx context.Context, d Duplex) (Reaction, error) {
	if err := d.Validate(); err != nil {
		return Reaction{}, err
	}
	if d.OneQueue = d.OneQueue || !w.store.Has(trace.Directions); d.OneQueue {
		d.Out = Link{}
	}
	for _, link := range []Link{d.In, d.Out} {
		if err := link.check(w.store); err != nil && link.Rate != 0 {
			return Reaction{}, err
		}
	}
	d.Congestion = cmp.Or(d.Congestion, Cubic)
	if d.In.Rate == 0 && d.Out.Rate == 0 {
		unlimited, err := w.unlimitedReaction(ctx, d.Congestion)
		return typical([]Reaction{unlimited}, &unlimited), err
	}
	trials := make([]Reaction, min(max(trialPackets/w.store.Len(), 1), cmp.Or(max(d.MostTrials, 0), mostTrials)))
	var unlimited Reaction
	run := func(i int) (err error) {
		if i == 0 {
			unlimited, err = w.unlimitedReaction(ctx, d.Congestion)
		} else {
			trials[i-1], err = newReactingRun(w, d, i-1).react(ctx)
		}
		return err
	}
	// Transfers that never end cost the most, so the other trials wait for the first.
	err := parallel.Each(2, trialsAtOnce, run)
	if err == nil {
		err = parallel.Each(len(trials)-1, trialsAtOnce, func(i int) error { return run(i + 2) })
	}
	if err != nil {
		return Reaction{}, err
	}
	if d.OneQueue {
		unlimited.In = unlimited.Both
	}
	return typical(trials, &unlimited), nil
}
