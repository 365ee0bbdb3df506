package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/traceq/traceq/internal/kendall"
)

// A modelExample is a KIND's entry in the help.
type modelExample struct{ name, gives, example string }

var modelQueueExamples = []modelExample{
	{"M/M/1", "means, deviations, delay percentiles, state probabilities, the buffer for a spill target",
		"M/M/1 --arrival-rate 8 --link-rate 9600 --length 1000bit --spill 1e-6"},
	{"M/D/1", "constant service times", "M/D/1 --arrival-rate 0.8 --service-time 1s"},
	{"M/G/1", "Pollaczek–Khinchine, from an SCV or from the lengths in a trace FILE",
		"M/G/1 --arrival-rate 8 --service-time 100ms --service-scv 2"},
	{"G/G/1", "Kingman's approximation, from two SCVs or from a trace FILE",
		"G/G/1 --utilization 0.8 --service-time 1ms --arrival-scv 3 --service-scv 0.5"},
	{"M/M/1/K", "loss, delay and throughput at any load; the buffer for a loss target",
		"M/M/1/K --arrival-rate 0.7 --service-time 1s --loss 1e-3"},
	{"M/M/c", "Erlang C; the servers for a waiting target",
		"M/M/c --arrival-rate 100/h --service-time 3min --mean-wait 20s"},
	{"M/M/c/c", "Erlang B, which holds for M/G/c/c too; the trunks for a blocking target",
		"M/M/c/c --arrival-rate 100/h --service-time 3min --loss 1%"},
	{"M/M/c/K", "several servers and a limited buffer", "M/M/4/10 --arrival-rate 3 --service-time 1s"},
	{"M/M/c/K/L", "L sources, each sending at --arrival-rate while it has nothing in the system",
		"M/M/1/5/5 --arrival-rate 0.1 --service-time 1s"},
	{"M/M/inf", "the users active at once, which holds for M/G/inf too",
		"M/G/inf --arrival-rate 5 --service-time 2min"},
	{"--at", "M/M/1 or M/M/1/K at a time after its start", "M/M/1 --arrival-rate 0.8 --service-time 1s --at 10s"},
}

const modelServiceWays = "service-time|service-rate|link-rate+length"

var modelSystems = []modelKind{
	{modelExample: modelExample{"poisson", "P[k arrivals in t] and P[gap > t] of merged streams",
		"poisson --arrival-rate 2,6 --interval 500ms --count 0-3"},
		needs: "arrival-rate", takes: "interval|at count plot"},
	{modelExample: modelExample{"little", "any one of N, λ and T from the other two",
		"little --arrival-rate 8 --delay 625ms"},
		takes: "in-system arrival-rate delay blocking", twoOf: "in-system arrival-rate delay"},
	{modelExample: modelExample{"sharing", "dedicated channels, pooled channels and one fast link, side by side",
		"sharing --sessions 8 --arrival-rate 2 --link-rate 64k --length 2000bit"},
		needs: "sessions arrival-rate " + modelServiceWays, takes: "scale plot"},
	{modelExample: modelExample{"network", `an open network of M/M/c nodes, from a JSON FILE such as
{"nodes": [{"name": "a", "arrival_rate": 8, "service_rate": 10, "routes": {"b": 1}},
           {"name": "b", "service_time": "150ms", "servers": 2}]}`, "network network.json"},
		takes: "plot", files: modelNetworkFile},
	{modelExample: modelExample{"node", "a hop's processing + queueing + transmission + propagation",
		"node --arrival-rate 500 --link-rate 10M --length 1500B --processing 20us --distance 1000km"},
		needs: modelServiceWays,
		takes: "arrival-rate|utilization|queueing service-scv processing propagation|distance plot",
		only:  []modelProviso{{"service-scv", "arrival-rate|utilization"}}},
	{modelExample: modelExample{"periodic", "a packet every period",
		"periodic --period 10ms --service-time 4ms --processing 25ms"},
		needs: "period " + modelServiceWays, takes: "processing"},
	{modelExample: modelExample{"window", "the throughput that a window allows, and the delay that a larger one adds",
		"window --window 7 --delay 100ms --service-time 10ms"},
		needs: "window", takes: "delay plot " + modelServiceWays},
	{modelExample: modelExample{"closed", "customers kept in a system of servers",
		"closed --customers 10 --servers 4 --service-time 2s"},
		needs: "customers servers " + modelServiceWays, takes: "plot"},
	{modelExample: modelExample{"polling", "the cycle of a round robin; a list has one value for each user",
		"polling --arrival-rate 2,6 --service-time 100ms,50ms --switchover 10ms"},
		needs: "arrival-rate switchover " + modelServiceWays, takes: "users plot"},
	{modelExample: modelExample{"timeshare", "bounds on the throughput and response time of a shared computer",
		"timeshare --terminals 10 --think-time 4s --processing 1s"},
		needs: "terminals think-time processing", takes: "plot"},
}

