package size

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/queue/size/internal/threshold"
	"github.com/traceq/traceq/trace"
)

const (
	// A search for a rate stays between this share of the mean and a rate beyond any link's.
	leastShareOfMean, fastestRate = 1e-3, 1e14
	// One for a buffer starts at two full frames, and stays between these bytes.
	firstBuffer, leastBuffer, mostBuffer = 3028, 64, 1e12
	// The survey takes about so many packets on either side, and from 2 to 8 values.
	surveyPackets, leastSurvey, mostSurvey = 4 << 20, 2, 8
	// mostRaises bounds the steps from the thresholds to links that meet every target together.
	mostRaises = 12
)

// A simulatedSizer sizes links that have no fast replay: those with classes, a
// discipline, a bucket or senders that react.
type simulatedSizer struct {
	simulator
	settings Settings
	sides    [2]side
}

// A side is one direction's link, as far as it is known.
type side struct {
	goal
	bitRate float64
	link    replay.Link // with the rate, if the buffer is sought
	wanted  bool
	found   threshold.Found // zero without an answer
	reason  string          // why there is none
	idle    bool            // no target applies
}

func (s *side) seeksBuffer() bool { return s.link.Rate > 0 }

// at returns the link with a value for what is sought. Zero sets no limit.
func (s *side) at(value float64) replay.Link {
	link := s.link
	if s.seeksBuffer() {
		link.Buffer.Bytes = int64(value)
	} else {
		link.Rate = trace.BitRate(value)
	}
	return link
}

// links returns the answers so far.
func (z *simulatedSizer) links() (links [2]replay.Link) {
	for way := range links {
		links[way] = z.sides[way].at(z.sides[way].found.Value)
	}
	return links
}

// runWith runs one direction's link at another value, beside the other's answer.
func (z *simulatedSizer) runWith(ctx context.Context, way int, value float64, mostTrials int) (trial, error) {
	links := z.links()
	links[way] = z.sides[way].at(value)
	return z.run(ctx, links, mostTrials)
}

// solve sizes the direction with fewer transfers first, and the other beside it.
// It returns the best case, with no limit on what is sought, and the answer's trial.
func (z *simulatedSizer) solve(ctx context.Context) (best, answer trial, err error) {
	links := z.links()
	for way := range links {
		if !z.sides[way].seeksBuffer() {
			links[way] = replay.Link{Rate: fastestRate}
		}
	}
	if best, err = z.run(ctx, links, 1); err != nil {
		return best, answer, err
	}
	main := in
	if best.ways[out].Transfers.Count > best.ways[in].Transfers.Count {
		main = out
	}
	minor := &z.sides[1-main]
	if data := best.ways[main].Transfers; data.Count > 0 && z.settings.Transfers.metBy(data) {
		minor.returning, minor.returnPath = z.settings.Transfers.forReturnPath(data), z.settings.Transfers.any()
	}
	// Beside a link with no limit, acknowledgements come in bursts that no real link would
	// make. So a path that carries nothing else is held to its buffer only in the end.
	buffer := minor.link.Buffer
	if minor.returnPath && len(minor.packets)+best.ways[1-main].Transfers.Count == 0 {
		minor.link.Buffer = replay.Buffer{}
	}
	err = z.search(ctx, 1-main, best)
	minor.link.Buffer, minor.returning = buffer, TransferTargets{}
	if err == nil {
		err = z.search(ctx, main, best)
	}
	if err == nil {
		answer, err = z.confirm(ctx)
	}
	return best, answer, err
}

