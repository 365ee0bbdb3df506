package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
)

var measuredSection = section{
	key:      "measured",
	question: "What delay did it really meet?",
	present:  func(r *analysis.Result) bool { return r.Measured != nil },
	findings: measuredFindings,
	tables:   measuredTables,
	figures:  measuredFigures,
}

func measuredFindings(r *analysis.Result) []finding {
	m := r.Measured
	findings := []finding{
		found("Delay "+human.Seconds(m.MeanDelaySeconds), "on average, measured on %s; median %s, p99 %s, at worst %s",
			human.Plural(m.MatchedPackets, "packet"), human.Seconds(m.P50DelaySeconds),
			human.Seconds(m.P99DelaySeconds), human.Seconds(m.MaxDelaySeconds)),
		measuredLossFinding(m),
	}
	add := func(seen bool, f finding) {
		if seen {
			findings = append(findings, f)
		}
	}
	add(m.ChangedPackets > 0, found("Changed", "the hop changes packets: %s could not be followed, and "+
		"delay and loss leave them out", human.Plural(m.ChangedPackets, "packet")))
	add(m.Changes.Fragments, found("Fragments",
		"the hop cuts or joins datagrams; each counts once, to its last fragment"))
	add(m.Changes.Segments, found("Offload",
		"TCP data is cut or merged on one side; the smaller pieces count as packets"))
	add(m.Changes.Sequence, found("Renumbered", "the hop shifts TCP's sequence numbers, which was allowed for"))
	return slices.Concat(findings, []finding{measuredBottleneckFinding(m)}, measuredComparisonFindings(r),
		measuredClockFinding(m))
}

func measuredLossFinding(m *analysis.Measured) finding {
	switch {
	case m.LostPackets == 0 && m.ChangedPackets > 0:
		return found("Loss unknown", "none among the packets that could be followed")
	case m.LostPackets == 0:
		return found("No loss", "every packet that entered while both captures ran came out")
	}
	return found("Loss "+human.Percent(m.LossRatio), "%s never came out, in %s of at most %s%s",
		human.Plural(m.LostPackets, "packet"), human.Plural(m.LossRuns, "run"), human.Count(m.LongestLossRun),
		clause(m.ChangedPackets > 0, "; that is among the packets that could be followed"))
}

func measuredBottleneckFinding(m *analysis.Measured) finding {
	switch m.Verdict {
	case "no-queue":
		return found("No queue", "too few packets waited behind another to show the link's rate")
	case "unexplained":
		return found("No rate", "no single link gives these delays")
	case "shared":
		return found("No rate", "the link seems to carry traffic that was not captured")
	}
	text := "a link of " + human.BitRate(m.InferredLinkRate)
	if m.InferredTokenBucketBytes > 0 {
		text = fmt.Sprintf("a shaper of %s with a token bucket of %s", human.BitRate(m.InferredLinkRate),
			human.Bytes(m.InferredTokenBucketBytes))
	}
	return found("Bottleneck", "%s%s", text, clause(m.InferredBufferBytes > 0, ", and a buffer of "+measuredBuffer(m)))
}

func measuredBuffer(m *analysis.Measured) string {
	if m.InferredBufferPackets > 0 {
		return human.Plural(m.InferredBufferPackets, "packet")
	}
	return human.Bytes(m.InferredBufferBytes)
}

func measuredComparisonFindings(r *analysis.Result) []finding {
	m := r.Measured
	c := m.Comparison
	if c == nil || r.Replay == nil {
		return nil
	}
	findings := []finding{found(verdictWords("Replay", c.Replay.Verdict), "it gives a mean of %s and loses %s",
		human.Seconds(c.Replay.MeanDelaySeconds), human.Plural(c.Replay.LostPackets, "packet"))}
	mean, load := c.MM1.MeanDelaySeconds, human.Percent(r.Replay.Utilization)
	label := cmp.Or(verdictWords("M/M/1", c.MM1.Verdict), "M/M/1")
	switch {
	case r.Replay.Utilization >= 1:
		findings = append(findings, finding{label: label, text: "it has no steady state at " + load + " load"})
	case mean > 0:
		findings = append(findings, found(label, "it predicts %s at %s load; the packets met %s", human.Seconds(mean),
			load, replayTimes(m.MeanDelaySeconds/mean)))
	}
	return findings
}

func measuredClockFinding(m *analysis.Measured) []finding {
	c := m.Clock
	if c.DriftPPM == 0 {
		return nil
	}
	verb := "gains"
	if c.DriftPPM < 0 {
		verb = "loses"
	}
	return []finding{found("Clock drift",
		"the clock at AFTER %s %s ppm, which was removed; if one clock stamped both, give --same-clock",
		verb, human.Number(math.Abs(c.DriftPPM)))}
}

