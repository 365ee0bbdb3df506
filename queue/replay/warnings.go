package replay

import (
	"math"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

// doubt adds the warnings about a result whose busiest link or channel had the
// given utilization.
func (r *Result) doubt(link Link, busiest float64) {
	warn := func(code, format string, args ...any) {
		r.Warnings = append(r.Warnings, trace.Warningf(code, format, args...))
	}
	if math.IsNaN(r.Utilization) {
		warn("replay-no-duration", "the trace spans no time, so it has no utilization; replay a longer capture")
	}
	overloaded := busiest >= 1 && link.Buffer.Unlimited()
	switch {
	case overloaded && link.Discipline == CoDel:
		warn("replay-overloaded", "the traffic is %s of what %s can send, and replayed senders do not slow down when CoDel drops, so delay and loss depend on the trace's length; raise the link rate or limit the buffer",
			human.Percent(busiest), busiestName(link))
	case overloaded:
		warn("replay-overloaded", "the traffic is %s of what %s can send and the buffer has no limit, so delay grows with the trace's length and has no steady value; raise the link rate or limit the buffer",
			human.Percent(busiest), busiestName(link))
	}
	switch {
	case r.DeliveredPackets == 0:
		warn("replay-nothing-delivered", "no packet got through, so there is no delay to report; the buffer and any token bucket must hold a whole packet")
	case overloaded:
		r.MeanDelayCI95 = trace.UnknownInterval() // there is no long-run mean for it to hold
	case !r.MeanDelayCI95.Known():
		warn("replay-no-interval", "a confidence interval needs %d delivered packets spread over the trace, and there are %s; replay a longer capture",
			fewestForInterval, human.Count(r.DeliveredPackets))
	case r.scattered():
		warn("replay-unsteady", "the mean delay rests on a few bursts: its 95%% interval is %s, and more of the same traffic may fall outside even that; compare captures from other times",
			human.Range(r.MeanDelayCI95.Low, r.MeanDelayCI95.High, human.Seconds))
	}
}

// scattered reports whether the batch means scatter so widely that they are far
// from normal, which the interval assumes.
func (r *Result) scattered() bool {
	const widest = 0.3 // of the mean; the batch means then have a CV above 0.64
	return r.MeanDelayCI95.High > (1+widest)*r.MeanDelaySeconds
}

func busiestName(link Link) string {
	switch {
	case link.Split > 1:
		return "the busiest channel"
	case slices.ContainsFunc(link.Tandem, func(rate trace.BitRate) bool { return rate < link.Rate }):
		return "the slowest link"
	}
	return "the link"
}

func oversizeWarning(link Link, packets int) []trace.Warning {
	if packets == 0 {
		return nil
	}
	room := "buffer"
	if link.TokenBucketBytes > 0 {
		room = "token bucket or the buffer"
	}
	return []trace.Warning{trace.Warningf("replay-oversize",
		"%s longer than the whole %s and could never pass; make room for the longest packet",
		human.Plural(packets, "packet")+wasOrWere(packets), room)}
}

func wasOrWere(n int) string {
	if n == 1 {
		return " was"
	}
	return " were"
}
