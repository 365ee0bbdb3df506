package size

import (
	"context"
	"errors"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/parallel"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size/internal/threshold"
	"github.com/traceq/traceq/trace"
)

// Levers say, from a replay with senders that react, what each of the two ways
// to improve a link would bring: a higher rate shortens transfers, and a smaller
// buffer or fq_codel shortens delay. The four links are nil if no rate is known this way.
type Levers struct {
	// RateFrom is "given", "inferred" or, if the capture shows no link, "suggested":
	// the slowest that keeps the mean and p95 transfer within 1.25 times their best.
	RateFrom Origin `json:"rate_from,omitzero"`
	// BufferFrom is "given", "inferred", "assumed" (100 ms), or "never-full", which is replayed with no limit.
	BufferFrom Origin `json:"buffer_from,omitzero"`

	Now         *Scenario `json:"now,omitzero"`          // that rate and buffer, with FIFO
	Faster      *Scenario `json:"faster,omitzero"`       // twice that rate, or twice the mean bit rate if that is more
	ShortBuffer *Scenario `json:"short_buffer,omitzero"` // a buffer as long as the delay target, or 3 frames
	FQCoDel     *Scenario `json:"fq_codel,omitzero"`     // fq_codel, with no limit on the buffer

	Congestion replay.Congestion `json:"congestion"`       // "cubic", unless another passes the check more closely
	Check      *predict.Check    `json:"check"`            // the senders on the capture's own link
	Stretch    *Stretch          `json:"stretch,omitzero"` // nil if the whole trace was replayed

	warnings []trace.Warning
}

// An Origin is where a link's rate or buffer comes from.
type Origin string

// The origins.
const (
	Given     Origin = "given"
	Inferred  Origin = "inferred"
	Suggested Origin = "suggested"
	Assumed   Origin = "assumed"
	NeverFull Origin = "never-full"
)

// A Scenario is one direction's link and what reacting senders meet on it.
type Scenario struct {
	Link             replay.Link `json:"link"`         // its rate, buffer and discipline
	MeanDelaySeconds float64     `json:"mean_delay_s"` // of all packets
	P99DelaySeconds  float64     `json:"p99_delay_s"`  // likewise
	// LightP99Seconds is the p99 delay of a light flow beside them, such as a call.
	LightP99Seconds float64 `json:"light_flow_p99_delay_s"`
	LossRatio       float64 `json:"loss_ratio"` // of all packets
	// Transfers are those whose data cross the link. If there are none and its queue
	// is long, they are those whose acknowledgements do.
	Transfers replay.Transfers `json:"transfers"`
}

// A Stretch is the busiest part of a long trace.
type Stretch struct {
	StartSeconds    float64 `json:"start_s"`    // from the trace's first packet
	DurationSeconds float64 `json:"duration_s"` // from its own first packet to its last
	Packets         int     `json:"packets"`    // both ways
}

// noticeable is the factor in transfer time that is worth a faster link.
const noticeable = 1.25

// tryLevers replays a workload on its link and on three others, and returns the levers
// in and then out. They are nil if no rate is known or if transfers do not end.
func tryLevers(ctx context.Context, sim simulator, stretch *Stretch, opt EvidenceOptions) (none [2]*Levers, err error) {
	const trialPackets, mostTrials = 180_000, 3 // a short trace is replayed several times
	repeats, target := min(max(trialPackets/sim.store.Len(), 1), mostTrials), opt.P99DelaySeconds
	whole, measured := opt.Measured, opt.Measured
	own := [2]trace.BitRate{ownRate(&whole.In), ownRate(&whole.Out)}
	if stretch != nil || opt.Rates != [2]trace.BitRate{} { // the whole was held against the given rates
		if measured, _, err = tcp.Measure(ctx, sim.store, tcp.Options{InRate: own[in], OutRate: own[out]}); err != nil {
			return none, err
		}
	}
	base := Levers{Stretch: stretch}
	if base.Congestion, base.Check, err = findCongestion(ctx, sim.workload, measured, own, repeats); err != nil {
		return none, err
	}
	base.Check.RateInferred = whole.In.InferredLinkRateBPS > 0 || whole.Out.InferredLinkRateBPS > 0
	levers, known := [2]*Levers{new(base), new(base)}, [2]replay.Link{}
	known[in] = levers[in].knownLink(replay.Link{Rate: opt.Rates[in], Buffer: opt.Buffer}, base.Check.In, &measured.In)
	if given := (replay.Link{Rate: opt.Rates[out], Buffer: opt.Buffer}); !sim.oneQueue {
		known[out] = levers[out].knownLink(given, base.Check.Out, &measured.Out)
	}
	sim.congestion = base.Congestion
	bitRates, err := sim.bitRates(ctx)
	if err == nil && known[in].Rate+known[out].Rate == 0 {
		way := slices.Index(bitRates[:], max(bitRates[in], bitRates[out]))
		known[way].Rate, err = suggestRate(ctx, sim, way, bitRates[way], known[way].Buffer)
		levers[way].RateFrom = Suggested
	}
	if err != nil || known[in].Rate+known[out].Rate == 0 {
		return none, err
	}
	links := [2][scenarios]replay.Link{scenarioLinks(known[in], bitRates[in], target),
		scenarioLinks(known[out], bitRates[out], target)}
	var trials [scenarios]trial
	sim.probe = true
	run := func(i int) (err error) {
		trials[i], err = sim.run(ctx, [2]replay.Link{links[in][i], links[out][i]}, repeats)
		return err
	}
	// Transfers that never end cost the most, so the others wait for the first.
	if err := run(0); err != nil || !trials[0].ended {
		return none, err
	}
	if err := parallel.Each(scenarios-1, threshold.AtOnce, func(i int) error { return run(i + 1) }); err != nil {
		return none, err
	}
	for way, l := range levers {
		if known[way].Rate == 0 {
			*l = base
			continue
		}
		now := trials[0].ways[way]
		heldUp := now.Transfers.Count == 0 && now.P99DelaySeconds > target
		for i, scenario := range []**Scenario{&l.Now, &l.Faster, &l.ShortBuffer, &l.FQCoDel} {
			*scenario = newScenario(links[way][i], trials[i], way, heldUp)
		}
		l.doubt(now.Warnings)
	}
	return levers, nil
}

