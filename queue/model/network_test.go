package model

import (
	"context"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestNetworkGivesTextbookValues(t *testing.T) {
	tandem := must(Network(t.Context(), []Node{
		{Name: "a", ArrivalRatePPS: 8, ServiceTimeS: 1.0 / 10, Routes: []Route{{"b", 1}}},
		{Name: "b", ServiceTimeS: 1.0 / 12},
	}))
	near(t, "tandem T", tandem.MeanDelayS, 0.75, 1e-12)
	near(t, "tandem limit", tandem.MaxArrivalRatePPS, 10, 1e-12)
	if tandem.Bottleneck != "a" {
		t.Errorf("the bottleneck is %q", tandem.Bottleneck)
	}
	feedback := must(Network(t.Context(), []Node{{Name: "a", ArrivalRatePPS: 1, ServiceTimeS: 0.1, Routes: []Route{{"a", 0.8}}}}))
	near(t, "feedback visits", feedback.Nodes[0].Visits, 5, 1e-12)
	near(t, "feedback T", feedback.MeanDelayS, 1, 1e-12)

	saturated := must(Network(t.Context(), []Node{{Name: "a", ArrivalRatePPS: 1, ServiceTimeS: 0.1, Routes: []Route{{"a", 0.9}}}}))
	near(t, "T with feedback to exactly full load", saturated.MeanDelayS, math.Inf(1), 0)
}

// Iterating λ = γ + min(λ, cμ)·P is slow, and plainly right.
func TestNetworkSolvesTheTrafficEquations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes := make([]Node, rapid.IntRange(1, 8).Draw(t, "nodes"))
		for i := range nodes {
			nodes[i] = Node{
				Name: strconv.Itoa(i), ArrivalRatePPS: float64(rapid.IntRange(max(1-i, 0), 3).Draw(t, "rate")),
				ServiceTimeS: rapid.Float64Range(0.01, 0.6).Draw(t, "s"), Servers: rapid.IntRange(1, 3).Draw(t, "c"),
			}
			for range 3 {
				to := rapid.IntRange(0, len(nodes)-1).Draw(t, "to")
				nodes[i].Routes = append(nodes[i].Routes, Route{strconv.Itoa(to), float64(rapid.IntRange(0, 3).Draw(t, "p")) / 10})
			}
		}
		rates := make([]float64, len(nodes))
		for range 400 {
			next := make([]float64, len(nodes))
			for i, node := range nodes {
				next[i] += node.ArrivalRatePPS
				for _, route := range node.Routes {
					next[must(strconv.Atoi(route.To))] += route.Probability * min(rates[i], node.capacity())
				}
			}
			rates = next
		}
		state := must(Network(context.Background(), nodes))
		var delay float64
		for i, node := range state.Nodes {
			near(t, "λ of "+node.Name, node.ArrivalRatePPS, rates[i], 1e-10)
			delay += node.Visits * node.MeanDelayS
		}
		near(t, "T", state.MeanDelayS, delay, 1e-10)
	})
}

func TestNetworkFaultsAreExplained(t *testing.T) {
	node := func(name string, rate float64, routes ...Route) Node {
		return Node{Name: name, ArrivalRatePPS: rate, ServiceTimeS: 0.1, Routes: routes}
	}
	for want, nodes := range map[string][]Node{
		"no nodes":       nil,
		"nothing enters": {node("a", 0)},
		"same name":      {node("a", 1), node("a", 1)},
		`route to "z"`:   {node("a", 1, Route{"z", 1})},
		"not between":    {node("a", 1, Route{"a", -0.1})},
		"add up to 1.1,": {node("a", 1, Route{"a", 0.5}, Route{"b", 0.6}), node("b", 0)},
		`"b": packets that come here never leave`: {
			node("a", 1, Route{"b", 0.5}), node("b", 0, Route{"b", 0.7}, Route{"c", 0.2}, Route{"c", 0.1}), node("c", 0, Route{"b", 1}),
		},
	} {
		if _, err := Network(t.Context(), nodes); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	idleLoop := must(Network(t.Context(), []Node{node("a", 1), node("b", 0, Route{"b", 1})}))
	near(t, "T beside a loop that nothing reaches", idleLoop.MeanDelayS, 1.0/9, 1e-12)
}
