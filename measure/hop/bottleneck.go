package hop

import (
	"math"
	"slices"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/measure/hop/internal/bottleneck"
	"github.com/traceq/traceq/measure/hop/internal/match"
	"github.com/traceq/traceq/trace"
)

// A Bottleneck is the link that the measured delays point to.
type Bottleneck struct {
	// Verdict is "found", "no-queue", "unexplained" (no single link gives the
	// delays) or "shared" (with traffic that was not captured).
	Verdict string `json:"bottleneck"`
	// in bits per second; NaN unless it was found
	InferredLinkRate     float64        `json:"inferred_link_rate_bps"`
	InferredLinkRateCI95 trace.Interval `json:"inferred_link_rate_ci95_bps"` // its 95% interval
	// InferredOverheadBytes is what the link counts beyond a packet's length at
	// BEFORE. It is negative where the link leaves headers out.
	InferredOverheadBytes    float64 `json:"inferred_overhead_bytes"`
	InferredTokenBucketBytes float64 `json:"inferred_token_bucket_bytes"` // NaN for a plain link

	// the backlog beyond which packets were lost
	InferredBufferBytes float64        `json:"inferred_buffer_bytes"`
	InferredBufferRange trace.Interval `json:"inferred_buffer_range_bytes"` // the sizes that fit the losses as well
	// InferredBufferPackets is set when the limit is on packets, not bytes.
	InferredBufferPackets int `json:"inferred_buffer_packets,omitzero"`

	// FitErrorSeconds is by how much the link's delays miss the measured ones,
	// on average over the FitPackets that it was inferred from.
	FitErrorSeconds float64 `json:"fit_error_s"`
	FitPackets      int     `json:"fit_packets"` // the packets that the link was inferred from
}

// eachOffered visits the packets that entered the hop at BEFORE, chosen by the
// filter or not, since all of them fill its queue.
func (m *measurement) eachOffered(visit func(match.Passage)) error {
	return m.pairs.Each(m.ctx, match.Forward, func(p match.Passage) {
		if p.Fate == match.Matched || p.Fate == match.Lost {
			visit(p)
		}
	})
}

// A long capture is cut in blocks, of which a few are kept for the inference.
const blockPackets, blocksKept = 1 << 15, 4

// chooseBlocks chooses the first block, and those with the most delay, the
// most loss and the least delay.
func (m *measurement) chooseBlocks() (keep func(block int) bool, err error) {
	var delays, losses []float64
	n := 0
	err = m.eachOffered(func(p match.Passage) {
		if n%blockPackets == 0 {
			delays, losses = append(delays, 0), append(losses, 0)
		}
		if delays[n/blockPackets] += float64(p.Delay); p.Fate == match.Lost {
			losses[n/blockPackets]++
		}
		n++
	})
	if len(delays) <= blocksKept {
		return func(int) bool { return true }, err
	}
	blocks := []int{0, slices.Index(delays, slices.Max(delays)), slices.Index(losses, slices.Max(losses)),
		slices.Index(delays, slices.Min(delays[:len(delays)-1]))}
	return func(block int) bool { return slices.Contains(blocks, block) }, err
}

func (m *measurement) stretches() (stretches [][]bottleneck.Packet, err error) {
	keep, err := m.chooseBlocks()
	if err != nil {
		return nil, err
	}
	n, kept, origin := 0, false, int64(0)
	err = m.eachOffered(func(p match.Passage) {
		if n%blockPackets == 0 {
			joined := kept
			if kept = keep(n / blockPackets); kept && !joined {
				stretches, origin = append(stretches, nil), p.Time
			}
		}
		if n++; !kept {
			return
		}
		packet := bottleneck.Packet{Time: float64(p.Time-origin) / 1e9, Delay: float64(p.Delay) / 1e9,
			Bytes: float64(p.Length)}
		if p.Fate == match.Lost {
			packet.Delay = math.NaN()
		}
		stretches[len(stretches)-1] = append(stretches[len(stretches)-1], packet)
		m.FitPackets++
	})
	return stretches, err
}

