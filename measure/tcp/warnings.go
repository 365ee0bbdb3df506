package tcp

import (
	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

func (c *collector) warnings(r *Result) []trace.Warning {
	if r.Connections == 0 {
		return warn.One(warn.NoTCP{Headers: c.hasHeaders})
	}
	var list []trace.Warning
	if c.unlisted > 0 || c.evictions > 0 {
		list = append(list, warn.New(warn.TCPTooManyConnections{
			Limit: connection.MaxOpen, Evicted: c.evictions, UnlistedPackets: c.unlisted}))
	}
	for d, direction := range []*Direction{&r.In, &r.Out} {
		if direction.DataPackets > 0 && !direction.Reliable {
			list = append(list, warn.About([]string{"in", "out"}[d], c.explain(direction)))
		}
	}
	return list
}

func (c *collector) explain(d *Direction) trace.Warning {
	switch {
	case d.Doubt == OneDirection:
		return warn.New(warn.TCPOneDirection)
	case d.Doubt == NoTimestamps && 2*c.optionsCut > c.ways[in].dataPackets()+c.ways[out].dataPackets():
		return warn.New(warn.TCPOptionsCut)
	case d.Doubt == NoTimestamps:
		return warn.New(warn.TCPNoTimestamps)
	case d.Doubt == NeverIdle:
		return warn.New(warn.TCPNeverIdle)
	case d.Doubt == CoarseClock:
		return warn.New(warn.TCPCoarseClock{ResolutionSeconds: d.ResolutionSeconds})
	}
	return warn.New(warn.TCPFewSamples{DataPackets: d.DataPackets})
}
