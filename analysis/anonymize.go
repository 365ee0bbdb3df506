package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/traceq/traceq/estimate/timeline"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/trace"
)

// Anonymize replaces addresses, file names and interface names with labels,
// and drops the capture's comments. Warnings are written again from their
// facts; one that was read from JSON has none, and keeps only its code.
func (r *Result) Anonymize() {
	if r != nil {
		r.anonymize(new(warn.Labels))
	}
}

func (r *Result) anonymize(labels *warn.Labels) {
	if t := r.Trace; t != nil {
		t.Files, t.Interfaces, t.Comments = labelFiles(t.Files, labels), slices.Clone(t.Interfaces), nil
		for i, name := range t.Interfaces {
			t.Interfaces[i] = labels.Interface(name)
		}
		anonymizeSelection(t)
	}
	for i := range r.Parts { // before any other host, so that their labels are in order
		switch p := &r.Parts[i]; {
		case p.Merged > 0:
		case p.By == split.Host:
			p.Name = labels.Host(p.Name)
		case p.By == split.Interface:
			p.Name = labels.Interface(p.Name)
		}
	}
	if r.Series != nil {
		r.Series.Files = labelFiles(r.Series.Files, labels)
	}
	if r.Timeline != nil {
		anonymizeTimeline(r.Timeline, labels)
	}
	if r.Flows != nil {
		anonymizeFlows(r.Flows, labels)
	}
	if r.Measured != nil {
		anonymizeInterfaces(r.Measured)
	}
	if r.Model != nil && r.Model.Network != nil {
		anonymizeNodes(r.Model.Network)
	}
	r.Warnings = slices.Clone(r.Warnings)
	for i, w := range r.Warnings {
		r.Warnings[i] = warn.Anonymous(w, labels)
	}
	if r.BusyHour != nil {
		r.BusyHour.anonymize(labels)
	}
	for i := range r.Parts {
		r.Parts[i].anonymize(labels)
	}
}

// anonymizeSelection keeps that there was a selection, and hides what it names.
func anonymizeSelection(t *Trace) {
	private := []*string{&t.Selection.Filter, &t.Selection.Interface, &t.Selection.Local}
	if t.Sides != nil {
		t.Sides = new(*t.Sides)
		private = append(private, &t.Sides.Ours, &t.Sides.Theirs)
	}
	for _, text := range private {
		if *text != "" {
			*text = "hidden"
		}
	}
}

func labelFiles(files []trace.File, labels *warn.Labels) []trace.File {
	files = slices.Clone(files)
	for i, file := range files {
		files[i].Name = labels.File(file.Name)
	}
	return files
}

// anonymizeFlows calls the largest flow "flow 1", and so on in order of mention.
func anonymizeFlows(f *Flows, hosts *warn.Labels) {
	var labels warn.Labels
	hide := func(name *string) {
		if strings.Contains(*name, " > ") { // "not IP" names nobody
			*name = labels.Flow(*name)
		}
	}
	for i := range f.Top {
		hide(&f.Top[i].Flow)
	}
	q := f.Queue
	if q == nil {
		return
	}
	for i := range q.Culprits {
		hide(&q.Culprits[i].Flow.Flow)
	}
	for i := range q.Worst {
		hide(&q.Worst[i].Flow)
	}
	for _, absent := range q.Without {
		for i := range absent.Flows {
			hide(&absent.Flows[i])
		}
	}
	if q.WithoutLargest != nil {
		hide(&q.WithoutLargest.Flows[0])
	}
	if q.CauseHost != nil {
		q.CauseHost.Host = hosts.Host(q.CauseHost.Host)
	}
	if q.Cause != nil {
		hide(q.Cause)
	}
}

// anonymizeNodes numbers a network's nodes in the order given.
func anonymizeNodes(network *model.NetworkState) {
	bottleneck := network.Bottleneck
	for i := range network.Nodes {
		node, label := &network.Nodes[i], fmt.Sprintf("node %d", i+1)
		if node.Name == bottleneck {
			network.Bottleneck = label
		}
		node.Name = label
	}
}

func anonymizeInterfaces(m *Measured) {
	for side, name := range []*string{&m.BeforeInterface, &m.AfterInterface} {
		if *name != "" {
			*name = []string{"before", "after"}[side]
		}
	}
}

func anonymizeTimeline(t *timeline.Result, labels *warn.Labels) {
	hide := func(who *timeline.Talker) {
		if who.Host != nil && who.Peer != nil {
			who.Host, who.Peer = new(labels.Host(*who.Host)), new(labels.Host(*who.Peer))
		}
	}
	for i := range t.Congestion {
		hide(&t.Congestion[i].Talker)
	}
	for _, bursts := range [][]timeline.Burst{t.Bursts, t.MoreBursts} {
		for i := range bursts {
			hide(&bursts[i].Talker)
		}
	}
}
