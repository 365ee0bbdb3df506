package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// NoSteadyState means that a queue with no buffer limit is offered as much work as it can serve, or more.
type NoSteadyState struct {
	Queue       string // such as "the line"; empty for a node of a network
	Node        string
	Utilization float64
	Kendall     bool // Queue is in Kendall's notation
}

func (f NoSteadyState) say(v voice) (string, string) {
	cause := "work arrives faster than it is served (ρ = " + human.NearOne(f.Utilization) + "), so the backlog"
	if f.Utilization == 1 {
		cause = "serving at exactly the arrival rate (ρ = 1) is not enough, because time that a server idles " +
			"in a lull is lost for ever, so the backlog that random bursts leave"
	}
	remedy := ""
	if f.Queue == "" {
		f.Queue, remedy = v.node(f.Node), ", or add servers"
	} else if f.Kendall {
		remedy = ", or limit the buffer, as M/M/c/K does"
	}
	return "no-steady-state", fmt.Sprintf("%s has no steady state and no finite mean delay: %s grows without bound; "+
		"serve faster or send less%s", f.Queue, cause, remedy)
}

func (v voice) node(name string) string { return v.private(fmt.Sprintf("node %q", name), "a node") }

// NeverSettles means that a transient solution has no steady state to tend to.
type NeverSettles struct{ Utilization float64 }

func (f NeverSettles) say(voice) (string, string) {
	return "no-steady-state", fmt.Sprintf("at ρ = %s the queue never settles, so these figures hold only at the time "+
		"asked for", human.NearOne(f.Utilization))
}

// PollingOverloaded means that the polled users' packets take all of the server's time.
type PollingOverloaded struct{ Utilization float64 }

func (f PollingOverloaded) say(voice) (string, string) {
	return "no-steady-state", fmt.Sprintf("the users' packets alone take all the server's time (ρ = %s) and leave "+
		"none for switching over, so the cycle grows without bound; serve faster or send less",
		human.NearOne(f.Utilization))
}

// IdleNode means that no traffic reaches a node of a network.
type IdleNode struct{ Node string }

func (f IdleNode) say(v voice) (string, string) {
	return "idle-node", fmt.Sprintf("no traffic reaches %s; check the routes and arrival rates", v.node(f.Node))
}

// MoreNodes means that more nodes are overloaded or idle than are named.
type MoreNodes struct{ Nodes int }

func (f MoreNodes) say(voice) (string, string) {
	return "more-nodes", fmt.Sprintf("%d nodes in all are overloaded or idle; see each node's utilization",
		f.Nodes)
}

// Approximation means that the answer is Kingman's approximation.
var Approximation = Fixed{"approximation",
	"Kingman's formula is an approximation, best near full load, and gives only means; traceq replay measures the " +
		"delay of real or generated traffic"}

// GammaServiceAssumed means that the standard deviations of M/G/1 assume gamma service times.
var GammaServiceAssumed = Fixed{"gamma-service-assumed",
	"the means are exact, but an SCV does not fix the standard deviations, which here assume gamma service times; " +
		"name a trace to use its own lengths"}

// ModelOfTrace means that a formula was given a trace's moments, which leave out its bursts.
type ModelOfTrace struct{ Kind string }

func (f ModelOfTrace) say(voice) (string, string) {
	return "model-of-trace", fmt.Sprintf("%s takes only a few moments from the trace and ignores its bursts, so real "+
		"delay is often many times higher; traceq replay shows what these packets meet", f.Kind)
}

// QueueFull means that no packet can enter the queue at the time asked for.
var QueueFull = Fixed{"queue-full",
	"the queue is certainly full at this time, so no packet gets in and there is no delay to give; ask for a later " +
		"time"}
