package fifo

import (
	"math"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/stats/histogram"
)

// Lanes is how many links advance together. The recursion is one long chain of
// dependent steps, so four links in a vector register cost no more than one.
const Lanes = 4

// Links serve the same packets at different rates.
type Links struct {
	Rates  [Lanes]float64           // work per unit of gap
	Work   [Lanes]float64           // unsent just after the latest arrival
	Counts [Lanes]*histogram.Counts // where each link's delays are counted
}

// Served sums up some packets at each link.
type Served struct {
	Waits              [Lanes]float64 // their sum
	Low, High, Squares [Lanes]float64 // of the delays
}

// Serve fills delays with a row for each packet, which comes after its gap and
// brings its size of work: wait = max(delay before − gap × rate, 0), and
// delay = wait + size.
func (l *Links) Serve(delays [][Lanes]float64, gaps, sizes []float64) Served {
	none := math.Inf(1)
	s := Served{Low: [Lanes]float64{none, none, none, none}}
	gaps, sizes = gaps[:len(delays)], sizes[:len(delays)]
	if column.AVX2 {
		serveAVX2(l, &s, delays, gaps, sizes)
	} else {
		l.serve(&s, delays, gaps, sizes)
	}
	return s
}

// serve converts products, which forbids the fused multiply-adds that differ between machines.
func (l *Links) serve(s *Served, delays [][Lanes]float64, gaps, sizes []float64) {
	a, b, c, d := l.Work[0], l.Work[1], l.Work[2], l.Work[3]
	var waitA, waitB, waitC, waitD float64
	for i, gap := range gaps {
		a, b = Drain(a, gap, l.Rates[0]), Drain(b, gap, l.Rates[1])
		c, d = Drain(c, gap, l.Rates[2]), Drain(d, gap, l.Rates[3])
		waitA, waitB, waitC, waitD = waitA+a, waitB+b, waitC+c, waitD+d
		size, row := sizes[i], &delays[i]
		a, b, c, d = a+size, b+size, c+size, d+size
		row[0], row[1], row[2], row[3] = a, b, c, d
	}
	l.Work, s.Waits = [Lanes]float64{a, b, c, d}, [Lanes]float64{waitA, waitB, waitC, waitD}
	for lane, counts := range l.Counts {
		// Floats that are not negative order as their bits do, which compare faster.
		low, high, squares := math.Float64bits(s.Low[lane]), uint64(0), 0.0
		for i := range delays {
			delay := delays[i][lane]
			low, high = min(low, math.Float64bits(delay)), max(high, math.Float64bits(delay))
			squares += float64(delay * delay)
			counts.Add(delay)
		}
		s.Low[lane], s.High[lane], s.Squares[lane] = math.Float64frombits(low), math.Float64frombits(high), squares
	}
}

// MostHeld returns a bound on what each link held when one of these packets had
// to wait: no more than its delay and the longest packet, nor than its busy period.
func MostHeld(delays [][Lanes]float64, sizes []float64, longest float64) (most [Lanes]float64) {
	unknown := math.Inf(1) // is the busy period that began earlier
	if sizes = sizes[:len(delays)]; column.AVX2 && len(sizes) > 0 {
		mostHeldAVX2(&most, delays, sizes, longest, unknown)
		return most
	}
	for lane := range most {
		busy := unknown
		for i, size := range sizes {
			if busy += size; delays[i][lane] > size {
				most[lane] = max(most[lane], min(busy, delays[i][lane]+longest))
			} else {
				busy = size
			}
		}
	}
	return most
}

// Drain returns the work that is left after a gap. Go compiles the min of
// floats, unlike their max, to three instructions and no branch.
func Drain(work, gap, rate float64) float64 { return work - min(work, float64(gap*rate)) }