func modelSystemNames() string {
	var names []string
	for _, system := range modelSystems {
		names = append(names, system.name)
	}
	return strings.Join(names, ", ")
}

func modelHelp() string {
	var help strings.Builder
	list := func(e modelExample) {
		const indent = "\n             "
		fmt.Fprintf(&help, "\n  %-11s%s%straceq model %s", e.name, strings.ReplaceAll(e.gives, "\n", indent), indent,
			e.example)
	}
	help.WriteString(`Textbook queueing results, each number beside its formula.

Single queues, in Kendall's notation: arrivals/service/servers[/capacity[/sources]]. Write a size as
a number or inf, or leave its letter and give --servers, --buffer, --sources or a target to meet.
`)
	for _, e := range modelQueueExamples {
		list(e)
	}
	help.WriteString("\n\nSystems:\n")
	for _, system := range modelSystems {
		list(system.modelExample)
	}
	return help.String()
}

func (job *modelJob) findKind(name string, hasFiles bool) (modelKind, error) {
	if i := slices.IndexFunc(modelSystems, func(k modelKind) bool { return strings.EqualFold(k.name, name) }); i >= 0 {
		return modelSystems[i], nil
	}
	if !strings.Contains(name, "/") {
		return modelKind{}, fmt.Errorf("there is no model %q; KIND is a queue such as M/M/1 or M/M/c/c, or one of\n%s",
			name, modelSystemNames())
	}
	n, err := kendall.Parse(name)
	if err != nil {
		return modelKind{}, err
	}
	kind := modelKind{modelExample: modelExample{name: n.String()}, takes: "plot"}
	if family := n.Family(); hasFiles && n.Service == "G" &&
		(family == kendall.Pollaczek || family == kendall.Kingman) {
		kind.name, kind.files = kind.name+" with a trace", modelTraceFiles
		kind.takes += " arrival-rate|utilization link-rate " + strings.Join(job.traceFlags, " ")
		if n.Arrivals == "G" {
			kind.takes += " arrival-scv"
		}
		return kind, nil
	}
	kind.addTraffic(n)
	kind.addLetters(n)
	// An SCV that the notation already implies is no mistake.
	if scv := job.options.ArrivalSCV; scv != nil && *scv == kendall.SCV(n.Arrivals) {
		kind.takes += " arrival-scv"
	}
	if scv := job.options.ServiceSCV; scv != nil && *scv == kendall.SCV(n.Service) {
		kind.takes += " service-scv"
	}
	kind.addQuestions(n)
	return kind, nil
}

func (k *modelKind) addTraffic(n kendall.Notation) {
	k.needs = "arrival-rate"
	if n.Servers != kendall.Unlimited && n.Sources == kendall.Unlimited {
		k.needs += "|utilization"
	}
	k.needs += " " + modelServiceWays
	if n.Arrivals == "G" {
		k.needs += " arrival-scv"
	}
	switch family := n.Family(); {
	case n.Service != "G":
	case family == kendall.Pollaczek || family == kendall.Kingman:
		k.needs += " service-scv"
	default: // it sets only the standard deviation of delay
		k.takes += " service-scv"
	}
}

// addLetters asks for a number or a target for each letter of the notation.
func (k *modelKind) addLetters(n kendall.Notation) {
	targets := "loss"
	switch family := n.Family(); {
	case family == kendall.Delay:
		targets = "p-wait,mean-wait,mean-delay,p99-delay"
	case n.Capacity == kendall.Unlimited || n.Capacity == kendall.SameSources:
		targets = "p-wait,mean-wait,mean-delay"
	case n.Capacity != kendall.SameServers && n.Capacity != kendall.Open:
		targets = "loss,p-wait,mean-wait,mean-delay"
	}
	switch {
	case n.Servers == kendall.Open && n.Capacity == kendall.Open:
		k.takes, k.twoOf = k.takes+" servers buffer loss", "servers buffer loss"
	case n.Servers == kendall.Open:
		k.needs += " servers|" + targets
	case n.Capacity == kendall.Open:
		k.needs += " buffer|loss"
	}
	if n.Servers == kendall.Open {
		k.only = append(k.only, modelProviso{"utilization", "servers"})
	}
	if n.Sources == kendall.Open {
		k.needs += " sources"
	}
}

func (k *modelKind) addQuestions(n kendall.Notation) {
	family := n.Family()
	if family == kendall.Pollaczek || family == kendall.Kingman {
		return
	}
	k.takes += " state"
	if family == kendall.Delay || family == kendall.Infinite {
		k.takes += " spill"
	}
	if n.Service == "M" && n.Servers == 1 && n.Sources == kendall.Unlimited {
		k.takes += " at initial"
		k.only = append(k.only, modelProviso{"initial", "at"})
	}
}
