package filter

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// maxWrappers is how many tags and labels are looked under for a warning.
const maxWrappers = 6

// longestQuoted is the longest expression that a warning repeats, in bytes.
const longestQuoted = 100

// warningCounts tally where tcpdump's meaning is probably not the user's.
type warningCounts struct {
	short          int
	strayShift     bool
	encapsulations []*encapsulation
}

// wrappers are what hides a packet's IP header, outermost first.
type wrappers [maxWrappers]wrapper

// An encapsulation counts the packets under one series of wrappers that the
// expression would have judged otherwise, had it looked inside.
type encapsulation struct {
	link         packet.LinkType
	wrappers     wrappers
	outerType    uint32
	inside       test
	missed, kept int
}

func (f *Filter) noteEncapsulation(picked bool) {
	p, data := f.current, f.frame.data
	if p.start.typeAt == 0 && p.link != packet.LinuxSLL2 || int64(len(data)) < p.start.networkAt {
		return
	}
	outerType := uint32(binary.BigEndian.Uint16(data[p.start.typeAt:]))
	if outerType == typeIPv4 {
		return
	}
	found := wrappersOf(outerType, data[p.start.networkAt:], &p.start)
	if found[0] == 0 {
		return
	}
	h := f.encapsulationOf(found, outerType)
	switch inside := f.frame.passes(h.inside); {
	case inside && !picked:
		h.missed++
	case picked && !inside && !f.frame.short:
		h.kept++
	}
}

func wrappersOf(etherType uint32, rest []byte, l *layout) (found wrappers) {
	if l.isPPP() && etherType == pppProtocol(typeMPLS) {
		etherType = typeMPLS
	} else if l.isPPP() || !l.hasEtherType() && etherType != typeMPLS {
		return found
	}
	for i := 0; i < maxWrappers && len(rest) >= 4; i, rest = i+1, rest[4:] {
		switch etherType {
		case typeVLAN, typeQinQ, typeOldQinQ:
			found[i], etherType = vlanTag, uint32(binary.BigEndian.Uint16(rest[2:]))
		case typeMPLS:
			if found[i] = mplsLabel; rest[2]&1 == 1 {
				return found
			}
		case typePPPoESession:
			found[i] = pppoeSession
			return found
		default:
			return found
		}
	}
	return found
}

func (f *Filter) encapsulationOf(found wrappers, outerType uint32) *encapsulation {
	for _, h := range f.encapsulations {
		if h.wrappers == found && h.link == f.current.link {
			return h
		}
	}
	l := f.current.start
	for _, w := range found {
		if w != 0 {
			wrapperKinds[w].step(&l, anyID)
		}
	}
	// A test that has no meaning inside, as "arp" under MPLS, compiles to false.
	h := &encapsulation{link: f.current.link, wrappers: found, outerType: outerType, inside: f.root(&l)}
	f.encapsulations = append(f.encapsulations, h)
	return h
}

// Warnings says where tcpdump's meaning may have surprised, on the packets
// matched so far.
func (f *Filter) Warnings() []trace.Warning {
	warnings := f.encapsulationWarnings()
	if f.strayShift {
		warnings = append(warnings, warn.New(warn.FilterShifted))
	}
	if n := f.short; n > 0 {
		warnings = append(warnings, warn.New(warn.FilterShort{Packets: n}))
	}
	return warnings
}

func (f *Filter) encapsulationWarnings() []trace.Warning {
	missed, kept := 0, 0
	for _, h := range f.encapsulations {
		missed, kept = missed+h.missed, kept+h.kept
	}
	if missed+kept == 0 {
		return nil
	}
	usual := slices.MaxFunc(f.encapsulations, func(a, b *encapsulation) int {
		return cmp.Compare(a.missed+a.kept, b.missed+b.kept)
	})
	facts := warn.FilterTagged{
		Wrapper: wrapperKinds[usual.wrappers[0]].name, Missed: missed, Kept: kept, Pattern: usual.remedy("FILTER"),
	}
	if quotable(f.expression) {
		facts.Remedy = usual.remedy(f.expression)
	}
	return warn.One(facts)
}

// remedy returns an expression that applies the given one both to plain
// packets and under h's wrappers.
func (h *encapsulation) remedy(expression string) string {
	plain, inside := "("+expression+")", ""
	if h.kept > 0 {
		plain = fmt.Sprintf("(not ether proto %#x and %s)", h.outerType, plain)
	}
	for _, w := range h.wrappers {
		if w != 0 {
			inside += wrapperKinds[w].keyword + " and "
		}
	}
	return fmt.Sprintf("%s or (%s(%s))", plain, inside, expression)
}

// quotable reports whether an expression is short and names no address, so
// that a warning may repeat it.
func quotable(expression string) bool {
	tokens, _ := lex(expression)
	return len(expression) <= longestQuoted && human.Printable(expression) == expression &&
		!slices.ContainsFunc(tokens, namesAddress)
}

func namesAddress(token string) bool {
	return token == "host" || token == "net" || strings.ContainsAny(token, ".:") && token != ":" ||
		parseMAC(token) != nil
}
