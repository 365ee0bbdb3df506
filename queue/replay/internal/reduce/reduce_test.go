package reduce

import (
	"math"
	"testing"
	"time"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/tcpsim"
	"github.com/traceq/traceq/internal/tcpsim/webload"
)

func TestSharesOfTheConnectionsReduceAsAllTogetherDo(t *testing.T) {
	web := webload.Web{Connections: 2000, PerSecond: 100, LeastBytes: 5000, ServerThinks: 5 * time.Millisecond, Seed: 4}
	script, bytes, transfers, err := web.Script()
	if err != nil {
		t.Fatal(err)
	}
	defer script.Close()
	link := webload.Link{Rate: 50e6, BufferBytes: 200_000}
	s, err := webload.Capture(t.Context(), script, link, webload.Link{}, tcpsim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	meanTransfer := func(script *tcpsim.Script) float64 {
		var sum time.Duration
		count := 0
		opt := tcpsim.Options{Transfer: func(_, took time.Duration, _ uint8) { sum, count = sum+took, count+1 }}
		if _, err := webload.Play(t.Context(), script, webload.Link{}, webload.Link{}, opt); err != nil || count != transfers {
			t.Fatalf("%d transfers of %d, error %v", count, transfers, err)
		}
		return sum.Seconds() / float64(count)
	}
	want := meanTransfer(script)
	for _, shares := range []int{1, connection.MostShares} {
		r, err := run(t.Context(), s, shares)
		if err != nil {
			t.Fatal(err)
		}
		defer r.Script.Close()
		if r.Connections != web.Connections || r.ReactingBytes != s.Bytes() || r.ReactingBytes < uint64(bytes) {
			t.Errorf("%d shares: %d connections with %d of %d bytes", shares, r.Connections, r.ReactingBytes, s.Bytes())
		}
		if got := meanTransfer(r.Script); math.Abs(got/want-1) > 0.02 {
			t.Errorf("%d shares: transfers take %.4f s with no limit, and the true ones %.4f s", shares, got, want)
		}
	}
}
