package size

import (
	"math"
	"testing"

	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

func TestRemediesAtFixedTimes(t *testing.T) {
	offer := offered(1, 20_000, 10e6, 0.5, lengthMixes[1], true)
	queued, _ := offer.behind(7e6, 0)
	for _, c := range []struct {
		packets  arrivals
		rate     trace.BitRate
		evidence *Evidence
		want     Remedy
	}{
		{offer, 8e6, nil, RaiseRate},
		{offer, 0, nil, RaiseRate},
		{offer, 100e6, nil, DoNothing},
		{offer, 100e6, measuredIn(0.05, 100e6, 0), ChangeEither},
		{queued, 7e6, nil, CaptureAhead},
	} {
		s := c.packets.store(t)
		a, _, err := Advise(t.Context(), s, AdviceOptions{})
		if err != nil {
			t.Fatal(err)
		}
		a.Decide(judged(t, s, JudgeOptions{LinkRate: c.rate, Evidence: c.evidence}), c.evidence)
		named := c.want == RaiseRate || c.want == DoNothing
		if a.Remedy != c.want || named == math.IsNaN(a.LinkNeeded) {
			t.Errorf("at %v b/s: %s with %v b/s, want %s", c.rate, a.Remedy, a.LinkNeeded, c.want)
		} else if named {
			r, err := replay.Run(t.Context(), s, replay.Link{Rate: trace.BitRate(a.LinkNeeded)})
			if err != nil || r.P99DelaySeconds > a.TargetSeconds {
				t.Errorf("the link needed has a p99 delay of %v s: %v", r.P99DelaySeconds, err)
			}
		}
	}
}
