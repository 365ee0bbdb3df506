package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
)

func timelineTables(r *analysis.Result) []table {
	ways, c := timelines(r), inputClock(r)
	tables := []table{congestionTable(ways, c), burstsTable(ways, c), shortPeaksTable(ways, c), binsTable(ways, c)}
	return mapped(tables, table.withoutEmptyColumns)
}

func burstsTable(ways []wayTimeline, c clock) table {
	count, listed := 0, 0
	for _, w := range ways {
		count, listed = count+w.BurstCount, max(listed, len(w.Bursts))
	}
	t := table{
		title:  fmt.Sprintf("Bursts, the worst %d of %s", listed, human.Count(count)),
		header: []string{"At" + c.zone(0), "Way", "For", "Bytes", "Delay", "Buffer", "Host", "Peer", "Service"},
		note: "A burst builds a queue of ten packets or more on " + burstLinks(ways) +
			". Delay and buffer are replayed, with no buffer limit.",
	}
	for _, b := range worstBursts(ways, false)[:listed] {
		t.addRow(c.finely(b.StartSeconds, b.DurationSeconds), b.way.name, human.Seconds(b.DurationSeconds),
			human.Bytes(float64(b.Bytes)), human.Seconds(b.MaxDelaySeconds), human.Bytes(b.BufferBytes),
			orBlank(b.Host), orBlank(b.Peer), orBlank(b.Service))
	}
	if kept := len(worstBursts(ways, true)); kept < count && kept > listed*len(ways) {
		t.note += fmt.Sprintf(" bursts.csv has the worst %s; traceq timeline --bursts FILE writes all.",
			human.Count(kept))
	}
	return t
}

func congestionTable(ways []wayTimeline, c clock) table {
	t := table{
		title:  "Congestion, worst first",
		header: []string{"At" + c.zone(0), "Way", "For", "Bytes", "Delay", "Lost", "Host", "Share", "Peer", "Service"},
		note:   "While the delay that TCP measured stayed above half its p99. Share is the host's, of the bytes.",
	}
	for _, w := range ways {
		for _, e := range w.Congestion {
			t.addRow(c.at(e.StartSeconds), w.name, human.Seconds(e.DurationSeconds), human.Bytes(float64(e.Bytes)),
				human.Seconds(e.MaxDelaySeconds), human.Count(e.LostPackets), orBlank(e.Host),
				human.Percent(e.HostShare), orBlank(e.Peer), orBlank(e.Service))
		}
	}
	return t
}

func shortPeaksTable(ways []wayTimeline, c clock) table {
	t := table{title: "Short peaks", header: []string{"Way", "Window", "Bit rate", "At" + c.zone(0)}, note: peaksNote}
	for _, w := range ways {
		for _, p := range w.Peaks {
			t.addRow(w.name, human.Seconds(p.WindowSeconds), human.BitRate(p.BitRate),
				c.finely(p.StartSeconds, p.WindowSeconds))
		}
	}
	return t
}

// binsTable lists all bins if they fit a screen, and else the busiest, in time order.
func binsTable(ways []wayTimeline, c clock) table {
	const mostRows, busiestRows = 48, 10
	first := ways[0]
	if first.EndSeconds == first.StartSeconds {
		return table{}
	}
	shown := make([]int, len(first.Bins))
	load := make([]float64, len(shown))
	for i := range shown {
		shown[i] = i
		for _, w := range ways {
			load[i] += cmp.Or(finiteOrZero(w.Bins[i].BitRate), finiteOrZero(w.Bins[i].Packets))
		}
	}
	t := table{title: "Bins of " + human.Seconds(first.BinSeconds), header: []string{"From" + c.zone(0)}}
	if len(shown) > mostRows {
		slices.SortStableFunc(shown, func(a, b int) int { return cmp.Compare(load[b], load[a]) })
		t.title += fmt.Sprintf(", the busiest %d of %s", busiestRows, human.Count(len(shown)))
		shown, t.note = shown[:busiestRows], "JSON and CSV have all bins. "
		slices.Sort(shown)
	}
	for _, w := range ways {
		delay := "p99"
		if w.measured() {
			delay = "Delay"
		}
		t.header = append(t.header, w.saying("Packets"), w.saying("Rate"), w.saying("Peak"),
			w.saying(delay), w.saying("Lost"))
		if first.binWords("") != ways[len(ways)-1].binWords("") {
			t.note += w.binWords(w.name)
		} else if w == first {
			t.note += w.binWords("")
		}
	}
	for _, i := range shown {
		row := []string{binTime(c, first, first.Bins[i]) + clause(first.Bins[i].CoveredShare != nil, " (part)")}
		for _, w := range ways {
			b := w.Bins[i]
			row = append(row, clause(len(ways) == 1 || math.IsNaN(b.BitRate), human.Number(b.Packets)),
				human.BitRate(b.BitRate), human.BitRate(b.PeakBitRate), human.Seconds(binDelay(b)),
				clause(w.losing(), human.Number(binLoss(b))))
		}
		t.addRow(row...)
	}
	return t
}

// losing reports whether the bins can show a loss.
func (w wayTimeline) losing() bool { return w.measured() || w.BufferBytes > 0 || w.BufferPackets > 0 }

// binWords says in sentences what a bin's peak and delay are.
func (w wayTimeline) binWords(name string) string {
	if math.IsNaN(w.PeakWindowSeconds) {
		return ""
	}
	text := strings.TrimSpace("Peaks "+name) + " are over " + human.Seconds(w.PeakWindowSeconds)
	switch {
	case w.measured():
		text += "; delay is the longest that TCP measured, and loss is TCP's"
	case w.losing():
		text += "; p99 delay and loss are replayed"
	case w.LinkRate > 0:
		text += "; p99 delay is replayed, with no buffer limit"
	}
	return text + ". "
}
