package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate/timeline"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
)

var timelineSection = section{
	key:      "timeline",
	question: "When was it worst, and who?",
	whole:    true,
	present:  func(r *analysis.Result) bool { return len(timelines(r)) > 0 },
	findings: timelineFindings,
	tables:   timelineTables,
	figures:  timelineFigures,
	csv:      timelineCSV,
}

// A wayTimeline is the timeline of one direction, or of the only queue.
type wayTimeline struct {
	name string // "in", "out" or ""
	*timeline.Result
}

// timelines returns those of the link's queues. They have the same bins.
func timelines(r *analysis.Result) (ways []wayTimeline) {
	for _, p := range r.Queues() {
		if p.Timeline != nil {
			ways = append(ways, wayTimeline{wayOf(p), p.Timeline})
		}
	}
	if ways == nil && r.Timeline != nil {
		ways = []wayTimeline{{"", r.Timeline}}
	}
	return ways
}

// saying puts the direction after some words.
func (w wayTimeline) saying(words string) string { return words + clause(w.name != "", " "+w.name) }

func (w wayTimeline) measured() bool { return len(w.Bins) > 0 && w.Bins[0].Measured != nil }

// worstBin returns the first bin with the highest value, and false if no value is above zero.
func (w wayTimeline) worstBin(value func(timeline.Bin) float64) (worst timeline.Bin, ok bool) {
	most := 0.0
	for _, b := range w.Bins {
		if v := value(b); v > most {
			worst, most = b, v
		}
	}
	return worst, most > 0
}

func binRate(b timeline.Bin) float64 { return b.BitRate }

// binDelay is the longest measured delay, or else the replay's p99.
func binDelay(b timeline.Bin) float64 {
	if b.Measured != nil {
		return b.Measured.MaxDelaySeconds
	}
	return b.P99DelaySeconds
}

func binLoss(b timeline.Bin) float64 {
	if b.Measured != nil {
		return float64(b.Measured.LostPackets)
	}
	return b.LostPackets
}

type wayBurst struct {
	way wayTimeline
	timeline.Burst
}

// worstBursts merges the directions' bursts: by delay if the link is known, and else by buffer.
func worstBursts(ways []wayTimeline, more bool) (bursts []wayBurst) {
	for _, w := range ways {
		own := w.Bursts
		if more {
			own = slices.Concat(own, w.MoreBursts)
		}
		for _, b := range own {
			bursts = append(bursts, wayBurst{w, b})
		}
	}
	slices.SortStableFunc(bursts, func(a, b wayBurst) int {
		return cmp.Or(cmp.Compare(b.MaxDelaySeconds, a.MaxDelaySeconds), cmp.Compare(b.BufferBytes, a.BufferBytes))
	})
	return bursts
}

// binTime writes a bin's start no more finely than its width needs.
func binTime(c clock, w wayTimeline, b timeline.Bin) string {
	if w.BinSeconds >= 60 || c.Zone == nil && w.BinSeconds == math.Floor(w.BinSeconds) {
		return c.second(b.StartSeconds)
	}
	return c.finely(b.StartSeconds, w.BinSeconds)
}

