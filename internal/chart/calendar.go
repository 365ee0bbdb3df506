package chart

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/traceq/traceq/internal/human"
)

// An axis that reaches longSeconds counts in minutes, hours, days or years.
const longSeconds = 1000

type timeUnit struct {
	seconds float64
	suffix  string
}

var (
	shortUnits = []timeUnit{{1e-9, " ns"}, {1e-6, " µs"}, {1e-3, " ms"}, {1, " s"}}
	longUnits  = []timeUnit{{60, " min"}, {3600, " h"}, {86400, " days"}, {365.25 * 86400, " years"}}
)

func singular(label string) string {
	if label == "1 days" || label == "1 years" {
		return strings.TrimSuffix(label, "s")
	}
	return label
}

// calendarTicks labels a log axis of time with the roundest spans that keep
// their distance: whole units first, then tens of them, and so on.
func (s scale) calendarTicks(most int) (ticks []plot.Tick) {
	units, apart := slices.Concat(shortUnits, longUnits), (s.high-s.low)/float64(most)
	for _, count := range []float64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 2, 5, 20, 50, 200} {
		for i, unit := range units {
			at := math.Log10(count * unit.seconds)
			outgrown := i+1 < len(units) && count*unit.seconds > 0.99*units[i+1].seconds
			crowded := slices.ContainsFunc(ticks, func(t plot.Tick) bool { return math.Abs(t.Value-at) < apart })
			if s.low <= at && at <= s.high && !outgrown && !crowded {
				ticks = append(ticks, plot.Tick{Value: at, Label: singular(human.Number(count) + unit.suffix)})
			}
		}
	}
	slices.SortFunc(ticks, func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
	return ticks
}