func (m *measurement) infer() error {
	stretches, err := m.stretches()
	if err != nil {
		return err
	}
	basis := m.pairs.Clock.Basis
	link := bottleneck.Infer(stretches, bottleneck.Options{TickSeconds: float64(m.pairs.Tick) / 1e9,
		OverheadBytes: float64(m.opt.Overhead),
		Relative:      basis == match.OffsetFastest || basis == match.OffsetBothWays})
	m.Bottleneck = Bottleneck{
		Verdict: string(link.Verdict), InferredLinkRate: link.Rate, InferredLinkRateCI95: link.RateCI95,
		InferredOverheadBytes: link.OverheadBytes, InferredTokenBucketBytes: link.BucketBytes,
		InferredBufferBytes: link.Buffer.Bytes, InferredBufferRange: link.Buffer.Range,
		InferredBufferPackets: link.Buffer.Packets,
		FitErrorSeconds:       math.Round(link.ErrorSeconds*1e9) / 1e9, FitPackets: m.FitPackets,
	}
	if m.firstBit = link.FirstBit; m.firstBit {
		m.warn(warn.New(warn.DelayFirstBit))
	}
	m.chooseLink()
	m.doubtBottleneck(link)
	return m.split(link)
}

// split divides the mean delay by the inferred link, or else by the given one.
func (m *measurement) split(inferred bottleneck.Link) (err error) {
	rate, overhead, shaper := inferred.Rate, inferred.OverheadBytes, inferred.BucketBytes > 0
	if inferred.Verdict != bottleneck.Found && m.link.Rate > 0 {
		rate, overhead, shaper = float64(m.link.Rate), float64(m.overhead), m.link.TokenBucketBytes > 0
	}
	transmission := func(bytes float64) float64 {
		if shaper || m.firstBit { // the packet is seen to go at once
			return 0
		}
		return 8 * (bytes + overhead) / rate
	}
	m.FixedSeconds, m.TransmissionSeconds = inferred.FixedSeconds,
		transmission(m.forward.bytes/float64(m.MatchedPackets))
	if inferred.Verdict != bottleneck.Found {
		m.FixedSeconds = m.MinDelaySeconds
		err = m.eachSelected(match.Forward, func(p match.Passage) {
			if rest := float64(p.Delay)/1e9 - transmission(float64(p.Length)); p.Fate == match.Matched &&
				rest < m.FixedSeconds {
				m.FixedSeconds = rest
			}
		})
		if m.FixedSeconds < min(m.MinDelaySeconds, 0)-float64(m.pairs.Tick)/1e9 &&
			m.pairs.Clock.Basis != match.OffsetFastest {
			m.warn(warn.New(warn.DelayRateTooLow{LinkRate: rate}))
			m.FixedSeconds, m.TransmissionSeconds = m.MinDelaySeconds, math.NaN()
		}
	}
	if tick := float64(m.pairs.Tick) / 1e9; math.Abs(m.FixedSeconds) < tick/2 || -tick <= m.FixedSeconds &&
		m.FixedSeconds < 0 {
		m.FixedSeconds = 0 // the rest is the clock's rounding
	}
	m.QueueingSeconds = max(m.MeanDelaySeconds-m.FixedSeconds-m.TransmissionSeconds, 0)
	return err
}

func (m *measurement) doubtBottleneck(link bottleneck.Link) {
	const mostDrops = 0.8
	given := m.link.Rate > 0
	switch {
	case link.Verdict == bottleneck.NoQueue:
		m.warn(warn.New(warn.DelayNoQueue{RateGiven: given}))
	case link.Verdict == bottleneck.Unexplained:
		m.warn(warn.New(warn.DelayUnexplained{RateGiven: given}))
	case link.Verdict == bottleneck.Shared:
		m.warn(warn.New(warn.DelaySharedLink{RateGiven: given}))
	case link.NeverEmpty:
		m.warn(warn.New(warn.DelayNeverEmpty))
	case math.IsNaN(link.Buffer.Bytes) && m.LostPackets == 0:
		m.warn(warn.New(warn.DelayNoLoss))
	case math.IsNaN(link.Buffer.Bytes):
		m.warn(warn.New(warn.DelayNoBuffer))
	case link.Buffer.Explained < mostDrops:
		m.warn(warn.New(warn.DelayOtherLoss{Explained: link.Buffer.Explained}))
	}
}
