package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
)

var replaySection = section{
	key:      "replay",
	question: "What does it meet on this link?",
	present:  func(r *analysis.Result) bool { return r.Replay != nil && r.Measured == nil },
	findings: replayFindings,
	tables:   replayTables,
	figures:  replayFigures,
}

func replayFindings(r *analysis.Result) []finding {
	p := r.Replay
	if p.DeliveredPackets == 0 {
		return []finding{found("All lost", "no packet got through %s", replayLinkInWords(p.Link))}
	}
	return slices.Concat([]finding{replayDelayFinding(r)}, transferFinding(p), []finding{replayLossFinding(p)},
		checkFinding(p.Check), replayFormulaFinding(r), replayClassFinding(p), replaySharingFinding(p))
}

func replayLossFinding(p *analysis.Replay) finding {
	switch {
	case p.LostPackets > 0:
		return aside("Loss "+human.Percent(p.LossRatio), "%s of %s dropped", human.Count(p.LostPackets),
			human.Plural(p.LostPackets+p.DeliveredPackets, "packet"))
	case p.Link.PoliceBytes > 0:
		return aside("No loss", "the bucket always had enough tokens")
	}
	return aside("No loss", "the buffer held at most %s", human.Bytes(float64(p.MaxBacklogBytes)))
}

func replayDelayFinding(r *analysis.Result) finding {
	p := r.Replay
	mean, worst := human.Seconds(p.MeanDelaySeconds), human.Seconds(p.MaxDelaySeconds)
	if warn.Has[warn.ReplayOverloaded](r.Warnings) {
		return found("Overloaded", "delay grows with the trace's length: here it averages %s and reaches %s", mean,
			worst)
	}
	return found("Delay "+mean, "on average, replayed on %s%s; p99 %s, at worst %s", replayRates(p),
		clause(!math.IsNaN(p.Utilization), " at "+human.Percent(p.Utilization)+" load"),
		human.Seconds(p.P99DelaySeconds), worst)
}

// A replayFormula is one row of predictions. Loss is NaN where the formula has
// no buffer limit.
type replayFormula struct {
	name, detail string
	analysis.PredictedDelay
	loss float64
}

// replayMatch returns the formula that describes the replayed link, if one does.
func replayMatch(r *analysis.Result) (replayFormula, bool) {
	m, link, none := r.Models, r.Replay.Link, math.NaN()
	perChannel := clause(link.Split > 1, " on each channel")
	switch {
	case m == nil:
		return replayFormula{}, false
	case m.MM1K != nil:
		return replayFormula{"M/M/1/K", fmt.Sprintf(", K = %d%s", m.MM1K.CapacityPackets, perChannel),
			m.MM1K.PredictedDelay, m.MM1K.LossRatio}, true
	case m.MMcK != nil:
		return replayFormula{"M/M/c/K", fmt.Sprintf(", c = %d, K = %d", link.Servers, m.MMcK.CapacityPackets),
			m.MMcK.PredictedDelay, m.MMcK.LossRatio}, true
	case m.MMc != nil:
		return replayFormula{"M/M/c", fmt.Sprintf(", c = %d", link.Servers), m.MMc.PredictedDelay, none}, true
	case m.Split != nil:
		return replayFormula{"M/M/1", perChannel, m.Split.PredictedDelay, none}, true
	case m.Tandem != nil:
		return replayFormula{"M/M/1", " at each link", m.Tandem.PredictedDelay, none}, true
	}
	return replayFormula{"M/M/1", "", m.MM1, none}, !m.OtherLink
}

func replayFormulaFinding(r *analysis.Result) []finding {
	p := r.Replay
	f, ok := replayMatch(r)
	if !ok || !givesDelay(f.MeanDelaySeconds) {
		return nil
	}
	text := "it predicts a mean of " + human.Seconds(f.MeanDelaySeconds)
	met := human.Seconds(p.MeanDelaySeconds)
	switch {
	case !math.IsNaN(f.loss):
		text, met = text+" and "+replayShare(f.loss)+" loss", met+" and "+replayShare(p.LossRatio)
	case f.Verdict == predict.Close:
		met += ", within a factor of 2"
	default:
		met += ", " + replayTimes(p.MeanDelaySeconds/f.MeanDelaySeconds)
	}
	label := cmp.Or(verdictWords(f.name, f.Verdict), f.name)
	return []finding{{label: label, text: text + "; this traffic meets " + met, minor: true}}
}

