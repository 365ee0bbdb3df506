package match

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/traceq/traceq/internal/stats"
)

// A Direction is the way that a packet crossed the hop. It is also the index
// of the point where the packet entered.
type Direction uint8

// The directions.
const (
	Forward Direction = iota // from BEFORE to AFTER
	Reverse
)

// delay turns a lag into a delay, and back.
func (d Direction) delay(lag int64) int64 {
	if d == Reverse {
		return -lag
	}
	return lag
}

func directionOf(forward bool) Direction {
	if forward {
		return Forward
	}
	return Reverse
}

// An orientation tells the direction of a pair of sightings.
type orientation struct {
	routes map[uint64]Direction // by source and destination at BEFORE
	byHops bool                 // hop limits can be believed
}

func (c *orientation) direction(ends uint64, hops int, lag int64) Direction {
	if way, known := c.routes[ends]; known {
		return way
	}
	if c.byHops && hops != 0 {
		return directionOf(hops > 0)
	}
	return directionOf(lag >= 0)
}

// A route is what the anchors from one source to one destination show.
type route struct {
	lags   []int64 // sorted, since their median was taken
	median int64
	hops   int
	latest *anchor
	back   *route // from the destination to the source
}

func routesOf(anchors []anchor) map[uint64]*route {
	routes := map[uint64]*route{}
	for _, a := range anchors {
		if routes[a.route] == nil {
			routes[a.route] = &route{}
		}
		r := routes[a.route]
		r.lags, r.hops = append(r.lags, a.lag), r.hops+int(a.hops)
	}
	for ends, r := range routes {
		if r.median = stats.Quantile(r.lags, 0.5); ends != bits.RotateLeft64(ends, 32) {
			r.back = routes[bits.RotateLeft64(ends, 32)]
		}
	}
	return routes
}

// orient gives each anchor its direction. The sign of a lag will not do, since
// the clocks may differ by more than any delay. A falling hop limit settles it.
// Failing that, of a route and its way back, the one with the greater lag runs
// forward, and the lag midway between them divides the other routes.
func orient(anchors []anchor, offset int64) orientation {
	routes := routesOf(anchors)
	twoWay := crossesBothWays(anchors, routes)
	var midpoints []int64
	agreement := 0
	for _, r := range routes {
		if twoWay && r.back != nil && r.median >= r.back.median {
			agreement -= cmp.Compare(r.hops, 0) * cmp.Compare(r.back.hops, 0)
			midpoints = append(midpoints, stats.Quantile(r.lags, 0.1)/2+stats.Quantile(r.back.lags, 0.9)/2)
		}
	}
	c := orientation{routes: make(map[uint64]Direction, len(routes)), byHops: agreement >= 0}
	divide, oneWay := offset, !twoWay && lagsOnBothSides(routes, offset)
	if len(midpoints) > 0 {
		divide = stats.Quantile(midpoints, 0.5)
	}
	for ends, r := range routes {
		switch {
		case c.byHops && r.hops != 0:
			c.routes[ends] = directionOf(r.hops > 0)
		case twoWay && r.back != nil:
			c.routes[ends] = directionOf(r.median >= r.back.median)
		default:
			c.routes[ends] = directionOf(oneWay || r.median >= divide)
		}
	}
	for i := range anchors {
		anchors[i].way = c.routes[anchors[i].route]
	}
	return c
}

// crossesBothWays reports whether replies cross the hop against their requests.
// Their lags then always differ the same way, by a round trip, which they do
// not when a mirror port or a replayed trace sends both through one queue.
func crossesBothWays(anchors []anchor, routes map[uint64]*route) bool {
	const soon, mostAgainst = 200e6, 0.002 // too soon for drift to matter
	var replies, against float64
	for i, a := range anchors {
		r := routes[a.route]
		if r.latest = &anchors[i]; r.back == nil || r.back.latest == nil || a.time-r.back.latest.time > soon {
			continue
		}
		if replies++; a.lag == r.back.latest.lag || a.lag > r.back.latest.lag != (r.median > r.back.median) {
			against++
		}
	}
	return replies > 0 && against <= mostAgainst*replies
}

// lagsOnBothSides reports whether the lags of some route lie well on both sides of
// the offset. Then the clocks are off, and the sign of a lag means nothing.
func lagsOnBothSides(routes map[uint64]*route, offset int64) bool {
	var mixed, all int
	for _, r := range routes {
		below, _ := slices.BinarySearch(r.lags, offset)
		notAbove, _ := slices.BinarySearch(r.lags, offset+1)
		mixed, all = mixed+min(below, len(r.lags)-notAbove), all+len(r.lags)
	}
	return mixed > all/20
}

// A delayRange is what the anchors of one direction show, by the corrected clock.
type delayRange struct {
	packets        int
	least, longest int64 // delay
	floor          int64 // no delay is below this; 0 unless the clocks are off
	overtaken      int64 // the most by which a packet fell behind a later one
}

// delayRangeOf passes over the most extreme anchors, which may be false.
func delayRangeOf(anchors []anchor, way Direction, clock Clock) delayRange {
	const (
		falseShare   = 0.0005 // of the anchors at either extreme
		falsePairGap = 50e6   // nanoseconds below the rest at which a delay is a false pair's
	)
	var delays, overtaken []int64
	latestExit := int64(math.MinInt64)
	for _, a := range anchors {
		if a.way != way {
			continue
		}
		after := clock.correct(a.time + a.lag)
		delays = append(delays, way.delay(after-a.time))
		// Anchors are in BEFORE's order, so disorder shows at AFTER either way.
		latestExit = max(latestExit, after)
		overtaken = append(overtaken, latestExit-after)
	}
	if len(delays) == 0 {
		return delayRange{}
	}
	low := stats.Quantile(delays, falseShare)
	fastest, _ := slices.BinarySearch(delays, low-falsePairGap)
	h := delayRange{packets: len(delays), least: delays[fastest], longest: stats.Quantile(delays, 1-falseShare)}
	// Packets outside the sample may be faster still.
	h.floor = 2 * min(h.least-2*(low-h.least), 0)
	if stats.Quantile(overtaken, 1-falseShare) > 0 {
		h.overtaken = h.longest - h.least
	}
	return h
}
