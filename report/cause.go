package report

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
)

var causeSection = section{
	key:      "cause",
	question: "What causes the delay?",
	present:  func(r *analysis.Result) bool { return r.Cause != nil },
	findings: causeFindings,
	tables:   causeTables,
	figures:  causeFigures,
}

const causeNeeds = "needs at least 200 packets with lengths, spread over time"

func causeLoad(c *analysis.Cause) string {
	return clause(c.OwnLink, "this link's ") + human.Percent(c.Utilization) + " load"
}

// causePercent has no decimals, which the shuffles' scatter would not bear.
func causePercent(share float64) string {
	return human.Percent(math.Round(100*share)/100 + 0) // adding 0 turns −0 into 0
}

// causeMain names the largest cause and returns its share.
func causeMain(c *analysis.Cause) (label, name string, share float64) {
	switch c.Verdict {
	case analysis.CauseLengths:
		return "Cause: lengths", "the spread of packet lengths", c.Shares.Lengths
	case analysis.CauseGaps:
		return "Cause: gaps", "the distribution of gaps", c.Shares.Gaps
	}
	name = "correlation"
	if t := c.TimeScale; t != nil {
		name += ", mostly within " + human.Seconds(t.Seconds)
	}
	return "Cause: bursts", name, c.Shares.Correlation
}

// causeSentence leaves out the lesser causes.
func causeSentence(c *analysis.Cause) string {
	_, name, share := causeMain(c)
	part := causePercent(share)
	if share > 0.995 {
		part = "all"
	}
	return fmt.Sprintf("at %s, %s of the wait beyond M/M/1's is due to %s", causeLoad(c), part, name)
}

// causeShown returns the cause that has something to explain, if one has.
func causeShown(r *analysis.Result) *analysis.Cause { return cmp.Or(r.Cause.Busier, r.Cause) }

func causeFindings(r *analysis.Result) []finding {
	c := causeShown(r)
	switch {
	case c.Verdict == analysis.CauseInsufficient && warn.Has[warn.CauseCoarseClock](r.Warnings):
		return []finding{found("Cause unknown", "the clock's bunches could be all of the wait beyond M/M/1's")}
	case c.Verdict == analysis.CauseInsufficient:
		return []finding{aside("Cause unknown", "shuffling "+causeNeeds)}
	case c.Verdict == analysis.CauseNoExcess:
		return []finding{aside("No excess wait",
			"at %s the mean wait of %s is not %sabove M/M/1's %s, so there is nothing to explain",
			causeLoad(c), human.Seconds(c.MeanWaitSeconds), clause(c.MeanWaitSeconds > c.MM1WaitSeconds, "clearly "),
			human.Seconds(c.MM1WaitSeconds))}
	}
	label, _, _ := causeMain(c)
	shares := aside("Shares", "correlation %s, gaps %s, lengths %s", causePercent(c.Shares.Correlation),
		causePercent(c.Shares.Gaps), causePercent(c.Shares.Lengths))
	if strings.Contains(shares.text, "-") {
		shares.text = strings.ReplaceAll(shares.text, "-", "−") + "; a negative share shortens the wait"
	}
	findings := []finding{{label: label, text: causeSentence(c), meaning: causeMeanings[c.Verdict]}, shares}
	if r.Cause.Busier != nil {
		findings = append(findings, aside("No excess wait", "at %s, so a busier link is explained", causeLoad(r.Cause)))
	}
	return findings
}

var causeMeanings = map[analysis.CauseVerdict]string{
	analysis.CauseCorrelation: "Busy moments follow one another. The same packets in random order would wait less.",
	analysis.CauseGaps:        "Packets come in clumps between long silences, in whatever order the gaps are put.",
	analysis.CauseLengths:     "Short packets wait behind a few very long ones.",
}

