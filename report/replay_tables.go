package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
)

func replayTables(r *analysis.Result) []table {
	return []table{replayFacts(r.Replay, traceClock(r)), transferTable(r.Replay), checkTable(r.Replay),
		replayClassTable(r), replayHopTable(r), replaySharingTable(r.Replay), replayModelTable(r)}
}

func replayFacts(p *analysis.Replay, c clock) table {
	t := table{title: "Replay", note: clause(p.Reacting == nil,
		"Packets arrive as in the trace. TCP senders would have slowed down: see --senders tcp.")}
	add := t.addRow
	add("Link", replayLinkInWords(p.Link))
	if p.Reacting != nil && p.Reacting.BothWays {
		add("Directions", "a queue each, on "+replayRates(p)+
			"; delay and loss are of both, the load is the busier one's")
	}
	add("Utilization", human.Percent(p.Utilization))
	if p.DeliveredPackets > 0 {
		add("Mean delay", withCI95(p.MeanDelaySeconds, p.MeanDelayCI95, human.Seconds))
		add("Mean wait", human.Seconds(p.MeanWaitSeconds))
		add("Standard deviation", human.Seconds(p.StdDelaySeconds))
		add("Percentiles", fmt.Sprintf("p50 %s, p90 %s, p99 %s, p99.9 %s", human.Seconds(p.P50DelaySeconds),
			human.Seconds(p.P90DelaySeconds), human.Seconds(p.P99DelaySeconds), human.Seconds(p.P999DelaySeconds)))
		add("Worst moment", fmt.Sprintf("%s, for a packet at %s", human.Seconds(p.MaxDelaySeconds),
			c.at(p.WorstAtSeconds)+c.zone(p.WorstAtSeconds)))
	}
	add("Loss", human.Plural(p.LostPackets, "packet")+
		clause(p.LostPackets > 0, ", "+withCI95(p.LossRatio, p.LossCI95, human.Percent)))
	add("Largest backlog", human.Bytes(float64(p.MaxBacklogBytes)))
	add("In the system", human.Number(p.MeanInSystem)+" packets on average")
	if law := p.Little; law != nil && law.MeanInSystem > 0 {
		add("Little's law", fmt.Sprintf("N = %s; λT = %s/s × %s = %s", human.Number(law.MeanInSystem),
			human.Number(law.ArrivalRate), human.Seconds(law.MeanStaySeconds),
			human.Number(law.ArrivalRate*law.MeanStaySeconds)))
	}
	return t
}

func replayOutcomeCells(name string, o replay.Outcome) []string {
	return []string{name, human.Seconds(o.MeanDelaySeconds), human.Seconds(o.P99DelaySeconds),
		human.Percent(o.LossRatio)}
}

func replayClassTable(r *analysis.Result) table {
	t := table{title: "Classes", header: []string{"Class", "Mean delay", "p99", "Loss", "Packets"}}
	cobham := r.Models != nil && len(r.Models.Priority) == len(r.Replay.Classes)
	if cobham {
		t.header = append(t.header, "Formula")
		t.note = "The formula is Cobham's mean delay for Poisson arrivals with each class's rate and lengths."
	}
	for i, c := range r.Replay.Classes {
		row := append(replayOutcomeCells(replayClassName(c.Name), c.Outcome),
			human.Count(c.DeliveredPackets+c.LostPackets))
		if cobham {
			row = append(row, human.Seconds(r.Models.Priority[i].MeanDelaySeconds))
		}
		t.rows = append(t.rows, row)
	}
	return t
}

func replayHopTable(r *analysis.Result) table {
	t := table{title: "Links in tandem", header: []string{"Link", "Rate", "Load", "Mean wait", "Mean delay", "Lost"}}
	predicted := r.Models != nil && r.Models.Tandem != nil
	if predicted {
		t.header = append(t.header, "M/M/1 delay")
		t.note = "M/M/1 assumes that a packet draws a new length at each link. In the replay it keeps its own."
	}
	for i, h := range r.Replay.Hops {
		row := []string{strconv.Itoa(i + 1), human.BitRate(float64(h.LinkRate)), human.Percent(h.Utilization),
			human.Seconds(h.MeanWaitSeconds), human.Seconds(h.MeanDelaySeconds), human.Count(h.LostPackets)}
		if predicted {
			row = append(row, human.Seconds(r.Models.Tandem.Hops[i].MeanDelaySeconds))
		}
		t.rows = append(t.rows, row)
	}
	return t
}

func replaySharingTable(p *analysis.Replay) table {
	t := table{
		title:  "The same total rate, shared or not",
		header: []string{"Arrangement", "Mean delay", "p99", "Loss", "Poisson's delay"},
		note: "Flows are dealt to the channels in turn, and packets that have no flow at random." +
			clause(!p.Link.Buffer.Unlimited(), " Each queue has a buffer of "+p.Link.Buffer.String()+"."),
	}
	for _, a := range p.Multiplexing {
		formula := human.Unknown
		if a.Formula != nil {
			formula = human.Seconds(a.Formula.MeanDelaySeconds)
		}
		t.rows = append(t.rows, append(replayOutcomeCells(replayArrangementName(p, a), a.Outcome), formula))
	}
	return t
}

func replayModelTable(r *analysis.Result) table {
	p, m := r.Replay, r.Models
	if m == nil || math.IsNaN(m.MM1.MeanDelaySeconds) {
		return table{}
	}
	t := table{title: "Formulas", header: []string{"Model", "Mean wait", "Mean delay", "Loss"}}
	add := func(name string, d analysis.PredictedDelay, loss string) {
		t.addRow(name, human.Seconds(d.MeanWaitSeconds), human.Seconds(d.MeanDelaySeconds), loss)
	}
	add("This replay", analysis.PredictedDelay{MeanWaitSeconds: p.MeanWaitSeconds,
		MeanDelaySeconds: p.MeanDelaySeconds}, human.Percent(p.LossRatio))
	mark := ""
	if f, ok := replayMatch(r); !ok || f.detail != "" {
		mark, t.note = " *", "* For one FIFO link at this rate with no buffer limit, which is not the link replayed."
		if ok {
			add(f.name+f.detail, f.PredictedDelay, replayShare(finiteOrZero(f.loss)))
		}
	}
	for i, row := range curveModels {
		add(row.name+clause(row.key == m.BestModel, ", recommended")+mark, modelDelays(m)[i], "0%")
	}
	return t
}
