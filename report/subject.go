package report

import (
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/measure/tcp"
)

// A subject is what an answer is about: the whole trace, or one of the link's queues.
type subject struct {
	*analysis.Result
	way    string // "in" or "out" if both are shown, else ""
	suffix string // of its files' names; "" for the whole
	during string // such as "the busy hour from 14:00:00 UTC", or "" for all the time
}

// queueSubjects returns the link's queues, if they answer in place of the whole.
func queueSubjects(r *analysis.Result) (subjects []subject) {
	queues := r.Queues()
	for _, p := range queues {
		s := subject{Result: new(p.Result), suffix: "-" + p.Name}
		if len(queues) > 1 {
			s.way = p.Name
		} else if p.Name == split.All {
			s.suffix = "-wire"
		}
		s.TCP = tcpOneWay(r.TCP, p.Name) // for the points on its delay figure
		subjects = append(subjects, s)
	}
	return subjects
}

func tcpOneWay(both *tcp.Result, way string) *tcp.Result {
	if both == nil {
		return nil
	}
	one := *both
	switch way {
	case split.In:
		one.Out = tcp.Direction{}
	case split.Out:
		one.In = tcp.Direction{}
	}
	return &one
}

// leadWay returns the direction that matters most: the one with a verdict
// against it, or else with more bytes. It is "" without two.
func leadWay(r *analysis.Result) string {
	queues := r.Queues()
	if len(queues) < 2 {
		return ""
	}
	if j := r.Verdict(); j != nil && j.Direction != "" && failsLink(j) {
		return j.Direction
	}
	return slices.MaxFunc(queues, byBytes).Name
}

func partBytes(r *analysis.Result) float64 {
	if r.Trace == nil || r.Trace.Bytes == nil {
		return 0
	}
	return float64(*r.Trace.Bytes)
}

// speaksOfBusyHour reports whether the result's busy hour answers for the section with the given key.
func speaksOfBusyHour(r *analysis.Result, key string) bool {
	switch key {
	case "poisson", "hurst", "tails", "fit":
		return r.BusyHour != nil
	case "delay_curve", "cause", "flows", "advice", "size":
		return r.BusyHour != nil && r.BusyHour.Decides
	}
	return false
}

// forSection returns the subject's busy hour if that answers for the section, and else the subject.
func (s subject) forSection(key string) subject {
	if !speaksOfBusyHour(s.Result, key) {
		return s
	}
	hour, c := s.BusyHour, inputClock(s.Result)
	s.Result = &hour.Result
	s.during = "the busy hour from " + c.second(hour.StartSeconds) + c.zone(hour.StartSeconds)
	if s.suffix == "" {
		s.suffix = "-busy-hour"
	}
	return s
}

// wayOf returns "in" or "out", or "" for the only queue.
func wayOf(queue analysis.Part) string {
	return clause(queue.Name == split.In || queue.Name == split.Out, queue.Name)
}
