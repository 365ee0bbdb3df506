package check

import (
	"context"
	"errors"

	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

const (
	// stretchPackets show a loss of 0.2% within a few percent of itself.
	stretchPackets = 1 << 20
	// shortestStretch, in nanoseconds, lets most transfers begin and end in it.
	shortestStretch = 10e9
)

// Trace measures a trace's TCP, and holds the senders of its workload against that. Of a
// long trace it takes the busiest stretch alone, and asks for the workload only afterwards.
func Trace(ctx context.Context, s *trace.Store, workload func() (*replay.Workload, error),
	opt predict.ReactingOptions) (c *predict.Check, err error) {
	measured := func(s *trace.Store, w *replay.Workload) (*predict.Check, error) {
		r, _, err := tcp.Measure(ctx, s, tcp.Options{InRate: opt.CapturedRates[0], OutRate: opt.CapturedRates[1]})
		if err != nil {
			return nil, err
		}
		return Senders(ctx, w, r, opt, 0)
	}
	var part *replay.Workload
	stretch, err := stretchOf(s)
	if stretch != nil {
		part, err = replay.Reduce(ctx, stretch)
	}
	if part != nil {
		defer part.Close()
		c, err = measured(stretch, part)
	}
	if err != nil && !errors.Is(err, replay.ErrNoTCP) {
		return nil, err
	}
	w, err := workload()
	if err != nil {
		return nil, err
	} else if part == nil || 2*part.ReactingShare() < w.ReactingShare() { // what made it busy was not TCP
		return measured(s, w)
	}
	c.StretchStartSeconds, c.StretchSeconds = float64(stretch.First()-s.First())/1e9, stretch.Seconds()
	return c, nil
}

// stretchOf returns nil if the stretch would be over half of the trace.
func stretchOf(s *trace.Store) (*trace.Store, error) {
	if s.Len() < 2*stretchPackets {
		return nil, nil
	}
	best, err := Busiest(s, stretchPackets)
	if err == nil && best.Last()-best.First() < shortestStretch {
		from := max(min(best.First(), s.Last()-shortestStretch), s.First())
		best, err = s.Between(from, from+shortestStretch)
	}
	if err != nil || 2*best.Len() > s.Len() {
		return nil, err
	}
	return best, nil
}

// Busiest returns so many packets in a row that have the highest bit rate, give or
// take a quarter of them. That is the store itself if it has no more.
func Busiest(s *trace.Store, packets int) (*trace.Store, error) {
	best := s
	for to := packets; s.Len() > packets && to < s.Len()+packets/4; to += packets / 4 {
		part, err := s.Slice(min(to, s.Len())-packets, min(to, s.Len()))
		if err != nil {
			return nil, err
		}
		if best == s || part.BitRate() > best.BitRate() {
			best = part
		}
	}
	return best, nil
}
