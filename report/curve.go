package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/predict"
)

var curveSection = section{
	key:      "delay_curve",
	question: "What delay does it meet?",
	present:  func(r *analysis.Result) bool { return r.DelayCurve != nil && r.Prediction != nil },
	findings: curveFindings,
	tables:   curveTables,
	figures:  curveFigures,
	csv:      curveCSV,
}

// A curveModel names one of the models that are ranked.
type curveModel struct{ key, name, knows string }

var curveModels = []curveModel{
	{"mm1", "M/M/1", "the mean gap and length"},
	{"md1", "M/D/1", "the same, with one length"},
	{"mg1", "M/G/1", "the variance of lengths"},
	{"gg1", "G/G/1 (Kingman)", "the variances of lengths and gaps"},
	{"norros", "Norros", "the variance of bytes, and their H"},
	{"multiscale", "Multiscale", "the work at every time scale"},
}

// modelDelays follow curveModels, and end with the best.
func modelDelays(m *analysis.Models) []analysis.PredictedDelay {
	return []analysis.PredictedDelay{m.MM1, m.MD1, m.MG1, m.GG1, m.Norros, m.Multiscale, m.Best}
}

func curveModelOf(key string) curveModel {
	known := firstOf(curveModels, func(m curveModel) bool { return m.key == key })
	return cmp.Or(known, curveModel{key: key, name: key})
}

// curveBestName is the recommended model's name within a sentence.
func curveBestName(p *analysis.Prediction) string {
	if p.Best == "multiscale" {
		return "the multiscale model"
	}
	return curveModelOf(p.Best).name
}

func curveMiss(p *analysis.Prediction, key string) analysis.ModelMiss {
	return firstOf(p.Ranking, func(m analysis.ModelMiss) bool { return m.Model == key })
}

// curveExcess is the replay's mean delay over M/M/1's.
func curveExcess(p analysis.CurvePoint) float64 {
	return p.Replay.MeanDelaySeconds / p.Models.MM1.MeanDelaySeconds
}

// curveVerdictPoint returns the point that shows the verdict on M/M/1, and whether it is off.
func curveVerdictPoint(r *analysis.Result) (analysis.CurvePoint, bool) {
	p := r.Prediction
	i := slices.IndexFunc(r.DelayCurve, func(at analysis.CurvePoint) bool {
		return at.Utilization == p.MM1VerdictUtilization
	})
	return r.DelayCurve[max(i, 0)], p.MM1Verdict == predict.Off
}

func curveTooShort(r *analysis.Result) bool { return r.Prediction.MM1Verdict == predict.Unknown }

// curveTimes writes a ratio as "12× more" or "3× less".
func curveTimes(ratio float64) string {
	if ratio < 1 {
		return human.Number(1/ratio) + "× less"
	}
	return human.Number(ratio) + "× more"
}

func curveFindings(r *analysis.Result) []finding {
	if len(r.DelayCurve) == 0 {
		return []finding{found("No delay curve", "it needs packets with lengths, spread over time")}
	}
	p := r.Prediction
	at, off := curveVerdictPoint(r)
	if on := cmp.Or(p.OnLink, p.OnRecommended); on != nil && on.Utilization < 1 {
		at = *on
	}
	verdict, load := mm1Finding(r), human.Percent(at.Utilization)
	best := finding{label: "Best model", minor: p.OnLink != nil || !off,
		text: fmt.Sprintf("%s gives %s at %s load; it misses this replay's wait by a typical factor of %s, "+
			"M/M/1 by %s, and is no better than the replay at forecasting other traffic",
			curveBestName(p), human.Seconds(at.Models.Best.MeanDelaySeconds), load,
			human.Number(curveMiss(p, p.Best).TypicalFactor), human.Number(curveMiss(p, "mm1").TypicalFactor))}
	if r.DelayCurve[len(r.DelayCurve)-2].Replay.MeanWaitSeconds == 0 {
		best.text = "no packet waits at any load up to 90%, as " + curveBestName(p) + " predicts"
	}
	if p.OnLink == nil {
		return []finding{verdict, best}
	}
	return []finding{verdict, curveOnLinkFinding(p), best}
}