const scenarios = 4

// scenarioLinks are in the order of the fields of [Levers]. With no rate they have no limit.
func scenarioLinks(known replay.Link, bitRate, target float64) (links [scenarios]replay.Link) {
	const fewestBytes = 3 * 1514
	if known.Rate == 0 {
		return links
	}
	rate := known.Rate
	return [...]replay.Link{
		known,
		{Rate: 2 * max(rate, trace.BitRate(human.Round(bitRate, 2))), Buffer: known.Buffer},
		{Rate: rate, Buffer: replay.Buffer{Seconds: max(target, 8*fewestBytes/float64(rate))}},
		{Rate: rate, Discipline: replay.FQCoDel},
	}
}

func newScenario(link replay.Link, t trial, way int, othersTransfers bool) *Scenario {
	if !t.ended {
		return nil
	}
	met := t.ways[way]
	if othersTransfers {
		met.Transfers = t.ways[1-way].Transfers
	}
	return &Scenario{link, met.MeanDelaySeconds, met.P99DelaySeconds, met.LightFlow.P99DelaySeconds, met.LossRatio,
		met.Transfers}
}

// suggestRate returns a rate for a direction with the given mean, to about a quarter, or 0 if it has no transfers.
func suggestRate(ctx context.Context, sim simulator, way int, mean float64, buffer replay.Buffer) (
	trace.BitRate, error) {
	transfersAt := func(ctx context.Context, rate float64) (replay.Transfers, bool, error) {
		var links [2]replay.Link
		links[way] = replay.Link{Rate: trace.BitRate(rate), Buffer: buffer}
		t, err := sim.run(ctx, links, 1)
		return t.ways[way].Transfers, t.ended, err
	}
	best, _, err := transfersAt(ctx, fastestRate)
	if err != nil || best.Count == 0 {
		return 0, err
	}
	targets := TransferTargets{noticeable, noticeable * best.P95Seconds}
	found, err := threshold.Search{Start: 2 * mean, Least: mean, Most: fastestRate, Within: 1.3,
		Passes: func(ctx context.Context, rate float64) (bool, error) {
			if rate <= mean { // it could not keep up with lasting traffic
				return false, nil
			}
			met, ended, err := transfersAt(ctx, rate)
			return ended && targets.metBy(met), err
		}}.Run(ctx)
	if errors.Is(err, threshold.ErrNever) {
		return 0, nil
	}
	return trace.BitRate(human.RoundUp(found.Value, 2)), err
}

func (l *Levers) doubt(ofReplay []trace.Warning) {
	if l.Check != nil && l.Check.Verdict == predict.Off {
		l.warnings = warn.One(warn.ReplayCheckOff{Factor: l.Check.WorstFactor})
	}
	if n := l.Now.Transfers.Count; n > 0 && n < fewestTransfers {
		l.warnings = append(l.warnings, warn.New(warn.SizeFewTransfers{Transfers: n}))
	}
	for _, w := range ofReplay {
		if aboutSenders(w) {
			l.warnings = append(l.warnings, w)
		}
	}
}
