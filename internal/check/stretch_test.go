package check

import (
	"slices"
	"testing"
	"time"

	"github.com/traceq/traceq/trace"
)

func TestBusiestStretch(t *testing.T) {
	const packets, fastFrom = 3 * stretchPackets, 3 * stretchPackets / 2
	for _, c := range []struct {
		slowGap, fastGap time.Duration
		want             int // packets
	}{
		{40 * time.Microsecond, 20 * time.Microsecond, stretchPackets},
		{40 * time.Microsecond, 9 * time.Microsecond, stretchPackets + 14_071}, // 9.44 s, and slow ones up to 10 s
		{4 * time.Microsecond, 2 * time.Microsecond, 0},                        // 10 s are most of the trace
	} {
		times := make([]int64, packets)
		for i := 1; i < packets; i++ {
			if times[i] = times[i-1] + int64(c.slowGap); i > fastFrom && i <= fastFrom+stretchPackets {
				times[i] = times[i-1] + int64(c.fastGap)
			}
		}
		s, err := trace.FromBatch(trace.Batch{Times: times, Lengths: slices.Repeat([]uint32{100}, packets)})
		if err != nil {
			t.Fatal(err)
		}
		got, err := stretchOf(s)
		if err != nil || got.Len() != c.want || got != nil && got.First() != times[fastFrom] {
			t.Errorf("%+v: %d packets from %d: %v", c, got.Len(), got.First(), err)
		}
	}
}

func TestTheBusiestPacketsCarryTheMostBits(t *testing.T) {
	const packets, wanted = 1030, 100
	b := trace.Batch{Lengths: slices.Repeat([]uint32{100}, packets)}
	for i := range packets {
		if b.Times = append(b.Times, int64(i)*1000); i >= packets-wanted {
			b.Lengths[i] = 200
		}
	}
	s, err := trace.FromBatch(b)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := Busiest(s, wanted); err != nil || got.Bytes() != 200*wanted {
		t.Errorf("%d bytes: %v", got.Bytes(), err)
	}
}
