package study

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/queue/replay"
)

// sendersWanted reports whether a run's capture is studied: in a quick test, only one workload's.
func sendersWanted(run sendersRun) bool {
	return run.capture != "" && (*full || *sendersLab != "" || strings.HasPrefix(run.name, "web-1"))
}

// Asked for a real run's p95 transfer time, size should give that run's rate.
func TestSizeGivesBackTheRateOfATransferTime(t *testing.T) {
	const within, fast, slowest = 1.25, 100e6, 15e6
	runs, asked := sendersRuns(t), 0
	for _, from := range runs {
		if from.link.In.Rate < fast || !sendersWanted(from) {
			continue
		}
		s := sendersCapture(t, from.capture)
		for _, to := range runs {
			if !sendersPredicts(from, to) || to.link.In.Rate > slowest {
				continue
			}
			find := func(buffer replay.Buffer) *analysis.Size {
				ask := analysis.SizeOptions{Buffer: buffer, Congestion: to.link.Congestion}
				ask.Transfers.P95Seconds = to.truth[4]
				r, err := analysis.RunSize(t.Context(), s, analysis.Options{}, ask)
				if err != nil {
					t.Fatal(err)
				}
				return r.Size
			}
			found, rate, assumed := find(to.link.In.Buffer), float64(to.link.In.Rate), ""
			if *full {
				assumed = fmt.Sprintf("; with no buffer given %.2f", find(replay.Buffer{}).LinkRate/rate)
			}
			ratio, noise := found.LinkRate/rate, found.Simulated.Range
			t.Logf("%-28s found / real %.2f (%.2f to %.2f)%s", to.name, ratio, noise.Low/rate,
				noise.High/rate, assumed)
			if asked++; !(math.Max(ratio, 1/ratio) <= within) {
				t.Errorf("%s: found %.3g b/s for a p95 transfer time of %.3g s", to.name, found.LinkRate, to.truth[4])
			}
		}
	}
	if asked == 0 {
		t.Error("no slow run has a fast capture")
	}
}

// With no flags, the advice from a congested capture should hold on the real link of twice the rate.
func TestAdviceHoldsOnTheFasterRealLink(t *testing.T) {
	runs, held := sendersRuns(t), 0
	for _, from := range runs {
		for _, to := range runs {
			if !sendersWanted(from) || !sendersPredicts(from, to) || to.link.In.Rate != 2*from.link.In.Rate {
				continue
			}
			r, err := analysis.Run(t.Context(), sendersCapture(t, from.capture),
				analysis.Options{Sections: analysis.SectionAdvice, By: "direction"})
			if err != nil {
				t.Fatal(err)
			}
			l := r.Parts[0].Advice.Levers
			if held++; l == nil || l.Now == nil {
				t.Fatalf("%s has no advice for TCP", from.name)
			}
			now, faster := l.Now.Transfers.MeanSeconds/from.truth[3], l.Faster.Transfers.MeanSeconds/to.truth[3]
			t.Logf("%-28s %-5s (%s, check %s) really %.2f× quicker; advised / real: rate %.2f, mean transfer %.2f, "+
				"at twice the rate %.2f, p99 delay there %.2f", from.name,
				r.Parts[0].Advice.Remedy, l.Congestion, l.Check.Verdict,
				from.truth[3]/to.truth[3], l.Now.Link.Rate/from.link.In.Rate, now, faster,
				l.Faster.P99DelaySeconds/to.truth[1])
			if limit := sendersLimits[to.link.Congestion][3]; !(math.Max(faster, 1/faster) <= limit) {
				t.Errorf("%s: the mean transfer at twice the rate is %.2f of the real one", from.name, faster)
			}
		}
	}
	if held == 0 {
		t.Error("no congested capture has a run at twice its rate")
	}
}
