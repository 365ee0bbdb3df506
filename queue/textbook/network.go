package textbook

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/trace"
)

// network puts the end-to-end figures and the bottleneck's load at the top level.
func (r *solver) network() error {
	file, err := readNetworkFile(r.opt.NetworkFile, r.opt.Network)
	if err != nil {
		return err
	}
	state, err := model.Network(r.ctx, file.nodes)
	if fault, ok := errors.AsType[*model.NodeError](err); ok {
		return file.place(err, file.offsets[fault.Index])
	} else if err != nil {
		return &trace.InputError{File: file.name, Err: err}
	}
	r.Network, r.Stable, r.PBlock = &state, state.Stable, 0
	r.ArrivalRatePPS, r.ThroughputPPS = state.ArrivalRatePPS, state.ThroughputPPS
	r.MeanInSystem, r.MeanWaiting, r.MeanDelayS, r.MeanWaitS = state.MeanInSystem, state.MeanWaiting, state.MeanDelayS,
		state.MeanWaitS
	r.Utilization, r.StdInSystem, r.StdWaiting = 0, 0, 0
	for _, node := range state.Nodes {
		r.Utilization = max(r.Utilization, node.Utilization)
		// By Jackson's theorem the nodes' counts are independent.
		r.StdInSystem = math.Hypot(r.StdInSystem, node.StdInSystem)
		r.StdWaiting = math.Hypot(r.StdWaiting, node.StdWaiting)
	}
	r.warnOfNodes(state.Nodes)
	return nil
}

// warnOfNodes names the first few nodes that are overloaded or idle.
func (r *solver) warnOfNodes(nodes []model.NodeState) {
	const mostNamed = 5
	odd := slices.DeleteFunc(slices.Clone(nodes), func(node model.NodeState) bool {
		return node.Stable && node.ArrivalRatePPS > 0
	})
	slices.SortStableFunc(odd, func(a, b model.NodeState) int { return cmp.Compare(b.Utilization, a.Utilization) })
	for _, node := range odd[:min(len(odd), mostNamed)] {
		if node.Stable {
			r.warn(warn.New(warn.IdleNode{Node: node.Name}))
		} else {
			r.warn(warn.New(warn.NoSteadyState{Node: node.Name, Utilization: node.Utilization}))
		}
	}
	if len(odd) > mostNamed {
		r.warn(warn.New(warn.MoreNodes{Nodes: len(odd)}))
	}
}
