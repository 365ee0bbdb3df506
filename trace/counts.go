package trace

import (
	"errors"
	"math"
	"time"
)

// ErrCounts is why a store of counts per interval cannot be walked.
var ErrCounts = errors.New("this needs single packets, and the input holds only totals per interval")

// Counts are traffic totals in equal intervals, as monitoring systems export
// them. A store whose [Source] has Counts holds no packets.
type Counts struct {
	Start    int64         // of the first interval, in nanoseconds on the trace's clock
	Interval time.Duration // the length of each

	// Bytes and Packets hold one total for each interval, which is NaN if it
	// is missing. One of the two may be nil.
	Bytes, Packets []float64

	// In and Out are the two directions, of which this is the sum. They are
	// nil unless the input has both.
	In, Out *Counts
}

// Len returns the number of intervals, the missing ones too.
func (c *Counts) Len() int { return max(len(c.Bytes), len(c.Packets)) }

// Seconds returns the time from the first interval's start to the last one's end.
func (c *Counts) Seconds() float64 { return float64(c.Len()) * c.Interval.Seconds() }

// BitRate returns the mean bits per second in the intervals that are known,
// or NaN without bytes.
func (c *Counts) BitRate() float64 { return 8 * c.perSecond(c.Bytes) }

// ArrivalRate returns the mean packets per second in the intervals that are
// known, or NaN without packets.
func (c *Counts) ArrivalRate() float64 { return c.perSecond(c.Packets) }

func (c *Counts) perSecond(totals []float64) float64 {
	var sum, known float64
	for _, total := range totals {
		if !math.IsNaN(total) {
			sum, known = sum+total, known+1
		}
	}
	return sum / (known * c.Interval.Seconds())
}

// Slice returns intervals from up to but not including to, sharing c's memory.
func (c *Counts) Slice(from, to int) *Counts {
	part := &Counts{Start: c.Start + int64(from)*int64(c.Interval), Interval: c.Interval}
	part.Bytes, part.Packets = slice(c.Bytes, from, to), slice(c.Packets, from, to)
	if c.In != nil {
		part.In, part.Out = c.In.Slice(from, to), c.Out.Slice(from, to)
	}
	return part
}

// NeedPackets returns an error that wraps [ErrCounts] if the store holds
// counts, and another if the store is nil or zero.
func (s *Store) NeedPackets() error {
	if s == nil || s.whole == nil {
		return errors.New("there is no trace: the store is nil, or no builder made it")
	}
	source := s.Source()
	if source.Counts == nil {
		return nil
	}
	name := "standard input"
	if len(source.Files) > 0 && source.Files[0].Name != "-" {
		name = source.Files[0].Name
	}
	return &InputError{File: name, Err: ErrCounts, Hint: "counts give rates, utilization, a timeline and H, " +
		"as in traceq report. For the rest, capture packets; if each row is one, give --kind packets"}
}
