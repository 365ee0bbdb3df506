package trace

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A BitRate is in bits per second.
type BitRate float64

var quantityPattern = regexp.MustCompile(`^\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*$`)

// splitQuantity parses a number that is not negative and returns its unit.
func splitQuantity(text string) (number float64, unit string, ok bool) {
	parts := quantityPattern.FindStringSubmatch(text)
	if parts == nil {
		return 0, "", false
	}
	number, err := strconv.ParseFloat(parts[1], 64)
	return number, parts[2], err == nil
}

// splitPrefix takes k, M, G or T (powers of 1000), or Ki, Mi, Gi or Ti
// (powers of 1024), off a unit.
func splitPrefix(unit string) (factor float64, rest string) {
	if unit == "" {
		return 1, ""
	}
	power := float64(1 + strings.Index("KMGT", strings.ToUpper(unit[:1])))
	if power == 0 {
		return 1, unit
	}
	if rest, binary := strings.CutPrefix(unit[1:], "i"); binary {
		return math.Pow(1024, power), rest
	}
	return math.Pow(1000, power), unit[1:]
}

// ParseBitRate reads a positive rate such as 9600, 64k, 1.5Mbps or 10Mbit/s.
// A capital B, as in 1MB/s, means bytes.
func ParseBitRate(text string) (BitRate, error) {
	number, unit, ok := splitQuantity(text)
	factor, unit := splitPrefix(unit)
	switch unit {
	case "B/s", "Bps":
		factor *= 8
	case "", "b", "b/s", "bps":
	default:
		unit = strings.TrimSuffix(strings.ToLower(unit), "/s")
		ok = ok && (unit == "bit" || unit == "bits")
	}
	if rate := number * factor; ok && rate > 0 && !math.IsInf(rate, 0) {
		return BitRate(rate), nil
	}
	return 0, fmt.Errorf("%q is not a bit rate above zero, such as 9600, 64k, 1.5Mbps or 10G", text)
}

// ParseBytes reads a size such as 1500B, 1000bit, 64kB or 256MiB and returns
// it in bytes. The unit is required, since bits and bytes are both usual.
func ParseBytes(text string) (float64, error) {
	number, unit, ok := splitQuantity(text)
	factor, unit := splitPrefix(unit)
	switch lower := strings.ToLower(unit); {
	case unit == "B" || lower == "byte" || lower == "bytes":
	case lower == "bit" || lower == "bits":
		factor /= 8
	case ok && (unit == "" || unit == "b"):
		stem := strings.TrimSuffix(strings.TrimSpace(text), "b")
		return 0, fmt.Errorf("%q needs a unit: %sB for bytes or %sbit for bits", text, stem, stem)
	default:
		ok = false
	}
	if size := number * factor; ok && !math.IsInf(size, 0) {
		return size, nil
	}
	return 0, fmt.Errorf("%q is not a size, such as 1500B, 1000bit or 64kB", text)
}

var secondsPerUnit = map[string]float64{
	"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1, "sec": 1,
	"m": 60, "min": 60, "h": 3600, "d": 86400,
}

// ParseSeconds reads a time span that is not negative, such as 104ms, 2.5s
// or 1h30m, and returns it in seconds. Only 0 needs no unit.
func ParseSeconds(text string) (float64, error) {
	number, unit, ok := splitQuantity(text)
	switch factor := secondsPerUnit[unit]; {
	case ok && factor >= 1 && !math.IsInf(number*factor, 0):
		return number * factor, nil
	case ok && factor > 0 && factor < 1:
		return number / math.Round(1/factor), nil // 104/1000 rounds once, 104×0.001 twice
	case ok && unit == "" && number == 0:
		return 0, nil
	case ok && unit == "":
		return 0, fmt.Errorf("%q needs a unit: %[2]ss or %[2]sms, say", text, strings.TrimSpace(text))
	}
	if span, err := time.ParseDuration(text); err == nil && span >= 0 {
		return span.Seconds(), nil
	}
	return 0, fmt.Errorf("%q is not a time span, such as 250us, 10ms, 2s or 1h30m", text)
}
