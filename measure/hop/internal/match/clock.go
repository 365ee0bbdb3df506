package match

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/internal/stats"
	"github.com/traceq/traceq/trace"
)

// An OffsetBasis says where a clock's offset came from.
type OffsetBasis string

// The bases of an offset.
const (
	OffsetNone     OffsetBasis = "none"            // none was needed, so none was removed
	OffsetGiven    OffsetBasis = "given"           // by the user
	OffsetBothWays OffsetBasis = "both-directions" // makes the least delay equal in both
	OffsetFastest  OffsetBasis = "fastest-packet"  // makes the least delay zero
)

// A Clock says how AFTER's clock differs from BEFORE's.
type Clock struct {
	Offset    int64 // nanoseconds that it is ahead at BEFORE's first packet
	Basis     OffsetBasis
	Drift     float64 // seconds that it gains each second; 0 if none was found
	DriftCI95 trace.Interval

	origin int64
}

// correct turns a time at AFTER into BEFORE's time.
func (c Clock) correct(after int64) int64 {
	after -= c.Offset
	return after - int64(math.Round(float64(after-c.origin)*c.Drift/(1+c.Drift)))
}

const (
	// Quartz is good to about 100 ppm, and NTP slews by at most 500.
	mostDrift = 500e-6
	// Drift below this is lost in any real capture's noise.
	leastDrift = 0.05e-6
	// An envelope is a line when it rises this many times more than it wavers.
	straightness = 20

	fewestWindows, mostWindows, leastPerWindow = 8, 32, 8
)

// An envelope is a line under the delays of one direction.
type envelope struct {
	slope, slopeError float64 // of the lag
	resolution        float64 // the least slope that would stand out
}

// bestEnvelope fits the least delay of each window of time, with and without
// the packets' own transmission. Under a heavy load most windows have no packet
// that met an empty queue, so a line that none lies under needs only a few.
func bestEnvelope(own []anchor, way Direction, tick int64) (best envelope, found bool) {
	const fewestOnFloor = 7
	if len(own) < fewestWindows*leastPerWindow {
		return best, false
	}
	best.resolution = math.Inf(1)
	for _, perByte := range []float64{0, timePerByte(own, way)} {
		times, lags := windowMinima(own, way, perByte)
		if len(times) < fewestWindows {
			return best, false
		}
		for _, onLine := range []int{len(times)/2 + 3, fewestOnFloor} {
			e, isFloor := fitEnvelope(times, lags, onLine, way, tick)
			// A later candidate has had more chances, so it must be clearly better.
			if (isFloor || onLine > fewestOnFloor || !found) && 2*e.resolution < best.resolution {
				best, found = e, true
			}
		}
	}
	return best, found
}

// timePerByte guesses the link's nanoseconds a byte from how closely its
// longer packets follow the ones before them.
func timePerByte(own []anchor, way Direction) float64 {
	var mean float64
	for _, a := range own {
		mean += float64(a.length) / float64(len(own))
	}
	var ratios []float64
	for i, a := range own[1:] {
		gap := a.time - own[i].time
		if way == Forward {
			gap += a.lag - own[i].lag
		}
		if gap > 0 && float64(a.length) > mean {
			ratios = append(ratios, float64(gap)/float64(a.length))
		}
	}
	if len(ratios) == 0 {
		return 0
	}
	return stats.Quantile(ratios, 0.2)
}

// fitEnvelope takes the line that lies closest to onLine of the points, as in
// least median of squares (Rousseeuw 1984), and says whether none is under it.
// Moon, Skelly and Towsley (1999) put a line under all delays, which one false
// pair can tilt.
func fitEnvelope(times, lags []float64, onLine int, way Direction, tick int64) (e envelope, isFloor bool) {
	residuals := make([]float64, len(times))
	waver, slope, intercept := math.Inf(1), 0.0, 0.0
	for i := range times {
		for j := range i {
			b := (lags[i] - lags[j]) / (times[i] - times[j])
			for k := range times {
				residuals[k] = math.Abs(lags[k] - lags[j] - b*(times[k]-times[j]))
			}
			if slices.Sort(residuals); residuals[onLine-1] < waver {
				waver, slope, intercept = residuals[onLine-1], b, lags[j]-b*times[j]
			}
		}
	}
	var x, y []float64
	isFloor = true
	for k := range times {
		if above := lags[k] - intercept - slope*times[k]; math.Abs(above) <= 3*waver+float64(tick) {
			x, y = append(x, times[k]), append(y, lags[k])
		} else if way.delay(int64(above)) < 0 {
			isFloor = false
		}
	}
	intercept, slope = stat.LinearRegression(x, y, nil, false)
	var squares float64
	for k := range x {
		residual := y[k] - intercept - slope*x[k]
		squares += residual * residual
	}
	n := float64(len(x))
	return envelope{slope: slope, slopeError: math.Sqrt(squares / (n - 2) / (stat.Variance(x, nil) * (n - 1))),
		resolution: max(straightness*waver, 3*float64(tick)) / (x[len(x)-1] - x[0])}, isFloor
}

