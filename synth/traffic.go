// Package synth makes seeded traffic whose truth is known: to test an
// estimator, to feed a simulator, or to stand in for a trace that cannot be
// shared.
//
// A [Traffic] names an arrival process, a law of lengths and a limit. Walk it
// to stream any number of packets in bounded memory, or ask for a store. The
// same fields give the same packets, and the arrival times do not depend on
// the lengths or the flows.
package synth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/traceq/traceq/trace"
)

const (
	defaultArrivalRate = 1000
	maxArrivalRate     = 1e12
	batchPackets       = 8192
	// endOfTime, 100 years, leaves room to add an epoch within an int64.
	endOfTime = int64(100 * 365.25 * 86400 * 1e9)
)

// Traffic describes a synthetic trace. Set Packets or Duration; with both, it
// ends at whichever comes first. Times count from zero.
type Traffic struct {
	Arrivals    Arrivals      // nil means Poisson
	ArrivalRate float64       // mean packets per second; 0 means 1,000
	Lengths     Lengths       // nil means exponential with a mean of 1,000 bytes
	Flows       int           // how many flows, numbered from 1; 0 means no flow column
	Packets     int           // how many packets
	Duration    time.Duration // every packet is earlier than this
	Tick        time.Duration // times are rounded down to a multiple; 0 means 1 ns
	Seed        uint64        // the same one gives the same packets
}

// Arrivals is an arrival process: [Poisson], [ConstantRate], [Batches],
// [MMPP], [OnOff], [FGN] or a *[Cascade].
type Arrivals interface {
	start(plan) (process, error)
}

// A process writes its next packets over the whole of a batch: the times, and
// those other columns that it decides itself, which it returns.
type process func(trace.Batch) trace.Columns

// eachTime returns the process that decides only the times, one by one.
func eachTime(next func() int64) process {
	return func(b trace.Batch) trace.Columns {
		for i := range b.Times {
			b.Times[i] = next()
		}
		return trace.Times
	}
}

// A plan is what an arrival process is told of the trace to be made.
type plan struct {
	meanGap float64 // nanoseconds
	packets float64 // expected
	flows   int
	seed    uint64
}

// Columns returns the columns that the traffic's batches have.
func (t Traffic) Columns() trace.Columns {
	columns := trace.Lengths
	if t.Lengths == (NoLengths{}) || t.Lengths == nil && t.model() != nil && len(t.model().Lengths) == 0 {
		columns = trace.Times
	}
	if t.Flows > 0 {
		columns |= trace.Flows
	}
	return columns
}

func (t Traffic) model() *Cascade {
	model, _ := t.Arrivals.(*Cascade)
	return model
}

func (t Traffic) plan() (plan, error) {
	rate := cmp.Or(t.ArrivalRate, defaultArrivalRate)
	if t.model() != nil {
		rate = cmp.Or(t.ArrivalRate, t.model().ArrivalRate)
	}
	switch err := checkArrivalRate(rate); {
	case err != nil:
		return plan{}, err
	case t.Packets < 0 || t.Duration < 0 || t.Packets == 0 && t.Duration == 0:
		return plan{}, errors.New("the number of packets or the duration must be above zero")
	case t.Flows < 0 || t.Flows > maxFlows:
		return plan{}, fmt.Errorf("the number of flows must be from 0 to %d, not %d", maxFlows, t.Flows)
	case t.Tick < 0:
		return plan{}, fmt.Errorf("the clock's tick cannot be negative: %v", t.Tick)
	}
	p := plan{meanGap: 1e9 / rate, packets: math.Inf(1), flows: t.Flows, seed: t.Seed}
	if t.Packets > 0 {
		p.packets = float64(t.Packets)
	}
	if t.Duration > 0 {
		p.packets = min(p.packets, rate*t.Duration.Seconds())
	}
	if !(p.packets*p.meanGap < float64(endOfTime)) {
		return plan{}, errTooLong
	}
	return p, nil
}

func checkArrivalRate(rate float64) error {
	if rate > 0 && rate <= maxArrivalRate {
		return nil
	}
	return fmt.Errorf("the arrival rate must be above 0 and at most %g a second, not %g", maxArrivalRate, rate)
}

var errTooLong = errors.New("the traffic would last more than 100 years: raise the arrival rate or make less of it")

// Validate returns the error that Walk would begin with, at little cost.
func (t Traffic) Validate() error {
	if _, err := t.plan(); err != nil {
		return err
	}
	t.Packets = 1
	_, err := t.start()
	return err
}

// Walk calls visit with successive batches, none empty, and stops at the
// first error. Visit may change a batch, but its memory is reused.
func (t Traffic) Walk(ctx context.Context, visit func(trace.Batch) error) error {
	next, err := t.start()
	if err != nil {
		return err
	}
	buffer := trace.NewBatch(t.Columns(), batchPackets)
	end := cmp.Or(int64(t.Duration), endOfTime)
	for left := cmp.Or(t.Packets, math.MaxInt); left > 0; left -= batchPackets {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch := buffer.Slice(0, min(left, batchPackets))
		next(batch)
		kept, ended := batch.Len(), batch.Times[batch.Len()-1] >= end
		if ended && t.Duration == 0 {
			return errTooLong
		}
		if ended {
			kept, _ = slices.BinarySearch(batch.Times, end)
		}
		roundDown(batch.Times, int64(t.Tick))
		if kept > 0 {
			err = visit(batch.Slice(0, kept))
		}
		if ended || err != nil {
			return err
		}
	}
	return nil
}

// start returns a function that fills every column of a batch.
func (t Traffic) start() (func(trace.Batch), error) {
	p, err := t.plan()
	if err != nil {
		return nil, err
	}
	arrive, err := cmp.Or[Arrivals](t.Arrivals, Poisson{}).start(p)
	if err != nil {
		return nil, err
	}
	measure, err := cmp.Or[Lengths](t.Lengths, ExponentialLengths{}).start(newRandom(t.Seed, lengthStream))
	if err != nil {
		return nil, err
	}
	flows := newFlowPicker(p)
	return func(b trace.Batch) {
		decided := arrive(b)
		if decided&trace.Lengths == 0 || t.Lengths != nil {
			measure(b.Lengths)
		}
		if decided&trace.Flows == 0 {
			for i := range b.Flows {
				b.Flows[i] = flows.pick()
			}
		}
	}, nil
}

func roundDown(times []int64, tick int64) {
	if tick > 1 {
		for i, t := range times {
			times[i] = t - t%tick
		}
	}
}

// Store returns the traffic as a trace, which the caller closes. Flows have
// the made-up addresses of [FlowKey].
func (t Traffic) Store(ctx context.Context) (*trace.Store, error) {
	builder := trace.NewBuilder(trace.BuilderOptions{Columns: t.Columns()})
	if err := t.Walk(ctx, builder.Append); err != nil {
		builder.Discard()
		return nil, err
	}
	return builder.Finish(ctx, trace.Source{
		Format:     "generated",
		Resolution: max(t.Tick, time.Nanosecond),
		Flows:      flowTable(t.Flows),
	})
}

// within checks a parameter's range, ends included. NaN is outside any range.
func within(name string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s must be from %g to %g, not %g", name, low, high, value)
}
