package writers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/traceq/traceq/internal/human"
)

// maxLinks bounds the links that are remembered for a message.
const maxLinks = 1 << 16

// links picks the packets of one link: the one asked for, or else the first.
type links struct {
	Options
	chosen  string
	packets map[string]*int
}

func newLinks(opt Options) *links {
	return &links{Options: opt, chosen: opt.Link, packets: map[string]*int{}}
}

// admit counts a packet, and reports whether its link is the chosen one.
func (l *links) admit(name []byte) bool {
	if l.chosen == "" {
		l.chosen = string(name)
	}
	chosen := l.chosen == string(name)
	if n := l.packets[string(name)]; n != nil {
		*n++
	} else if chosen || len(l.packets) < maxLinks {
		l.packets[string(name)] = new(1)
	}
	return chosen
}

// names returns the links, the busiest first.
func (l *links) names() []string {
	return slices.SortedFunc(maps.Keys(l.packets), func(a, b string) int {
		return cmp.Or(*l.packets[b]-*l.packets[a], cmp.Compare(a, b))
	})
}

// check fails unless the choice was beyond doubt.
func (l *links) check(writer string) error {
	names := l.names()
	var listed []string
	for _, name := range names {
		listed = append(listed, fmt.Sprintf("%s (%s)", human.Printable(human.Clipped(name, 40)),
			human.Plural(*l.packets[name], "packet")))
	}
	var problem string
	switch {
	case len(names) == 0:
		return l.refuse(fmt.Sprintf("no packets in this %s trace", writer), "")
	case l.Link == "" && len(names) > 1:
		problem = fmt.Sprintf("this %s trace holds several links, each with its own queue: ", writer)
	case l.packets[l.chosen] == nil:
		problem = fmt.Sprintf("no packets are from %q; this %s trace has ", l.Link, writer)
	default:
		return nil
	}
	return l.refuse(problem+human.Few(listed),
		"choose one, as in: "+l.Command("summary", "--interface "+human.ShellWord(names[0])))
}
