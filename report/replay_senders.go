package report

import (
	"fmt"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
)

var congestionNames = map[replay.Congestion]string{replay.Cubic: "CUBIC", replay.Reno: "Reno", replay.BBR: "BBR"}

func replayRates(p *analysis.Replay) string {
	in := human.BitRate(float64(p.LinkRate))
	switch {
	case p.Reacting == nil || !p.Reacting.BothWays:
		return in
	case p.Reacting.OutRate == p.LinkRate:
		return in + " each way"
	}
	return in + " in and " + human.BitRate(float64(p.Reacting.OutRate)) + " out"
}

func transferFinding(p *analysis.Replay) []finding {
	t := p.Transfers
	if t == nil || t.Count == 0 || p.Reacting == nil {
		return nil
	}
	return []finding{found("Transfers "+human.Seconds(t.MeanSeconds),
		"on average with %s, %s× as long as with no limit; p95 %s%s",
		congestionNames[p.Reacting.Congestion], human.Number(t.Slowdown), human.Seconds(t.P95Seconds),
		roughIfOff(p.Check))}
}

func roughIfOff(c *predict.Check) string {
	return clause(c != nil && c.Verdict == predict.Off, "; rough, since the check is off")
}

func checkFinding(c *predict.Check) []finding {
	switch {
	case c == nil:
		return nil
	case c.Verdict != predict.Close && c.Verdict != predict.Off:
		return []finding{aside("Not checked", "the capture's TCP shows nothing to hold the model senders against")}
	case math.IsInf(c.WorstFactor, 0) || len(c.Figures) == 0:
		return []finding{aside("Check is off", "on the capture's own link the model's transfers do not end")}
	}
	where := "on the capture's own link"
	if c.In == nil && c.Out == nil {
		where = "the capture shows no bottleneck, and with none"
	}
	how := "is within a factor of " + human.Number(c.WorstFactor) + " of what was measured"
	if c.Verdict == predict.Off {
		how = "misses what was measured by a factor of up to " + human.Number(c.WorstFactor)
	}
	return []finding{aside(verdictWords("Check", c.Verdict), "%s the model %s%s", where, how,
		clause(c.StretchSeconds > 0, ", in the busiest "+human.Seconds(c.StretchSeconds)))}
}

func transferTable(p *analysis.Replay) table {
	senders, transfers := p.Reacting, p.Transfers
	if senders == nil || transfers == nil || transfers.Count == 0 && p.Check == nil {
		return table{}
	}
	t := table{title: "Senders"}
	add := t.addRow
	add("Reacting", fmt.Sprintf("%s of the bytes, in %s under %s", human.Percent(senders.ShareOfBytes),
		human.Plural(senders.Connections, "connection"), congestionNames[senders.Congestion]))
	add("Transfers", human.Count(transfers.Count))
	if transfers.Count == 0 {
		return t
	}
	v := transfers.P95Range
	add("Mean time", withCI95(transfers.MeanSeconds, transfers.MeanCI95, human.Seconds))
	add("Percentiles", "p50 "+human.Seconds(transfers.P50Seconds)+", p95 "+human.Seconds(transfers.P95Seconds)+
		clause(human.Seconds(v.Low) != human.Seconds(v.High),
			bracketed("", v, human.Seconds, fmt.Sprintf(" in %d trials", senders.Trials))))
	add("Slowdown", human.Number(transfers.Slowdown)+"× the mean time on a link with no limit")
	t.note = "A transfer is one response, from its request to its last byte."
	return t
}

var checkedNames = map[predict.Figure]string{
	predict.MeanDelay: "Mean queueing delay", predict.P99Delay: "p99 queueing delay", predict.Loss: "Loss",
	predict.MeanTransfer: "Mean transfer", predict.P95Transfer: "p95 transfer",
}

func checkTable(p *analysis.Replay) table {
	c := p.Check
	if c == nil {
		return table{}
	}
	t := table{title: "Check on the capture's own link", header: []string{"Figure", "Measured", "Replayed", "Factor"}}
	for _, f := range c.Figures {
		format := human.Seconds
		if f.Name == predict.Loss {
			format = human.Percent
		}
		t.addRow(checkedNames[f.Name]+clause(f.Direction != "", ", "+f.Direction), format(f.Measured),
			format(f.Replayed),
			twoDecimals(f.Factor))
	}
	inferred := filtered([]string{clause(c.RateInferred, "rate"), clause(c.BufferInferred, "buffer")}, isKnown)
	t.note = "In: " + checkedLink(c.In) + ". Out: " + checkedLink(c.Out) + "." +
		clause(len(inferred) > 0, " Inferred from the capture: "+human.List(inferred, "and")+".")
	return t
}

func checkedLink(link *replay.Link) string {
	if link == nil {
		return "no limit"
	}
	return replayLinkInWords(*link)
}
