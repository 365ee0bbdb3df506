package replay

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/trace"
)

const (
	roughly = 1.02 // how near a rough answer comes, as a ratio
	// searchCores is fixed, so that the values tried do not depend on the machine.
	searchCores = 2
)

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
	replayed    Result                      // the slowest link with no buffer limit that met the targets
}

// run returns the value and its replay.
func (h *sizeSearch) run() (float64, Result, error) {
	value, result, err := h.upTo(h.most)
	for err == nil && h.margin != nil && !h.sizing.Rough && h.margin(value) >= h.least {
		smaller := h.margin(value)
		better, met, failure := h.confirm(smaller)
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
		result, met, err := h.confirm(n.value())
		if err == nil && !met && n == top {
			err = ErrUnreachable
		}
		if met || err != nil {
			return n.value(), result, err
		}
	}
}

// A sizeBracket is the highest notch known to miss the targets and the lowest
// known to meet them. Each starts just outside the range searched.
type sizeBracket struct {
	bottom, top notch
	missed, met notch
	// The excess at each: the largest ratio of a delay to its limit. It is 0
	// where a probe gave only a verdict.
	missedExcess, metExcess float64
}

func (b *sizeBracket) closed() bool { return b.missed >= b.bottom && b.met <= b.top }

// narrow returns a notch that meets the targets while the one before it does
// not, or top + 1 if even top misses.
func (h *sizeSearch) narrow(bottom, top notch) (notch, error) {
	lanes, try := 1, h.tryWithBuffer
	if h.monotone {
		lanes, try = lanesAtOnce, h.tryUnlimited
	}
	if !h.sizing.Rough { // rough searches run beside others, and any other has the cores to itself
		lanes *= searchCores
	}
	b := &sizeBracket{bottom: bottom, top: top, missed: bottom - 1, met: top + 1}
	low, high := max(h.near.Low, h.least), max(h.near.High, h.least)
	reach, before := max(high/low, 1.2), notch(math.MaxInt32)
	for b.met-b.missed > 1 && !(h.sizing.Rough && b.closed() && b.met.value() < roughly*b.missed.value()) {
		width := b.met - b.missed
		switch {
		case b.closed():
			// Interpolation must earn its place by halving the bracket.
			low, high = b.inside(lanes, width <= before/2, h.sizing.Rough)
		case b.missed >= bottom:
			// Until the answer is hemmed in, look ever farther beyond the guess.
			// Delay falls at least as fast as the rate rises, which bounds it.
			low, high = b.missed.value(), b.missed.value()*cmp.Or(b.missedExcess*b.missedExcess*roughly, reach)
			reach = min(reach*reach*reach, fastestSized)
		case b.met <= top:
			low, high = b.met.value()/reach, b.met.value()
			reach = min(reach*reach*reach, fastestSized)
		}
		if err := try(b, notchesBetween(low, high, lanes, b.missed+1, b.met-1)); err != nil {
			return 0, err
		}
		before = width
	}
	return b.met, nil
}

// inside returns where to look in a closed bracket: around the point at which
// log excess, as a line in log rate, crosses zero, or else everywhere.
func (b *sizeBracket) inside(lanes int, interpolate, rough bool) (low, high float64) {
	low, high = b.missed.value(), b.met.value()
	if !interpolate || !(b.metExcess > 0 && b.missedExcess > b.metExcess) || b.met-b.missed <= notch(lanes+1) {
		return low, high
	}
	width := math.Log(high / low)
	centre := low * math.Exp(width*math.Log(b.missedExcess)/math.Log(b.missedExcess/b.metExcess))
	// The tries lie no closer than the answer needs them.
	finest := math.Log((notchAbove(centre) + 1).value() / notchAbove(centre).value())
	if rough {
		finest = math.Log(roughly) / 2
	}
	spread := math.Exp(max(width*min(width, 0.3), finest*float64(lanes+1)/2))
	return max(low, centre/spread), min(high, centre*spread)
}

// tryUnlimited replays rising rates in one pass, and narrows the bracket.
func (h *sizeSearch) tryUnlimited(b *sizeBracket, tries []notch) error {
	rates := make([]trace.BitRate, len(tries))
	for i, n := range tries {
		rates[i] = trace.BitRate(n.value())
	}
	results, err := Curve(h.ctx, h.store, rates)
	for i, result := range results {
		excess := h.excess(result.Outcome)
		if excess <= 1 {
			b.met, b.metExcess, h.replayed = tries[i], excess, result
			break
		}
		b.missed, b.missedExcess = tries[i], excess
	}
	return err
}

// excess returns the largest ratio of a delay to its limit. A percentile counts
// as the most that the histogram's could stand for, so that the true one keeps
// the limit too.
func (h *sizeSearch) excess(o Outcome) (most float64) {
	const histogramError = 1.004
	for _, t := range h.sizing.Targets {
		switch t.Kind {
		case MeanDelayTarget:
			most = max(most, t.Of(o)/t.DelaySeconds)
		case PercentileTarget:
			most = max(most, min(histogramError*t.Of(o), o.MaxDelaySeconds)/t.DelaySeconds)
		}
	}
	return most
}

func (h *sizeSearch) tryWithBuffer(b *sizeBracket, tries []notch) error {
	met := make([]bool, len(tries))
	err := parallel.Each(len(tries), searchCores, func(i int) (err error) {
		met[i], err = probeDropTail(h.ctx, h.store, h.link(tries[i].value()), h.sizing.Targets)
		return err
	})
	for i, n := range tries {
		if met[i] {
			b.met = n
			break
		}
		b.missed = n
	}
	return err
}

// confirm replays the link, and reports whether it meets the targets. A rate
// must also do so as it is read back from text, which may differ in the last
// bit and so turn a tie.
func (h *sizeSearch) confirm(value float64) (result Result, met bool, err error) {
	link, z := h.link(value), h.sizing
	if result = h.replayed; result.LinkRate != link.Rate {
		result, err = Run(h.ctx, h.store, link)
	}
	if err != nil || !z.metBy(result.Outcome) {
		return result, false, err
	}
	const lastBits = 1e-15
	read, _ := trace.ParseBitRate(human.BitRate(float64(link.Rate)))
	if z.Rough || read >= link.Rate || read < link.Rate*(1-lastBits) {
		return result, true, nil
	}
	link.Rate = read
	again, err := Run(h.ctx, h.store, link)
	return result, z.metBy(again.Outcome), err
}
