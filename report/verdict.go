package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/size"
)

// judgementSection is the verdict on a link that was replayed. A report's is in its advice.
var judgementSection = section{
	key:      "judgement",
	question: "Is the link enough?",
	present:  func(r *analysis.Result) bool { return r.Judgement != nil && r.Advice == nil },
	findings: func(r *analysis.Result) []finding { return verdictFindings(r.Judgement) },
}

func failsLink(j *size.Judgement) bool {
	return j.Verdict == size.TooSlow || j.Verdict == size.Saturated
}

func hasDoubt[F warn.Facts](j *size.Judgement) bool {
	return j != nil && slices.Contains(j.Doubts, warn.Code[F]())
}

// verdictFindings say whether the link is enough or, without a link, what the capture shows of one.
func verdictFindings(j *size.Judgement) []finding {
	if j == nil {
		return nil
	}
	link, target := human.BitRate(j.Judged.LinkRate), human.Seconds(j.Judged.TargetSeconds)
	met := metWords(j)
	f, also := finding{label: "Cannot tell", lead: true}, clause(met != "", "; "+met)
	switch {
	case j.Verdict == size.Saturated:
		f.label, f.text = "Saturated", fmt.Sprintf("the traffic ran at the link's %s for %s of the time, so its "+
			"demand is hidden%s", link, human.Percent(j.SaturatedShare), also)
		f.meaning = "Packets that left a full link look orderly, however long they waited for it."
	case j.Verdict == size.Enough:
		f.label, f.text = "Enough", fmt.Sprintf("at %s %s, within the target of %s", link, met, target)
		if j.Ceiling != nil && j.Basis != size.TCPReplay {
			f.text += "; but " + ceilingWords(j.Ceiling) + ", and may want more"
		}
	case j.Verdict == size.TooSlow:
		f.label, f.text = "Too slow", fmt.Sprintf("at %s %s; the target is %s", link, met, target)
		if j.Judged.P99DelaySeconds <= j.Judged.TargetSeconds {
			f.text = fmt.Sprintf("at %s %s, and the link cannot carry the load", link, met)
		}
	case math.IsNaN(j.Judged.LinkRate) && j.Ceiling != nil:
		f.label, f.text = "Ceiling", ceilingWords(j.Ceiling)+", as behind a full link, so its demand is hidden"+also
	case math.IsNaN(j.Judged.LinkRate):
		return nil
	default:
		f.text = fmt.Sprintf("whether %s keeps p99 delay under %s: %s", link, target, whyUnknown(j))
	}
	if j.Basis == size.TCPReplay && hasDoubt[warn.ReplayCheckOff](j) && !math.IsNaN(j.Judged.P99DelaySeconds) {
		f.text += "; rough, since the model misses what this capture shows"
	}
	f.label = inWay(f.label, j.Direction)
	return []finding{f}
}

func ceilingWords(c *size.Ceiling) string {
	return fmt.Sprintf("the traffic was held to %s for %s of the time", human.BitRate(c.Rate), human.Percent(c.Share))
}

// metWords gives the delay and loss behind a verdict, or "" if they are hidden.
func metWords(j *size.Judgement) string {
	p99, loss := j.Judged.P99DelaySeconds, j.Judged.LossRatio
	return clause(!math.IsNaN(p99) || loss > 0, basisWords[j.Basis]+" "+delayAndLoss(p99, loss))
}

func delayAndLoss(p99, loss float64) string {
	return "a p99 delay of " + human.Seconds(p99) + clause(loss > 0, " and "+human.Percent(loss)+" loss")
}

func whyUnknown(j *size.Judgement) string {
	switch {
	case hasDoubt[warn.AdviceFewPackets](j):
		return "there are too few packets"
	case hasDoubt[warn.AdviceCoarseClock](j) && math.IsNaN(j.Judged.P99DelaySeconds):
		return "the capture's clock is too coarse to show it"
	case j.Ceiling != nil:
		return ceilingWords(j.Ceiling) + " by another link, which hides its bursts"
	case math.IsNaN(j.Judged.P99DelaySeconds):
		return "the capture does not show it"
	}
	return metWords(j)
}

var basisWords = map[size.Basis]string{
	size.Measured: "TCP really met", size.TCPReplay: "a replay with TCP's senders gives",
	size.Replayed: "a replay gives",
}
