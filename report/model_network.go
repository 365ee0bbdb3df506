package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/model"
)

func modelNetwork(m *analysis.Model, s *modelSheet) {
	n := m.Network
	s.before = []finding{found("Network", "the mean delay from end to end is %s, with %s inside",
		human.Seconds(n.MeanDelayS), human.Number(n.MeanInSystem))}
	s.say("Bottleneck", "%s, which is full when %s a second enter the network", n.Bottleneck,
		human.Number(n.MaxArrivalRatePPS))
	nodes := table{
		header: []string{"Node", "c", "s", "λ", "Visits", "ρ", "N", "T"},
		note: "λⱼ = γⱼ + Σ λᵢPᵢⱼ, visits = λ/γ and ρ = λs/c. Each node is M/M/c, by Jackson's theorem, and its T " +
			"is for one visit: s/(1−ρ) when c = 1.",
	}
	for _, node := range n.Nodes {
		nodes.addRow(node.Name, strconv.Itoa(node.Servers), modelSeconds(node.ServiceTimeS),
			modelRate(node.ArrivalRatePPS), modelNumber(node.Visits), modelUtilization(node.Utilization),
			modelNumber(node.MeanInSystem), modelSeconds(node.MeanDelayS))
	}
	s.add("Entering", "γ", modelRate(n.ArrivalRatePPS), "Σγⱼ")
	if !n.Stable {
		s.before[0].text = "there is no steady state: a queue grows without bound"
		nodes.note += " A full node passes on only c/s."
		s.add("Leaving", "", modelRate(n.ThroughputPPS), "")
	}
	s.add("Mean in system", "N", modelNumber(n.MeanInSystem), "ΣNⱼ")
	s.add("Mean delay", "T", modelSeconds(n.MeanDelayS), "N/γ")
	s.add("Mean wait", "W", modelSeconds(n.MeanWaitS), "Σ(Nⱼ − λⱼsⱼ)/γ")
	s.details = nodes
}

func modelNetworkFigure(m *analysis.Model) chart.Figure {
	const mostNodes, longestName = 15, 24
	nodes := slices.SortedStableFunc(slices.Values(m.Network.Nodes), func(a, b model.NodeState) int {
		return cmp.Compare(b.Utilization, a.Utilization)
	})
	nodes = atMost(mostNodes, nodes)
	names := mapped(nodes, func(n model.NodeState) string {
		return fmt.Sprintf("%.*s", longestName, human.Printable(n.Name))
	})
	loads := modelBars(modelLoadAxis, names, mapped(nodes, func(n model.NodeState) float64 { return n.Utilization }))
	delays := modelBars(chart.Seconds.FromZero("Part of the end-to-end delay"), names,
		mapped(nodes, func(n model.NodeState) float64 { return n.Visits * n.MeanDelayS }))
	loads.Y.Label = clause(len(nodes) < len(m.Network.Nodes), fmt.Sprintf("The %d busiest nodes", len(nodes)))
	loads.Rules = []chart.Rule{{Vertical: true, At: 1, Label: "full"}}
	delays.Y, delays.Empty = loads.Y, "Each of these nodes is overloaded."
	return chart.Figure{
		Title: fmt.Sprintf("The bottleneck is %.*s", longestName, human.Printable(m.Network.Bottleneck)),
		Caption: "The node nearest to 100% limits the whole network. The delays count every visit, and add up to the " +
			"end-to-end delay.",
		Panels: []chart.Panel{loads, delays},
	}
}
