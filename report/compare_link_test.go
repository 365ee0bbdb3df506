package report

import (
	"testing"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/queue/size"
)

func TestComparedLinkIsTheAdvisedOne(t *testing.T) {
	advised := func(rate float64) analysis.Result {
		return analysis.Result{Advice: &analysis.Advice{LinkRate: rate, LinkNeeded: rate, TargetSeconds: 0.01}}
	}
	forTCP := func(remedy size.Remedy, rate float64) analysis.Result {
		r := advised(8e7)
		r.Advice.Remedy, r.Advice.LinkNeeded, r.Advice.Levers = remedy, rate, new(size.Levers)
		return r
	}
	twoWays, daily := advised(9e7), advised(1e6)
	twoWays.Parts = []analysis.Part{
		{By: "direction", Name: "in", Result: forTCP(size.ChangeQueue, 2e7)},
		{By: "direction", Name: "out", Result: advised(2e6)},
	}
	daily.BusyHour = &analysis.BusyHour{Decides: true, Result: advised(3e6)}
	for want, r := range map[string]analysis.Result{
		"5 Mb/s for p99 10 ms": advised(5e6),
		"40 Mb/s for TCP":      forTCP(size.RaiseRate, 4e7),
		"3 Mb/s for p99 10 ms": daily,

		"20 Mb/s with fq_codel (in), 2 Mb/s for p99 10 ms (out)": twoWays,
	} {
		if got := advisedLinks(&r); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
