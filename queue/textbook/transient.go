package textbook

import (
	"errors"
	"math"

	"github.com/traceq/traceq/internal/kendall"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/model"
)

// A Transient says which moment the [Answer] describes.
type Transient struct {
	TimeS       float64           `json:"time_s"`          // seconds since the start
	Initial     int               `json:"initial_packets"` // packets in the system at time 0
	PEmpty      float64           `json:"p_empty"`         // P[N = 0] at that time
	SteadyState model.SteadyState `json:"steady_state"`    // what the queue tends to

	// History leads up to TimeS, at even steps of time or, if Logarithmic, of
	// its logarithm. It is empty when it would take too long to compute.
	History     []model.Snapshot `json:"-"`
	Logarithmic bool             `json:"-"` // the steps of History are even in log time
}

func (r *solver) transient(n kendall.Notation) error {
	if n.Arrivals != "M" || n.Service != "M" || n.Servers != 1 || n.Sources != kendall.Unlimited {
		return errors.New("only M/M/1 and M/M/1/K have a transient solution here")
	}
	queue := model.Transient{ArrivalRatePPS: r.ArrivalRatePPS, ServiceTimeS: r.ServiceTimeS, Capacity: int(n.Capacity),
		Initial: r.opt.Initial}
	snapshots, err := queue.At(r.ctx, *r.opt.AtS)
	if err != nil {
		return err
	}
	now := snapshots[0]
	r.Transient = &Transient{TimeS: now.TimeS, Initial: queue.Initial, PEmpty: now.PExactly(0),
		SteadyState: r.SteadyState}
	if r.SteadyState = now.SteadyState; math.IsNaN(r.MeanDelayS) {
		r.warn(warn.New(warn.QueueFull))
	}
	if r.opt.Figures {
		// The answer stands without its history, and the figure says why it is empty.
		r.Transient.History, _ = queue.At(r.ctx, r.historyTimes()...)
	}
	return r.ctx.Err()
}

func (r *solver) historyTimes() []float64 {
	const steps = 80
	const longRun = 1000 // service times, beyond which a linear axis would hide the start
	end := r.Transient.TimeS
	r.Transient.Logarithmic = end > longRun*r.ServiceTimeS
	times := make([]float64, steps+1)
	for i := range times {
		share := float64(i) / steps
		if times[i] = end * share; r.Transient.Logarithmic {
			times[i] = end * math.Pow(r.ServiceTimeS/10/end, 1-share)
		}
	}
	return times
}
