package report

import (
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
)

// sizeQueueWords says what stands before the link, apart from what was sought.
func sizeQueueWords(s *analysis.Size) string {
	link := s.Simulated.Link
	var words []string
	if link.Discipline != "" && link.Discipline != replay.FIFO {
		words = append(words, string(link.Discipline)+" queueing")
	}
	switch {
	case link.PoliceBytes > 0:
		words = append(words, "a policer of "+human.Bytes(float64(link.PoliceBytes)))
	case link.TokenBucketBytes > 0:
		words = append(words, "a token bucket of "+human.Bytes(float64(link.TokenBucketBytes)))
	}
	if s.Simulated.BufferAssumed {
		words = append(words, "an assumed buffer of "+link.Buffer.String())
	} else if !s.Buffer.Unlimited() {
		words = append(words, "a buffer of "+s.Buffer.String())
	}
	return clause(words != nil, ", with "+human.List(words, "and"))
}

// sizeOnlyReturns reports whether a link was sized just for the other direction's acknowledgements.
func sizeOnlyReturns(s *analysis.Size) bool {
	return s.Simulated.ReturnPath && s.Simulated.Transfers == nil && len(s.Targets) == 0
}

func sizeSimulatedFindings(s *analysis.Size) []finding {
	x := s.Simulated
	label, unlimited, goal := "Link rate", "no limit", "is the slowest for "+sizeTargets(s)
	if s.Sought == analysis.SoughtBuffer {
		label, unlimited = "Buffer", "a boundless buffer"
		goal = "is the smallest for " + sizeTargets(s) + " at " + sizeRate(s.LinkRate)
	}
	if sizeOnlyReturns(s) {
		goal = "carries the other direction's requests and acknowledgements with little harm"
	}
	findings := []finding{found(label, "%s %s%s%s%s", sizeBought(s), goal, sizeLoad(s), sizeQueueWords(s),
		roughIfOff(x.Check))}
	if rest := s.Replay.Classes; x.Classes != nil && rest[len(rest)-1].DeliveredPackets > 0 {
		findings = append(findings, finding{label: "Other packets", text: "meet " + delayAndLoss(
			rest[len(rest)-1].P99DelaySeconds, rest[len(rest)-1].LossRatio) + " on that link"})
	}
	if x.Range.High > x.Range.Low {
		findings = append(findings, finding{label: "Noise", text: "single trials meet and miss the targets from " +
			span(x.Range, sizeFormat(s))})
	}
	if t, best := x.Transfers, x.BestTransfers; t != nil && best != nil {
		findings = append(findings, found("Transfers "+human.Seconds(t.MeanSeconds),
			"on average with %s, and p95 %s; with %s %s and %s", congestionNames[x.Congestion],
			human.Seconds(t.P95Seconds), unlimited, human.Seconds(best.MeanSeconds),
			human.Seconds(best.P95Seconds)))
	}
	if x.Transfers != nil || x.Senders == predict.TCPSenders && !x.ReturnPath {
		findings = append(findings, checkFinding(x.Check)...)
	}
	return findings
}

func sizeSimulatedTable(s *analysis.Size) table {
	x := s.Simulated
	t := table{title: "On " + replayLinkInWords(x.Link),
		header: []string{"Packets", "Mean delay", "p99 delay", "Max delay", "Loss"},
		note:   sizeFixedNote}
	rows := []replay.Class{{Name: "all", Outcome: s.Replay.Outcome}}
	if x.Classes != nil {
		rows = append(slices.Clone(s.Replay.Classes), rows...)
	}
	for _, c := range rows {
		if c.DeliveredPackets+c.LostPackets > 0 {
			t.addRow(c.Name, human.Seconds(c.MeanDelaySeconds), human.Seconds(c.P99DelaySeconds),
				human.Seconds(c.MaxDelaySeconds), human.Percent(c.LossRatio))
		}
	}
	if x.Senders == predict.TCPSenders {
		t.note = human.Percent(x.ShareOfBytes) + " of the bytes react to the link."
	}
	t.note += clause(x.BufferAssumed, " Give the link's own buffer with --buffer.")
	return t
}