func measuredTables(r *analysis.Result) []table {
	m := r.Measured
	compared := table{title: "Measured, replayed and predicted", header: []string{"", "Mean", "Median", "p99", "Lost"}}
	add := func(name string, mean, p50, p99 float64, lost int) {
		compared.addCells(name, inSeconds(mean, p50, p99), []string{human.Count(lost)})
	}
	if c := m.Comparison; c != nil && r.Replay != nil {
		add("Measured", m.MeanDelaySeconds, m.P50DelaySeconds, m.P99DelaySeconds, m.LostPackets)
		add("Replay", c.Replay.MeanDelaySeconds, c.Replay.P50DelaySeconds, c.Replay.P99DelaySeconds,
			c.Replay.LostPackets)
		add("M/M/1", c.MM1.MeanDelaySeconds, c.MM1.P50DelaySeconds, c.MM1.P99DelaySeconds, c.MM1.LostPackets)
		compared.note = "The replay is through " + replayLinkInWords(r.Replay.Link) +
			". The fixed delay is added to it and to M/M/1."
	}
	return []table{measuredDirectionsTable(m), measuredLinkTable(m), compared}
}

func measuredDirectionsTable(m *analysis.Measured) table {
	t := table{title: "Measured", note: "Jitter is the mean change in delay from one packet to the next."}
	add := func(head string, d *analysis.MeasuredDirection) {
		t.addColumn(head, [][2]string{
			{"Matched packets", human.Count(d.MatchedPackets)},
			{"Lost", human.Count(d.LostPackets)},
			{"Reordered", human.Count(d.ReorderedPackets)},
			{"Doubtful", human.Count(d.DoubtfulPackets)},
			{"Outside the other capture", human.Count(d.OutsidePackets)},
			{"Least delay", human.Seconds(d.MinDelaySeconds)},
			{"Median", human.Seconds(d.P50DelaySeconds)},
			{"Mean", human.Seconds(d.MeanDelaySeconds)},
			{"p90", human.Seconds(d.P90DelaySeconds)},
			{"p99", human.Seconds(d.P99DelaySeconds)},
			{"Longest", human.Seconds(d.MaxDelaySeconds)},
			{"Jitter", human.Seconds(d.JitterSeconds)},
		})
	}
	if add("BEFORE → AFTER", &m.MeasuredDirection); m.Reverse != nil {
		add("AFTER → BEFORE", m.Reverse)
	}
	if m.BeforeInterface != "" && m.AfterInterface != "" {
		t.note += fmt.Sprintf(" BEFORE is interface %s and AFTER is %s.", m.BeforeInterface, m.AfterInterface)
	}
	if m.UnrelatedPackets+m.NonIPPackets > 0 {
		t.note += fmt.Sprintf(" Left out: %s not bound for the other side, and %s without an IP header.",
			human.Plural(m.UnrelatedPackets, "packet"), human.Count(m.NonIPPackets))
	}
	return t
}

func measuredLinkTable(m *analysis.Measured) table {
	t := table{title: "The link, and the parts of the mean delay"}
	add := func(known float64, name, value string) { t.addIf(!math.IsNaN(known), name, value) }
	doubt := (m.InferredLinkRateCI95.High - m.InferredLinkRate) / m.InferredLinkRate
	add(m.InferredLinkRate, "Rate", human.BitRate(m.InferredLinkRate)+" ± "+human.Percent(doubt))
	if m.InferredOverheadBytes != 0 {
		add(m.InferredOverheadBytes, "Framing", human.Number(m.InferredOverheadBytes)+" B a packet")
	}
	add(m.InferredTokenBucketBytes, "Token bucket", human.Bytes(m.InferredTokenBucketBytes))
	low, high := human.Bytes(m.InferredBufferRange.Low), human.Bytes(m.InferredBufferRange.High)
	add(m.InferredBufferBytes, "Buffer",
		measuredBuffer(m)+clause(m.InferredBufferPackets == 0 && low != high, " ("+low+"–"+high+")"))
	add(m.FitErrorSeconds, "Misses a delay by", human.Seconds(m.FitErrorSeconds)+" on average")
	add(m.FixedSeconds, "Fixed delay", human.Seconds(m.FixedSeconds))
	add(m.TransmissionSeconds, "Transmission", human.Seconds(m.TransmissionSeconds))
	add(m.QueueingSeconds, "Queueing", human.Seconds(m.QueueingSeconds))
	t.note = "The fixed delay is propagation and processing."
	switch m.Clock.OffsetBasis {
	case "none":
		t.note += " With two clocks it includes their offset, which one direction alone cannot tell from " +
			"propagation; --offset removes it."
	case "fastest-packet":
		t.note = "Delays count from the fastest packet's, so the fixed delay says nothing of the path."
	default:
		t.note += " A clock offset of " + human.Seconds(m.Clock.OffsetSeconds) + " was removed."
	}
	return t
}