func (z *simulatedSizer) search(ctx context.Context, way int, best trial) (err error) {
	s := &z.sides[way]
	switch met := best.ways[way].Transfers; {
	case !s.wanted:
		return nil
	case !best.ended:
		s.reason = "transfers do not end on this link, with any buffer; give a faster --link-rate"
		return nil
	case !s.asks(best, way):
		s.idle, s.reason = true, z.whyIdle(best, way)
		return nil
	case !s.seeksBuffer() && !s.transfers.metBy(met):
		s.reason = fmt.Sprintf("even on a link with no limit the p95 transfer time is %s, which round trips and the "+
			"ends set; choose a longer time", human.Seconds(met.P95Seconds))
		return nil
	}
	search := threshold.Search{
		Start: s.bitRate, Least: leastShareOfMean * s.bitRate, Most: fastestRate, Within: 1.01, Survey: leastSurvey,
		Passes: func(ctx context.Context, value float64) (bool, error) {
			t, err := z.runWith(ctx, way, value, 1)
			return s.metBy(t, way), err
		},
	}
	if s.seeksBuffer() {
		search.Start, search.Least, search.Most = firstBuffer, leastBuffer, mostBuffer
	}
	if z.workload != nil { // a long trace averages its own noise
		search.Within, search.Survey = threshold.Step, min(max(surveyPackets/z.store.Len(), leastSurvey), mostSurvey)
	}
	switch s.found, err = search.Run(ctx); {
	case errors.Is(err, threshold.ErrAlways):
		s.reason, err = "the targets hold however small the link is, so this trace sets no size; use a longer "+
			"capture, or add --loss or a tighter target", nil
	case errors.Is(err, threshold.ErrNever):
		var t trial
		t, err = z.runWith(ctx, way, search.Most, 1)
		s.reason = s.whyNever(t, way)
	}
	return err
}

func (z *simulatedSizer) whyIdle(best trial, way int) string {
	switch {
	case len(z.sides[way].packets) > 0:
		return "no packet of the class goes this way"
	case best.ways[1-way].Transfers.Count > 0:
		return "it carries only the requests and acknowledgements of transfers that have no answer"
	}
	return "no connection shows a request with its response, so there are no transfer times"
}

// whyNever says what is missed with no limit on what is sought.
func (s *side) whyNever(t trial, way int) string {
	where, remedy := "at any link rate", "give a larger --buffer or bucket"
	if s.seeksBuffer() {
		where, remedy = "no buffer will do at "+human.BitRate(float64(s.link.Rate))+": with no limit",
			"leave out --link-rate to find a link that does"
	}
	met := t.ways[way]
	switch missed := s.missed(met.Result); {
	case !t.ended:
		return fmt.Sprintf("%s transfers do not end; %s", where, remedy)
	case len(missed) == 0:
		return fmt.Sprintf("%s the slowdown is %s and the p95 transfer time %s; %s", where,
			human.Number(met.Transfers.Slowdown), human.Seconds(met.Transfers.P95Seconds), remedy)
	case isLossTarget(missed[0]):
		return fmt.Sprintf("%s the loss is %s; %s", where, human.Percent(s.worst(missed[0], met.Result)), remedy)
	default:
		return fmt.Sprintf("%s the %s is %s; %s", where, missed[0].Name(),
			human.Seconds(s.worst(missed[0], met.Result)), remedy)
	}
}

// confirm replays the answers together, as traceq replay would, and raises what
// misses its targets, by ever longer steps. One direction's queue delays the
// other's acknowledgements, so after a few steps both rise.
func (z *simulatedSizer) confirm(ctx context.Context) (trial, error) {
	const alone = 4
	for raises := 0; z.sides[in].found.Value+z.sides[out].found.Value > 0; raises++ {
		t, err := z.run(ctx, z.links(), 0)
		misses := func(way int) bool { return z.sides[way].found.Value > 0 && !z.sides[way].metBy(t, way) }
		missed := [2]bool{misses(in), misses(out)}
		if err != nil || missed == [2]bool{} {
			return t, err
		}
		for way := range z.sides {
			switch s := &z.sides[way]; {
			case missed[way] && raises >= mostRaises:
				s.found, s.reason = threshold.Found{}, "the targets are met only by chance; loosen them"
			case missed[way] || raises >= alone && raises < mostRaises:
				s.found.Value = roundUp(s.found.Value * math.Pow(threshold.Step, math.Exp2(float64(raises/2))))
				s.found.Range.High = max(s.found.Range.High, s.found.Value)
			}
		}
	}
	return trial{}, nil
}
