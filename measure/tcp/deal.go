package tcp

import (
	"context"
	"slices"
	"sort"
	"sync"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// A hand is one follower's packets of a batch. Its memory is reused.
type hand struct {
	trace.Batch
	picks []pick
}

// A pick is a packet that is to be a sample, if it proves to be data or a SYN.
type pick struct {
	index, sample int32 // in its hand, and in the collector's samples
	run           int32
	bytes         uint64 // see [sample]
}

// A dealer does what depends on the order of all packets, and deals those of TCP to the followers.
type dealer struct {
	*collector
	followerOf []uint8 // by flow; len(followers) for none
	hands      [mostFollowers]*hand
	indices    [mostFollowers + 1][]int32 // of each hand's packets in the batch
	dealt      int32                      // samples

	// By direction. Without directions, the first counts for both.
	bytes    [2]uint64
	untilRun [2]int // data packets to pass over; below 0, how many have been taken
	run      [2]int32
}

// deal runs the followers side by side.
func (c *collector) deal(ctx context.Context, s *trace.Store, followerOf []uint8) error {
	const handsEach = 3
	var group sync.WaitGroup
	full, free := make([]chan *hand, len(c.followers)), make([]chan *hand, len(c.followers))
	for i, f := range c.followers {
		full[i], free[i] = make(chan *hand, handsEach), make(chan *hand, handsEach)
		for range handsEach {
			free[i] <- new(hand)
		}
		group.Go(func() {
			for h := range full[i] {
				f.follow(h)
				free[i] <- h
			}
			f.close()
		})
	}
	d := &dealer{collector: c, followerOf: followerOf}
	err := s.Walk(ctx, connection.Columns|trace.Lengths, func(b trace.Batch) error {
		for i := range c.followers {
			d.hands[i] = <-free[i]
			d.hands[i].picks = d.hands[i].picks[:0]
		}
		sizes := d.divide(b)
		for i, h := range d.hands[:len(c.followers)] {
			h.Batch = b.Pick(d.indices[i][:sizes[i]], h.Batch)
			full[i] <- h
		}
		return c.addLoad(b)
	})
	for _, hands := range full {
		close(hands)
	}
	group.Wait()
	c.samples = c.samples[:d.dealt]
	return err
}

// divide sets the indices and the picks of the hands, and returns their sizes.
func (d *dealer) divide(b trace.Batch) (sizes [mostFollowers + 1]int32) {
	none := uint8(len(d.followers))
	for i := range d.indices {
		d.indices[i] = slices.Grow(d.indices[i][:0], b.Len())[:b.Len()]
	}
	segments, lengths := b.Segments[:len(b.Flows)], b.Lengths[:len(b.Flows)]
	for i, flow := range b.Flows {
		s, follower, way := &segments[i], d.followerOf[flow], uint8(in)
		if b.Inbound != nil {
			way = wayOf(b.Inbound[i]) & 1
		}
		index := sizes[follower]
		d.indices[follower][index], sizes[follower] = int32(i), index+1
		d.bytes[way] += uint64(lengths[i])
		if follower == none {
			if flow == d.unlistedFlow && s.Flags != 0 {
				d.unlisted++
			}
			continue
		}
		data := int(min(s.Payload|uint32(s.Flags&trace.SYN), 1)) // with no branch for acknowledgements to mislead
		if d.untilRun[way] -= data; d.untilRun[way]&-data < 0 {
			h := d.hands[follower]
			h.picks = append(h.picks, pick{index, d.dealt, d.run[way], d.bytes[way]})
			if d.dealt++; d.untilRun[way] == -runLength && d.skip > 0 {
				d.untilRun[way], d.run[way] = d.skip, d.run[way]+1
			}
		}
	}
	return sizes
}

// addLoad counts all packets, a bin at a time.
func (c *collector) addLoad(b trace.Batch) error {
	for b.Len() > 0 {
		bin := (b.Times[0] - c.first) / c.binWidth
		n := sort.Search(b.Len(), func(i int) bool { return (b.Times[i]-c.first)/c.binWidth > bin })
		all, _ := column.SumAndMax(b.Lengths[:n])
		packets, bytes := [2]int{n, n}, [2]uint64{all, all}
		if c.sided {
			packets[in], bytes[in] = column.CountTrue(b.Inbound[:n]), column.SumWhere(b.Lengths[:n], b.Inbound)
			packets[out], bytes[out] = n-packets[in], all-bytes[in]
		}
		for d := range c.ways {
			c.ways[d].bins[bin].Packets += packets[d]
			c.ways[d].bins[bin].Bytes += bytes[d]
		}
		b = b.Slice(n, b.Len())
	}
	return nil
}

func wayOf(inbound bool) uint8 {
	if inbound {
		return in
	}
	return out
}
