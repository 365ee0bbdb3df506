package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/selfsim"
)

var flowsSection = section{
	key:      "flows",
	question: "Who makes the bursts?",
	present:  func(r *analysis.Result) bool { return r.Flows != nil },
	findings: flowFindings,
	tables:   flowTables,
	figures:  flowFigures,
	csv:      flowFiles,
}

func flowFindings(r *analysis.Result) (findings []finding) {
	f := r.Flows
	if f.Count == nil {
		return []finding{aside("No flows", "the trace has no packet headers that can be decoded")}
	}
	if f.Queue != nil {
		findings = append(findings, flowQueueFinding(f.Queue))
	}
	text := "no packet is IP"
	if len(f.Top) > 0 {
		text = fmt.Sprintf("in %s; the largest has %s of the bytes",
			human.Plural(*f.Conversations, "conversation"), human.Percent(f.Top[0].ByteShare))
	}
	if f.SampleOneIn > 1 {
		text = fmt.Sprintf("by estimate (%s), %s", span(f.CountCI95, human.Number), text)
	}
	findings = append(findings, aside(human.Plural(*f.Count, "flow"), "%s", text))
	if f.Arrivals.Verdict != fit.InsufficientData {
		findings = append(findings, aside("Flow arrivals", "%s", flowArrivalWords(f.Arrivals, traceClock(r))))
	}
	return findings
}

func flowQueueFinding(q *estimate.FlowQueue) finding {
	load, wait := human.Percent(q.Utilization)+" load", human.Seconds(q.MeanWaitSeconds)
	if !q.Bursty || len(q.Culprits) == 0 {
		return aside("No culprit",
			"at %s the mean wait is %s, and Poisson arrivals would meet %s; flows --utilization tries another load",
			load, wait, human.Seconds(q.PoissonWaitSeconds))
	}
	first := q.Culprits[0]
	if host := q.CauseHost; host != nil {
		return found("Main culprit", "%s makes %s of the queue at %s with %s of the bytes, spread over %s",
			host.Host, human.Percent(host.QueueShare), load, human.Percent(host.ByteShare),
			human.Plural(host.Flows, "flow"))
	}
	if q.Cause == nil {
		f := found("Many culprits", "no flow makes over %s of the queue at %s", human.Percent(first.QueueShare), load)
		if n := len(q.Without); n > 0 {
			f.text += fmt.Sprintf("; without the worst %d, %s of the bytes, the mean wait goes from %s to %s",
				n, human.Percent(q.Without[n-1].ByteShare), wait, human.Seconds(q.Without[n-1].MeanWaitSeconds))
		}
		return f
	}
	share := flowSubject(*q.Cause) + " " + flowShareWords(first)
	if len(q.Without) == 0 {
		return found("Main culprit", "%s at %s", share, load)
	}
	return found("Main culprit", "%s; at %s the mean wait is %s, without it %s", share, load, wait,
		human.Seconds(q.Without[0].MeanWaitSeconds))
}

func flowShareWords(c estimate.Culprit) string {
	return fmt.Sprintf("makes %s of the queue with %s of the bytes", human.Percent(c.QueueShare),
		human.Percent(c.ByteShare))
}

func flowSubject(name string) string {
	if name == "not IP" {
		return "traffic that is not IP"
	}
	return name
}

func flowArrivalWords(p fit.PoissonResult, c clock) string {
	switch {
	case len(p.Holes) > 0:
		return "not Poisson, " + poissonHoleWords(p.Holes, c)
	case poissonWithinHolds(&p):
		return poissonWithinWords(p.Within)
	case p.Verdict == fit.Poisson:
		return "Poisson"
	case p.Verdict == fit.NearlyPoisson:
		return "nearly Poisson: their counts pass and single gaps do not"
	case p.Verdict == fit.InsufficientData:
		return "too few to judge"
	}
	return "not Poisson: " + poissonFault(&p, c)
}

func flowTables(r *analysis.Result) []table {
	f, c := r.Flows, traceClock(r)
	tables := []table{largestFlowsTable(f)}
	if q := f.Queue; q != nil && len(q.Culprits) > 0 {
		tables = append(tables, flowCulpritsTable(q), flowsAbsentTable(q), flowPeaksTable(q, c))
	}
	if len(f.Top) > 0 {
		tables = append(tables, flowPopulationTable(f, c))
	}
	return tables
}

// flowShare writes shares with the same decimals, so that they line up.
func flowShare(share float64) string {
	if math.IsNaN(share) {
		return human.Unknown
	}
	return human.Fixed(100*share, 1) + "%"
}

