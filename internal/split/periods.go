package split

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/traceq/traceq/trace"
)

// periods cuts at multiples of the length from the input's first packet, and
// passes over periods without packets. Past the first top, the rest are one.
func (c *copier) periods(ctx context.Context, length time.Duration, top int) ([]Part, error) {
	whole, err := c.whole(ctx)
	if err != nil {
		return nil, err
	}
	var parts []Part
	for rest := whole; rest.Len() > 0; {
		start := time.Duration(rest.First() - whole.Origin()).Truncate(length)
		further := time.Duration(rest.Last()-whole.Origin()).Truncate(length) - start
		part, end := Part{Name: offset(start) + "-" + offset(start+length)}, rest.Len()
		if further > 0 && len(parts) == top {
			part = Part{Name: Other, Merged: int(further/length) + 1}
		} else if further > 0 {
			if end, err = rest.Search(whole.Origin() + int64(start+length)); err != nil {
				return nil, err
			}
		}
		if part.Store, err = rest.Slice(0, end); err != nil {
			return nil, err
		}
		if part.Store, err = c.countPeriod(ctx, part.Store, start, length, end == rest.Len()); err != nil {
			return nil, err
		}
		if rest, err = rest.Slice(end, rest.Len()); err != nil {
			return nil, err
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// countPeriod gives a period its own counts: of directions from its packets,
// and of duplicates from the packets that it was made from.
func (c *copier) countPeriod(ctx context.Context, period *trace.Store, start, length time.Duration,
	last bool) (*trace.Store, error) {
	period, err := Count(ctx, period)
	if err != nil || !c.reshapes {
		return period, err
	}
	from, to := period.Origin()+int64(start), period.Origin()+int64(start+length)
	if last {
		to = math.MaxInt64
	}
	captured, err := c.store.Between(from, to)
	if err == nil {
		captured, err = Count(ctx, captured)
	}
	source := period.Source()
	source.Wire = captured.Source().Wire
	return period.WithSource(source), err
}

// offset writes a duration as --from takes it, without units that are zero.
func offset(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
