package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/split"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/internal/write/sheetcsv"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/selfsim/tails"
	"github.com/traceq/traceq/trace"
)

var partsSection = section{
	key:      "parts",
	question: "How do the parts differ?",
	whole:    true,
	present:  func(r *analysis.Result) bool { return len(r.Parts) > 1 || len(r.Parts) == 1 && r.Queues() == nil },
	findings: largestPart,
	tables:   partsTables,
	figures:  partsFigures,
	csv:      partsCSV,
}

// A measure is one number or word about a part.
type measure struct {
	header, key string     // in the table, and in the CSV
	text, cell  string     // likewise
	value       float64    // NaN for a word
	drawn       chart.Unit // Plain if it has no panel
}

func (m measure) drawnIn(unit chart.Unit) measure {
	m.drawn = unit
	return m
}

func numberMeasure(header, key string, value float64, format func(float64) string) measure {
	return measure{header: header, key: key, text: format(value), cell: sheetcsv.Number(value), value: value}
}

func wordMeasure[T ~string](header, key string, word T) measure {
	return measure{header: header, key: key, text: string(word), cell: sheetcsv.Text(string(word)), value: math.NaN()}
}

// partMeasures are the same for every part, and unknown where it lacks the section.
func partMeasures(r *analysis.Result, allBytes float64) []measure {
	nan := math.NaN()
	in, out, mean, p99, loss, buffer, flows := nan, nan, nan, nan, nan, nan, nan
	if t := r.TCP; t != nil {
		in, out = t.In.P99DelaySeconds, t.Out.P99DelaySeconds
	}
	if p := r.Replay; p != nil {
		mean, p99, loss = p.MeanDelaySeconds, p.P99DelaySeconds, p.LossRatio
	}
	if r.Size != nil {
		buffer = r.Size.BufferBytes
	}
	var gaps, bursts selfsim.Verdict
	var family fit.Family
	if r.Advice == nil { // a whole report's table has no room for these
		if t := r.Tails; t != nil {
			gaps, bursts = cmp.Or(t.Interarrival, new(tails.Tail)).Verdict, cmp.Or(t.BurstSize, new(tails.Tail)).Verdict
		}
		if f := r.Fit; f != nil && f.Description != nil && len(f.Interarrival.Candidates) > 0 {
			family = f.Interarrival.Candidates[0].Family
		}
		if r.Flows != nil && r.Flows.Count != nil {
			flows = float64(*r.Flows.Count)
		}
	}
	return []measure{
		numberMeasure("Packets", "packets", cmp.Or(float64(r.Trace.Packets), nan), wholeNumber), // none in byte counts
		numberMeasure("Of bytes", "share_of_bytes", partBytes(r)/allBytes, human.Percent).drawnIn(chart.Percent),
		numberMeasure("Bit rate", "bit_rate_bps", r.Summary.BitRate, human.BitRate),
		numberMeasure("Load", "utilization", r.Summary.Utilization, human.Percent),
		wordMeasure("Poisson?", "poisson", r.Poisson.Verdict),
		numberMeasure("H", "h", r.Hurst.H, twoDecimals),
		wordMeasure("Self-similar?", "hurst", r.Hurst.Verdict),
		wordMeasure("Gaps' tail", "interarrival_tail", gaps),
		wordMeasure("Bursts' tail", "burst_size_tail", bursts),
		wordMeasure("Gaps fit best", "interarrival_fit", family),
		numberMeasure("Flows", "flows", flows, wholeNumber),
		numberMeasure("Measured p99 in", "tcp_in_p99_delay_s", in, human.Seconds).drawnIn(chart.Seconds),
		numberMeasure("Measured p99 out", "tcp_out_p99_delay_s", out, human.Seconds),
		numberMeasure("Mean delay", "mean_delay_s", mean, human.Seconds),
		numberMeasure("p99 delay", "p99_delay_s", p99, human.Seconds).drawnIn(chart.Seconds),
		numberMeasure("Loss", "loss_ratio", loss, human.Percent),
		numberMeasure("Link needed", "link_needed_bps", linkNeeded(r), human.BitRate).drawnIn(chart.BitRate),
		numberMeasure("Buffer needed", "buffer_needed_bytes", buffer, human.Bytes),
		wordMeasure("Verdict", "verdict", judged(r).Verdict),
		wordMeasure("Doubts", "doubts", partDoubts(r)),
	}
}

// knownMeasures returns for each part those of which some part has a value.
func knownMeasures(r *analysis.Result) [][]measure {
	known, bytes := map[string]bool{}, allPartsBytes(r)
	all := mapped(r.Parts, func(p analysis.Part) []measure { return partMeasures(withUnknowns(p.Result), bytes) })
	for _, m := range slices.Concat(all...) {
		known[m.key] = known[m.key] || isKnown(m.text)
	}
	shown := func(m measure) bool { return known[m.key] }
	return mapped(all, func(own []measure) []measure { return filtered(own, shown) })
}

