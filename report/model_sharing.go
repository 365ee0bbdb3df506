package report

import (
	"fmt"
	"strconv"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/model"
)

func modelSharing(m *analysis.Model, s *modelSheet) {
	s.say("Sharing", "at %s the mean delay is %s on one shared link and %s on %s",
		modelLoad(m.Utilization),
		human.Seconds(m.Sharing.Shared.MeanDelayS), human.Seconds(m.Sharing.Dedicated.MeanDelayS),
		human.Plural(m.Sharing.Sessions, "dedicated channel"))
	if !m.Stable {
		s.say("Sharing", "at %s there is no steady state, however the link is divided",
			modelLoad(m.Utilization))
	}
	sharing := m.Sharing
	s.add("Sessions", "m", strconv.Itoa(sharing.Sessions), "")
	s.add("Arrival rate in all", "λ", modelRate(m.ArrivalRatePPS), "m × each session's")
	s.serviceTime(m, "Service at the whole rate", "s")
	s.add("Utilization", "ρ", modelUtilization(m.Utilization), "λs")
	s.add("Share that waits in M/M/m", "C", modelNumber(sharing.Pooled.PWait), "Erlang C of m servers and mρ erlangs")

	designs := table{header: []string{"Design", "T", "Formula", "N = λT"}}
	design := func(name string, q model.SteadyState, formula string) {
		if !q.Stable {
			formula = "as ρ ≥ 1"
		}
		designs.addRow(name, modelSeconds(q.MeanDelayS), formula, modelNumber(q.MeanInSystem))
	}
	design("m dedicated channels", sharing.Dedicated, "m·s/(1−ρ)")
	design("one queue, m servers", sharing.Pooled, "m·s + C·s/(1−ρ)")
	design("one server, m times as fast", sharing.Shared, "s/(1−ρ)")
	design("the same, with λ and the rate × "+modelNumber(sharing.Scale), sharing.Scaled,
		"s/(1−ρ)/"+modelNumber(sharing.Scale))
	s.details = designs
}

func modelSharingFigure(m *analysis.Model) chart.Figure {
	sessions, s, own := m.Sharing.Sessions, m.ServiceTimeS, m.Sharing
	panel := chart.Panel{X: modelFullAxis, Y: chart.Seconds.Log("Mean delay T")}
	for i, name := range []string{"Dedicated channels", "One queue for the channels", "One fast server, M/M/1"} {
		color := []chart.Color{chart.Other, chart.Fitted, chart.Poisson}[i]
		panel.Add(modelLine(name, color, modelHighestLoad(m.Utilization), func(rho float64) float64 {
			at, err := model.Share(sessions, rho/s/float64(sessions), s, 1)
			return modelDelay(modelSolved([]model.SteadyState{at.Dedicated, at.Pooled, at.Shared}[i], err))
		}))
	}
	panel.Add(modelMark(m.Utilization, own.Dedicated.MeanDelayS, own.Pooled.MeanDelayS, own.Shared.MeanDelayS))
	return chart.Figure{
		Title: fmt.Sprintf("One shared link is %s× as quick as %s, at any load", human.Count(sessions),
			human.Plural(sessions, "dedicated channel")),
		Caption: "All three designs have the same capacity and traffic. One queue for the channels helps most at " +
			"high load.",
	}.With(panel)
}
