package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

var sizeSection = section{
	key:      "size",
	question: "What link does it need?",
	present:  func(r *analysis.Result) bool { return r.Size != nil },
	findings: sizeFindings,
	tables:   sizeTables,
	figures:  sizeFigures,
}

const sizeFixedNote = "These senders do not slow down in answer to the queue; with --senders tcp, TCP's do."

// sizeExact writes a value that may be typed back: with a prefix if three
// digits hold it, and else in full.
func sizeExact(value float64, short string, parse func(string) (float64, error), unit string) string {
	if read, err := parse(short); err != nil || math.Abs(read/value-1) < 1e-12 {
		return short
	}
	return strconv.FormatFloat(value, 'f', -1, 64) + " " + unit
}

func sizeRate(bps float64) string {
	return sizeExact(bps, human.BitRate(bps), func(text string) (float64, error) {
		rate, err := trace.ParseBitRate(text)
		return float64(rate), err
	}, "b/s")
}

func sizeBytes(bytes float64) string {
	return sizeExact(bytes, human.Bytes(bytes), trace.ParseBytes, "B")
}

// sizeBought writes the answer itself, which must hold as written.
func sizeBought(s *analysis.Size) string {
	return sizeSought(s, s.LinkRate, s.BufferBytes, sizeRate, sizeBytes)
}

// sizeBeside writes what stands beside the answer, to three digits.
func sizeBeside(s *analysis.Size, rate, bytes float64) string {
	return sizeSought(s, rate, bytes, human.BitRate, human.Bytes)
}

// sizeSought writes what was sought, and not what was given.
func sizeSought(s *analysis.Size, rate, bytes float64, asRate, asBytes func(float64) string) string {
	switch {
	case math.IsNaN(rate + bytes):
		return "no answer"
	case s.Sought == analysis.SoughtLinkRate:
		return asRate(rate)
	case s.Sought == analysis.SoughtBuffer:
		return asBytes(bytes)
	}
	return asRate(rate) + " with a buffer of " + asBytes(bytes)
}

func sizeTargets(s *analysis.Size) string {
	targets := mapped(s.Targets, replay.Target.String)
	if x := s.Simulated; x != nil {
		if len(x.Classes) > 1 && targets != nil {
			targets[len(targets)-1] += " in each class"
		} else if x.Classes != nil && targets != nil {
			targets[len(targets)-1] += " in the class"
		}
		targets = append(targets, x.TransferTargets.Words()...)
	}
	return strings.Join(targets, " and ")
}

// sizeMeets says what the trace meets of each target.
func sizeMeets(s *analysis.Size, result *replay.Result) string {
	return strings.Join(mapped(s.Targets, func(t replay.Target) string {
		if t.Kind == replay.LossTarget {
			return "a " + t.Name() + " of " + human.Percent(t.Of(result.Outcome))
		}
		return "a " + t.Name() + " of " + human.Seconds(t.Of(result.Outcome))
	}), " and ")
}

func sizeLoad(s *analysis.Size) string {
	return clause(s.Replay.Utilization > 0, ", at "+human.Percent(s.Replay.Utilization)+" load")
}

// sizeFormat writes what was sought, or else the rate.
func sizeFormat(s *analysis.Size) func(float64) string {
	if s.Sought == analysis.SoughtBuffer {
		return human.Bytes
	}
	return human.BitRate
}

func sizeAnswer(s *analysis.Size) finding {
	bought, targets, load := sizeBought(s), sizeTargets(s), sizeLoad(s)
	switch {
	case s.Sought == analysis.SoughtBuffer:
		return found("Buffer", "%s (%s of the link) is the smallest for %s at %s%s%s", bought,
			human.Seconds(8*s.BufferBytes/s.LinkRate), targets, sizeRate(s.LinkRate), load,
			clause(s.Replay.LostPackets == 0, "; it loses nothing"))
	case !s.Buffer.Unlimited():
		return found("Link rate", "%s is the slowest for %s with a buffer of %s%s", bought, targets, s.Buffer, load)
	case s.Sought == analysis.SoughtBoth:
		return found("Link and buffer", "%s is the least for %s%s", bought, targets, load)
	}
	return found("Link rate", "%s is the slowest for %s%s; a buffer of %s then loses nothing", bought, targets, load,
		sizeBytes(s.BufferBytes))
}

