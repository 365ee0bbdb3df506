package tcp

import (
	"sort"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

type hand = connection.Hand[pick]

// A pick is a packet that is to be a sample, if it proves to be data or a SYN.
type pick struct {
	index, sample int32 // in its hand, and in the collector's samples
	run           int32
	bytes         [2]uint64 // see [sample]; by direction, since its connection's may not be its own
}

// A surveyor does what depends on the order of all packets, before they are dealt to the followers.
type surveyor struct {
	*collector
	shareOf []uint8 // by flow
	picked  int32   // samples

	// By direction. Without directions, the first counts for both.
	bytes    [2]uint64
	untilRun [2]int // data packets to pass over; below 0, how many have been taken
	run      [2]int32
}

// survey counts the load, and picks the samples.
func (v *surveyor) survey(b trace.Batch, hands []*hand) {
	v.addLoad(b)
	var dealt [connection.MostShares + 1]int32
	segments, lengths := b.Segments[:len(b.Flows)], b.Lengths[:len(b.Flows)]
	for i, flow := range b.Flows {
		s, share, way := &segments[i], int(v.shareOf[flow]), uint8(in)
		if b.Inbound != nil {
			way = wayOf(b.Inbound[i]) & 1
		}
		if v.bytes[way] += uint64(lengths[i]); share >= len(hands) {
			if flow == v.unlistedFlow && s.Flags != 0 {
				v.unlisted++
			}
			continue
		}
		data := int(min(s.Payload|uint32(s.Flags&trace.SYN), 1)) // with no branch for acknowledgements to mislead
		if v.untilRun[way] -= data; v.untilRun[way]&-data < 0 {
			if !v.sided {
				v.bytes[out] = v.bytes[in]
			}
			hands[share].Notes = append(hands[share].Notes, pick{dealt[share], v.picked, v.run[way], v.bytes})
			if v.picked++; v.untilRun[way] == -runLength && v.skip > 0 {
				v.untilRun[way], v.run[way] = v.skip, max(v.run[in], v.run[out])+1
			}
		}
		dealt[share]++
	}
}

// addLoad counts all packets, a bin at a time.
func (c *collector) addLoad(b trace.Batch) {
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
}

func wayOf(inbound bool) uint8 {
	if inbound {
		return in
	}
	return out
}
