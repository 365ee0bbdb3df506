package match

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/stats"
)

const (
	// sampleSize is about how many packets of each capture give anchors.
	sampleSize = 1 << 17
	// mostCopies of one packet are sampled, so that a stream of identical
	// packets cannot crowd out the rest.
	mostCopies = 200
)

// An anchor is a packet whose two sightings cannot be mistaken. Anchors show
// the directions and the clocks before all packets are paired.
type anchor struct {
	time      int64 // at BEFORE
	lag       int64 // AFTER's time − BEFORE's
	key       uint64
	route     uint64    // at BEFORE
	length    uint32    // at BEFORE
	hops      int8      // the sign of the fall in hop limit from BEFORE to AFTER
	rewritten bool      // its checksum
	way       Direction // once known
}

// going returns the anchors of one direction.
func going(anchors []anchor, way Direction) []anchor {
	return slices.DeleteFunc(slices.Clone(anchors), func(a anchor) bool { return a.way != way })
}

// A sampled is a sighting in the sample.
type sampled struct {
	key, route uint64
	time       int64
	length     uint32
	checksum   uint16
	hopLimit   uint8
	side       uint8
}

// findAnchors samples by key, so that both points choose the same packets, and
// returns the anchors in BEFORE's order. The lag of the clocks is taken from
// packets that occur only once, or else is the guess.
func findAnchors(ctx context.Context, points [2]*point, k keying, guess, reach int64) ([]anchor, error) {
	most := max(points[0].sightings.Len(), points[1].sightings.Len())
	threshold := uint64(math.MaxUint64) / uint64((most+sampleSize-1)/sampleSize)
	sample := make([]sampled, 0, 2*min(most, sampleSize))
	for side, p := range points {
		copies := make([]uint8, min(8*most, 1<<20))
		err := p.sightings.Each(ctx, func(s *sighting) {
			if key := k.key(s); !s.notIP && key <= threshold && copies[key%uint64(len(copies))] < mostCopies &&
				len(sample) < 4*sampleSize {
				copies[key%uint64(len(copies))]++
				sample = append(sample, sampled{key, s.route(), s.time, s.length, s.checksum, s.hopLimit, uint8(side)})
				if s.resent { // its first copy may lie within another packet, so it must not seem alone
					sample = append(sample, sample[len(sample)-1])
				}
			}
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(sample, func(a, b sampled) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return cmp.Or(cmp.Compare(a.side, b.side), cmp.Compare(a.time, b.time))
	})
	lag := typicalLag(sample, guess)
	var anchors []anchor
	eachGroup(sample, func(before, after []sampled) {
		anchors = appendIsolated(anchors, before, after, lag, reach)
	})
	slices.SortFunc(anchors, func(a, b anchor) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return cmp.Or(cmp.Compare(a.lag, b.lag), cmp.Compare(a.key, b.key))
	})
	return anchors, nil
}

// eachGroup visits the sightings of each key that both points saw.
func eachGroup(sample []sampled, visit func(before, after []sampled)) {
	for len(sample) > 0 {
		n, inBefore := 0, 0
		for ; n < len(sample) && sample[n].key == sample[0].key; n++ {
			inBefore += 1 - int(sample[n].side)
		}
		if 0 < inBefore && inBefore < n {
			visit(sample[:inBefore], sample[inBefore:n])
		}
		sample = sample[n:]
	}
}

// typicalLag is the median lag of the packets that each point saw equally
// often. If they are few, the IP ID has wrapped and the pairs may be false.
func typicalLag(sample []sampled, guess int64) int64 {
	var once, equal []int64
	groups := 0
	eachGroup(sample, func(before, after []sampled) {
		if groups++; len(before) == len(after) && len(before) < mostCopies {
			if equal = append(equal, after[0].time-before[0].time); len(before) == 1 {
				once = append(once, after[0].time-before[0].time)
			}
		}
	})
	for _, lags := range [][]int64{once, equal} {
		if len(lags) > groups/2 {
			return stats.Quantile(lags, 0.5)
		}
	}
	return guess
}

// appendIsolated adds the pairs that have no other copy within reach.
func appendIsolated(anchors []anchor, before, after []sampled, lag, reach int64) []anchor {
	alone := func(copies []sampled, i int) bool {
		return (i == 0 || copies[i].time-copies[i-1].time > reach) &&
			(i == len(copies)-1 || copies[i+1].time-copies[i].time > reach)
	}
	j := 0
	for i, b := range before {
		distance := func(j int) int64 { return max(after[j].time-b.time-lag, lag+b.time-after[j].time) }
		for j+1 < len(after) && distance(j+1) <= distance(j) {
			j++
		}
		limit := reach
		if len(before) > 1 || len(after) > 1 {
			limit /= 2
		}
		if a := after[j]; distance(j) <= limit && alone(before, i) && alone(after, j) {
			anchors = append(anchors, anchor{time: b.time, lag: a.time - b.time, key: b.key, route: b.route,
				length: b.length, hops: int8(cmp.Compare(b.hopLimit, a.hopLimit)), rewritten: a.checksum != b.checksum})
		}
	}
	return anchors
}

// chooseKeying uses the transport checksum only where it tells more packets
// apart, and is not seen to change.
func chooseKeying(ctx context.Context, points [2]*point, nat bool, guess, reach int64) (keying, []anchor, error) {
	k := keying{nat: nat}
	anchors, err := findAnchors(ctx, points, k, guess, reach)
	rewritten := 0
	for _, a := range anchors {
		if a.rewritten {
			rewritten++
		}
	}
	if err != nil || nat || rewritten > len(anchors)/1000 {
		return k, anchors, err
	}
	finer, err := findAnchors(ctx, points, keying{checksum: true}, guess, reach)
	if len(finer) > len(anchors)+len(anchors)/20 {
		return keying{checksum: true}, finer, err
	}
	return k, anchors, err
}
