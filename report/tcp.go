package report

import (
	"fmt"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/predict"
)

var tcpSection = section{
	key:      "tcp",
	question: "What delay and loss did TCP really meet?",
	present:  func(r *analysis.Result) bool { return r.TCP != nil },
	findings: tcpFindings,
	tables:   tcpTables,
	figures:  tcpFigures,
	csv:      tcpCSV,
}

// A tcpDirection is a direction with its names.
type tcpDirection struct {
	*tcp.Direction
	name  string // as in the JSON
	words string // after "data", as in "data coming in"
}

// tcpDirections returns those that carried data.
func tcpDirections(t *tcp.Result) []tcpDirection {
	both := []tcpDirection{{&t.In, "in", "coming in"}, {&t.Out, "out", "going out"}}
	if t.ByRole {
		both[0].words, both[1].words = "from servers", "from clients"
	}
	return filtered(both, func(d tcpDirection) bool { return d.DataPackets > 0 })
}

var tcpDoubts = map[tcp.Doubt]string{
	tcp.FewSamples:   "too few packets to judge by",
	tcp.OneDirection: "without the acknowledgements this is only a lower bound",
	tcp.NoTimestamps: "without TCP timestamps this is only a rough estimate",
	tcp.NeverIdle:    "the traffic never pauses, so this is only a lower bound",
	tcp.SmallShare:   "too little of the data could be timed to be sure",
	tcp.CoarseClock:  "the clocks tick too slowly to be sure",
}

func tcpFindings(r *analysis.Result) []finding {
	t := r.TCP
	if t.Connections == 0 {
		return []finding{aside("No TCP", "so no delay or loss is measured; "+
			"capture TCP's headers in both directions, or both sides of the queue for traceq delay")}
	}
	var findings []finding
	for _, d := range tcpDirections(t) {
		findings = append(findings, tcpDelayFinding(d))
		if d.Queue != tcp.NoQueue && (d.Queue != tcp.UnknownQueue || d.Reliable) {
			findings = append(findings, tcpQueueFinding(d))
		}
	}
	if x := t.Transfers; x.Count == 1 {
		findings = append(findings, aside("Transfers", "one took %s", human.Seconds(x.MeanSeconds)))
	} else if x.Count > 1 {
		findings = append(findings, aside("Transfers", "%s took %s on average; median %s, p95 %s", human.Count(x.Count),
			human.Seconds(x.MeanSeconds), human.Seconds(x.P50Seconds), human.Seconds(x.P95Seconds)))
	}
	return append(findings, aside("Coverage", "the measured delays stand for %s of all bytes; %s carried %s",
		human.Percent(t.ShareOfBytes), human.Plural(t.Connections, "TCP connection"), human.Percent(t.TCPShareOfBytes)))
}

func tcpDelayFinding(d tcpDirection) finding {
	loss := "none was lost"
	if d.LostPackets > 0 {
		loss = human.Percent(d.LossRatio) + " was lost"
	}
	f := finding{label: "Measured " + d.name, minor: d.Doubt == tcp.FewSamples}
	switch {
	case d.Samples == 0:
		f.text = fmt.Sprintf("the delay of TCP data %s is unknown, and %s", d.words, loss)
		f.minor = true
		return f
	case d.Queue == tcp.NoQueue:
		const notableLoss, finestShown = 0.002, 1e-3
		f.minor = d.LossRatio < notableLoss
		f.text = fmt.Sprintf("TCP data %s met no queue (p99 within %s), and %s",
			d.words, human.Seconds(max(d.P99DelaySeconds, finestShown)), loss)
		return f
	}
	f.text = fmt.Sprintf("TCP data %s queued for %s on average and %s at p99, and %s",
		d.words, human.Seconds(d.MeanDelaySeconds), human.Seconds(d.P99DelaySeconds), loss)
	f.meaning = "This is no simulation: TCP's own timestamps and acknowledgements show what its packets met."
	f.text += clause(!d.Reliable, "; "+tcpDoubts[d.Doubt])
	return f
}

