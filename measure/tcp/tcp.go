// Package tcp measures queueing delay, loss and transfer times from the TCP
// headers of one capture.
//
// A data packet's delay has two parts. Before the capture point, it is the
// capture time less the sender's timestamp, above that difference's floor.
// After it, it is the time to the acknowledgement above its floor, less what
// the acknowledgement itself met. Their sum holds wherever the capture was
// taken. docs/tcp.md has the method, its limits and its measured accuracy.
package tcp

import (
	"context"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/trace"
)

// Directions index arrays. Each also names the hosts that send that way.
const (
	in = iota
	out
)

// Measure reads the store once, in bounded memory. The store needs the columns
// Lengths, Flows and Segments, and should have Directions. What its packets
// cannot show is NaN, and a warning says why.
func Measure(ctx context.Context, s *trace.Store, opt Options) (*Result, []trace.Warning, error) {
	if err := s.NeedPackets(); err != nil {
		return nil, nil, err
	}
	c := newCollector(s)
	if s.Has(trace.Lengths | trace.Flows | trace.Segments) {
		if err := c.collect(ctx, s, connection.Shares(s)); err != nil {
			return nil, nil, err
		}
	}
	handshakes, transfers := c.timer.handshakes.Distribution(1e9), c.timer.transfers.Distribution(1e9)
	r := &Result{
		Connections: c.connections, ByRole: !s.Has(trace.Directions),
		TCPShareOfBytes:        float64(c.tcpBytes) / float64(s.Bytes()),
		Handshakes:             handshakes.Count(),
		P50LeastRTTSeconds:     c.timer.leastRoundTrips.Distribution(1e9).Quantile(0.5),
		P50HandshakeRTTSeconds: handshakes.Quantile(0.5), P95HandshakeRTTSeconds: handshakes.Quantile(0.95),
		Transfers: Transfers{
			Count: transfers.Count(), MeanSeconds: transfers.Mean(),
			P50Seconds: transfers.Quantile(0.5), P95Seconds: transfers.Quantile(0.95),
		},
		WindowSeconds: seconds(c.binWidth * binsPerWindow), BinSeconds: seconds(c.binWidth),
	}
	paths := calibrate(c)
	r.In, r.Out = c.direction(in, paths, opt.InRate), c.direction(out, paths, opt.OutRate)
	var data, measured float64
	for d, direction := range []*Direction{&r.In, &r.Out} {
		data += float64(c.ways[d].dataBytes)
		if direction.Samples > 0 {
			measured += float64(c.ways[d].dataBytes) * direction.MeasuredShare
		}
	}
	r.ShareOfBytes = r.TCPShareOfBytes * measured / max(data, 1)
	return r, c.warnings(r), nil
}

func seconds(nanoseconds int64) float64 { return float64(nanoseconds) / 1e9 }
