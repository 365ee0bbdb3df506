package replay

import (
	"math"
	"slices"
)

// A notch numbers the values of three significant digits: notch 0 is 1.00,
// notch 1 is 1.01 and notch 900 is 10.0. They are what a user reads and
// types, so the search tries no others.
type notch int

const notchesPerDecade = 900

func (n notch) value() float64 {
	decade := int(math.Floor(float64(n) / notchesPerDecade))
	digits := float64(100 + int(n) - decade*notchesPerDecade)
	if decade < 2 {
		return digits / math.Pow10(2-decade)
	}
	return digits * math.Pow10(decade-2)
}

// notchAbove returns the first notch that is not below x.
func notchAbove(x float64) notch {
	decade := int(math.Floor(math.Log10(x)))
	n := notch(decade*notchesPerDecade + int(x/math.Pow10(decade-2)) - 102)
	for n.value() < x {
		n++
	}
	return n
}

// notchesBetween cuts the span from low to high into count + 1 equal ratios.
func notchesBetween(low, high float64, count int, first, last notch) []notch {
	notches := make([]notch, count)
	for i := range notches {
		x := low * math.Pow(min(high, last.value()*2)/low, float64(i+1)/float64(count+1))
		notches[i] = min(max(notchAbove(x), first), last)
	}
	return slices.Compact(notches)
}
