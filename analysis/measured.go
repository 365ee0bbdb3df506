package analysis

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"

	"github.com/traceq/traceq/internal/match"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// Measured is the delay and loss that packets really met between two captures.
// Its own numbers are for the direction from BEFORE to AFTER.
type Measured struct {
	MeasuredDirection
	Reverse *MeasuredDirection `json:"reverse"` // nil if no packet went that way

	// UnrelatedPackets were seen at one point and not bound for the other, and
	// NonIPPackets have no whole IP header. Both count the two captures.
	UnrelatedPackets int `json:"unrelated_packets"`
	NonIPPackets     int `json:"non_ip_packets"`

	BeforeInterface string        `json:"before_interface,omitempty"`
	AfterInterface  string        `json:"after_interface,omitempty"`
	Clock           MeasuredClock `json:"clock"`

	Bottleneck
	// The three parts of the mean delay.
	FixedSeconds        float64 `json:"fixed_delay_s"`
	TransmissionSeconds float64 `json:"mean_transmission_s"`
	QueueingSeconds     float64 `json:"mean_queueing_s"`

	Comparison *MeasuredComparison `json:"comparison"` // nil without a link rate
	Plots      *MeasuredPlots      `json:"-"`          // nil unless figures were asked for
}

// A MeasuredClock says how AFTER's times were corrected.
type MeasuredClock struct {
	// OffsetSeconds is how far AFTER's clock was taken to be ahead at BEFORE's
	// first packet. OffsetBasis is "none", "given", "both-directions" or
	// "fastest-packet".
	OffsetSeconds float64        `json:"offset_s"`
	OffsetBasis   string         `json:"offset_basis"`
	DriftPPM      float64        `json:"drift_ppm"` // 0 if none was removed
	DriftCI95     trace.Interval `json:"drift_ci95_ppm"`
}

// DelayOptions say what [RunDelay] reads and how it pairs packets.
type DelayOptions struct {
	// Before and After are paths, or "-" for Stdin. After is empty when one
	// capture holds both points as interfaces.
	Before, After                   string
	BeforeInterface, AfterInterface string
	Stdin                           io.Reader
	TempDir                         string

	// Filter, From and To choose among the packets once they are paired, by
	// how they look at BEFORE.
	Filter, From, To string

	NAT             bool     // ignore addresses, ports and checksums
	MaxDelaySeconds float64  // a packet that takes longer is lost; 0 means 10 s
	OffsetSeconds   *float64 // by which AFTER's clock is ahead; nil to find it if need be
	SameClock       bool     // look for neither offset nor drift

	// These, and the link rate and overhead of the [Options], replace what
	// was inferred in the replay.
	Buffer           replay.Buffer
	TokenBucketBytes int64

	PacketCSV io.Writer // if not nil, gets a row for each packet
}

// RunDelay pairs the packets of two captures and fills Measured. If a link
// rate is given or can be inferred, it fills Replay and Models too.
func RunDelay(ctx context.Context, delay DelayOptions, opt Options) (*Result, error) {
	matching, err := delay.matching()
	if err != nil {
		return nil, err
	}
	pairs, err := match.Run(ctx, matching)
	if err != nil {
		return nil, err
	}
	defer pairs.Close()
	m := &measurement{ctx: ctx, delay: delay, opt: opt, pairs: pairs, result: newResult(), Measured: newMeasured(pairs)}
	m.result.Trace, m.result.Measured = describeTrace(pairs.Before), m.Measured
	m.result.Trace.OutOfOrder = pairs.OutOfOrder
	m.result.warn("trace", pairs.Before.Source().Warnings...)
	m.result.warn("measured", pairs.Warnings...)
	for _, step := range []func() error{m.summarize, m.infer, m.compare, m.plot, m.writeCSV} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return m.result, nil
}

// A measurement is one RunDelay under way.
type measurement struct {
	*Measured
	ctx    context.Context
	delay  DelayOptions
	opt    Options
	pairs  *match.Pairs
	result *Result

	forward  *directionTally
	link     replay.Link // to replay; its Rate is 0 if there is none
	overhead int         // of that link, in bytes
	firstBit bool        // the measured delays leave transmission out
}

func (m *measurement) warn(code, format string, args ...any) {
	m.result.warn("measured", trace.Warningf(code, format, args...))
}

func (o DelayOptions) matching() (match.Options, error) {
	const longest = 3e9 // seconds; twice this still fits in nanoseconds
	opt := match.Options{
		Paths: [2]string{o.Before, o.After}, Interfaces: [2]string{o.BeforeInterface, o.AfterInterface},
		Filter: o.Filter, From: o.From, To: o.To, NAT: o.NAT, SameClock: o.SameClock, Stdin: o.Stdin, TempDir: o.TempDir,
		MaxDelay: int64(math.Ceil(min(o.MaxDelaySeconds, longest/10) * 1e9)),
	}
	if !(o.MaxDelaySeconds >= 0) {
		return opt, errors.New("the longest delay cannot be negative")
	}
	if o.OffsetSeconds != nil {
		if !(math.Abs(*o.OffsetSeconds) < longest) {
			return opt, errors.New("the offset must be under 95 years")
		}
		opt.Offset = new(int64(math.Round(*o.OffsetSeconds * 1e9)))
	}
	return opt, replay.Link{Rate: 1, Buffer: o.Buffer, TokenBucketBytes: o.TokenBucketBytes}.Validate()
}

func newMeasured(p *match.Pairs) *Measured {
	const million = 1e6
	c := p.Clock
	return &Measured{
		NonIPPackets: p.NotIP[0] + p.NotIP[1], BeforeInterface: p.Interfaces[0], AfterInterface: p.Interfaces[1],
		Clock: MeasuredClock{
			OffsetSeconds: float64(c.Offset) / 1e9, OffsetBasis: string(c.Basis), DriftPPM: million * c.Drift,
			DriftCI95: trace.Interval{Low: million * c.DriftCI95.Low, High: million * c.DriftCI95.High},
		},
	}
}

// anonymize adds no labels, since no warning names an interface.
func (m *Measured) anonymize(*[]privateLabel) {
	for side, name := range []*string{&m.BeforeInterface, &m.AfterInterface} {
		if *name != "" {
			*name = []string{"before", "after"}[side]
		}
	}
}

// chooseLink takes each part of the link from the options, or else as inferred.
func (m *measurement) chooseLink() {
	known := func(x float64) float64 {
		if math.IsNaN(x) {
			return 0
		}
		return x
	}
	inferred := replay.Buffer{Packets: m.InferredBufferPackets}
	if inferred.Packets == 0 {
		inferred.Bytes = int64(known(m.InferredBufferBytes))
	}
	m.link = replay.Link{
		Rate:             cmp.Or(m.opt.LinkRate, trace.BitRate(known(m.InferredLinkRate))),
		Buffer:           cmp.Or(m.delay.Buffer, inferred),
		TokenBucketBytes: cmp.Or(m.delay.TokenBucketBytes, int64(known(m.InferredTokenBucketBytes))),
	}
	m.overhead = cmp.Or(int(m.opt.Overhead), int(known(m.InferredOverheadBytes)))
}