func largestFlowsTable(f *analysis.Flows) table {
	t := table{title: "Largest flows", header: []string{"Flow", "Packets", "Bytes", "Share", "Lasts"}}
	for _, flow := range f.Top {
		t.addRow(flow.Flow, human.Count(flow.Packets), human.Bytes(float64(flow.Bytes)), flowShare(flow.ByteShare),
			human.Seconds(flow.DurationSeconds))
	}
	if f.NotIPPackets > 0 {
		t.note = fmt.Sprintf("Not IP, and so in no flow: %s, %s.", human.Plural(f.NotIPPackets, "packet"),
			human.Bytes(float64(f.NotIPBytes)))
	}
	return t
}

func flowCulpritsTable(q *estimate.FlowQueue) table {
	t := table{
		title: fmt.Sprintf("Who fills the queue of a %s link, at %s load", human.BitRate(q.LinkRate),
			human.Percent(q.Utilization)),
		header: []string{"Flow", "Of the queue", "Of the bytes"},
		note:   "A flow's part of the queue is what it has sent above its own mean rate since the link last idled.",
	}
	for _, c := range q.Culprits {
		t.addRow(c.Flow.Flow, flowShare(c.QueueShare), flowShare(c.ByteShare))
	}
	return t
}

func flowsAbsentTable(q *estimate.FlowQueue) table {
	t := table{title: "The same link without them", header: []string{"Traffic", "Bytes left", "Mean wait", "p99 wait"}}
	add := func(name string, absent estimate.FlowsAbsent) {
		t.addRow(name, flowShare(1-absent.ByteShare), human.Seconds(absent.MeanWaitSeconds),
			human.Seconds(absent.P99WaitSeconds))
	}
	add("All", estimate.FlowsAbsent{FlowWaits: q.FlowWaits})
	for i, absent := range q.Without {
		if i == 0 {
			add("Without the first culprit", absent)
		} else {
			add("Without the first "+strconv.Itoa(i+1), absent)
		}
	}
	if q.WithoutLargest != nil {
		add("Without the largest flow", *q.WithoutLargest)
	}
	if q.Utilization < 1 {
		t.note = fmt.Sprintf("With Poisson arrivals, all the packets would wait %s on average.",
			human.Seconds(q.PoissonWaitSeconds))
	}
	return t
}

func flowPeaksTable(q *estimate.FlowQueue, c clock) table {
	t := table{title: "The worst busy periods",
		header: []string{"Main sender", "Its bytes", "From", "Rises for", "To a wait of"}}
	for _, p := range q.Worst {
		t.addRow(p.Flow, flowShare(p.ByteShare), c.at(p.StartSeconds), human.Seconds(p.PeakSeconds-p.StartSeconds),
			human.Seconds(p.WaitSeconds))
	}
	return t
}

func flowTailWords(tail selfsim.TailResult, unit func(float64) string) string {
	switch tail.Verdict {
	case selfsim.Heavy:
		return fmt.Sprintf("heavy tail, α = %s above %s", withInterval(tail.Alpha, tail.CI95), unit(tail.XMin))
	case selfsim.NotHeavy:
		return "no heavy tail"
	}
	return "undecided: " + tail.Reason
}

func flowPopulationTable(f *analysis.Flows, c clock) table {
	a := f.Active
	active := "mean " + human.Number(a.Mean)
	if !math.IsNaN(a.Std) {
		active += fmt.Sprintf(", standard deviation %s (M/G/∞: %s), p99 %s (M/G/∞: %s)",
			human.Number(a.Std), human.Number(a.MGInfStd), human.Number(a.P99), human.Number(a.MGInfP99))
	}
	return table{
		title: "How flows come and go",
		rows: [][]string{
			{"Sizes", "mean " + human.Bytes(f.MeanSizeBytes) + "; " + flowTailWords(f.Sizes, human.Bytes)},
			{"Durations", "mean " + human.Seconds(f.MeanDurationSeconds) + "; " +
				flowTailWords(f.Durations, human.Seconds)},
			{"Arrivals", flowArrivalWords(f.Arrivals, c)},
			{"Active", active},
		},
		note: "Arrivals and the active count take both directions as one conversation. The ends of the trace cut " +
			"long flows short.",
	}
}

func flowFiles(r *analysis.Result) []csvFile {
	if len(r.Flows.Top) == 0 {
		return nil
	}
	header := []string{"flow", "packets", "bytes", "byte_share", "start_s", "duration_s"}
	cells := func(f estimate.Flow) []string {
		return append(csvTexts(f.Flow, strconv.FormatUint(f.Packets, 10), strconv.FormatUint(f.Bytes, 10)),
			csvNumbers(f.ByteShare, f.StartSeconds, f.DurationSeconds)...)
	}
	largest := csvFile{"flows.csv", append([][]string{header}, mapped(r.Flows.Top, cells)...)}
	if r.Flows.Queue == nil {
		return []csvFile{largest}
	}
	culprits := newCSV("flow-culprits.csv", append(header, "queue_share")...)
	for _, c := range r.Flows.Queue.Culprits {
		culprits.add(cells(c.Flow), csvNumbers(c.QueueShare))
	}
	return []csvFile{largest, culprits}
}
