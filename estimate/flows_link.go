package estimate

import (
	"cmp"
	"slices"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/internal/stats/fifo"
	"github.com/traceq/traceq/trace"
)

const worstPeriods = 5

// A flowLink is a FIFO link with no buffer limit, seen through its busy
// periods.
type flowLink struct {
	*flowCensus
	rate, utilization float64
	overhead          int64

	surveyed     *fifo.Link
	packets      int // surveyed so far
	squaredSizes float64
	period       busyPeriod   // the one under way
	worst        []busyPeriod // highest peak first
	ledger       blameLedger
}

// A busyPeriod runs from a packet that finds the link idle to the next such.
type busyPeriod struct {
	first, peakAt   int // packets
	start, peakTime int64
	peak            int64 // the longest wait, as a backlog
}

// newFlowLink returns nil for a trace with no bit rate.
func newFlowLink(c *flowCensus, opt FlowOptions) *flowLink {
	load := c.store.WithOverhead(opt.OverheadBytes).BitRate()
	if !(load > 0) {
		return nil
	}
	rate := float64(opt.LinkRate)
	l := &flowLink{flowCensus: c, rate: rate, utilization: load / rate, overhead: int64(opt.OverheadBytes)}
	if opt.Utilization > 0 || opt.LinkRate == 0 {
		l.utilization = cmp.Or(opt.Utilization, defaultFlowUtilization)
		l.rate = load / l.utilization
	}
	l.surveyed, l.ledger = l.idle(), newBlameLedger(len(c.totals), c.store.First(), l.overhead)
	return l
}

func (l *flowLink) idle() *fifo.Link {
	return fifo.NewLink(l.rate, l.store.First(), uint32(l.overhead))
}

// perSecond is the backlog that the link sends in a second.
func (l *flowLink) perSecond() float64 { return l.rate / 8 * fifo.PerByte }

// survey notes the worst busy periods, and who is to blame for the waits.
func (l *flowLink) survey(b trace.Batch) {
	waits, _ := l.surveyed.Serve(b.Times, b.Lengths)
	l.ledger.add(b, waits)

	// Few packets wait long enough to matter, and only they look back for the
	// start of their period.
	scanned := 0
	findStart := func(end int) {
		for i := end - 1; i >= scanned; i-- {
			if waits[i] == 0 {
				l.closePeriod()
				l.period = busyPeriod{first: l.packets + i, start: b.Times[i]}
				break
			}
		}
		scanned = end
	}
	if threshold := l.worstThreshold(); column.Max(waits) > threshold {
		for i, wait := range waits {
			if wait > threshold {
				if findStart(i); wait > l.period.peak {
					l.period.peak, l.period.peakAt, l.period.peakTime = wait, l.packets+i, b.Times[i]
				}
				threshold = l.worstThreshold()
			}
		}
	}
	findStart(len(waits))

	squares := 0.0
	for _, length := range b.Lengths {
		size := float64(int64(length) + l.overhead)
		squares += float64(size * size)
	}
	l.squaredSizes += squares
	l.packets += len(waits)
}

func (l *flowLink) worstThreshold() int64 {
	if len(l.worst) < worstPeriods {
		return 0
	}
	return l.worst[worstPeriods-1].peak
}

func (l *flowLink) closePeriod() {
	if l.period.peak > l.worstThreshold() {
		l.worst = append(l.worst, l.period)
		slices.SortStableFunc(l.worst, func(a, b busyPeriod) int { return cmp.Compare(b.peak, a.peak) })
		l.worst = l.worst[:min(len(l.worst), worstPeriods)]
	}
	l.period = busyPeriod{}
}
