package replay

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/traceq/traceq/queue/replay/internal/reduce"
	"github.com/traceq/traceq/trace"
)

// ErrNoTCP means that a trace has no TCP connection that model senders can
// take over. The error that wraps it says why.
var ErrNoTCP = errors.New("no sender can react")

// A Workload is a trace whose TCP connections are reduced to what their
// applications did, so that model senders can carry them over any link. Its
// other packets keep their times. It may be run by several goroutines at once.
type Workload struct {
	store   *trace.Store
	reduced reduce.Result
	classes classifier

	mutex     sync.Mutex
	unlimited map[Congestion]Reaction
}

// Reduce reduces a trace that has the Segments column, and both directions of
// its connections. With the Directions column each direction has a link of its
// own; without, they share one queue. The caller closes the workload, and
// keeps the store open until then.
func Reduce(ctx context.Context, s *trace.Store) (*Workload, error) {
	if !s.Has(trace.Lengths|trace.Flows|trace.Segments) || s.Source().Flows == nil {
		return nil, noTCP("the trace has no packet headers\n(reacting senders need a capture, such as a pcap)")
	}
	reduced, err := reduce.Run(ctx, s)
	switch {
	case err != nil:
		return nil, err
	case !reduced.HasTCP:
		err = noTCP("the trace has no TCP, or its headers were cut off\n(capture at least 96 bytes of each packet)")
	case reduced.Connections == 0:
		err = noTCP("no TCP connection shows data, both directions and a round trip\n(capture and select both " +
			"directions)")
	default:
		return &Workload{store: s, reduced: reduced, classes: filterClasses(s),
			unlimited: map[Congestion]Reaction{}}, nil
	}
	return nil, errors.Join(err, reduced.Script.Close())
}

func noTCP(why string) error { return fmt.Errorf("%w: %s", ErrNoTCP, why) }

// Close frees the workload's temporary files.
func (w *Workload) Close() error { return w.reduced.Script.Close() }

// ReactingShare returns the share of the trace's bytes that model senders take over.
func (w *Workload) ReactingShare() float64 {
	return float64(w.reduced.ReactingBytes) / float64(w.store.Bytes())
}

// Connections returns how many connections react.
func (w *Workload) Connections() int { return w.reduced.Connections }

// unlimitedReaction simulates links with no limit, once for each congestion control.
func (w *Workload) unlimitedReaction(ctx context.Context, congestion Congestion) (r Reaction, err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	r, known := w.unlimited[congestion]
	if !known {
		if r, err = newReactingRun(w, Duplex{Congestion: congestion}, 0).react(ctx); err == nil {
			w.unlimited[congestion] = r
		}
	}
	return r, err
}
