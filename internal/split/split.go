// Package split divides a store into parts, each a store on which every stage
// runs unchanged, and gives its wire view.
//
// A period is a slice of the store. Any other part is a copy, so that walking it
// costs only its own packets. Copies share the store's memory budget and
// temporary file, and are closed with it. Two directions have no segments.
// Split a store before adding overhead.
package split

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// The keys by which a trace is split, besides a duration.
const (
	None      = "none"
	Direction = "direction"
	Interface = "interface"
	VLAN      = "vlan"
	DSCP      = "dscp"
	Protocol  = "protocol"
	Host      = "host"
	Port      = "port"
)

var keys = []string{Direction, Interface, VLAN, DSCP, Protocol, Host, Port, None}

// The names of parts that are not a key's value.
const (
	In    = "in"
	Out   = "out"
	All   = "all"   // the wire view of a trace in one queue
	Other = "other" // the parts past the top ones
)

// DefaultTop is how many parts have a name of their own, unless told otherwise.
const DefaultTop = 10

// Options say how to split a store.
type Options struct {
	// By is a key or a duration. But for None, Direction and a duration, it must
	// be what the store was read by.
	By   string
	Top  int        // past so many parts the rest are one; 0 means [DefaultTop]
	View trace.View // "" means [trace.Wire]
	// Omit is columns that the parts may do without, of Flows, Marks, Classes and Segments.
	Omit trace.Columns
}

// A Part is some of a trace's packets, at least one.
type Part struct {
	// Name is a direction, a value such as "10" or "tcp", or a period such as
	// "1h-2h". That of a host or an interface is private and untrusted.
	Name  string
	Store *trace.Store
	// Merged is how many parts the one named Other stands for, at least; else 0.
	Merged int
}

// Period returns the length of the periods that a key asks for, or 0 if it is
// a word. It is an error if it is neither.
func Period(by string) (time.Duration, error) {
	if slices.Contains(keys, by) {
		return 0, nil
	}
	seconds, err := trace.ParseSeconds(by)
	length := time.Duration(math.Round(min(seconds, math.MaxInt64/2e9) * 1e9))
	if err != nil || length <= 0 {
		return 0, fmt.Errorf("--by: %q is none of %s, nor a duration such as 1h", by, strings.Join(keys, ", "))
	}
	return length, nil
}

// Parts splits a store. Directions come as In and Out, periods in order, and
// other parts by falling bytes.
//
// By "" there are none. By None, and by Direction without two of them, there is
// one part if it would differ from the store, and otherwise none.
func Parts(ctx context.Context, s *trace.Store, opt Options) ([]Part, error) {
	if opt.By == "" {
		return nil, nil
	}
	period, err := Period(opt.By)
	if err == nil && s.Source().Counts != nil {
		return countsParts(s, opt.By)
	} else if err != nil || s.Len() == 0 {
		return nil, err
	}
	c, top := newCopier(s, cmp.Or(opt.View, trace.Wire)), cmp.Or(max(opt.Top, 0), DefaultTop)
	c.omit = opt.Omit
	switch source := s.Source(); {
	case period > 0:
		return c.periods(ctx, period, top)
	case opt.By == Direction && source.Sides != nil:
		if !source.Sides.Both() && !c.reshapes && source.Sides.In+source.Sides.Out == s.Len() {
			return nil, nil
		}
		return c.directions(ctx)
	case opt.By == Direction || opt.By == None:
		if !c.reshapes {
			return nil, nil
		}
		whole, err := c.whole(ctx)
		return []Part{{Name: All, Store: whole}}, err
	case source.By != opt.By || !s.Has(trace.Tags):
		return nil, fmt.Errorf("the trace cannot be split by %s, which needs a capture that was read for it", opt.By)
	}
	return c.tagged(ctx, top)
}

// Wire returns the packets as the link carried them, in both directions. That
// is the store itself if they are no different, or were not examined.
func Wire(ctx context.Context, s *trace.Store) (*trace.Store, error) {
	return newCopier(s, trace.Wire).whole(ctx)
}

// OneWay returns the packets of the direction In or Out, in the store's view.
// It is nil if there are none.
func OneWay(ctx context.Context, s *trace.Store, direction string) (*trace.Store, error) {
	parts, err := newCopier(s, trace.Captured).direction(ctx, direction)
	if len(parts) == 0 {
		return nil, err
	}
	return parts[0].Store, err
}

