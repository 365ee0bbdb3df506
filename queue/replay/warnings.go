package replay

import (
	"math"
	"slices"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// doubt adds the warnings about a result whose busiest link or channel had the
// given utilization.
func (r *Result) doubt(link Link, busiest float64) {
	add := func(w trace.Warning) { r.Warnings = append(r.Warnings, w) }
	if math.IsNaN(r.Utilization) {
		add(warn.New(warn.ReplayNoDuration))
	}
	overloaded := busiest >= 1 && link.Buffer.Unlimited() && link.PoliceBytes == 0
	if overloaded {
		add(warn.New(warn.ReplayOverloaded{
			Utilization: busiest, Channel: link.Split > 1, CoDel: link.usesCoDel(),
			LaterLink: slices.Min(link.rates()) < link.Rate,
		}))
	}
	switch {
	case r.DeliveredPackets == 0:
		add(warn.New(warn.ReplayNothingDelivered))
	case overloaded:
		r.MeanDelayCI95 = trace.UnknownInterval() // there is no long-run mean for it to hold
	case !r.MeanDelayCI95.Known():
		add(warn.New(warn.ReplayNoInterval{Needed: fewestForInterval, Delivered: r.DeliveredPackets}))
	case r.scattered():
		add(warn.New(warn.ReplayUnsteady{LowSeconds: r.MeanDelayCI95.Low, HighSeconds: r.MeanDelayCI95.High}))
	}
}

// scattered reports whether the batch means scatter so widely that they are far
// from normal, which the interval assumes.
func (r *Result) scattered() bool {
	const widest = 0.3 // of the mean; the batch means then have a CV above 0.64
	return r.MeanDelayCI95.High > (1+widest)*r.MeanDelaySeconds
}

func oversizeWarning(link Link, packets int) []trace.Warning {
	if packets == 0 {
		return nil
	}
	return warn.One(warn.ReplayOversize{Packets: packets, TokenBucket: link.bucketBytes() > 0})
}

func classWarning(class Class, all Result) []trace.Warning {
	switch {
	case class.DeliveredPackets+class.LostPackets == 0:
		return warn.One(warn.ReplayEmptyClass{Class: class.Name})
	case all.MeanDelayCI95.Known() && !class.MeanDelayCI95.Known():
		return warn.One(warn.ReplayClassNoInterval{Class: class.Name})
	}
	return nil
}
