package report

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

func inputFiles(r *analysis.Result) []trace.File {
	switch {
	case r.Trace != nil:
		return r.Trace.Files
	case r.Series != nil:
		return r.Series.Files
	}
	return nil
}

// inputName names what was read, or is empty when nothing was.
func inputName(r *analysis.Result) string {
	files := inputFiles(r)
	if len(files) == 0 {
		return ""
	}
	name := fileName(files[0])
	switch {
	case r.Measured != nil && len(files) == 2:
		return name + " → " + fileName(files[1])
	case len(files) > 1:
		return fmt.Sprintf("%s and %d more", name, len(files)-1)
	}
	return name
}

func fileName(file trace.File) string {
	if file.Name == "-" {
		return "standard input"
	}
	return human.Printable(filepath.Base(file.Name))
}

// selectionWords returns the flags that chose the packets, or "" if they are all.
func selectionWords(r *analysis.Result) string {
	if r.Trace == nil {
		return ""
	}
	s := r.Trace.Selection
	var words []string
	for _, flag := range [][2]string{
		{"filter", s.Filter}, {"from", s.From}, {"to", s.To}, {"interface", s.Interface}, {"direction", s.Direction},
	} {
		if value := human.Printable(flag[1]); strings.Contains(value, " ") {
			words = append(words, "--"+flag[0]+" '"+value+"'")
		} else if value != "" {
			words = append(words, "--"+flag[0]+" "+value)
		}
	}
	return strings.Join(words, " ")
}

// inputFindings say which packets these are, and how they were split.
func inputFindings(r *analysis.Result) []finding {
	if selection := selectionWords(r); selection != "" {
		return append([]finding{{label: "Only", text: selection}}, partsFindings(r)...)
	}
	return partsFindings(r)
}

// inputFacts gives the input's size and rates.
func inputFacts(r *analysis.Result) []string {
	if queues := r.Queues(); len(queues) > 0 && queues[0].Trace != nil {
		if len(queues) == 1 {
			return inputFacts(&queues[0].Result)
		}
		if r.Trace != nil && r.Trace.Counts == nil {
			return []string{human.Plural(r.Trace.Packets, "packet") + " in " + human.Seconds(r.Trace.DurationSeconds)}
		}
	}
	if r.Series != nil {
		return []string{human.Plural(r.Series.Values, "value")}
	}
	t := r.Trace
	if t == nil {
		return nil
	}
	if t.Counts != nil {
		return countsFacts(r)
	}
	facts := []string{human.Plural(t.Packets, "packet")}
	if t.DurationSeconds == 0 || math.IsNaN(t.DurationSeconds) {
		return facts
	}
	facts[0] += " in " + human.Seconds(t.DurationSeconds)
	facts = append(facts, human.Number(float64(t.Packets)/t.DurationSeconds)+" packets/s")
	switch {
	case t.Bytes == nil:
	case r.Summary != nil:
		facts = append(facts, human.BitRate(r.Summary.BitRate))
	default:
		facts = append(facts, human.BitRate(8*float64(*t.Bytes)/t.DurationSeconds))
	}
	return facts
}

var (
	sideEvidence = map[string]string{
		"flags": "by the capture's direction flags", "packet-type": "by Linux's packet types",
		"interfaces": "by the two interfaces", "mac-addresses": "by the two MAC addresses that frames pass between",
		"addresses": "by two sets of addresses that talk across", "local": "by --local",
	}
	sideReasons = map[string]string{
		"capturing-host": ", the capturing host", "private-addresses": ", which has the private addresses",
		"opens-connections": ", which opens the connections",
		"sent-first":        ", only because it sent first (if that is wrong, give --local)",
	}
)

// partsFindings say how the parts were made.
func partsFindings(r *analysis.Result) (findings []finding) {
	if r.Trace == nil {
		return nil
	}
	if s := r.Trace.Sides; s != nil && (len(r.Parts) > 1 || r.Trace.Selection.Direction != "") {
		findings = append(findings, found("Directions", "%s; in is toward our side, %s%s",
			cmp.Or(sideEvidence[s.Evidence], "by "+s.Evidence), s.Ours, sideReasons[s.Reason]))
	}
	if changes := wireChanges(r); changes != nil {
		findings = append(findings, finding{label: "Wire view",
			text: human.List(changes, "and") + "; --view captured takes the packets as the file has them"})
	}
	return findings
}

// wireChanges says how the queues' packets differ from the file's.
func wireChanges(r *analysis.Result) (changes []string) {
	queues, t := r.Queues(), r.Trace
	if t.View != trace.Wire && (queues == nil || queues[0].Trace == nil || queues[0].Trace.View != trace.Wire) {
		return nil
	}
	if t.Duplicates != nil && *t.Duplicates > 0 {
		changes = append(changes, human.Plural(*t.Duplicates, "duplicate")+" left out")
	}
	if t.Segmented != nil && *t.Segmented > 0 {
		changes = append(changes, human.Plural(*t.Segmented, "offloaded packet")+" cut into frames")
	}
	if changes == nil && len(queues) == 1 && partBytes(&queues[0].Result) != partBytes(r) {
		changes = append(changes, "lengths have the link's own header and padding")
	}
	return changes
}
