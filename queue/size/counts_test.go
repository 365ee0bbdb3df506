package size

import (
	"math"
	"testing"
	"time"

	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// Counts may call a link too slow only if a replay of the packets behind them does.
func TestCountsAreTooSlowOnlyIfTheirPacketsAre(t *testing.T) {
	const rate, perSecond = 10e6, 10
	tooSlow := 0
	for seed, load := range []float64{0.5, 0.9, 1, 1.05, 1.2, 1.5, 3} {
		a := offered(uint64(seed), 20_000, rate, load, lengthMixes[0], seed%2 == 0)
		intervals := 1 + int(perSecond*a.times[len(a.times)-1])
		counts := &trace.Counts{Interval: time.Second / perSecond, Bytes: make([]float64, intervals)}
		packets := trace.Batch{Lengths: a.lengths}
		for i, at := range a.times {
			counts.Bytes[int(perSecond*at)] += float64(a.lengths[i])
			packets.Times = append(packets.Times, int64(1e9*at))
		}
		counts.Bytes = append(counts.Bytes, math.NaN())
		store, err := trace.FromBatch(packets)
		if err != nil {
			t.Fatal(err)
		}
		met, err := replay.Run(t.Context(), store, replay.Link{Rate: rate})
		if err != nil {
			t.Fatal(err)
		}
		advice, _, _ := AdviseCounts(t.Context(), counts, JudgeOptions{LinkRate: rate})
		if advice.Verdict == TooSlow {
			tooSlow++
		}
		if advice.Verdict == Enough || advice.Verdict == TooSlow && met.P99DelaySeconds <= advice.TargetSeconds {
			t.Errorf("at load %v counts say %s, and the p99 delay is %v s", load, advice.Verdict, met.P99DelaySeconds)
		}
	}
	if tooSlow < 3 {
		t.Errorf("%d links were too slow, though three are loaded to 120%% or more", tooSlow)
	}
}
