package analysis

import (
	"math"
	"testing"

	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

func TestCauseNamesWhatTheGeneratorPutIn(t *testing.T) {
	const packets = 40_000
	jumbos, err := curveTraffic(t, synth.Traffic{Lengths: synth.ConstantLengths{Bytes: 64}, Packets: packets}).Collect(t.Context(), trace.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	for i, time := range jumbos.Times {
		if time%50 == 0 {
			jumbos.Lengths[i] = 9000
		}
	}
	for want, s := range map[CauseVerdict]*trace.Store{
		CauseLengths:      curvePackets(t, jumbos.Times, jumbos.Lengths),
		CauseGaps:         curveTraffic(t, synth.Traffic{Arrivals: synth.Batches{}, Packets: packets}),
		CauseCorrelation:  curveTraffic(t, synth.Traffic{Arrivals: synth.MMPP{BurstPackets: 300}, Packets: packets}),
		CauseNoExcess:     curveTraffic(t, synth.Traffic{Arrivals: synth.ConstantRate{}, Packets: packets}),
		CauseInsufficient: curveTraffic(t, synth.Traffic{Packets: 50}),
	} {
		c := curveRun(t, s, Options{Sections: SectionCause}).Cause
		if c.Verdict != want || (c.TimeScale != nil) != (want == CauseCorrelation) {
			t.Errorf("want %s, got %+v", want, c)
		}
		if v := c.Shares; v != nil && (math.Abs(v.Lengths+v.Gaps+v.Correlation-1) > 1e-9 || max(v.Lengths, v.Gaps, v.Correlation) < 0.85) {
			t.Errorf("%s has the shares %+v", want, v)
		}
		if scale := c.TimeScale; scale != nil && (scale.Packets < 300/3 || scale.Packets > 300*3) {
			t.Errorf("bursts of 300 packets give a time scale of %v", scale.Packets)
		}
	}
}

func TestCauseLooksAtABusierLinkWhenItsOwnIsIdle(t *testing.T) {
	s := curveTraffic(t, synth.Traffic{Arrivals: synth.MMPP{BurstPackets: 300}, Lengths: synth.ConstantLengths{}, Packets: 20_000})
	spaced, err := s.Collect(t.Context(), trace.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	for i := 1; i < spaced.Len(); i++ { // as a link of 100 Mb/s would send them
		spaced.Times[i] = max(spaced.Times[i], spaced.Times[i-1]+80_000)
	}
	c := curveRun(t, curvePackets(t, spaced.Times, spaced.Lengths), Options{Sections: SectionCause, LinkRate: 1e8}).Cause
	if c.Verdict != CauseNoExcess || !c.OwnLink || c.Busier == nil || c.Busier.Verdict != CauseCorrelation {
		t.Errorf("%+v", c)
	}
}
