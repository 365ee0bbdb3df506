package analysis

import (
	"math"
	"testing"
	"time"

	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/internal/tcpsim/webload"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

func adviceOf(t *testing.T, s *trace.Store, rate trace.BitRate) *Advice {
	t.Helper()
	r, err := Run(t.Context(), s, Options{Sections: SectionAdvice, LinkRate: rate})
	if err != nil || r.Advice.Levers == nil {
		t.Fatal(r, err)
	}
	return r.Advice
}

func TestACongestedCaptureSaysWhatTwiceItsRateReallyBrings(t *testing.T) {
	const connections, rate, buffer = 200, 8e6, 100_000
	script, _, transfers, err := webOf(connections).Script()
	if err != nil {
		t.Fatal(err)
	}
	defer script.Close()
	var truth float64
	if _, err := webload.Play(t.Context(), script, webload.Link{Rate: 2 * rate, BufferBytes: 2 * buffer},
		webload.Link{}, tcpsim.Options{Transfer: func(_, took time.Duration, _ uint8) {
			truth += took.Seconds() / float64(transfers)
		}}); err != nil {
		t.Fatal(err)
	}
	a := adviceOf(t, webBehind(t, connections, webload.Link{Rate: rate, BufferBytes: buffer}), 0)
	l := a.Levers
	if a.Remedy != size.ChangeBoth || l.RateFrom != size.Inferred || l.Stretch != nil {
		t.Fatalf("%+v", l)
	}
	if got := l.Faster.Transfers.MeanSeconds; math.Abs(got/truth-1) > 0.15 || math.Abs(a.LinkNeeded/rate-2) > 0.05 {
		t.Errorf("at %v b/s transfers take %v s, and really %v s", a.LinkNeeded, got, truth)
	}
	if frame := 1514 * 8 / rate; !(l.FQCoDel.LightP99Seconds < 3*frame && l.Now.LightP99Seconds > 20*frame) {
		t.Errorf("now %+v, with fq_codel %+v", l.Now, l.FQCoDel)
	}
}

func TestAnotherLinkIsJudgedBySendersThatReact(t *testing.T) {
	s := webBehind(t, 100, webload.Link{Rate: 8e6, BufferBytes: 100_000})
	for rate, want := range map[trace.BitRate]size.Verdict{12e6: size.TooSlow, 1e10: size.Enough} {
		a := adviceOf(t, s, rate)
		nothing := a.Remedy == size.DoNothing
		if a.Verdict != want || a.Basis != size.TCPReplay || nothing != (want == size.Enough) {
			t.Errorf("at %v: %+v, %+v", rate, a.Judgement, a.Levers)
		}
	}
}
