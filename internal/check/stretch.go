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

// Trace measures a trace's TCP, and holds the senders of its workload against
// that. Of a long trace it takes the busiest stretch alone.
func Trace(ctx context.Context, s *trace.Store, w *replay.Workload, opt predict.ReactingOptions) (
	*predict.Check, error) {
	var part *replay.Workload
	stretch, err := stretchOf(s)
	if stretch != nil {
		part, err = replay.Reduce(ctx, stretch)
	}
	if part != nil {
		defer part.Close()
	} else if err != nil && !errors.Is(err, replay.ErrNoTCP) {
		return nil, err
	}
	if part == nil || 2*part.ReactingShare() < w.ReactingShare() { // what made it busy was not TCP
		stretch, part = s, w
	}
	rates := opt.CapturedRates
	measured, _, err := tcp.Measure(ctx, stretch, tcp.Options{InRate: rates[0], OutRate: rates[1]})
	if err != nil {
		return nil, err
	}
	c, err := Senders(ctx, part, measured, opt, 0)
	if err == nil && stretch != s {
		c.StretchStartSeconds, c.StretchSeconds = float64(stretch.First()-s.First())/1e9, stretch.Seconds()
	}
	return c, err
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
