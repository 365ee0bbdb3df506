// Package filter selects packets by expressions in tcpdump's syntax, with
// tcpdump's meaning (pcap-filter(7)).
//
// That meaning is defined by offsets, not by decoded layers: "tcp" looks at
// fixed places in the frame, "vlan" moves those places for the rest of the
// expression, and a test that reads past the captured bytes rejects the
// packet whatever surrounds it. So an expression is compiled, once for each
// link type, into tests of bytes.
package filter

import (
	"fmt"

	"github.com/traceq/traceq/internal/read/packet"
)

// An Error says why an expression cannot be used.
type Error struct {
	Expression string
	Reason     string
}

func (e *Error) Error() string {
	const longest = 120
	if len(e.Expression) > longest {
		return fmt.Sprintf("filter %q...: %s", e.Expression[:longest], e.Reason)
	}
	return fmt.Sprintf("filter %q: %s", e.Expression, e.Reason)
}

// A Filter is a parsed expression, and a tally of what it met for
// [Filter.Warnings]. It serves one goroutine.
type Filter struct {
	expression string
	root       condition
	programs   map[packet.LinkType]*program
	current    *program
	frame      frame
	warningCounts
}

// A program is the expression compiled for one link type.
type program struct {
	link    packet.LinkType
	test    test
	start   layout
	shifted bool // the expression itself looks under a tag or label
}

// Parse checks an expression. An empty one matches every packet.
func Parse(expression string) (*Filter, error) {
	root, err := parse(expression)
	if err != nil {
		return nil, &Error{expression, err.Error()}
	}
	return &Filter{expression: expression, root: root, programs: map[packet.LinkType]*program{}}, nil
}

// Match reports whether the filter picks a frame, of which data was captured
// and whose length on the wire is given. It fails, with an [*Error], if the
// expression has no meaning on the link type.
func (f *Filter) Match(link packet.LinkType, data []byte, length uint32) (bool, error) {
	if f.current == nil || f.current.link != link {
		if err := f.use(link); err != nil {
			return false, err
		}
	}
	f.frame.data, f.frame.length = data, length
	picked := f.frame.passes(f.current.test)
	if f.frame.short {
		f.short++
	}
	if !f.current.shifted {
		f.noteEncapsulation(picked)
	}
	return picked, nil
}

func (f *Filter) use(link packet.LinkType) error {
	if p, compiled := f.programs[link]; compiled {
		f.current = p
		return nil
	}
	start := layoutOf(link)
	l := start
	p := &program{link: link, test: f.root(&l), start: start}
	if l.err != nil {
		return &Error{f.expression, l.err.Error()}
	}
	p.shifted = l.shifts > 0 || !l.readsNetwork
	f.strayShift = f.strayShift || l.strayShift
	f.programs[link], f.current = p, p
	return nil
}
