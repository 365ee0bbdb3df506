// Package threshold finds the least value that passes a costly test whose
// outcome is noisy near that value, as a simulation of TCP is.
package threshold

import (
	"context"
	"errors"
	"math"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/trace"
)

// The search ends with one of these if it leaves its bounds.
var (
	ErrNever  = errors.New("no value passes")
	ErrAlways = errors.New("every value passes")
)

const (
	// AtOnce tests run side by side. It is fixed, so that the values tried do
	// not depend on the machine, and it bounds the memory.
	AtOnce = 2
	// Step is the ratio of neighbours in the survey.
	Step = 1.03
	// doublings is how far the bracket is sought before the strides lengthen.
	doublings = 10
)

// A Search tries values of three significant digits.
type Search struct {
	Passes             func(ctx context.Context, value float64) (bool, error)
	Start, Least, Most float64
	Within             float64 // the ratio to which the bracket is narrowed, above 1
	Survey             int     // values to try on either side of the bracket, each a Step farther
}

// A Found is a threshold.
type Found struct {
	Value float64
	// Range runs from the least value that passed to the one beyond the
	// greatest that failed. Without noise both are Value.
	Range trace.Interval
}

// Run brackets the threshold and narrows the bracket. One lucky or unlucky test
// misleads that, so it then surveys the values around, and puts the threshold
// where as many pass below it as fail above it.
func (s Search) Run(ctx context.Context) (Found, error) {
	low, high, err := s.bracket(ctx)
	for err == nil && high > low*s.Within {
		third := math.Cbrt(high / low)
		values, width := []float64{round(low * third), round(high / third)}, high/low
		var passed []bool
		if passed, err = s.try(ctx, values); err != nil {
			break
		}
		switch {
		case passed[0]:
			high = values[0]
		case passed[1]:
			low, high = values[0], values[1]
		default:
			low = values[1]
		}
		if high/low >= width { // no three digits lie between
			break
		}
	}
	if err != nil {
		return Found{}, err
	}
	return s.survey(ctx, high)
}

// bracket returns a value that fails and a greater one that passes.
func (s Search) bracket(ctx context.Context) (low, high float64, err error) {
	values := []float64{round(s.Start), round(2 * s.Start)}
	for tried := 0; ; tried += AtOnce {
		passed, err := s.try(ctx, values)
		if err != nil {
			return 0, 0, err
		}
		switch {
		case passed[0]:
			high = values[0]
		case passed[1]:
			return values[0], values[1], nil
		default:
			low = values[1]
		}
		stride := math.Exp2(float64(1 + tried/doublings*3))
		switch {
		case low > 0 && high > 0:
			return low, high, nil
		case low >= s.Most:
			return 0, 0, ErrNever
		case low > 0:
			values = []float64{round(low * stride), round(low * stride * stride)}
		case high <= s.Least:
			return 0, 0, ErrAlways
		default:
			values = []float64{round(high / stride / stride), round(high / stride)}
		}
	}
}

func (s Search) survey(ctx context.Context, centre float64) (Found, error) {
	at := func(steps int) float64 { return round(centre * math.Pow(Step, float64(steps))) }
	var steps []int
	var values []float64
	for i := 1; i <= s.Survey; i++ {
		steps, values = append(steps, -i, i), append(values, at(-i), at(i))
	}
	passed, err := s.try(ctx, values)
	if err != nil {
		return Found{}, err
	}
	var shift, first, last int
	for i, step := range steps {
		if step < 0 && passed[i] {
			shift, first = shift-1, step
		} else if step > 0 && !passed[i] {
			shift, last = shift+1, step+1
		}
	}
	return Found{at(shift), trace.Interval{Low: at(first), High: at(last)}}, nil
}

func (s Search) try(ctx context.Context, values []float64) ([]bool, error) {
	passed := make([]bool, len(values))
	return passed, parallel.Each(len(values), AtOnce, func(i int) (err error) {
		passed[i], err = s.Passes(ctx, values[i])
		return err
	})
}

func round(x float64) float64 { return human.Round(x, human.Digits) }
