package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// A parsedFlag sets its target through a parser. Help shows no default for
// it, so a flag that has one says so in its own words.
type parsedFlag[T any] struct {
	target *T
	kind   string
	parse  func(string) (T, error)
	text   string
}

// flagOf returns a flag value; kind is what help calls the argument.
func flagOf[T any](target *T, kind string, parse func(string) (T, error)) pflag.Value {
	return &parsedFlag[T]{target: target, kind: kind, parse: parse}
}

func (f *parsedFlag[T]) String() string { return f.text }
func (f *parsedFlag[T]) Type() string   { return f.kind }

func (f *parsedFlag[T]) Set(text string) error {
	value, err := f.parse(text)
	if err == nil {
		*f.target, f.text = value, text
	}
	return err
}

// rateFlag takes a bit rate above zero, such as 10M.
func rateFlag(target *trace.BitRate) pflag.Value { return flagOf(target, "RATE", trace.ParseBitRate) }

// secondsFlag takes a span that may be zero, such as 10ms.
func secondsFlag(target *float64) pflag.Value { return flagOf(target, "TIME", trace.ParseSeconds) }

// positiveSecondsFlag takes a span above zero.
func positiveSecondsFlag(target *float64) pflag.Value {
	return flagOf(target, "TIME", positive(trace.ParseSeconds))
}

// durationFlag takes a span of whole nanoseconds. A Duration holds 292 years, and a span that is added to times less.
func durationFlag(target *time.Duration, least time.Duration, mostYears float64) pflag.Value {
	const year = 365.25 * 86400
	return flagOf(target, "TIME", func(text string) (time.Duration, error) {
		seconds, err := trace.ParseSeconds(text)
		span := time.Duration(math.Round(seconds * 1e9))
		if err == nil && (seconds > mostYears*year || span < least) {
			err = fmt.Errorf("%q is not from %s to %v years", text, human.Seconds(least.Seconds()), mostYears)
		}
		return span, err
	})
}

// eitherFlag takes one of two words.
func eitherFlag[T ~string](target *T, kind string, one, other T) pflag.Value {
	return flagOf(target, kind, func(text string) (T, error) {
		if word := T(strings.ToLower(text)); word == one || word == other {
			return word, nil
		}
		return "", fmt.Errorf("%q is neither %s nor %s", text, one, other)
	})
}

// bufferFlag takes a buffer in bytes, packets or time.
func bufferFlag(target *replay.Buffer) pflag.Value { return flagOf(target, "SIZE", replay.ParseBuffer) }

// parseBytes reads a size with its unit, or a bare number of bytes.
func parseBytes(text string) (float64, error) {
	if size, err := strconv.ParseFloat(text, 64); err == nil {
		return size, nil
	}
	return trace.ParseBytes(text)
}

// shareFlag takes a share above zero, such as 0.8 or 80%.
func shareFlag(target *float64) pflag.Value {
	return flagOf(target, "SHARE", positive(human.ParseShare))
}

// countFlag takes a whole number, such as 5000, 1e6 or 10M.
func countFlag(target *int, least int) pflag.Value {
	return flagOf(target, "N", func(text string) (int, error) { return human.ParseCount(text, least, human.MaxCount) })
}

// positive makes a parser of numbers that are not negative refuse zero too.
func positive(parse func(string) (float64, error)) func(string) (float64, error) {
	return func(text string) (float64, error) {
		value, err := parse(text)
		if err == nil && value == 0 {
			err = fmt.Errorf("%q must be above zero", text)
		}
		return value, err
	}
}

// wholeBytesFlag takes a whole number of bytes from least to most.
func wholeBytesFlag[T uint32 | int64](target *T, least, most T) pflag.Value {
	return flagOf(target, "SIZE", func(text string) (T, error) {
		size, err := parseBytes(text)
		if err == nil && (size != math.Trunc(size) || size < float64(least) || size > float64(most)) {
			err = fmt.Errorf("%q is not a whole number of bytes from %d to %d", text, least, most)
		}
		return T(size), err
	})
}

// parseList reads values between commas.
func parseList[T any](text string, parse func(string) (T, error)) (values []T, _ error) {
	for item := range strings.SplitSeq(text, ",") {
		value, err := parse(item)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// needArgs is the Args check of a command that takes from one to so many, and otherwise asks for them.
func needArgs(most int, ask string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) == 0 || len(args) > most {
			return errors.New(ask)
		}
		return nil
	}
}