func causeTables(r *analysis.Result) []table {
	c := causeShown(r)
	if c.Verdict == analysis.CauseInsufficient {
		return nil
	}
	t := table{
		title:  "Mean wait at " + causeLoad(c) + ", with the trace shuffled",
		header: []string{"Traffic", "Mean wait", "Of the trace's", "Over 8 shuffles"},
	}
	add := func(name string, seconds float64, scatter string) {
		t.addRow(name, human.Seconds(seconds), clause(c.MeanWaitSeconds > 0, human.Percent(seconds/c.MeanWaitSeconds)),
			scatter)
	}
	shuffled := func(name string, w analysis.ShuffledWait) {
		add(name, w.MeanWaitSeconds, span(w.Range, human.Seconds))
	}
	add("Poisson, exponential lengths (M/M/1)", c.MM1WaitSeconds, "")
	add("Poisson, the trace's lengths (M/G/1)", c.MG1WaitSeconds, "")
	shuffled("Gaps and lengths shuffled", c.Shuffled)
	shuffled("Gaps shuffled", c.GapsShuffled)
	for i := 2; i < len(c.Blocks); i += 2 { // 10, 100, 1,000 …
		shuffled(fmt.Sprintf("Blocks of %s shuffled (%s)", human.Count(c.Blocks[i].BlockPackets),
			human.Seconds(c.Blocks[i].BlockSeconds)), c.Blocks[i])
	}
	add("The trace", c.MeanWaitSeconds, "")
	if r.Trace != nil && c.SampledPackets < r.Trace.Packets {
		t.note = "Single packets and short blocks were shuffled in a seeded sample of " +
			human.Plural(c.SampledPackets, "packet") + ", and long blocks in the whole trace."
	}
	return []table{t}
}

func causeFigures(r *analysis.Result) []chart.Figure {
	c := causeShown(r)
	figure := chart.Figure{
		Name:  "cause",
		Title: "The cause of the delay cannot be shown",
		Caption: "Left, Poisson traffic is given the trace's lengths, then its gaps, then their order, and the step " +
			"that adds most wait is the cause. Right, the trace is shuffled in blocks, and the block size at which " +
			"its wait comes back is the time scale that matters.",
	}
	if c.Verdict == analysis.CauseInsufficient {
		return []chart.Figure{figure.Lacking("Shuffling " + causeNeeds + ".")}
	}
	figure.Title = "At " + causeLoad(c) + " this traffic does not wait clearly longer than M/M/1 says"
	if c.Shares != nil {
		figure.Title = human.Capital(causeSentence(c))
	}
	return []chart.Figure{figure.With(causeStepsPanel(c), causeBlocksPanel(c))}
}

func causeStepsPanel(c *analysis.Cause) chart.Panel {
	panel := chart.Panel{Title: "From Poisson to the trace", X: chart.Seconds.FromZero("Mean wait")}
	step := func(name string, color chart.Color, wait float64) {
		panel.Add(chart.Bars.Of("", color, chart.Point(wait, panel.AddRow(name+": "+human.Seconds(wait)))))
	}
	step("M/M/1", chart.Poisson, c.MM1WaitSeconds)
	step("+ its lengths", chart.Poisson, c.MG1WaitSeconds)
	step("+ its gaps", chart.Second, c.Shuffled.MeanWaitSeconds)
	step("+ their order", chart.Trace, c.MeanWaitSeconds)
	return panel
}

func causeBlocksPanel(c *analysis.Cause) chart.Panel {
	panel := chart.Panel{Title: "Shuffled in blocks",
		X: chart.Seconds.Log("Span of a block kept whole"), Y: chart.Seconds.FromZero("Mean wait")}
	shuffled := chart.LineDots.Of("Trace, shuffled", chart.Second, nil)
	for _, block := range c.Blocks {
		shuffled.Add(block.BlockSeconds, block.MeanWaitSeconds, block.Range)
	}
	from, to := c.Blocks[0].BlockSeconds, c.Blocks[len(c.Blocks)-1].BlockSeconds
	panel.Add(chart.Line.Of("Poisson", chart.Poisson, chart.Level(from, to, c.MM1WaitSeconds)), shuffled,
		chart.Line.Of("Trace", chart.Trace, chart.Level(from, to, c.MeanWaitSeconds)))
	if t := c.TimeScale; t != nil {
		panel.Rules = []chart.Rule{{Vertical: true, At: t.Seconds, Label: human.Seconds(t.Seconds)}}
	}
	return panel
}
