package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// ReplayNoDuration means that the replayed trace spans no time.
var ReplayNoDuration = Fixed{"replay-no-duration",
	"the trace spans no time, so it has no utilization; replay a longer capture"}

// ReplayOverloaded means that the link is too slow for the traffic and its
// buffer has no limit, so delay has no steady value.
type ReplayOverloaded struct {
	Utilization float64
	Channel     bool // of the busiest of several channels
	LaterLink   bool // of the slowest of several links in tandem
	CoDel       bool
}

func (f ReplayOverloaded) say(voice) (string, string) {
	where, why := "the link", " and the buffer has no limit, so delay grows with the trace's length and has no "+
		"steady value"
	switch {
	case f.Channel:
		where = "the busiest channel"
	case f.LaterLink:
		where = "the slowest link"
	}
	if f.CoDel {
		why = ", and replayed senders do not slow down when CoDel drops, so delay and loss depend on the trace's length"
	}
	return "replay-overloaded", fmt.Sprintf(
		"the traffic is %s of what %s can send%s; raise the link rate or limit the buffer",
		percent(f.Utilization), where, why)
}

// ReplayNothingDelivered means that the link dropped every packet.
var ReplayNothingDelivered = Fixed{"replay-nothing-delivered",
	"no packet got through, so there is no delay to report; the buffer and any token bucket must hold a whole packet"}

// ReplayNoInterval means that too few packets were delivered for a confidence interval.
type ReplayNoInterval struct{ Needed, Delivered int }

func (f ReplayNoInterval) say(voice) (string, string) {
	return "replay-no-interval", fmt.Sprintf(
		"a confidence interval needs %d delivered packets spread over the trace, and there are %s; replay a longer "+
			"capture",
		f.Needed, human.Count(f.Delivered))
}

// ReplayClassNoInterval means the same of one class.
type ReplayClassNoInterval struct{ Class string }

func (f ReplayClassNoInterval) say(voice) (string, string) {
	return "replay-no-interval", fmt.Sprintf(
		"the class %q has too few delivered packets, or in too small a part of the trace, for a confidence "+
			"interval; replay a longer capture",
		f.Class)
}

// ReplayEmptyClass means that no packet is in a class.
type ReplayEmptyClass struct{ Class string }

func (f ReplayEmptyClass) say(voice) (string, string) {
	return "replay-empty-class", fmt.Sprintf(
		"no packet is in the class %q, so there is nothing to compare; check the filter, or the trace's flows",
		f.Class)
}

// ReplayUnsteady means that a few bursts decide the mean delay.
type ReplayUnsteady struct{ LowSeconds, HighSeconds float64 }

func (f ReplayUnsteady) say(voice) (string, string) {
	return "replay-unsteady", fmt.Sprintf(
		"the mean delay rests on a few bursts: its 95%% interval is %s, and more of the same traffic may fall "+
			"outside even that; compare captures from other times",
		human.Range(f.LowSeconds, f.HighSeconds, seconds))
}

// ReplayOversize means that some packets are longer than the whole buffer or token bucket.
type ReplayOversize struct {
	Packets     int
	TokenBucket bool
}

func (f ReplayOversize) say(voice) (string, string) {
	were, room := "were", "buffer"
	if f.Packets == 1 {
		were = "was"
	}
	if f.TokenBucket {
		room = "token bucket or the buffer"
	}
	return "replay-oversize", fmt.Sprintf(
		"%s %s longer than the whole %s and could never pass; make room for the longest packet",
		plural(f.Packets, "packet"), were, room)
}
