package report

import (
	"io"
	"testing"
	"time"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/trace"
)

func BenchmarkPeriods(b *testing.B) {
	packets := trace.NewBatch(trace.Lengths, 0)
	for i := range int64(100_000) {
		packets.Times = append(packets.Times, i*2_500_000+i*i%2_000_000)
		packets.Lengths = append(packets.Lengths, uint32(64+i%9*100))
	}
	for b.Loop() {
		periods := analysis.Periods{
			Length: 500 * time.Microsecond, Options: analysis.Options{ShownOnly: true},
			Emit: PeriodLines(io.Discard),
		}
		if err := periods.Add(b.Context(), packets); err != nil {
			b.Fatal(err)
		}
	}
}
