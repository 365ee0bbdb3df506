package connection

import (
	"context"
	"slices"
	"sync"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

const (
	// MostShares is how many trackers divide a long trace's connections, at any number of cores.
	// More are slower on two cores.
	MostShares = 2
	// longTrace is the packets from which that saves more time than it takes.
	longTrace = 1 << 20
)

// Shares returns how many trackers a trace is worth.
func Shares(s *trace.Store) int {
	if s.Len() < longTrace {
		return 1
	}
	return MostShares
}

// A Team is trackers that work side by side, and together hold [MaxOpen] connections.
type Team struct {
	Trackers []*Tracker
	ShareOf  []uint8 // by flow: the index of its tracker, or len(Trackers) for none
}

// NewTeam returns so many trackers, up to [MostShares], for a store with the
// given flows. They pass over flows that the table does not list.
func NewTeam(table *trace.FlowTable, shares int) Team {
	var keys []trace.FlowKey
	if table != nil {
		keys = table.Keys
	}
	flows, legs := pairFlows(keys)
	t, next := Team{ShareOf: make([]uint8, len(flows))}, 0
	for range shares {
		t.Trackers = append(t.Trackers, &Tracker{Legs: make([]Leg, legs), keys: keys, flows: flows, mostOpen: MaxOpen / shares})
	}
	for number, f := range flows {
		switch {
		case !f.tcp:
			t.ShareOf[number] = uint8(shares)
		case f.reverse != 0 && int(f.reverse) < number:
			t.ShareOf[number] = t.ShareOf[f.reverse]
		default:
			t.ShareOf[number], next = uint8(next%shares), next+1
		}
	}
	return t
}

// A Hand is one tracker's packets of a batch, with the caller's notes on them. Its memory is reused.
type Hand[Note any] struct {
	trace.Batch
	Notes []Note
}

// Deal walks the store, with [Columns] and the given ones. It shows each batch to
// survey, which may add notes to the hands. Then it gives each tracker's hand to
// follow, on a goroutine for that tracker. In the end the trackers are closed, and
// the first has the legs of all.
func Deal[Note any](ctx context.Context, s *trace.Store, columns trace.Columns, t Team,
	survey func(trace.Batch, []*Hand[Note]), follow func(share int, h *Hand[Note]),
) error {
	const handsEach = 6
	var group sync.WaitGroup
	var full, free [MostShares]chan *Hand[Note]
	for i, tracker := range t.Trackers {
		full[i], free[i] = make(chan *Hand[Note], handsEach), make(chan *Hand[Note], handsEach)
		for range handsEach {
			free[i] <- new(Hand[Note])
		}
		group.Go(func() {
			for h := range full[i] {
				follow(i, h)
				h.Notes = h.Notes[:0]
				free[i] <- h
			}
			tracker.Close()
		})
	}
	hands := make([]*Hand[Note], len(t.Trackers))
	var shares []uint8 // by packet
	var indices []int32
	err := s.Walk(ctx, Columns|columns, func(b trace.Batch) error {
		for i := range hands {
			hands[i] = <-free[i]
		}
		survey(b, hands)
		shares = slices.Grow(shares[:0], len(b.Flows))[:len(b.Flows)]
		for i, flow := range b.Flows {
			shares[i] = t.ShareOf[flow]
		}
		for i, h := range hands {
			indices = column.IndicesOf(shares, uint8(i), indices)
			h.Batch = b.Pick(indices, h.Batch)
			full[i] <- h
		}
		return nil
	})
	for i := range hands {
		close(full[i])
	}
	group.Wait()
	for _, tracker := range t.Trackers[1:] {
		for i, leg := range tracker.Legs {
			t.Trackers[0].Legs[i].take(leg.LeastRoundTrip)
		}
	}
	return err
}
