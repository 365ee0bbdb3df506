package warn

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/traceq/traceq/internal/human"
)

// Short names for the sentences of this package.
var (
	seconds = human.Seconds
	percent = human.Percent
	plural  = human.Plural[int]
)

// Labels number the private names of one result, so that a name has the same
// label wherever it stands. The zero value is ready.
type Labels struct{ files, interfaces, hosts, flows map[string]int }

// File returns the label of a file's name, such as "file 1".
func (l *Labels) File(name string) string { return label(&l.files, "file", name) }

// Interface returns the label of an interface's name, such as "interface 1".
func (l *Labels) Interface(name string) string { return label(&l.interfaces, "interface", name) }

// Host returns the label of an address, such as "host 1".
func (l *Labels) Host(address string) string { return label(&l.hosts, "host", address) }

// Flow returns the label of a flow's name, such as "flow 1".
func (l *Labels) Flow(name string) string { return label(&l.flows, "flow", name) }

func label(numbers *map[string]int, kind, name string) string {
	if *numbers == nil {
		*numbers = map[string]int{}
	}
	if (*numbers)[name] == 0 {
		(*numbers)[name] = len(*numbers) + 1
	}
	return fmt.Sprintf("%s %d", kind, (*numbers)[name])
}

// A voice writes the parts of a sentence that depend on who reads it.
type voice struct {
	labels *Labels // nil to show private names
	item   string
}

func (v voice) file(name string) string {
	if v.labels == nil || name == "standard input" {
		return name
	}
	return v.labels.File(name)
}

// private returns text that comes from the user's data or command line, such
// as an address, a column's name or a filter, or else the stand-in.
func (v voice) private(text, standIn string) string {
	if v.labels == nil {
		return text
	}
	return standIn
}

// packet returns the noun for what is counted.
func (v voice) packet() string { return cmp.Or(v.item, "packet") }

// A List holds several names as one comparable fact.
type List string

const listSeparator = "\x00"

// ListOf returns the names as a List.
func ListOf(names []string) List { return List(strings.Join(names, listSeparator)) }

func (l List) String() string { return human.Few(strings.Split(string(l), listSeparator)) }
