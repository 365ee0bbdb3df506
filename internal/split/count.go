package split

import (
	"context"
	"slices"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A tally counts packets by their direction and tag.
type tally struct {
	trace.WireCounts
	in, out int
}

// changes reports whether the link carried something else for packets with the tag.
func changes(t *trace.Tag) bool { return t.Duplicate || t.Added != 0 || t.Least != 0 || t.MSS != 0 }

// addWire counts a captured packet.
func (t *tally) addWire(tag *trace.Tag, length uint32) {
	t.Differs = t.Differs || changes(tag)
	if tag.Duplicate {
		t.Duplicates++
	} else if tag.MSS != 0 && linkLength(tag, length) > uint32(tag.Headers)+uint32(tag.MSS) {
		t.Segmented++
	}
}

// mayHave reports false if it is quick to tell that no packet of b has such a tag.
func mayHave(b trace.Batch, tags []trace.Tag, such func(*trace.Tag) bool) bool {
	_, largest := column.SumAndMax(b.Tags)
	if int(largest) >= min(len(b.Tags), len(tags)) {
		return true
	}
	for i := range tags[:largest+1] {
		if such(&tags[i]) {
			return true
		}
	}
	return false
}

// addWays counts the directions of a batch.
func (t *tally) addWays(b trace.Batch, tags []trace.Tag) {
	in, aside := column.CountTrue(b.Inbound), 0
	anyAside := b.Inbound != nil && mayHave(b, tags, func(t *trace.Tag) bool { return t.Aside })
	for i := 0; i < len(b.Tags) && anyAside; i++ {
		if tags[b.Tags[i]].Aside { // and so not inbound
			aside++
		}
	}
	t.in, t.out = t.in+in, t.out+len(b.Inbound)-in-aside
}

// noteIn writes the counts into a source, those of the wire view only if asked.
func (t *tally) noteIn(source *trace.Source, wire bool) {
	if source.Sides != nil {
		sides := *source.Sides
		sides.In, sides.Out, source.Sides = t.in, t.out, &sides
	}
	if wire {
		counts := t.WireCounts
		source.Wire = &counts
	}
}

// CountWire returns how the wire view differs from the captured packets of b.
func CountWire(b trace.Batch, tags []trace.Tag) trace.WireCounts {
	var t tally
	t.addCaptured(b, tags)
	return t.WireCounts
}

func (t *tally) addCaptured(b trace.Batch, tags []trace.Tag) {
	if !mayHave(b, tags, changes) {
		return
	}
	for i, number := range b.Tags {
		if number != 0 {
			t.addWire(&tags[number], b.Lengths[i])
		}
	}
}

// Count returns the store with the counts of its source brought into line with
// its packets: each direction's, and if they are as captured, the wire view's.
func Count(ctx context.Context, s *trace.Store) (*trace.Store, error) {
	source := s.Source()
	if !s.Has(trace.Tags) && !s.Has(trace.Directions) {
		return s, nil
	}
	var t tally
	captured := s.Has(trace.Tags|trace.Lengths) && source.View != trace.Wire
	counted := source.Sides == nil || source.Sides.In+source.Sides.Out == s.Len()
	if counted && !slices.ContainsFunc(source.Tags, func(t trace.Tag) bool { return t.Aside || changes(&t) }) {
		if captured {
			source.Wire = new(trace.WireCounts)
		}
		return s.WithSource(source), nil
	}
	err := s.Walk(ctx, trace.Lengths|trace.Directions|trace.Tags, func(b trace.Batch) error {
		if t.addWays(b, source.Tags); captured {
			t.addCaptured(b, source.Tags)
		}
		return nil
	})
	t.noteIn(&source, captured)
	return s.WithSource(source), err
}

// wireWarnings leaves out the doubts that the wire view has settled.
func wireWarnings(source trace.Source) (kept []trace.Warning) {
	for _, w := range source.Warnings {
		if facts, ok := warn.Find[warn.Duplicates]([]trace.Warning{w}); ok {
			facts.LeftOut = true
			w = warn.New(facts)
		}
		if !warn.Is[warn.Offload](w) || source.Wire == nil || source.Wire.Segmented == 0 {
			kept = append(kept, w)
		}
	}
	return kept
}