func curveOnLinkFinding(p *analysis.Prediction) finding {
	on := p.OnLink
	text := fmt.Sprintf("the replay at %s meets a mean delay of %s and a p99 of %s",
		human.BitRate(on.LinkRate), human.Seconds(on.Replay.MeanDelaySeconds), human.Seconds(on.Replay.P99DelaySeconds))
	if on.Utilization >= 1 {
		return finding{label: "Overloaded", text: text + ", and both would grow with a longer trace"}
	}
	return found("On this link", "%s; %s gives a mean of %s, M/M/1 %s%s", text, curveBestName(p),
		human.Seconds(on.Models.Best.MeanDelaySeconds), human.Seconds(on.Models.MM1.MeanDelaySeconds),
		verdictWords(", which", on.Models.MM1.Verdict))
}

func curveTables(r *analysis.Result) []table {
	if len(r.DelayCurve) == 0 {
		return nil
	}
	p := r.Prediction
	curve := table{
		title: "Mean delay against load",
		header: []string{"Load", "Link rate", "Replay", "Replay p99", "Best model", "M/M/1", "M/D/1", "M/G/1",
			"Over M/M/1"},
		note: "These delays come from a replay of the trace through a simulated FIFO link with no buffer limit.",
	}
	for _, at := range r.DelayCurve {
		curve.addCells(human.Percent(at.Utilization), curveCells(at))
	}
	ranking := table{
		title:  "Models, by how far their mean wait misses the replay's at 10% to 90% load",
		header: []string{"Model", "Typical", "Worst", "It knows"},
		note: "A factor of 1 is exact, and no wait counts as less than 0.001 service times. The recommended model " +
			"is chosen from the traffic's statistics, never from the replay. The multiscale model " +
			"approximates the replay of this same trace, and is no better than that replay at forecasting another.",
	}
	for _, miss := range p.Ranking {
		m := curveModelOf(miss.Model)
		ranking.addRow(m.name+clause(m.key == p.Best, ", recommended"), human.Number(miss.TypicalFactor)+"×",
			human.Number(miss.WorstFactor)+"×", m.knows+clause(m.key == "norros", " = "+twoDecimals(p.NorrosHurst)))
	}
	return []table{curve, ranking}
}

func curveCSV(r *analysis.Result) []csvFile {
	file := newCSV("delay-curve.csv",
		"utilization", "link_rate_bps", "mean_service_s", "replay_mean_wait_s", "replay_mean_delay_s",
		"replay_p50_delay_s", "replay_p99_delay_s", "replay_max_delay_s", "replay_max_backlog_bytes")
	for _, m := range append(slices.Clone(curveModels), curveModel{key: "best"}) {
		file.rows[0] = append(file.rows[0], m.key+"_mean_wait_s", m.key+"_mean_delay_s")
	}
	for _, at := range r.DelayCurve {
		met := at.Replay
		row := csvNumbers(at.Utilization, at.LinkRate, at.MeanServiceSeconds, met.MeanWaitSeconds, met.MeanDelaySeconds,
			met.P50DelaySeconds, met.P99DelaySeconds, met.MaxDelaySeconds, float64(met.MaxBacklogBytes))
		for _, d := range modelDelays(&at.Models) {
			row = append(row, csvNumbers(d.MeanWaitSeconds, d.MeanDelaySeconds)...)
		}
		file.add(row)
	}
	return []csvFile{file}
}

// A sliderStop is one point of the delay curve, in words.
type sliderStop struct {
	Utilization string   `json:"utilization"`
	Values      []string `json:"values"` // one for each of sliderLabels
}

var sliderLabels = []string{"Link rate", "Mean delay, replayed", "p99 delay, replayed", "Mean delay, best model",
	"Mean delay, M/M/1"}

func sliderStops(r *analysis.Result) []sliderStop {
	return mapped(r.DelayCurve, func(p analysis.CurvePoint) sliderStop {
		return sliderStop{human.Percent(p.Utilization), curveCells(p)[:len(sliderLabels)]}
	})
}

// curveCells follow the load in the curve's table. The slider shows the first of them.
func curveCells(p analysis.CurvePoint) []string {
	m := p.Models
	delays := inSeconds(p.Replay.MeanDelaySeconds, p.Replay.P99DelaySeconds, m.Best.MeanDelaySeconds,
		m.MM1.MeanDelaySeconds, m.MD1.MeanDelaySeconds, m.MG1.MeanDelaySeconds)
	return slices.Concat([]string{human.BitRate(p.LinkRate)}, delays, []string{human.Number(curveExcess(p)) + "×"})
}