func sizeFindings(r *analysis.Result) []finding {
	s := r.Size
	switch {
	case s.Simulated != nil && s.Simulated.Idle:
		return []finding{{label: "Not sized", text: s.Reason}}
	case !s.Met:
		return []finding{{label: "No answer", text: "for " + sizeTargets(s) + ": " + s.Reason}}
	case s.Simulated != nil:
		return sizeSimulatedFindings(s)
	}
	findings := []finding{sizeAnswer(s)}
	if mm1 := s.MM1; mm1.Replay != nil {
		label := "M/M/1 falls short"
		if mm1.Met {
			label = "M/M/1 would do"
		}
		findings = append(findings, found(label, "it would buy %s, where this traffic meets %s",
			sizeBeside(s, mm1.LinkRate, mm1.BufferBytes), sizeMeets(s, mm1.Replay)))
	}
	if low, high := s.PartRange(); !math.IsNaN(low) {
		format := sizeFormat(s)
		spread := human.Range(low, high, format)
		if low == high {
			spread = format(low)
		}
		findings = append(findings, finding{label: "Not a forecast",
			text: "fifths of the trace, each taken alone, need " + spread})
	}
	if g := s.Growth; g != nil {
		findings = append(findings, found(human.Number(g.Factor)+"× the load",
			"%s as more independent users; %s as the same users sending faster",
			sizeBeside(s, g.MoreUsers.LinkRate, g.MoreUsers.BufferBytes),
			sizeBeside(s, g.Faster.LinkRate, g.Faster.BufferBytes)))
	}
	if b := s.TokenBucket; b != nil {
		findings = append(findings, found("Token bucket", "a rate of %s with a burst of %s passes every packet at once",
			sizeRate(b.Rate), sizeBytes(b.BurstBytes)))
	}
	return findings
}

func sizeTables(r *analysis.Result) []table {
	s, c := r.Size, traceClock(r)
	switch {
	case !s.Met:
		return nil
	case s.Simulated != nil:
		return []table{sizeSimulatedTable(s)}
	}
	parts := table{title: "Each fifth of the packets, sized alone",
		header: []string{"From", "To", "Link rate", "Buffer", "Load"}}
	for _, p := range s.Parts {
		parts.addRow(c.at(p.FromSeconds), c.at(p.ToSeconds), human.BitRate(p.LinkRate), human.Bytes(p.BufferBytes),
			human.Percent(p.Utilization))
	}
	return []table{sizeLinksTable(s), parts}
}

func sizeLinksTable(s *analysis.Size) table {
	t := table{title: "The trace, replayed", note: sizeFixedNote}
	add := func(head, rate, buffer string, met *replay.Result) {
		t.addColumn(head, [][2]string{
			{"Link rate", rate},
			{"Buffer", buffer},
			{"Utilization", human.Percent(met.Utilization)},
			{"Mean delay", human.Seconds(met.MeanDelaySeconds)},
			{"p99 delay", human.Seconds(met.P99DelaySeconds)},
			{"Max delay", human.Seconds(met.MaxDelaySeconds)},
			{"Loss", human.Percent(met.LossRatio)},
		})
	}
	if add("Sized", sizeRate(s.LinkRate), sizeBytes(s.BufferBytes), s.Replay); s.MM1.Replay != nil {
		add("By M/M/1", human.BitRate(s.MM1.LinkRate), human.Bytes(s.MM1.BufferBytes), s.MM1.Replay)
	}
	return t
}
