package analysis

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

// FlowOptions steer the Flows section.
type FlowOptions struct {
	Top         int     // how many flows to list; 0 means 10
	Utilization float64 // of the link to explain; 0 means the link rate's, or 0.5 without one
}

// Flows says who makes the bursts, and how flows come and go.
type Flows struct {
	estimate.Flows
	MeanSizeBytes       float64 `json:"mean_size_bytes"`
	MeanDurationSeconds float64 `json:"mean_duration_s"`

	Sizes     selfsim.TailResult `json:"sizes"`     // in bytes
	Durations selfsim.TailResult `json:"durations"` // in seconds
	Active    ActiveFlows        `json:"active"`
	Arrivals  fit.PoissonResult  `json:"arrivals"` // of conversations
}

func flowsStage(r *run) (*Flows, []trace.Warning, error) {
	utilization := r.opt.Flows.Utilization
	if utilization == 0 && r.linkRate == 0 {
		utilization = standInUtilization
	}
	measured, err := estimate.MeasureFlows(r.ctx, r.store, estimate.FlowOptions{
		Top: r.opt.Flows.Top, Utilization: utilization, LinkRate: r.linkRate, OverheadBytes: r.opt.Overhead,
	})
	if err != nil {
		return nil, nil, err
	}
	population := measured.Population
	measured.Population = estimate.FlowPopulation{}
	f := &Flows{Flows: measured, Sizes: selfsim.Tail(population.Bytes), Durations: selfsim.Tail(population.Seconds)}
	f.MeanSizeBytes, f.MeanDurationSeconds = stat.Mean(population.Bytes, nil), stat.Mean(population.Seconds, nil)
	f.Active = activeFlows(r.store, population, max(f.SampleOneIn, 1))
	arrivals := flowArrivals(r.store, population)
	if f.Arrivals, err = judgeFlowArrivals(r, arrivals); err != nil {
		return nil, nil, err
	}
	if len(f.Top) == 0 {
		return f, f.Warnings, nil
	}
	return f, append(f.Warnings, f.populationWarnings(r.store.Seconds(), len(arrivals))...), nil
}

// anonymize calls the largest flow "flow 1", and so on in order of mention.
func (f *Flows) anonymize() {
	labels := map[string]string{}
	hide := func(name *string) {
		if !strings.Contains(*name, " > ") { // such as "not IP", which names nobody
			return
		}
		if labels[*name] == "" {
			labels[*name] = fmt.Sprintf("flow %d", len(labels)+1)
		}
		*name = labels[*name]
	}
	for i := range f.Top {
		hide(&f.Top[i].Flow)
	}
	q := f.Queue
	if q == nil {
		return
	}
	for i := range q.Culprits {
		hide(&q.Culprits[i].Flow.Flow)
	}
	for i := range q.Worst {
		hide(&q.Worst[i].Flow)
	}
	for _, absent := range q.Without {
		for i := range absent.Flows {
			hide(&absent.Flows[i])
		}
	}
	if q.WithoutLargest != nil {
		hide(&q.WithoutLargest.Flows[0])
	}
	if q.CauseHost != nil {
		q.CauseHost.Host = "host 1"
	}
	if q.Cause != nil {
		hide(q.Cause)
	}
}