func replayShare(share float64) string {
	const negligible = 1e-12
	if share > 0 && share < negligible {
		return "almost 0%"
	}
	return human.Percent(share)
}

func replayTimes(ratio float64) string {
	if ratio < 1 {
		return human.Percent(ratio) + " of that"
	}
	return human.Number(ratio) + "× as much"
}

var replayClassNames = map[string]string{
	replay.ClassMarked: "matching packets", replay.ClassUnmarked: "other packets",
	replay.ClassHeaviestFlow: "the heaviest flow", replay.ClassOtherFlows: "other flows",
}

func replayClassName(name string) string {
	return cmp.Or(replayClassNames[name], strings.ReplaceAll(name, "-", " "))
}

func replayClassFinding(p *analysis.Replay) []finding {
	var parts []string
	for _, c := range p.Classes {
		if c.DeliveredPackets > 0 {
			parts = append(parts, human.Seconds(c.MeanDelaySeconds)+" for "+replayClassName(c.Name))
		}
	}
	if len(parts) < 2 {
		return nil
	}
	return []finding{{label: "By class", text: "mean delay is " + human.List(parts, "and"), minor: true}}
}

func replaySharingFinding(p *analysis.Replay) []finding {
	if len(p.Multiplexing) < 2 {
		return nil
	}
	divided, whole := p.Multiplexing[0], p.Multiplexing[len(p.Multiplexing)-1]
	if !(divided.MeanDelaySeconds > 0 && whole.MeanDelaySeconds > 0) {
		return nil
	}
	return []finding{aside("Multiplexing", "one link at the whole rate gives %s; %s give %s, %s",
		human.Seconds(whole.MeanDelaySeconds), replayArrangementName(p, divided),
		human.Seconds(divided.MeanDelaySeconds), replayTimes(divided.MeanDelaySeconds/whole.MeanDelaySeconds))}
}

func replayArrangementName(p *analysis.Replay, a analysis.Arrangement) string {
	n := max(p.Link.Servers, p.Link.Split)
	switch a.Name {
	case analysis.ArrangementSplit:
		return human.Plural(n, "dedicated channel")
	case analysis.ArrangementServers:
		return human.Plural(n, "server") + " with one queue"
	}
	return "one link"
}

func replayLinkInWords(link replay.Link) string {
	words := human.BitRate(float64(link.Rate))
	switch n := max(link.Servers, link.Split); {
	case link.Servers > 1:
		words += fmt.Sprintf(" as %s of %s", human.Plural(n, "server"), human.BitRate(float64(link.Rate)/float64(n)))
	case link.Split > 1:
		words += fmt.Sprintf(" as %s of %s", human.Plural(n, "channel"), human.BitRate(float64(link.Rate)/float64(n)))
	case len(link.Tandem) > 0:
		words += " and " + human.Plural(len(link.Tandem), "more link")
	}
	words += clause(link.TokenBucketBytes > 0, ", token bucket of "+human.Bytes(float64(link.TokenBucketBytes)))
	switch {
	case link.PoliceBytes > 0:
		return words + ", policed with a bucket of " + human.Bytes(float64(link.PoliceBytes))
	case link.Discipline == replay.Priority:
		words += ", priority"
	case link.Discipline == replay.Fair:
		words += ", fair queueing"
	case link.Discipline == replay.CoDel:
		words += ", CoDel"
	case link.Discipline == replay.FQCoDel:
		words += ", fq_codel"
	case link.TokenBucketBytes == 0:
		words += ", FIFO"
	}
	switch {
	case link.Buffer.Unlimited():
		return words + ", no buffer limit"
	case link.Split > 1 || len(link.Tandem) > 0:
		return words + ", each with a buffer of " + link.Buffer.String()
	}
	return words + ", buffer of " + link.Buffer.String()
}
