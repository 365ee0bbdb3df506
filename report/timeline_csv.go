package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"strconv"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/estimate/timeline"
	"github.com/traceq/traceq/internal/read/window"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/internal/write/sheetcsv"
	"github.com/traceq/traceq/trace"
)

func timelineCSV(r *analysis.Result) []csvFile {
	ways, c := timelines(r), inputClock(r)
	bins := newCSV("timeline.csv", "direction", "start_s", "time", "packets", "bit_rate_bps", "peak_bps", "p99_delay_s",
		"lost_packets", "measured_mean_delay_s", "measured_max_delay_s", "measured_lost_packets")
	for _, w := range ways {
		for _, b := range w.Bins {
			measured := make([]string, 3)
			if m := b.Measured; m != nil {
				measured = csvNumbers(m.MeanDelaySeconds, m.MaxDelaySeconds, float64(m.LostPackets))
			}
			bins.add([]string{w.name, sheetcsv.Number(b.StartSeconds), c.stamp(b.StartSeconds)},
				csvNumbers(b.Packets, b.BitRate, b.PeakBitRate, b.P99DelaySeconds, b.LostPackets), measured)
		}
	}
	bursts := newCSV("bursts.csv", burstHeader...)
	for _, b := range worstBursts(ways, true) {
		bursts.add(burstRow(c, b.way.name, b.Burst))
	}
	return []csvFile{bins, bursts}
}

// WriteBursts writes as CSV the bursts of a trace that find gives to its sink, however many there are.
func WriteBursts(w io.Writer, s *trace.Store, anonymize bool, find func(analysis.BurstSink) error) error {
	b := &burstWriter{out: csv.NewWriter(w)}
	if source := s.Source(); source.AbsoluteTime {
		b.clock.Origin = s.Origin()
		b.clock.Zone, _ = window.Zone(source.Selection.Timezone) // reading has checked it
	}
	if anonymize {
		b.labels = new(warn.Labels)
	}
	err := cmp.Or(b.out.Write(burstHeader), find(b))
	b.out.Flush()
	return cmp.Or(err, b.out.Error())
}

type burstWriter struct {
	out    *csv.Writer
	clock  clock
	labels *warn.Labels // nil to show addresses
}

func (w *burstWriter) Write(direction string, b timeline.Burst) error {
	if w.labels != nil && b.Host != nil && b.Peer != nil {
		b.Host, b.Peer = new(w.labels.Host(*b.Host)), new(w.labels.Host(*b.Peer))
	}
	return w.out.Write(burstRow(w.clock, direction, b))
}

var burstHeader = []string{"direction", "start_s", "time", "duration_s", "packets", "bytes", "max_delay_s",
	"buffer_bytes", "host", "host_share", "peer", "service"}

func burstRow(c clock, way string, b timeline.Burst) []string {
	return []string{
		way, sheetcsv.Number(b.StartSeconds), c.stamp(b.StartSeconds), sheetcsv.Number(b.DurationSeconds),
		strconv.Itoa(b.Packets), strconv.FormatUint(b.Bytes, 10), sheetcsv.Number(b.MaxDelaySeconds),
		sheetcsv.Number(b.BufferBytes), sheetcsv.Text(orBlank(b.Host)), sheetcsv.Number(b.HostShare),
		sheetcsv.Text(orBlank(b.Peer)), sheetcsv.Text(orBlank(b.Service)),
	}
}
