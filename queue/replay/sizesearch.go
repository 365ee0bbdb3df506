package replay

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/traceq/traceq/trace"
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

// A sizeSearch finds the least value, a rate or a buffer, that meets targets.
type sizeSearch struct {
	ctx         context.Context
	store       *trace.Store
	sizing      Sizing
	link        func(value float64) Link
	least, most float64
	near        trace.Interval
	monotone    bool                        // the links have no buffer limit
	margin      func(value float64) float64 // a smaller value that must miss; nil if it surely does
}

// run returns the value and its replay.
func (h *sizeSearch) run() (float64, Result, error) {
	value, result, err := h.upTo(h.most)
	for err == nil && h.margin != nil && !h.sizing.Rough && h.margin(value) >= h.least {
		smaller := h.margin(value)
		better, met, failure := h.sizing.confirm(h.ctx, h.store, h.link(smaller))
		if !met || failure != nil {
			return value, result, failure
		}
		h.near = trace.Interval{Low: h.margin(smaller), High: smaller}
		before := value
		if value, result, err = h.upTo(smaller); errors.Is(err, ErrUnreachable) || err == nil && value >= before {
			value, result, err = smaller, better, nil
		}
	}
	return value, result, err
}

// upTo searches the notches as far as the first that is not below most.
func (h *sizeSearch) upTo(most float64) (float64, Result, error) {
	top := notchAbove(most)
	n, err := h.narrow(notchAbove(h.least), top)
	if err != nil {
		return 0, Result{}, err
	}
	// Probes count exactly, while a replay's percentiles come from a
	// histogram. Both must agree that the target is met.
	n = min(n, top)
	for tried := 0; ; n, tried = min(n+1<<(tried/2), top), tried+1 {
		result, met, err := h.sizing.confirm(h.ctx, h.store, h.link(n.value()))
		if err == nil && !met && n == top {
			err = ErrUnreachable
		}
		if met || err != nil {
			return n.value(), result, err
		}
	}
}

// narrow returns a notch that meets the targets while the one before it does
// not, or top + 1 if even top misses.
func (h *sizeSearch) narrow(bottom, top notch) (notch, error) {
	const roughly = 1.02
	lanes := 1
	if h.monotone {
		lanes = lanesAtOnce
	}
	missed, met := bottom-1, top+1
	low, high := max(h.near.Low, h.least), max(h.near.High, h.least)
	for reach := max(high/low, 1.2); met-missed > 1; {
		if h.sizing.Rough && met <= top && met.value() < roughly*missed.value() {
			break
		}
		// Until the answer is hemmed in, look ever farther beyond the guess.
		switch {
		case missed >= bottom && met <= top:
			low, high = missed.value(), met.value()
		case missed >= bottom:
			low, high = missed.value(), missed.value()*reach
			reach = min(reach*reach*reach, fastestSized)
		case met <= top:
			low, high = met.value()/reach, met.value()
			reach = min(reach*reach*reach, fastestSized)
		}
		tries := notchesBetween(low, high, lanes, missed+1, met-1)
		first, err := h.firstToMeet(tries)
		if err != nil {
			return 0, err
		}
		if first < len(tries) {
			met = tries[first]
		}
		if first > 0 {
			missed = tries[first-1]
		}
	}
	return met, nil
}

// notchesBetween cuts the span from low to high into count + 1 equal ratios.
func notchesBetween(low, high float64, count int, first, last notch) []notch {
	notches := make([]notch, count)
	for i := range notches {
		x := low * math.Pow(high/low, float64(i+1)/float64(count+1))
		notches[i] = min(max(notchAbove(x), first), last)
	}
	return slices.Compact(notches)
}

// firstToMeet returns the index of the first notch that meets the targets, or
// their number if none does.
func (h *sizeSearch) firstToMeet(tries []notch) (int, error) {
	probes := make([]sizeProbe, len(tries))
	for i, n := range tries {
		probes[i] = newSizeProbe(h.store, h.link(n.value()), h.sizing.Targets)
	}
	pass := probeDropTail
	if h.monotone {
		pass = probeUnlimited
	}
	if err := pass(h.ctx, h.store, probes); errors.Is(err, errAllMissed) {
		return len(tries), nil
	} else if err != nil {
		return 0, err
	}
	first := 0
	for first < len(probes) && probes[first].missed() {
		first++
	}
	return first, nil
}
