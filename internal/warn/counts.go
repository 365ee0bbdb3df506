package warn

import (
	"fmt"
	"strings"
)

// GuessedCounts means that rows were read as totals per interval because of their values.
type GuessedCounts struct {
	File   string
	Column Column
}

func (f GuessedCounts) say(v voice) (string, string) {
	return "guessed-counts", fmt.Sprintf("%s: by its values and their spacing, %s was read as counts per interval. "+
		"If each row is one packet, give --kind packets", v.file(f.File), v.column(f.Column))
}

// AssumedCountUnit means that nothing in the file says what its counts count.
type AssumedCountUnit struct {
	File, Unit string
	Column     Column
}

func (f AssumedCountUnit) say(v voice) (string, string) {
	return "guessed-count-unit", fmt.Sprintf("%s: %s does not settle its unit, and was read as %s. "+
		"All rates rest on that; give --count-unit bytes, bits, packets or a rate such as Mb/s",
		v.file(f.File), v.column(f.Column), f.Unit)
}

// RivalCounts means that several columns could hold the counts, and the first was read.
type RivalCounts struct {
	File        string
	Read, Rival Column
}

func (f RivalCounts) say(v voice) (string, string) {
	return "guessed-columns", fmt.Sprintf("%s: the counts are those of %s. For %s in its place, give "+
		"--length-column %d",
		v.file(f.File), v.column(f.Read), v.column(f.Rival), f.Rival.Number)
}

// RunningCounter means that a column was read as a running counter, whose rises are the traffic.
type RunningCounter struct {
	File                string
	Column              Column
	Wraps, Resets, Gaps int
	Fast                bool // it rose by over half of its range in one interval
}

func (f RunningCounter) say(v voice) (string, string) {
	parts := []string{fmt.Sprintf("%s: %s was read as a running counter", v.file(f.File), v.column(f.Column))}
	if f.Wraps > 0 {
		parts = append(parts, "It wrapped "+plural(f.Wraps, "time"))
	}
	if f.Fast {
		parts = append(parts, "It runs so fast that it may wrap twice between readings, which would make "+
			"rates too low; poll a 64-bit counter such as ifHCInOctets")
	}
	if f.Resets > 0 {
		parts = append(parts, "It was reset "+plural(f.Resets, "time")+", where the traffic is not known")
	}
	if f.Gaps > 0 {
		parts = append(parts, "Its rise was spread evenly over "+plural(f.Gaps, "gap")+
			" in the readings, which hides peaks")
	}
	return "running-counter", strings.Join(append(parts, "If it holds totals per interval, give --kind counts"), ". ")
}

// RepeatedIntervals means that rows of counts fall in an interval that already has one.
type RepeatedIntervals struct {
	File string
	Rows int
}

func (f RepeatedIntervals) say(v voice) (string, string) {
	return "repeated-intervals", fmt.Sprintf("%s: left out %s whose interval already had one. If summer time ended "+
		"there, export the times in UTC", v.file(f.File), plural(f.Rows, "row"))
}

// MissingIntervals means that some intervals of counts have no row or no value.
type MissingIntervals struct{ Missing, Intervals int }

func (f MissingIntervals) say(voice) (string, string) {
	return "missing-intervals", fmt.Sprintf("no total is known for %d of %s. Rates are those of the others; "+
		"if nothing was sent in them, add rows of 0", f.Missing, plural(f.Intervals, "interval"))
}

// NeedsPackets means that sections are left out because the input holds counts per interval.
type NeedsPackets struct{ IntervalSeconds float64 }

func (f NeedsPackets) say(voice) (string, string) {
	return "needs-packets", fmt.Sprintf("totals per %s hide the packets and their bursts, so the Poisson tests, "+
		"tails, flows, delay, loss and link sizing are left out. For those, capture packets in the busy hour",
		seconds(f.IntervalSeconds))
}

// CountsNoBytes means that counts per interval are of packets alone.
var CountsNoBytes = Fixed{"no-lengths",
	"the counts are of packets, so there is no bit rate or utilization; export bytes too, or give the packets' mean " +
		"length with --length"}

// OverheadNeedsPackets means that --overhead was given with counts of bytes alone.
var OverheadNeedsPackets = Fixed{"option-ignored",
	"--overhead is added to each packet, and the counts do not say how many there were; export packets too"}

// HurstFilled means that missing intervals of counts were interpolated to estimate H.
type HurstFilled struct{ Intervals int }

func (f HurstFilled) say(voice) (string, string) {
	return "missing-intervals", "to estimate H, " + plural(f.Intervals, "missing interval") +
		" got values between their neighbours', which can raise it; to avoid them, give --from and --to"
}

// HurstStretch means that so many intervals of counts are missing that H is that of one stretch.
type HurstStretch struct{ Used, Intervals int }

func (f HurstStretch) say(voice) (string, string) {
	return "missing-intervals", fmt.Sprintf("H is that of the longest stretch with nothing missing, %d of %s",
		f.Used, plural(f.Intervals, "interval"))
}
