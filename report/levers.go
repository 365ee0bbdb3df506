package report

import (
	"fmt"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size"
)

// leverFindings say what to do about a link that carries TCP, and what that rests on.
func leverFindings(r *analysis.Result) []finding {
	a, l := r.Advice, r.Advice.Levers
	if a.Remedy == size.UnknownRemedy {
		return []finding{aside(adviceLabel,
			"the capture shows no limit this way; give --link-rate, or size it with traceq size --slowdown 1.25")}
	}
	if leversIdle(a) {
		return []finding{aside(adviceLabel, "nothing; no transfer waits for this direction")}
	}
	f := finding{label: inWay(adviceLabel, a.Direction), lead: true, text: leverAction(a),
		meaning: "TCP fills any link. The rate sets how long transfers take, and the queue sets the delay."}
	if s := l.Stretch; s != nil {
		f.text += "; this is for the busiest " + human.Seconds(s.DurationSeconds)
	}
	switch {
	case hasDoubt[warn.ReplayCheckOff](a.Judgement):
		f.text += "; rough, since the model misses what this capture shows"
	case hasDoubt[warn.SizeFewTransfers](a.Judgement):
		f.text += "; rough, since it rests on " + human.Plural(l.Now.Transfers.Count, "transfer")
	}
	findings := []finding{f, {label: "Rests on", minor: true, text: leverBasis(r, l)}}
	return append(findings, checkFinding(l.Check)...)
}

// leversIdle reports whether a direction has neither transfers nor a queue to speak of.
func leversIdle(a *size.Advice) bool {
	return a.Remedy == size.DoNothing && a.Levers.Now.Transfers.Count == 0
}

func leverAction(a *size.Advice) string {
	l := a.Levers
	now, faster := l.Now.Transfers, l.Faster.Transfers
	link := human.BitRate(float64(l.Faster.Link.Rate))
	call := "a call's p99 delay " + fromTo(l.Now.LightP99Seconds, l.FQCoDel.LightP99Seconds)
	gain := "the mean transfer " + fromTo(now.MeanSeconds, faster.MeanSeconds)
	if now.Count == 0 {
		gain = "the p99 delay " + fromTo(l.Now.P99DelaySeconds, l.Faster.P99DelaySeconds)
	}
	switch {
	case l.RateFrom == size.Suggested:
		text := fmt.Sprintf("a link of about %s is enough for transfers: they average %s, and %s with no limit",
			human.BitRate(float64(l.Now.Link.Rate)), human.Seconds(now.MeanSeconds),
			human.Seconds(now.MeanSeconds/now.Slowdown))
		if a.Remedy == size.ChangeBoth {
			return text + ". Use fq_codel on it, which cuts " + call
		}
		return text + ". There fq_codel would only take " + call
	case a.Remedy == size.ChangeBoth:
		return fmt.Sprintf("use fq_codel, which cuts %s. A link of %s cuts %s", call, link, gain)
	case a.Remedy == size.ChangeQueue && now.Count > 0:
		return fmt.Sprintf("keep the link and use fq_codel, which cuts %s. A link of %s would only take %s", call, link,
			gain)
	case a.Remedy == size.ChangeQueue:
		return fmt.Sprintf("use fq_codel, which cuts %s. A link of %s would take %s", call, link, gain)
	case a.Remedy == size.RaiseRate:
		return fmt.Sprintf("use a link of %s, which cuts %s. On this one fq_codel would take %s", link, gain, call)
	}
	return fmt.Sprintf("nothing. A link of %s would take %s, and fq_codel %s", link, gain, call)
}

func leverBasis(r *analysis.Result, l *size.Levers) string {
	buffer := fmt.Sprintf("a buffer of %s (%s)", l.Now.Link.Buffer, l.BufferFrom)
	if l.BufferFrom == size.NeverFull {
		buffer = "a buffer that never fills, as in the capture"
	}
	text := fmt.Sprintf("a replay with %s senders at %s (%s), with %s", congestionNames[l.Congestion],
		human.BitRate(float64(l.Now.Link.Rate)), l.RateFrom, buffer)
	if s := l.Stretch; s != nil {
		text += fmt.Sprintf(", of the %s from %s", human.Seconds(s.DurationSeconds), traceClock(r).at(s.StartSeconds))
	}
	return text
}

func leverTable(a *size.Advice) []table {
	l := a.Levers
	if l.Now == nil || leversIdle(a) {
		return nil
	}
	t := table{title: "What TCP would meet",
		header: []string{"Link", "Mean transfer", "p95 transfer", "p99 delay", "A call's p99", "Loss"},
		note: "A call stands for any light flow. Under fq_codel bulk flows still wait behind their own packets, so " +
			"the p99 delay of all packets stays high. traceq size --slowdown finds the rate for a target."}
	for _, s := range []*size.Scenario{l.Now, l.Faster, l.ShortBuffer, l.FQCoDel} {
		if s == nil || s == l.ShortBuffer && s.P99DelaySeconds >= l.Now.P99DelaySeconds {
			continue
		}
		queue := "buffer " + s.Link.Buffer.String()
		if s.Link.Discipline == replay.FQCoDel {
			queue = "fq_codel"
		} else if s.Link.Buffer.Unlimited() {
			queue = "FIFO"
		}
		t.addCells(human.BitRate(float64(s.Link.Rate))+", "+queue,
			inSeconds(s.Transfers.MeanSeconds, s.Transfers.P95Seconds, s.P99DelaySeconds, s.LightP99Seconds),
			[]string{human.Percent(s.LossRatio)})
	}
	return []table{t}
}
