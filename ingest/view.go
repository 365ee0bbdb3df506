package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/traceq/traceq/ingest/internal/wire"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/read/capture"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// mostInterfaces is what a packet's header can number. The last stands for all further ones.
const mostInterfaces = 1 << 16

// interfaceNumber numbers the interfaces of all the files. Those with one name share a number.
func (s *session) interfaceNumber(i *capture.Interface) uint16 {
	name := cmp.Or(i.Name, fmt.Sprint(i.Index))
	number, known := s.interfaceNumbers[name]
	if !known {
		number = uint16(min(len(s.interfaces), mostInterfaces-1))
		s.interfaces, s.interfaceNumbers[name] =
			append(s.interfaces, wire.Interface{Name: name, LinkRate: i.Speed}), number
	}
	return number
}

// foundSides returns the sides that the packets show by themselves, or nil.
func (s *session) foundSides() *trace.Sides {
	return s.examiner.finder.Sides(func(number uint16) string { return human.Printable(s.interfaces[number].Name) })
}

// addExamined adds to the source what the examiner found.
func (s *session) addExamined(source *trace.Source, used []capture.Interface) {
	e := s.examiner
	source.Tags, source.By, source.Sides = e.tagger.Tags(s.interfaces), s.By, s.foundSides()
	if e.local != nil {
		source.Sides = e.local.Sides()
	} else if e.finder != nil {
		if share, tooMany := e.finder.Misfits(); tooMany {
			source.Warnings = append(source.Warnings, warn.New(warn.SidesChanged{Share: share}))
		}
	}
	if slices.Contains(wire.Keys, s.By) && e.tagger.Full() {
		source.Warnings = append(source.Warnings, warn.New(warn.TooManyParts))
	}
	if source.Sides != nil {
		source.Sides.In, source.Sides.Out = e.inbound, e.labelled-e.inbound // until [split.Count] finds any aside
		source.Sides.InRate = commonSpeed(used, func(i capture.Interface) trace.BitRate { return i.ReceiveSpeed })
		source.Sides.OutRate = commonSpeed(used, func(i capture.Interface) trace.BitRate { return i.SendSpeed })
	}
}

// addGlance adds what the first packets show of duplicates, where no more were examined.
func (s *session) addGlance(source *trace.Source, first trace.Batch, all bool) {
	counts := split.CountWire(first, s.examiner.tagger.Tags(nil))
	if all && s.window == nil {
		source.Wire = &counts
	}
	if counts.Duplicates > 0 {
		facts := warn.Duplicates{Packets: counts.Duplicates, Of: len(first.Tags), Partly: source.Wire == nil}
		source.Warnings = append(source.Warnings, warn.New(facts))
	}
}

// view applies Direction and View to the packets in the window.
func (s *session) view(ctx context.Context, store *trace.Store) (*trace.Store, error) {
	if !s.examines {
		return store, nil
	}
	store, err := split.Count(ctx, store)
	if err != nil {
		return nil, err
	}
	source := store.Source()
	if s.Local != "" && (source.Sides == nil || s.examiner.local.Crossing == 0) {
		return nil, s.sidesError(store, fmt.Errorf("no packet passes between --local %s and another side", s.Local))
	}
	if source.Wire != nil && source.Wire.Duplicates > 0 {
		store = store.WithWarnings(warn.New(warn.Duplicates{Packets: source.Wire.Duplicates, Of: store.Len()}))
	}
	if sides := source.Sides; sides != nil && sides.In+sides.Out < store.Len() {
		store = store.WithWarnings(warn.New(warn.NeitherDirection{
			Packets: store.Len() - sides.In - sides.Out, Of: store.Len(), Loopback: s.Local == "",
		}))
	}
	if s.Direction != "" {
		if store, err = s.oneWay(ctx, store); err != nil {
			return nil, err
		}
	}
	if trace.View(s.View) == trace.Wire {
		return split.Wire(ctx, store)
	}
	return store, nil
}

func (s *session) oneWay(ctx context.Context, store *trace.Store) (*trace.Store, error) {
	if store.Source().Sides == nil {
		return nil, s.sidesError(store, errors.New("it has no two sides for --direction to choose from"))
	}
	way, err := split.OneWay(ctx, store, s.Direction)
	if way == nil && err == nil {
		err = s.sidesError(store, fmt.Errorf("no packets go in the direction %q", s.Direction))
	}
	return way, err
}

// sidesError adds the sides that were found.
func (s *session) sidesError(store *trace.Store, cause error) error {
	failure := &trace.InputError{File: s.name(), Err: cause, Hint: "sides need a capture with packet headers"}
	if !store.Has(trace.Tags) {
		return failure
	}
	sides := s.foundSides()
	if s.examiner.local != nil && s.examiner.local.Crossing > 0 {
		sides = store.Source().Sides
	}
	if hosts := s.examiner.busiest; sides != nil {
		const nobody = "no IP host"
		failure.Hint = fmt.Sprintf("the sides found are ours, %s, and theirs, %s",
			cmp.Or(sides.Ours, nobody), cmp.Or(sides.Theirs, nobody))
	} else if hosts != "" {
		failure.Hint = "no sides were found among " + hosts + "; give ours as --local"
	}
	return failure
}