func tcpQueueFinding(d tcpDirection) finding {
	if d.Queue == tcp.UnknownQueue {
		return found("Whose queue?", "it takes --link-rate to tell whether that delay is this link's")
	}
	if d.Queue == tcp.Elsewhere {
		f := finding{label: "Queue elsewhere", minor: !d.Reliable, text: "that delay does not follow this link's load"}
		if d.LinkRateBPS > 0 {
			f.text = "most of that delay was met while this link of " + human.BitRate(d.LinkRateBPS) + " had room"
		}
		if d.InferredLinkRateBPS > 0 && !d.RateInferred {
			f.text += "; the packets left their queue at " + human.BitRate(d.InferredLinkRateBPS)
		}
		return f
	}
	f := finding{label: "This link's queue", minor: !d.Reliable, text: "that delay rises with this link's load"}
	if d.InferredLinkRateBPS > 0 {
		f.text += ", and packets leave the queue at " + human.BitRate(d.InferredLinkRateBPS)
	}
	if d.MM1Verdict != predict.Unknown {
		f.text += fmt.Sprintf("; at the mean load of %s M/M/1 predicts %s%s",
			human.Percent(d.Utilization), human.Seconds(d.MM1MeanDelaySeconds), verdictWords(", which", d.MM1Verdict))
	}
	return f
}

// tcpRateWords names the rate that utilization is a share of.
func tcpRateWords(d *tcp.Direction) string {
	return clause(d.RateInferred, "the inferred ") + human.BitRate(d.LinkRateBPS)
}

func tcpTables(r *analysis.Result) []table {
	t := r.TCP
	if t.Connections == 0 {
		return nil
	}
	ways := table{
		title: "Measured from TCP's data packets",
		note:  "Delay is queueing delay: the time above the least that the path took.",
	}
	for _, d := range tcpDirections(t) {
		ways.addColumn(d.name, [][2]string{
			{"Data packets", human.Count(d.DataPackets)},
			{"Delays measured", human.Count(d.Samples)},
			{"Mean delay", human.Seconds(d.MeanDelaySeconds)},
			{"Median delay", human.Seconds(d.P50DelaySeconds)},
			{"p99 delay", human.Seconds(d.P99DelaySeconds)},
			{"Error of one delay", human.Seconds(d.ResolutionSeconds)},
			{"Met before the capture point", human.Percent(tcpIfQueued(d, d.UpstreamShare))},
			{"Loss", human.Percent(d.LossRatio)},
			{"Retransmissions", human.Count(d.Retransmissions)},
			{"Reordered", human.Count(d.Reordered)},
			{"Inferred link rate", human.BitRate(d.InferredLinkRateBPS)},
			{"Utilization", human.Percent(d.Utilization)},
			{"M/M/1's mean delay", human.Seconds(d.MM1MeanDelaySeconds)},
		})
		if d.RateInferred {
			ways.note += fmt.Sprintf(" Utilization %s is of %s.", d.name, tcpRateWords(d.Direction))
		}
	}
	ways.note += clause(t.ByRole, " The capture has no two sides, so in is from servers and out from clients.")
	trips := table{title: "Round trips", rows: [][]string{
		{"Handshakes timed", human.Count(t.Handshakes)},
		{"Median handshake", human.Seconds(t.P50HandshakeRTTSeconds)},
		{"p95 handshake", human.Seconds(t.P95HandshakeRTTSeconds)},
		{"Median of the connections' least", human.Seconds(t.P50LeastRTTSeconds)},
	}}
	return []table{ways, trips}
}

// tcpIfQueued hides a share of a delay that is only noise.
func tcpIfQueued(d tcpDirection, share float64) float64 {
	if d.Queue == tcp.NoQueue {
		return math.NaN()
	}
	return share
}

func tcpCSV(r *analysis.Result) []csvFile {
	file := newCSV("tcp-windows.csv",
		"direction", "start_s", "samples", "utilization", "mean_delay_s", "mean_service_s", "mm1_mean_delay_s")
	for _, d := range tcpDirections(r.TCP) {
		for _, w := range d.Windows {
			file.add(csvTexts(d.name), csvNumbers(w.StartSeconds, float64(w.Samples), w.Utilization,
				w.MeanDelaySeconds, w.MeanServiceSeconds, w.MM1MeanDelaySeconds))
		}
	}
	if len(file.rows) == 1 {
		return nil
	}
	return []csvFile{file}
}
