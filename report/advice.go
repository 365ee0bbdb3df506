package report

import (
	"fmt"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/queue/size"
)

var adviceSection = section{
	key:      "advice",
	question: "What link does it need?",
	present:  func(r *analysis.Result) bool { return r.Advice != nil && !ofCounts(r) },
	findings: adviceFindings,
	tables:   adviceTables,
	figures:  adviceFigures,
}

const adviceLabel = "What to do"

// Below this load the mean rate is that of the silences, and a load says nothing.
const adviceLeastLoad = 1e-4

// adviceLoad rounds down, so that the load as written keeps the target.
func adviceLoad(a *analysis.Advice) string {
	return human.Percent(human.RoundDown(a.Utilization, human.Digits))
}

func adviceFindings(r *analysis.Result) []finding {
	verdict := verdictFindings(r.Advice.Judgement)
	if r.Advice.Levers != nil {
		return append(verdict, leverFindings(r)...)
	}
	return append(verdict, whatToDo(r))
}

func whatToDo(r *analysis.Result) finding {
	a := r.Advice
	target, rate, j := human.Seconds(a.TargetSeconds), human.BitRate(a.LinkRate), a.Judgement
	f := finding{label: adviceLabel, lead: true}
	switch {
	case a.Remedy == size.UnknownRemedy:
		return aside(adviceLabel, "no link rate can be advised for a p99 delay of %s", target)
	case a.Remedy == size.FinerClock:
		f.text = fmt.Sprintf("capture with a finer clock: this one cannot show a delay of %s. Poisson traffic of this "+
			"rate would need %s, and the worst that the clock can hide about %s",
			target, human.BitRate(a.MM1LinkRate), rate)
		return f
	case a.Remedy == size.CaptureAhead:
		f.text = fmt.Sprintf("this capture cannot size the link, since it shows no demand above %s. Capture ahead of "+
			"the queue or, for TCP, use traceq size --slowdown 1.25", human.BitRate(j.Ceiling.Rate))
		return f
	case a.Utilization >= 1:
		f.text = fmt.Sprintf("any link above the mean of %s keeps this trace's p99 delay under %s; leave headroom for "+
			"longer traffic", rate, target)
	case a.Utilization < adviceLeastLoad || hasDoubt[warn.Hole](j):
		f.text = fmt.Sprintf("to keep p99 delay under %s, use a link of %s or more", target, rate)
	default:
		f.text = fmt.Sprintf("to keep p99 delay under %s, stay below %s load: a link of %s or more (M/M/1 would allow "+
			"%s)", target, adviceLoad(a), rate, human.Percent(a.MM1Utilization))
	}
	f.meaning = fmt.Sprintf("At %s, 99 in 100 of these packets get through within %s.", rate, target)
	switch {
	case warn.Has[warn.BothDirections](r.Warnings):
		f.text += "; that is for both directions in one queue"
	case a.Remedy == size.DoNothing:
		f.text = fmt.Sprintf("nothing; any link of %s or more keeps p99 delay under %s", rate, target)
	case a.Remedy == size.ChangeEither:
		f.text = "use a faster link, or a queue that keeps delay short; traceq replay --senders tcp tries both"
		f.meaning = ""
	case j.Verdict == size.TooSlow:
		f.text += "; this link is too slow"
	}
	if len(r.DelayCurve) > 0 && curveTooShort(r) {
		f.text += "; so few packets make this a rough guide"
	}
	return f
}

// adviceLimit returns a further sentence if the capture does not bear the replay's figures.
func adviceLimit(a *analysis.Advice) string {
	switch {
	case hasDoubt[warn.AdviceCoarseClock](a.Judgement):
		return " The clock is too coarse, so the replay's link may be far too large."
	case hasDoubt[warn.Saturated](a.Judgement):
		return " The demand is hidden, so both links may be far too small."
	}
	return ""
}

func adviceTables(r *analysis.Result) []table {
	a := r.Advice
	switch {
	case a.Levers != nil:
		return leverTable(a)
	case math.IsNaN(a.Utilization):
		return nil
	}
	return []table{{
		title:  "The slowest link for a p99 delay of " + human.Seconds(a.TargetSeconds),
		header: []string{"According to", "Link rate", "Load"},
		rows: [][]string{
			{"The replay", human.BitRate(a.LinkRate), adviceLoad(a)},
			{"M/M/1", human.BitRate(a.MM1LinkRate), human.Percent(a.MM1Utilization)},
		},
		note: "This holds for this trace, and is no forecast. traceq size adds the buffer, other targets, growth and " +
			"the spread over parts of the trace." + adviceLimit(a),
	}}
}

func adviceFigures(r *analysis.Result) []chart.Figure {
	if r.DelayCurve == nil {
		return nil
	}
	a, target := r.Advice, human.Seconds(r.Advice.TargetSeconds)
	figure := chart.Figure{
		Name:  "p99-delay",
		Title: "No load can be advised",
		Caption: "One packet in a hundred meets at least this delay when the trace is replayed at each utilization. " +
			"Where the curve crosses the target is the fullest that the link may be.",
	}
	if len(r.DelayCurve) == 0 || !(a.Utilization > 0) {
		return []chart.Figure{figure.Lacking(curveEmpty)}
	}
	figure.Title = fmt.Sprintf("p99 delay stays under %s up to %s load", target, adviceLoad(a))
	if a.Utilization < adviceLeastLoad {
		figure.Title = "p99 delay stays under " + target + " only on a link that is nearly always idle"
	}
	figure.Title += clause(a.Levers != nil, ", if TCP did not react")
	if adviceLimit(a) != "" {
		figure.Title = "The replay's p99 delay, which this capture does not let stand for the link's"
	}
	replayed, mm1 := chart.LineDots.Of("Trace, replayed", chart.Trace, nil), chart.Line.Of("M/M/1", chart.Poisson, nil)
	for _, p := range r.DelayCurve {
		queue := modelSolved(model.MM1(p.Utilization/p.MeanServiceSeconds, p.MeanServiceSeconds))
		replayed.Add(p.Utilization, p.Replay.P99DelaySeconds)
		mm1.Add(p.Utilization, queue.DelayQuantile(0.99))
	}
	answer := chart.Point(a.Utilization, a.P99DelaySeconds)
	return []chart.Figure{figure.With(chart.Panel{
		X: curveLoadAxis, Y: chart.Seconds.Log("p99 delay"), Empty: curveEmpty,
		Series: []chart.Series{replayed, mm1,
			chart.Dots.Of("The slowest link that keeps the target", chart.Fitted, answer)},
		Rules: append(curveOwnLink(r.Prediction), chart.Rule{At: a.TargetSeconds, Label: "target, " + target}),
		Notes: []chart.Note{{At: answer[0], Text: human.BitRate(a.LinkRate), Color: chart.Fitted}},
	})}
}