func allPartsBytes(r *analysis.Result) (bytes float64) {
	for i := range r.Parts {
		bytes += partBytes(&r.Parts[i].Result)
	}
	return bytes
}

func wholeNumber(n float64) string {
	if math.IsNaN(n) {
		return human.Unknown
	}
	return human.Count(int(n))
}

func linkNeeded(r *analysis.Result) float64 {
	switch {
	case r.Size != nil:
		return r.Size.LinkNeeded
	case r.Advice != nil:
		return r.Advice.LinkNeeded
	}
	return math.NaN()
}

// partDoubts returns the codes of the major warnings that are a part's own.
func partDoubts(r *analysis.Result) string {
	var codes []string
	isVerdict := func(w trace.Warning) bool {
		return warn.Is[warn.Saturated](w) && r.Verdict() != nil && r.Verdict().Verdict == size.Saturated
	}
	for _, w := range r.Warnings {
		if _, major := warn.Rank(w); major && w.Section != "trace" && !isVerdict(w) && !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	return strings.Join(codes, " ")
}

// partKind returns what one part is, such as "host" or "period".
func partKind(r *analysis.Result) string {
	by := r.Parts[0].By
	if length, _ := split.Period(by); length > 0 {
		return "period"
	}
	if by == split.VLAN || by == split.DSCP {
		return strings.ToUpper(by)
	}
	return by
}

func partName(p analysis.Part) string {
	return p.Name + clause(p.Merged > 1, " ("+human.Count(p.Merged)+")")
}

func largestPart(r *analysis.Result) []finding {
	named, all := filtered(r.Parts, func(p analysis.Part) bool { return p.Merged == 0 }), allPartsBytes(r)
	if r.Queues() != nil || len(named) == 0 || all == 0 {
		return nil
	}
	largest := slices.MaxFunc(named, byBytes)
	return []finding{found("By "+partKind(r), "%s is the largest, with %s of the bytes", largest.Name,
		human.Percent(partBytes(&largest.Result)/all))}
}

func byBytes(a, b analysis.Part) int { return cmp.Compare(partBytes(&a.Result), partBytes(&b.Result)) }

func partsTables(r *analysis.Result) []table {
	measures := knownMeasures(r)
	t := table{
		title:  "By " + partKind(r),
		header: append([]string{""}, mapped(measures[0], func(m measure) string { return m.header })...),
		note: clause(r.Queues() == nil,
			"Each part is taken alone, from its first packet to its last. --json has all its numbers and warnings."),
	}
	for i, p := range r.Parts {
		t.addCells(partName(p), mapped(measures[i], func(m measure) string { return m.text }))
	}
	return []table{t}
}

func partsCSV(r *analysis.Result) []csvFile {
	measures, file := knownMeasures(r), csvFile{name: "parts.csv"}
	file.add(csvTexts("name"), mapped(measures[0], func(m measure) string { return m.key }))
	for i, p := range r.Parts {
		file.add(csvTexts(p.Name), mapped(measures[i], func(m measure) string { return m.cell }))
	}
	return []csvFile{file}
}

func partsFigures(r *analysis.Result) []chart.Figure {
	const mostBars = 24 // with legible names
	if r.Queues() != nil {
		return nil
	}
	figure := chart.Figure{Name: "parts", Title: "By " + partKind(r),
		Caption: "Each part is taken alone, as if it had the link to itself. The table has the other numbers."}
	if findings := largestPart(r); findings != nil {
		figure.Title += ": " + findings[0].text
	}
	parts, measures := atMost(mostBars, r.Parts), knownMeasures(r)
	if len(parts) < len(r.Parts) {
		figure.Title += fmt.Sprintf(" (the first %d of %s)", len(parts), human.Plural(len(r.Parts), "part"))
	}
	add := func(x chart.Axis, series chart.Series) {
		if slices.ContainsFunc(series.Points, func(p trace.Point) bool { return p.X >= 0 }) {
			figure = figure.With(chart.Panel{X: x, Y: chart.Axis{Categories: mapped(parts, partName)},
				Series: []chart.Series{series}})
		}
	}
	for column, m := range measures[0] {
		if m.drawn == chart.Plain {
			continue
		}
		bars := chart.Bars.Of("", chart.Trace, nil)
		for i := range parts {
			bars.Add(measures[i][column].value, float64(i))
		}
		add(m.drawn.FromZero(m.header), bars)
	}
	dots := chart.Dots.Of("", chart.Trace, nil)
	for i, p := range parts {
		h := withUnknowns(p.Result).Hurst
		dots.Add(h.H, float64(i), h.CI95)
	}
	add(chart.Axis{Label: "H, with its 95% interval"}, dots)
	return []chart.Figure{figure}
}
