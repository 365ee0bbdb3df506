package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/size"
)

// An overview is the first screen of a whole report, the same on the terminal, the sheet and the page.
type overview struct {
	answer    string // whether the link is enough, and how sure that is
	tone      chart.Color
	columns   []string // the heads of the two directions, or none
	questions []question
	notes     []finding // on how the input was read
}

// A question's rows each hold one finding, or one for each column.
type question struct {
	text string
	rows [][]finding
}

const linkQuestion = "Is the link enough?"

// newOverview returns nil unless the answers are those of a whole report.
func newOverview(r *analysis.Result, all []answer) *overview {
	if !slices.ContainsFunc(all, hasKey(timelineSection.key)) || !slices.ContainsFunc(all, hasKey(hurstSection.key)) {
		return nil
	}
	o := &overview{notes: inputFindings(r)}
	o.answer, o.tone = linkAnswer(r, all)
	link := linkRows(r, all)
	if queues := queueSubjects(r); len(queues) > 1 {
		o.columns = mapped(queues, columnHead)
	}
	const every = math.MaxInt
	for _, q := range []question{
		{linkQuestion, link},
		{timelineSection.question, worstRows(all)},
		{"Is it Poisson, and how far off is M/M/1?",
			slices.Concat(rowsOf(all, poissonSection.key, every), rowsOf(all, curveSection.key, 1))},
		{"Is it self-similar or heavy-tailed?",
			slices.Concat(rowsOf(all, hurstSection.key, 1), rowsOf(all, tailsSection.key, 1))},
		{partsSection.question, rowsOf(all, partsSection.key, every)},
	} {
		if len(q.rows) > 0 {
			o.questions = append(o.questions, q.withoutRepeats())
		}
	}
	return o
}

func hasKey(key string) func(answer) bool { return func(a answer) bool { return a.key == key } }

// rowsOf sets the directions' main findings of a section side by side, at most so many of each.
func rowsOf(all []answer, key string, most int) (rows [][]finding) {
	for _, a := range filtered(all, hasKey(key)) {
		for i, f := range atMost(most, mainFindings(a)) {
			if i == len(rows) {
				rows = append(rows, nil)
			}
			f.during = a.during
			rows[i] = append(rows[i], f)
		}
	}
	return rows
}

// worstRows fall back on the timeline's lesser findings if nothing stands out in it.
func worstRows(all []answer) [][]finding {
	if rows := rowsOf(all, timelineSection.key, math.MaxInt); rows != nil {
		return rows
	}
	return slices.Collect(slices.Chunk(firstOf(all, hasKey(timelineSection.key)).findings, 1))
}

// linkRows are the verdicts, what to do, and what TCP measured beyond that.
func linkRows(r *analysis.Result, all []answer) (rows [][]finding) {
	var verdicts, actions, needed []finding
	measured := false
	for _, a := range filtered(all, hasKey(adviceSection.key)) {
		j := a.Advice.Judgement
		measured = measured || j != nil && j.Basis == size.Measured
		for _, f := range mainFindings(a) {
			if f.during = a.during; !strings.HasPrefix(f.label, adviceLabel) {
				verdicts = append(verdicts, f)
			} else if actions = append(actions, f); j == nil || j.Verdict != size.Enough {
				needed = append(needed, f)
			}
		}
	}
	if needed != nil { // a direction that is enough leaves the room to the other
		actions = needed
	}
	rows = slices.DeleteFunc([][]finding{verdicts, actions}, func(row []finding) bool { return row == nil })
	if len(r.Queues()) < 2 || len(rows) == 0 {
		rows = append(rows, rowsOf(all, summarySection.key, math.MaxInt)...)
	}
	if ofCounts(r) {
		rows = append(rows, []finding{found(adviceLabel, "capture packets at the busiest time")})
	}
	if !measured && r.TCP != nil && (r.TCP.In.Reliable || r.TCP.Out.Reliable) {
		rows = append(rows, rowsOf(all, tcpSection.key, math.MaxInt)...)
	}
	return rows
}

// withoutRepeats says once what both directions say, and in the question if all speak of the busy hour.
func (q question) withoutRepeats() question {
	ofWhole := slices.ContainsFunc(slices.Concat(q.rows...), func(f finding) bool { return f.during == "" })
	if !ofWhole && q.text != linkQuestion { // whose answer says it
		q.text += " (in the busy hour)"
	}
	for n, row := range q.rows {
		if len(row) > 1 && row[0].label == row[1].label && row[0].sentence() == row[1].sentence() {
			row[0].way, row = "both", row[:1]
			q.rows[n] = row
		}
		for i := range row {
			f := &row[i]
			if ofWhole && f.during != "" {
				f.text += " (busy hour)"
			}
			if f.during = ""; len(row) == 1 {
				f.label = inWay(f.label, f.way)
			}
		}
	}
	return q
}