func (c *copier) whole(ctx context.Context) (*trace.Store, error) {
	if !c.reshapes {
		if c.source.View == c.store.Source().View {
			return c.store, nil
		}
		return c.store.WithSource(c.source), nil
	}
	parts, err := c.copy(ctx, []target{{packets: c.store.Len(), source: c.source}},
		func(_ trace.Batch, to []int32) { clear(to) })
	if len(parts) == 0 { // only duplicates were selected
		return c.store, err
	}
	return parts[0].Store, err
}

// directions copies In and Out at once. If there are both, the copies have no
// segments, since TCP cannot be followed one way.
func (c *copier) directions(ctx context.Context) ([]Part, error) {
	if c.source.Sides.Both() {
		c.omit |= trace.Segments
	}
	var parts [2][]Part
	group, ctx := errgroup.WithContext(ctx)
	for i, name := range [2]string{In, Out} {
		own := *c
		group.Go(func() (err error) {
			parts[i], err = own.direction(ctx, name)
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(parts[0], parts[1]), err
}

func (c *copier) direction(ctx context.Context, name string) ([]Part, error) {
	sides := c.source.Sides
	if sides == nil || !c.store.Has(trace.Directions) {
		return nil, nil
	}
	t := target{name: name, source: c.source, packets: c.store.Len()}
	places, rate := [2]int32{0, nowhere}, sides.OutRate // out, and in
	if name == In {
		places, rate = [2]int32{nowhere, 0}, sides.InRate
	}
	t.source.Selection.Direction, t.source.LinkRate = name, cmp.Or(rate, c.source.LinkRate)
	tags := c.source.Tags
	anyAside := slices.ContainsFunc(tags, func(t trace.Tag) bool { return t.Aside })
	return c.copy(ctx, []target{t}, func(b trace.Batch, to []int32) {
		for i, inbound := range column.Bytes(b.Inbound) {
			to[i] = places[inbound&1]
		}
		for i := 0; anyAside && i < len(b.Tags); i++ {
			if tags[b.Tags[i]].Aside {
				to[i] = nowhere
			}
		}
	})
}

// tagged splits by the parts that the tags name.
func (c *copier) tagged(ctx context.Context, top int) ([]Part, error) {
	tags := c.source.Tags
	type total struct {
		packets int
		bytes   uint64
	}
	byTag := make([]total, len(tags))
	err := c.store.Walk(ctx, trace.Lengths|trace.Tags, func(b trace.Batch) error {
		for i, tag := range b.Tags {
			byTag[tag].packets++
			byTag[tag].bytes += uint64(b.Lengths[i])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	totals, rates := map[string]total{}, map[string]trace.BitRate{}
	for i, tag := range tags {
		if sum := totals[tag.Part]; byTag[i].packets > 0 && (!c.reshapes || !tag.Duplicate) {
			totals[tag.Part] = total{sum.packets + byTag[i].packets, sum.bytes + byTag[i].bytes}
			if tag.LinkRate > 0 {
				rates[tag.Part] = tag.LinkRate
			}
		}
	}
	names := slices.SortedFunc(maps.Keys(totals), func(a, b string) int {
		return cmp.Or(cmp.Compare(totals[b].bytes, totals[a].bytes), cmp.Compare(a, b))
	})
	source := c.source
	if source.By == Interface {
		source.Warnings = slices.DeleteFunc(slices.Clone(source.Warnings), warn.Is[warn.SeveralInterfaces])
	}
	var targets []target
	other, places := target{name: Other, source: c.source}, map[string]int32{}
	for _, name := range names {
		if name == "" || len(targets) == top {
			other.packets, other.merged = other.packets+totals[name].packets, other.merged+1
			continue
		}
		source.LinkRate, places[name] = cmp.Or(rates[name], c.source.LinkRate), int32(len(targets))
		targets = append(targets, target{name: name, packets: totals[name].packets, source: source})
	}
	placeOf := make([]int32, len(tags))
	for i, tag := range tags {
		place, named := places[tag.Part]
		if placeOf[i] = place; !named {
			placeOf[i] = int32(len(targets))
		}
	}
	return c.copy(ctx, append(targets, other), func(b trace.Batch, to []int32) {
		for i, tag := range b.Tags {
			to[i] = placeOf[tag]
		}
	})
}
