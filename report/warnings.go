package report

import (
	"cmp"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// Warnings returns those of a result that bear on what text, page and sheet show.
// The major ones change the answer, and come gravest first.
func Warnings(r *analysis.Result) (major, minor []trace.Warning) {
	if empty(r) {
		return nil, nil
	}
	return byWeight(shownWarnings(r))
}

func byWeight(warnings []trace.Warning) (major, minor []trace.Warning) {
	for _, w := range warnings {
		if _, isMajor := warn.Rank(w); isMajor {
			major = append(major, w)
		} else {
			minor = append(minor, w)
		}
	}
	slices.SortStableFunc(major, func(a, b trace.Warning) int {
		rankA, _ := warn.Rank(a)
		rankB, _ := warn.Rank(b)
		return cmp.Compare(rankA, rankB)
	})
	return major, minor
}

// shownWarnings are the queues' own, if they answer for the whole. What all of them say stands once.
func shownWarnings(r *analysis.Result) (shown []trace.Warning) {
	queues := r.Queues()
	if queues == nil {
		return spokenWarnings(r)
	}
	for i, p := range queues {
		for _, w := range spokenWarnings(&p.Result) {
			lacks := func(q analysis.Part) bool {
				same := func(other trace.Warning) bool { return warn.Same(w, other) }
				return !slices.ContainsFunc(spokenWarnings(&q.Result), same)
			}
			if slices.ContainsFunc(queues, lacks) {
				shown = append(shown, warn.About(p.Name, w))
			} else if i == 0 {
				shown = append(shown, w)
			}
		}
	}
	for _, a := range answers(r) {
		if a.suffix == "" && a.key != timelineSection.key { // whose warnings are the queues'
			shown = append(shown, sectionWarnings(r, a.key)...)
		}
	}
	return shown
}

func sectionWarnings(r *analysis.Result, key string) []trace.Warning {
	return filtered(r.Warnings, func(w trace.Warning) bool { return w.Section == key })
}

// spokenWarnings are the busy hour's for the sections that it answers for, and else the result's own.
func spokenWarnings(r *analysis.Result) []trace.Warning {
	if r.BusyHour == nil {
		return r.Warnings
	}
	ofHour := func(w trace.Warning) bool { return speaksOfBusyHour(r, w.Section) }
	return append(without(r.Warnings, ofHour), filtered(r.BusyHour.Warnings, ofHour)...)
}