// columnHead names a direction with its rate and load.
func columnHead(q subject) string {
	q = q.forSection(adviceSection.key)
	s := withUnknowns(*q.Result).Summary
	return human.Capital(q.way) + clause(q.during != "", ", busy hour") +
		clause(!math.IsNaN(s.BitRate), ": "+human.BitRate(s.BitRate)) +
		clause(!math.IsNaN(s.Utilization), ", "+human.Percent(s.Utilization)+" of "+human.BitRate(s.LinkRate))
}

var wayWords = map[string]string{split.In: " coming in", split.Out: " going out"}

// linkAnswer answers [linkQuestion] by the worse direction, and says what the answer rests on.
func linkAnswer(r *analysis.Result, all []answer) (string, chart.Color) {
	j := r.Verdict()
	if ofCounts(r) {
		return countsAnswer(r, all)
	} else if j == nil {
		return "Cannot tell.", chart.Guide
	}
	way := j.Direction
	if math.IsNaN(j.Judged.LinkRate) && j.Ceiling == nil {
		way = leadWay(r)
	}
	i := slices.IndexFunc(all, func(a answer) bool {
		return a.key == adviceSection.key && (a.way == way || a.way == "")
	})
	if i < 0 {
		return "Cannot tell.", chart.Guide
	}
	a, where, when := all[i], wayWords[way], clause(all[i].during != "", ", in the busy hour")
	grounds := when + ". " + groundsOf(a)
	switch {
	case j.Verdict == size.Saturated:
		return "No: it is saturated" + where + grounds, chart.Loss
	case j.Verdict == size.TooSlow:
		return "No: it is too slow" + where + grounds, chart.Loss
	case j.Verdict == size.Enough && way == "":
		return "Yes" + grounds, chart.Fitted
	case j.Verdict == size.Enough && everyWayEnough(all):
		return "Yes, both ways" + grounds, chart.Fitted
	case j.Verdict == size.Enough:
		return "Yes" + where + grounds + " Too few packets go the other way to tell.", chart.Fitted
	case a.Trace.Bytes == nil:
		return "Cannot tell: the trace has no packet lengths.", chart.Guide
	case !math.IsNaN(j.Judged.LinkRate):
		return "Cannot tell" + where + ": " + whyUnknown(j) + ".", chart.Guide
	case j.Ceiling != nil:
		return "Probably not: the traffic" + where + " is held to " + human.BitRate(j.Ceiling.Rate) +
			". Give --link-rate to be sure.", chart.Loss
	case hasDoubt[warn.AdviceFewPackets](a.Advice.Judgement):
		return "Cannot tell: there are too few packets, and no --link-rate.", chart.Guide
	case hasDoubt[warn.AdviceCoarseClock](a.Advice.Judgement):
		return "Cannot tell without --link-rate, and the clock is too coarse to size a link.", chart.Guide
	case recommendedPoint(a.Result) == nil:
		return "Cannot tell without --link-rate.", chart.Guide
	}
	rate := human.BitRate(recommendedPoint(a.Result).LinkRate)
	return "Cannot tell without --link-rate; it needs " + rate + where + when + ". " + groundsOf(a), chart.Guide
}

func everyWayEnough(all []answer) bool {
	return !slices.ContainsFunc(all, func(a answer) bool {
		return a.key == adviceSection.key && a.Advice.Judgement != nil && a.Advice.Verdict != size.Enough
	})
}

// groundsOf says what an advice rests on, and its gravest doubt.
func groundsOf(a answer) string {
	j := a.Advice.Judgement
	grounds, judged := "That rests on a replay of these packets", !math.IsNaN(j.Judged.LinkRate)
	switch {
	case !judged && a.Advice.Levers != nil, judged && j.Basis == size.TCPReplay:
		grounds = "That rests on a simulation of its TCP senders"
	case !judged:
	case j.Basis == size.Measured:
		grounds = "That is measured from TCP's own packets"
	case j.Verdict == size.Saturated:
		grounds = "The capture's own bit rate shows it"
	}
	doubt := ""
	switch {
	case hasDoubt[warn.AdviceFewPackets](j):
		doubt = "they are very few"
	case hasDoubt[warn.AdviceCoarseClock](j):
		doubt = "the clock is too coarse to size a link"
	case j.Basis == size.TCPReplay && hasDoubt[warn.ReplayCheckOff](j):
		doubt = "the model misses what this capture shows"
	}
	doubt = cmp.Or(a.doubt(), doubt)
	return grounds + clause(doubt != "", "; but "+doubt) + "."
}
