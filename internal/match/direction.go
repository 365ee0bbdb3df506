package match

import (
	"math"
	"math/bits"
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

// A compass tells the direction of a pair of sightings.
type compass struct {
	routes map[uint64]Direction // by source and destination at BEFORE
	byHops bool                 // hop limits can be believed
}

func (c *compass) direction(route uint64, hops int, lag int64) Direction {
	if way, known := c.routes[route]; known {
		return way
	}
	if c.byHops && hops != 0 {
		return directionOf(hops > 0)
	}
	return directionOf(lag >= 0)
}

type routeLags struct {
	lags []int64
	hops int
}

// orient gives each anchor its direction. The sign of a lag will not do, since
// the clocks may differ by more than any delay. A falling hop limit settles it.
// Failing that, of a route and its way back, the one with the greater lag runs
// forward, and the lag midway between them divides the other routes.
func orient(anchors []anchor, offset int64) compass {
	routes := map[uint64]*routeLags{}
	for _, a := range anchors {
		if routes[a.route] == nil {
			routes[a.route] = &routeLags{}
		}
		r := routes[a.route]
		r.lags, r.hops = append(r.lags, a.lag), r.hops+int(a.hops)
	}
	back := func(route uint64) *routeLags {
		if opposite := bits.RotateLeft64(route, 32); opposite != route {
			return routes[opposite]
		}
		return nil
	}
	var midpoints []int64
	agreement := 0
	for route, r := range routes {
		if b := back(route); b != nil {
			agreement -= sign(r.hops) * sign(b.hops)
			ahead, behind := r.lags, b.lags
			if quantile(ahead, 0.5) >= quantile(behind, 0.5) {
				midpoints = append(midpoints, quantile(ahead, 0.1)/2+quantile(behind, 0.9)/2)
			}
		}
	}
	c := compass{routes: make(map[uint64]Direction, len(routes)), byHops: agreement >= 0}
	divide, oneWay := offset, false
	if len(midpoints) > 0 {
		divide = quantile(midpoints, 0.5)
	} else {
		oneWay = straddles(anchors, offset)
	}
	for route, r := range routes {
		switch b := back(route); {
		case c.byHops && r.hops != 0:
			c.routes[route] = directionOf(r.hops > 0)
		case b != nil:
			c.routes[route] = directionOf(quantile(r.lags, 0.5) >= quantile(b.lags, 0.5))
		default:
			c.routes[route] = directionOf(oneWay || quantile(r.lags, 0.5) >= divide)
		}
	}
	for i := range anchors {
		anchors[i].way = c.routes[anchors[i].route]
	}
	return c
}

// straddles reports whether the lags of some route lie well on both sides of
// the offset. Then the clocks are off, and the sign of a lag means nothing.
func straddles(anchors []anchor, offset int64) bool {
	type signs struct{ below, above int }
	routes := map[uint64]signs{}
	for _, a := range anchors {
		s := routes[a.route]
		if a.lag < offset {
			s.below++
		} else if a.lag > offset {
			s.above++
		}
		routes[a.route] = s
	}
	mixed := 0
	for _, s := range routes {
		mixed += min(s.below, s.above)
	}
	return mixed > len(anchors)/20
}

func sign(x int) int { return min(max(x, -1), 1) }

// A habit is what the anchors of one direction show, by the corrected clock.
type habit struct {
	packets        int
	least, longest int64 // delay
	overtaken      int64 // the most by which a packet fell behind a later one
}

// habitOf passes over the most extreme anchors, which may be false.
func habitOf(anchors []anchor, way Direction, clock Clock) habit {
	const stray = 0.0005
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
		return habit{}
	}
	h := habit{packets: len(delays), least: quantile(delays, stray), longest: quantile(delays, 1-stray)}
	if quantile(overtaken, 1-stray) > 0 {
		h.overtaken = h.longest - h.least
	}
	return h
}
