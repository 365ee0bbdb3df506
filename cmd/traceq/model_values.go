package main

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/stats/eventrate"
	"github.com/traceq/traceq/trace"
)

// modelGroupedNumber matches 1,500 and 12,000/h, which may well be one number.
var modelGroupedNumber = regexp.MustCompile(`^\d{1,3}(,\d{3})+(\.\d*)?([^,\d][^,]*)?$`)

// modelListFlag takes values between commas, and adds to them when repeated.
func modelListFlag(target *[]float64, kind string, parse func(string) (float64, error)) pflag.Value {
	return flagOf(target, kind, func(text string) ([]float64, error) {
		if modelGroupedNumber.MatchString(text) {
			return nil, fmt.Errorf("this could be one number or a list; write %s, or repeat the flag for each value",
				strings.ReplaceAll(text, ",", ""))
		}
		values, err := parseList(text, parse)
		return append(*target, values...), err
	})
}

// modelChanceFlag takes a probability that a queue can reach: not 0, and not 1.
func modelChanceFlag(target *float64) pflag.Value {
	return flagOf(target, "SHARE", func(text string) (float64, error) {
		p, err := human.ParseShare(text)
		if err != nil || p == 0 || p >= 1 {
			return 0, fmt.Errorf("%q is not a probability above 0 and below 1, such as 0.01, 1e-6 or 2%%", text)
		}
		return p, nil
	})
}

// modelOptional is for flags whose zero differs from their absence.
func modelOptional(parse func(string) (float64, error)) func(string) (*float64, error) {
	return func(text string) (*float64, error) {
		value, err := parse(text)
		return &value, err
	}
}

func parseModelBuffer(text string) (int, error) {
	packets, err := human.ParseCount(strings.TrimSuffix(text, "p"), 1, human.MaxCount)
	if err != nil {
		return 0, fmt.Errorf("%w; the formulas count a buffer in packets", err)
	}
	return packets, nil
}

func parseModelServiceRate(text string) (float64, error) {
	rate, err := positive(eventrate.Parse)(text)
	return 1 / rate, err
}

// parseModelInstant reads a bare number as seconds, the unit of --arrival-rate.
func parseModelInstant(text string) (float64, error) {
	if seconds, err := human.ParseNumber(text); err == nil {
		return seconds, nil
	}
	return trace.ParseSeconds(text)
}

// parseModelDistance returns the propagation time.
func parseModelDistance(text string) (float64, error) {
	const metresPerSecond = 2e8 // of a signal in fibre or copper, as usually rounded
	digits, hasUnit := strings.CutSuffix(text, "m")
	digits, kilo := strings.CutSuffix(digits, "k")
	metres, err := human.ParseNumber(digits)
	if kilo {
		metres *= 1000
	}
	if err != nil || !hasUnit || math.IsInf(metres, 0) {
		return 0, fmt.Errorf("%q is not a distance, such as 1000km or 90m", text)
	}
	return metres / metresPerSecond, nil
}

func parseModelStates(text string) ([]int, error) {
	const mostStates = 1000 // each costs a sum over the distribution
	var states []int
	for item := range strings.SplitSeq(text, ",") {
		first, last, isRange := strings.Cut(item, "-")
		if !isRange {
			last = first
		}
		from, errFrom := human.ParseCount(first, 0, human.MaxCount)
		to, errTo := human.ParseCount(last, from, human.MaxCount)
		switch {
		case errFrom != nil || errTo != nil:
			return nil, fmt.Errorf("%q is neither a whole number from 0 nor a rising range such as 0-10", item)
		case len(states)+to-from >= mostStates:
			return nil, fmt.Errorf("the list is too long; ask for at most %d at a time", mostStates)
		}
		for n := from; n <= to; n++ {
			states = append(states, n)
		}
	}
	return states, nil
}
