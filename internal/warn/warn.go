// Package warn is the catalogue of traceq's warnings: one type for each, whose
// fields are the facts and whose say method holds its code and its sentence.
// One without facts is a [Fixed]. Each one's comment is its entry in the manual.
//
// Stages state facts with [New] and test for them with [Is] or [Has]. No other
// package writes a code, or reads or edits a message.
package warn

import (
	"fmt"
	"slices"

	"github.com/traceq/traceq/trace"
)

// Facts are what one kind of warning found.
type Facts interface {
	// say returns the code, which must not depend on the fields, and the
	// sentence. It passes every private name through the voice.
	say(v voice) (code, sentence string)
}

// A Fixed is a kind of warning that has no facts, and so always the same sentence.
type Fixed struct{ code, sentence string }

func (f Fixed) say(voice) (string, string) { return f.code, f.sentence }

// Code returns its code.
func (f Fixed) Code() string { return f.code }

// Is reports whether w is of this kind.
func (f Fixed) Is(w trace.Warning) bool { return w.Code == f.code }

// In reports whether any of the warnings is of this kind.
func (f Fixed) In(warnings []trace.Warning) bool { return slices.ContainsFunc(warnings, f.Is) }

// comparableFacts keeps == on a [trace.Warning] from panicking.
type comparableFacts interface {
	comparable
	Facts
}

// A statement is what a [trace.Warning] holds as its Facts.
type statement struct {
	facts   Facts
	subject string // what it is about, within its section; never private
	item    string // what is counted, if not packets
	others  int    // further files of which the like is true
}

func (s statement) String() string { return s.sentence(voice{}) }

func (s statement) sentence(v voice) string {
	v.item = s.item
	_, text := s.facts.say(v)
	if s.subject != "" {
		text = s.subject + ": " + text
	}
	if s.others > 0 {
		text += fmt.Sprintf(" (and the like for %s)", plural(s.others, "more file"))
	}
	return text
}

// New returns the warning that states the facts.
func New[F comparableFacts](facts F) trace.Warning {
	code, sentence := facts.say(voice{})
	return trace.Warning{Code: code, Message: sentence, Facts: statement{facts: facts}}
}

// One is [New] as a list.
func One[F comparableFacts](facts F) []trace.Warning { return []trace.Warning{New(facts)} }

// Code returns the code of a kind of warning.
func Code[F Facts]() string {
	var zero F
	code, _ := zero.say(voice{})
	return code
}

// Is reports whether w is of the given kind. It holds for stored warnings too.
func Is[F Facts](w trace.Warning) bool { return w.Code == Code[F]() }

// Has reports whether any of the warnings is of the given kind.
func Has[F Facts](warnings []trace.Warning) bool { return slices.ContainsFunc(warnings, Is[F]) }

// Find returns the facts of the first warning of the given kind. A warning
// that was read from JSON has none.
func Find[F Facts](warnings []trace.Warning) (facts F, ok bool) {
	for _, w := range warnings {
		s, _ := w.Facts.(statement)
		if facts, ok = s.facts.(F); ok {
			break
		}
	}
	return facts, ok
}

// Same reports whether two warnings say the same of the same section. Unlike
// ==, it holds when a fact is NaN.
func Same(a, b trace.Warning) bool {
	return a.Code == b.Code && a.Message == b.Message && a.Section == b.Section
}

// About returns w as said of one subject within its section, such as "bytes"
// or "flow sizes". The subject must hold no private name.
func About(subject string, w trace.Warning) trace.Warning {
	return restate(w, func(s *statement) { s.subject = subject })
}

// Counting returns w as said of other items than packets, such as "arrival".
func Counting(item string, w trace.Warning) trace.Warning {
	return restate(w, func(s *statement) { s.item = item })
}

// AndOthers returns w as standing for that many more files too.
func AndOthers(files int, w trace.Warning) trace.Warning {
	return restate(w, func(s *statement) { s.others = files })
}

// stored is a warning of which only the sentence is left.
type stored struct{ code, message string }

func (f stored) say(v voice) (string, string) {
	if v.labels != nil {
		return f.code, f.code + " (its sentence is left out, since a stored one may hold private names; " +
			"the manual explains the code)"
	}
	return f.code, f.message
}

func statementOf(w trace.Warning) statement {
	if s, ok := w.Facts.(statement); ok {
		return s
	}
	return statement{facts: stored{w.Code, w.Message}}
}

func restate(w trace.Warning, change func(*statement)) trace.Warning {
	s := statementOf(w)
	change(&s)
	w.Message, w.Facts = s.String(), s
	return w
}

// Anonymous returns w written again with labels in place of private names,
// and without the facts that hold them.
func Anonymous(w trace.Warning, labels *Labels) trace.Warning {
	w.Message = statementOf(w).sentence(voice{labels: labels})
	w.Facts = statement{facts: Fixed{w.Code, w.Message}}
	return w
}
