// Package human reads and writes numbers as people do: three significant digits
// and a unit that fits. A value that is NaN comes out as [Unknown].
package human

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Unknown stands in for a number that could not be found.
const Unknown = "n/a"

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Number returns x as 0.0123, 12.3, 1,234 or 1.23e-07.
func Number(x float64) string {
	size := math.Abs(Round(x, Digits))
	switch {
	case math.IsNaN(x):
		return Unknown
	case math.IsInf(x, 0):
		return "infinite"
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e12:
		return strconv.FormatFloat(x, 'g', 3, 64)
	case size >= 1000:
		return Count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(Round(x, Digits), 'f', -1, 64)
}

// Fixed returns x with the given number of decimals, as suits H or α.
func Fixed(x float64, decimals int) string {
	if !finite(x) {
		return Number(x)
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// Count returns n in full, as 1,204,331.
func Count[T int | int64 | uint32 | uint64](n T) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Plural returns "1 packet" or "2 packets".
func Plural[T int | int64 | uint32 | uint64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Count(n) + " " + noun + "s"
}

// Percent returns the share 0.147 as 14.7%.
func Percent(share float64) string {
	if !finite(share) {
		return Number(share)
	}
	return Number(100*share) + "%"
}

// scaled divides x, which is in units[0], by 1000 until it fits a unit.
func scaled(x float64, units ...string) string {
	if !finite(x) {
		return Number(x)
	}
	for len(units) > 1 && math.Abs(Round(x, Digits)) >= 1000 {
		x, units = x/1000, units[1:]
	}
	return Number(x) + " " + units[0]
}

// BitRate returns bits per second as 11.3 Mb/s.
func BitRate(bps float64) string { return scaled(bps, "b/s", "kb/s", "Mb/s", "Gb/s", "Tb/s") }

// Bytes returns a size as 46.4 MB, in powers of 1000.
func Bytes(bytes float64) string { return scaled(bytes, "B", "kB", "MB", "GB", "TB") }

// Seconds returns a span as 640 µs, 9.8 ms, 20 s, 9m 58s, 3h 5m or 4.5 years.
func Seconds(s float64) string {
	const minute, hour, day, year = 60, 3600, 86400, 365.25 * 86400
	switch {
	case s == 0:
		return "0 s"
	case s < 0 && finite(s):
		return "-" + Seconds(-s)
	case !finite(s) || s < 2*minute:
		return scaled(s*1e9, "ns", "µs", "ms", "s")
	case math.Round(s) < hour:
		return sixtieths(s, "m", "s")
	case s < 2*day:
		return sixtieths(s/minute, "h", "m")
	case s < 2*year:
		return Number(s/day) + " days"
	}
	return Number(s/year) + " years"
}

func sixtieths(x float64, large, small string) string {
	n := int(math.Round(x))
	return strings.TrimSuffix(fmt.Sprintf("%d%s %d%s", n/60, large, n%60, small), " 0"+small)
}

// Range returns two ends in the given format, as 0.76–0.92.
func Range(low, high float64, format func(float64) string) string {
	if math.IsNaN(low) || math.IsNaN(high) {
		return Unknown
	}
	a, b := format(low), format(high)
	if strings.ContainsAny(a+b, " -") {
		return a + " to " + b
	}
	return a + "–" + b
}

// NearOne returns x to seven digits, or to as many as keep 1.000000001 from passing for 1.
func NearOne(x float64) string {
	if text := fmt.Sprintf("%.7g", x); text != "1" {
		return text
	}
	return fmt.Sprintf("%.15g", x)
}
