package replay_test

import (
	"errors"
	"testing"

	"github.com/traceq/traceq/internal/tcpsim/webload"
	"github.com/traceq/traceq/trace"
)

// The link is nearly full, so most servers never find the queue empty. Their least
// round trips alone would make transfers up to 80% too long.
func TestReductionLeavesOutAQueueThatHostsShare(t *testing.T) {
	for seed := range uint64(3) {
		script, _ := webScript(t, webload.Web{Connections: 600, PerSecond: 13, LeastBytes: 8000, Seed: 20 + seed})
		_, want := captured(t, script, gigabit)
		s, _ := captured(t, script, congested)
		webload.SpreadServers(s)
		got := mustReact(t, mustReduce(t, s), onGigabit).Both.Transfers
		wantNear(t, "the mean transfer", got.MeanSeconds, want, 0.3)
	}
}

func TestReductionKeepsRoundTripsBesideAnotherHostsQueue(t *testing.T) {
	web := webload.Web{Connections: 600, PerSecond: 13, LeastBytes: 8000, Seed: 5}
	script, _ := webScript(t, web)
	queued, _ := captured(t, script, congested)
	web.Seed++
	script, _ = webScript(t, web)
	free, _ := captured(t, script, gigabit)
	webload.SpreadServers(free)
	alone := func(s *trace.Store) (float64, float64) {
		x := mustReact(t, mustReduce(t, s), onGigabit).Both.Transfers
		return x.MeanSeconds * float64(x.Count), float64(x.Count)
	}
	queuedSeconds, queuedCount := alone(queued)
	freeSeconds, freeCount := alone(free)
	bothSeconds, bothCount := alone(merged(t, queued, free))
	wantNear(t, "the mean transfer", bothSeconds/bothCount, (queuedSeconds+freeSeconds)/(queuedCount+freeCount), 0.05)
}

// merged returns the packets of two captures, with the second's flows after the first's.
func merged(t *testing.T, first, second *trace.Store) *trace.Store {
	const columns = trace.Lengths | trace.Flows | trace.Segments | trace.Directions
	builder, flows := trace.NewBuilder(trace.BuilderOptions{Columns: columns}), &trace.FlowTable{Keys: make([]trace.FlowKey, 1)}
	for _, s := range []*trace.Store{first, second} {
		b, err := s.Collect(t.Context(), columns)
		for i := range b.Flows {
			b.Flows[i] += uint32(len(flows.Keys) - 1)
		}
		flows.Keys = append(flows.Keys, s.Source().Flows.Keys[1:]...)
		if err = errors.Join(err, builder.Append(b)); err != nil {
			t.Fatal(err)
		}
	}
	s, err := builder.Finish(t.Context(), trace.Source{Flows: flows})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}
