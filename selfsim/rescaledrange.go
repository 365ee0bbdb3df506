package selfsim

import (
	"math"

	"github.com/traceq/traceq/trace"
)

// RescaledRange estimates H from the growth of R/S with the block size m: the
// range of a block's running sum around its mean, over its standard deviation
// (Hurst 1951). Its points are the mean R/S of the blocks. The fitted law is
//
//	(m^H − 0.93) / √(1 − m^(2H−2))
//
// The numerator allows for a range seen at only m points; at H = 0.5 it is the
// large-m form of the Anis–Lloyd correction. The denominator allows for S being
// taken around the block's own mean. Without them R/S is too high on white
// noise and too low at large H.
func RescaledRange(series []float64, opt Options) Estimate {
	return estimateAlone(series, opt, rescaledRange)
}

func rescaledRange(s *sample) Estimate {
	const smallest, preferredStart, fewestRanges, discreteness, lowest = 8, 16, 4, 0.93, 0
	var points []trace.Point
	for size := smallest; size*fewestRanges <= len(s.x); size *= 2 {
		if ratio := meanRescaledRange(s.x, size); ratio > 0 {
			points = append(points, trace.Point{X: float64(size), Y: ratio})
		}
	}
	return fitLaw(s, points, max(s.finest, min(preferredStart, s.scaleOf(fewestBlocks))), func(h, size float64) float64 {
		return math.Log(math.Pow(size, h)-discreteness) - logMeanLoss(h, size)/2
	}, lowest, spread{0.4, 0.55})
}

// meanRescaledRange skips constant blocks, and is NaN if all are.
func meanRescaledRange(x []float64, size int) float64 {
	var total, blocks float64
	for i, mean := range blockMeans(x, size) {
		var sum, low, high, squares float64
		for _, v := range x[i*size : (i+1)*size] {
			sum += v - mean
			squares += (v - mean) * (v - mean)
			if sum < low {
				low = sum
			} else if sum > high {
				high = sum
			}
		}
		if variance := squares / float64(size); variance > negligible {
			total += (high - low) / math.Sqrt(variance)
			blocks++
		}
	}
	return total / blocks
}