func timelineFindings(r *analysis.Result) []finding {
	ways, c := timelines(r), inputClock(r)
	var hours, busiest, billing, delays []string
	for _, w := range ways {
		if h := w.BusyHour; h != nil {
			hours = append(hours, fmt.Sprintf("%s from %s to %s%s%s", w.saying(human.BitRate(h.BitRate)),
				c.second(h.StartSeconds), c.second(h.StartSeconds+3600), c.zone(h.StartSeconds),
				linkShare(h.BitRate, w)))
		} else if b, ok := w.worstBin(binRate); ok && w.EndSeconds > w.StartSeconds {
			busiest = append(busiest, fmt.Sprintf("%s at %s%s%s", w.saying(human.BitRate(b.BitRate)), binTime(c, w, b),
				c.zone(b.StartSeconds), linkShare(b.BitRate, w)))
		}
		if !math.IsNaN(w.P95) {
			billing = append(billing, w.saying(human.BitRate(w.P95)))
		}
		if len(w.Congestion) > 0 {
			delays = append(delays, congestionWords(c, w, w.Congestion[0]))
		}
	}
	var findings []finding
	add := func(label string, clauses []string, ending string, minor bool) {
		if len(clauses) > 0 {
			findings = append(findings, finding{label: label, text: strings.Join(clauses, "; ") + ending, minor: minor})
		}
	}
	add("Busy hour", hours, "", false)
	add("Busiest "+human.Seconds(ways[0].BinSeconds), busiest, "", true)
	add("95th percentile", billing, ", of "+human.Plural(ways[0].FiveMinuteMeans, "five-minute mean"), true)
	add("Most congested", delays, "", false)
	if bursts := worstBursts(ways, false); len(bursts) > 0 {
		findings = append(findings, finding{label: "Worst burst", text: burstWords(c, bursts[0]), minor: delays != nil})
	} else if !math.IsNaN(ways[0].BurstRate) && delays == nil {
		findings = append(findings, aside("No bursts", "the queue never holds ten packets on %s", burstLinks(ways)))
	}
	if tick, coarse := coarseTick(r); coarse && findings != nil {
		findings[len(findings)-1].text += "; but the clock hides bursts within its tick of " + human.Seconds(tick)
	}
	if findings == nil {
		findings = []finding{aside("No timeline", "the trace has no bit rate to follow")}
	}
	return findings
}

func coarseTick(r *analysis.Result) (seconds float64, coarse bool) {
	warnings := r.Warnings
	for _, p := range r.Queues() {
		warnings = slices.Concat(warnings, p.Warnings)
	}
	facts, coarse := warn.Find[warn.TimelineCoarseClock](warnings)
	return facts.TickSeconds, coarse
}

func linkShare(bitRate float64, w wayTimeline) string {
	return clause(!math.IsNaN(w.LinkRate), ", "+human.Percent(bitRate/w.LinkRate)+" of the link")
}

func burstWords(c clock, b wayBurst) string {
	text := fmt.Sprintf("at %s%s, %s over %s", c.finely(b.StartSeconds, b.DurationSeconds), c.zone(b.StartSeconds),
		human.Bytes(float64(b.Bytes))+wayWords[b.way.name], human.Seconds(b.DurationSeconds))
	text += talkerWords(b.Talker)
	if math.IsNaN(b.MaxDelaySeconds) {
		return text + "; its delay needs a link rate"
	}
	return fmt.Sprintf("%s; replayed at %s it waits %s and needs %s of buffer", text, human.BitRate(b.way.LinkRate),
		human.Seconds(b.MaxDelaySeconds), human.Bytes(b.BufferBytes))
}

func congestionWords(c clock, w wayTimeline, e timeline.Congestion) string {
	return fmt.Sprintf("at %s%s, %s over %s%s; TCP measured up to %s of delay and lost %s", c.at(e.StartSeconds),
		c.zone(e.StartSeconds), human.Bytes(float64(e.Bytes))+wayWords[w.name], human.Seconds(e.DurationSeconds),
		talkerWords(e.Talker), human.Seconds(e.MaxDelaySeconds), human.Plural(e.LostPackets, "packet"))
}

func talkerWords(t timeline.Talker) string {
	if t.Host == nil {
		return ""
	}
	return fmt.Sprintf(", %s of it for %s (peer %s, %s)", human.Percent(t.HostShare), *t.Host, orBlank(t.Peer),
		orBlank(t.Service))
}

// burstLinks names the rates that bursts are held against.
func burstLinks(ways []wayTimeline) string {
	rates := mapped(ways, func(w wayTimeline) string { return w.saying(human.BitRate(w.BurstRate)) })
	if math.IsNaN(ways[0].LinkRate) {
		return "an assumed link of " + human.List(rates, "and") + ", twice the busiest stretch's rate"
	}
	return "a link of " + human.List(rates, "and")
}