// windowMinima returns the time and lag of the fastest anchor in each window,
// counted from the first anchor's and less its transmission.
func windowMinima(own []anchor, way Direction, perByte float64) (times, lags []float64) {
	lag := func(a anchor) int64 { return a.lag - way.delay(int64(perByte*float64(a.length))) }
	windows := min(mostWindows, len(own)/leastPerWindow)
	first, width := own[0], (own[len(own)-1].time-own[0].time)/int64(windows)+1
	for len(own) > 0 {
		fastest, window := own[0], (own[0].time-first.time)/width
		for ; len(own) > 0 && (own[0].time-first.time)/width == window; own = own[1:] {
			if way.delay(lag(own[0])) < way.delay(lag(fastest)) {
				fastest = own[0]
			}
		}
		times, lags = append(times, float64(fastest.time-first.time)), append(lags, float64(lag(fastest)-first.lag))
	}
	return times, lags
}

// findDrift goes by the direction whose envelope is straighter. A drifting
// clock tilts both, and a growing queue only its own.
func (c *Clock) findDrift(anchors []anchor, tick int64) {
	var best envelope
	for _, way := range []Direction{Forward, Reverse} {
		own := going(anchors, way)
		e, ok := bestEnvelope(own, way, tick)
		switch {
		case !ok || saturated(own, way, tick):
		case math.Abs(e.slope) <= e.resolution && 2*e.resolution < math.Abs(best.slope):
			return
		case best.resolution == 0 || e.resolution < best.resolution:
			if best.resolution != 0 && math.Abs(best.slope) <= best.resolution &&
				2*best.resolution < math.Abs(e.slope) {
				return
			}
			best = e
		}
	}
	if size := math.Abs(best.slope); size > max(best.resolution, leastDrift) && size <= mostDrift*1.01 {
		const t95 = 2.6 // Student's t with the fewest windows
		c.Drift = best.slope
		c.DriftCI95 = trace.Interval{Low: best.slope - t95*best.slopeError, High: best.slope + t95*best.slopeError}
	}
}

// saturated reports whether packets came at uneven gaps and left at even ones.
// They then left a link that was never idle, so their envelope is the queue's.
func saturated(own []anchor, way Direction, tick int64) bool {
	var unevenness [2][]int64 // at each point
	for i := 2; i < len(own); i++ {
		before := own[i].time - 2*own[i-1].time + own[i-2].time
		after := before + own[i].lag - 2*own[i-1].lag + own[i-2].lag
		unevenness[0] = append(unevenness[0], max(before, -before))
		unevenness[1] = append(unevenness[1], max(after, -after))
	}
	return stats.Quantile(unevenness[way], 0.5) > 10*(stats.Quantile(unevenness[1-way], 0.9)+tick)
}

// findOffset removes an offset only where the delays prove one, by being
// negative or too long for any path, or where two clocks and two directions
// allow NTP's estimate.
func (c *Clock) findOffset(anchors []anchor, slack, maxDelay int64) {
	const longestPath = 5e9
	forward, reverse := delayRangeOf(anchors, Forward, *c), delayRangeOf(anchors, Reverse, *c)
	impossible := min(forward.least, reverse.least) < -slack ||
		max(forward.least, reverse.least) > max(longestPath, maxDelay/2)
	switch {
	case forward.packets > 0 && reverse.packets > 0 && (impossible || c.Drift != 0):
		c.Offset, c.Basis = forward.least/2-reverse.least/2, OffsetBothWays
	case impossible:
		c.Offset, c.Basis = forward.least-reverse.least, OffsetFastest
	}
	c.Offset += int64(float64(c.Offset) * c.Drift) // as AFTER's clock counts it
}

// clockTick returns the step of the coarser clock, in nanoseconds. Clockwork
// traffic and a saturated link also give gaps a common divisor, so that counts
// only if packets share time stamps, or if it is fine and the same at both points.
func clockTick(points [2]*point) int64 {
	const enoughGaps, coarsest = 30, 16e6 // the divisor of fewer may be chance, and no real clock is coarser
	tick, common := int64(1), divisor(points[0].tick, points[1].tick)
	for _, p := range points {
		n := p.sightings.Len()
		switch tick = max(tick, int64(p.used[0].Resolution)); {
		case n <= enoughGaps:
		case p.ties > n/100 && p.tick <= coarsest:
			tick = max(tick, p.tick)
		case common <= min((p.last-p.first)/int64(4*n), coarsest):
			tick = max(tick, common)
		}
	}
	return tick
}

func divisor(a, b int64) int64 {
	for b > 0 && a != 1 {
		a, b = b, a%b
	}
	return a
}
