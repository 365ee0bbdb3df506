package warn

import (
	"fmt"

	"github.com/traceq/traceq/internal/human"
)

// A Column is one column of a text file.
type Column struct {
	Name   string // "" if it has none
	Number int    // from 1
}

func (v voice) column(c Column) string {
	numbered := fmt.Sprint("column ", c.Number)
	if c.Name == "" {
		return numbered
	}
	return v.private("column "+human.Quoted(c.Name), numbered)
}

// cell returns text from a file, in quotes.
func (v voice) cell(text string) string { return v.private(human.Quoted(text), `"…"`) }

func (v voice) line(file string, line int64) string { return fmt.Sprintf("%s:%d", v.file(file), line) }

// ofTimes are the facts of a doubt about a file's column of times.
type ofTimes struct {
	File string
	Time Column
}

const giveTimeUnit = "give --time-unit s, ms, us or ns"

// SkippedTitle means that a line with digits above the first row was taken for a title.
type SkippedTitle struct {
	File, Text string
	Line       int64
}

func (f SkippedTitle) say(v voice) (string, string) {
	return "skipped-lines", fmt.Sprintf("%s: line %d, %s, was skipped as a title. If it is a packet, mend it",
		v.file(f.File), f.Line, v.cell(f.Text))
}

// NumberedHeader means that a first row of 0,1,… was taken for a header.
type NumberedHeader struct {
	File, Text string
	Line       int64
}

func (f NumberedHeader) say(v voice) (string, string) {
	return "skipped-lines", fmt.Sprintf("%s: line %d, %s, was taken for the column numbers that pandas writes. "+
		"If it is a packet, put a header above it", v.file(f.File), f.Line, v.cell(f.Text))
}

// SkippedTotals means that rows of sums or means were left out.
type SkippedTotals struct {
	File        string
	First, Rows int64
}

func (f SkippedTotals) say(v voice) (string, string) {
	return "skipped-lines", fmt.Sprintf("%s: left out %s of totals. Delete such rows to silence this",
		v.line(f.File, f.First), human.Plural(f.Rows, "row"))
}

// RepeatedHeader means that a text file's header comes again further down.
type RepeatedHeader struct {
	File string
	Line int64
}

func (f RepeatedHeader) say(v voice) (string, string) {
	return "repeated-header", v.line(f.File, f.Line) + ": the header comes again, as where files were joined, " +
		"and was skipped. If each part counts time from its own start, analyse the parts one by one"
}

// CutLine means that a text file ends inside a line.
type CutLine struct {
	File         string
	Offset, Line int64
}

func (f CutLine) say(v voice) (string, string) {
	return "truncated", fmt.Sprintf("%s is cut short at byte %d, in line %d; the lines before it were read. "+
		"If it was copied or downloaded, fetch it again", v.file(f.File), f.Offset, f.Line)
}

// UnendedLine means that the last line has no line end, and its last number may be cut short.
type UnendedLine struct {
	File, Number string
	Offset, Line int64
}

func (f UnendedLine) say(v voice) (string, string) {
	return "unended-line", fmt.Sprintf("%s: the file stops at byte %d without a line end, so its last number, %s, "+
		"may be cut short. It was read as it stands; if it is whole, add a line end",
		v.line(f.File, f.Line), f.Offset, v.cell(f.Number))
}

// GuessedColumns means that columns were chosen by their values, not by their names.
type GuessedColumns struct {
	File         string
	Time, Length Column // Length is zero if it was not guessed
}

func (f GuessedColumns) say(v voice) (string, string) {
	taken := fmt.Sprintf("%s: %s was read as times", v.file(f.File), v.column(f.Time))
	if f.Length.Number == 0 {
		return "guessed-columns", taken + ". If it is not, give --time-column; traceq hurst --series reads " +
			"plain numbers"
	}
	return "guessed-columns", fmt.Sprintf("%s and %s as lengths. If they are not, give --time-column and "+
		"--length-column",
		taken, v.column(f.Length))
}

// NoLengthColumn means that only times were read, though a column could hold lengths.
type NoLengthColumn struct {
	File      string
	Candidate Column
}

func (f NoLengthColumn) say(v voice) (string, string) {
	return "no-length-column", fmt.Sprintf("%s: no column is named as a length, so only times were read. "+
		"If %s holds lengths in bytes, give --length-column %d", v.file(f.File), v.column(f.Candidate),
		f.Candidate.Number)
}

// PartialLength means that the lengths leave out part of each packet.
type PartialLength struct {
	File   string
	Length Column
}

func (f PartialLength) say(v voice) (string, string) {
	return "partial-length", fmt.Sprintf("%s: lengths come from %s, which leaves out part of each packet, "+
		"so bit rates are too low. Export frame.len, or add the missing headers with --overhead",
		v.file(f.File), v.column(f.Length))
}

// PayloadLength means that the lengths are those that tcpdump prints, without headers.
type PayloadLength struct {
	File    string
	Without int // packets for which it printed none
}

func (f PayloadLength) say(v voice) (string, string) {
	none := ""
	if f.Without > 0 {
		none = ", and none for " + plural(f.Without, "packet")
	}
	return "partial-length", v.file(f.File) + ": tcpdump printed the length of the payload without its headers" + none +
		", so bit rates are too low. Give the capture itself, or print it with tcpdump -e"
}

// GuessedLengthUnit means that a length column names an unknown unit, and was read as bytes.
type GuessedLengthUnit struct {
	File, Unit string
	Length     Column
}

func (f GuessedLengthUnit) say(v voice) (string, string) {
	return "guessed-length-unit", fmt.Sprintf("%s: %s is no unit that traceq knows, so %s was read as bytes. "+
		"If it is not, convert it", v.file(f.File), v.cell(f.Unit), v.column(f.Length))
}

// RoundedLengths means that lengths had fractions.
type RoundedLengths struct {
	File   string
	Length Column
	Rows   int64
}

func (f RoundedLengths) say(v voice) (string, string) {
	return "rounded-lengths", fmt.Sprintf("%s: rounded %s in %s to whole bytes. If its unit is not the byte, "+
		`name it in the header, as in "Length (kB)"`, v.file(f.File), human.Plural(f.Rows, "length"),
		v.column(f.Length))
}

// BinnedRows means that each row was read as one packet, though it seems to sum many.
type BinnedRows struct {
	File  string
	Count Column
}

func (f BinnedRows) say(v voice) (string, string) {
	return "binned-rows", fmt.Sprintf("%s: each row was read as one packet, though %s suggests that a row sums many. "+
		"For counts per interval, give --kind counts", v.file(f.File), v.column(f.Count))
}

// EqualTimes means that the time column starts with one value throughout.
type EqualTimes ofTimes

func (f EqualTimes) say(v voice) (string, string) {
	return "equal-times", fmt.Sprintf("%s: every value at the start of %s is the same. "+
		"If these are gaps between packets, give --gaps", v.file(f.File), v.column(f.Time))
}

// ScrambledTimes means that the time column is in no order.
type ScrambledTimes ofTimes

func (f ScrambledTimes) say(v voice) (string, string) {
	return "scrambled-times", fmt.Sprintf("%s: %s was read as times in no order. "+
		"If it holds gaps between packets, give --gaps", v.file(f.File), v.column(f.Time))
}

// GuessedGaps means that a column was read as gaps because of its values.
type GuessedGaps ofTimes

func (f GuessedGaps) say(v voice) (string, string) {
	return "guessed-gaps", fmt.Sprintf("%s: %s goes up and down as gaps between packets do, and was read as gaps. "+
		"If it holds times, give --time-column %d", v.file(f.File), v.column(f.Time), f.Time.Number)
}

// RemarkedTimeUnit means that the unit of time was taken from a title or comment.
type RemarkedTimeUnit struct {
	File, Unit string
	Line       int64
}

func (f RemarkedTimeUnit) say(v voice) (string, string) {
	return "guessed-time-unit", fmt.Sprintf("%s: times were read as %s, as line %d says. If they are not, %s",
		v.file(f.File), f.Unit, f.Line, giveTimeUnit)
}

// EpochTimeUnit means that the unit of time was taken from the size of the numbers.
type EpochTimeUnit struct{ File, Unit, Date string }

func (f EpochTimeUnit) say(v voice) (string, string) {
	return "guessed-time-unit", fmt.Sprintf("%s: times were read as %s since 1970, which puts the trace on %s. "+
		"If they are not, %s", v.file(f.File), f.Unit, f.Date, giveTimeUnit)
}

// MaybeDays means that times were read as seconds, though they look like a spreadsheet's days.
type MaybeDays ofTimes

func (f MaybeDays) say(v voice) (string, string) {
	return "guessed-time-unit", fmt.Sprintf("%s: %s was read as seconds, but could be a spreadsheet's days. "+
		"If so, save it as dates or multiply it by 86400; if not, give --time-unit s", v.file(f.File), v.column(f.Time))
}

// UnknownTimeUnit means that a time column names an unknown unit, and was read as seconds.
type UnknownTimeUnit struct {
	File, Unit string
	Time       Column
}

func (f UnknownTimeUnit) say(v voice) (string, string) {
	return "guessed-time-unit", fmt.Sprintf("%s: %s is no unit that traceq knows, so %s was read as seconds. "+
		"If it is not, convert it or %s", v.file(f.File), v.cell(f.Unit), v.column(f.Time), giveTimeUnit)
}

// AssumedSeconds means that nothing in the file gives the unit of time, and seconds were assumed.
type AssumedSeconds struct {
	File  string
	Time  Column
	Whole bool // the numbers have no fractions
}

func (f AssumedSeconds) say(v voice) (string, string) {
	lack := "no unit"
	if f.Whole {
		lack = "whole numbers and no unit"
	}
	return "guessed-time-unit", fmt.Sprintf("%s: %s has %s, and was read as seconds. If they are not, %s",
		v.file(f.File), v.column(f.Time), lack, giveTimeUnit)
}

// ClockFace means that numbers such as 221320.5 were read as times of day.
type ClockFace ofTimes

func (f ClockFace) say(v voice) (string, string) {
	return "guessed-time-unit", fmt.Sprintf("%s: %s skips from 59 to 100 as a clock does, and was read as hhmmss. "+
		"If it is not, %s", v.file(f.File), v.column(f.Time), giveTimeUnit)
}

// HoursAndMinutes means that times such as 10:30 were read as hours and minutes.
type HoursAndMinutes ofTimes

func (f HoursAndMinutes) say(v voice) (string, string) {
	return "guessed-time-unit", fmt.Sprintf("%s: %s was read as hours and minutes. "+
		"If it holds minutes and seconds, save it as hh:mm:ss", v.file(f.File), v.column(f.Time))
}

// DateOrder means that dates could have the day or the month first.
type DateOrder struct{ File string }

func (f DateOrder) say(v voice) (string, string) {
	return "date-order", v.file(f.File) + ": its first dates could have the day or the month first, so its start is " +
		"not known; the times between packets are right. To keep the start, save dates as 2024-01-31"
}

// TimeZone means that the name of a time zone is unknown or has several meanings.
type TimeZone struct{ File, Zone string }

func (f TimeZone) say(v voice) (string, string) {
	return "time-zone", fmt.Sprintf("%s: the offset of time zone %s is not certain, so the start may be hours off; "+
		"the times between packets are right. Epoch seconds leave no doubt", v.file(f.File), v.cell(f.Zone))
}

// LocalClockStep means that local times jump by an hour or more.
type LocalClockStep struct {
	File string
	Line int64
}

func (f LocalClockStep) say(v voice) (string, string) {
	return "clock-step", v.line(f.File, f.Line) + ": the clock jumps by an hour or more, and was taken at its word. " +
		"If summer time or a new day began there, save the times as epoch seconds"
}

// IPLength means that the lengths are those of IP packets, without the link's header.
type IPLength struct{ File, Writer string }

func (f IPLength) say(v voice) (string, string) {
	return "partial-length", fmt.Sprintf("%s: lengths are IP's, as %s prints them. To count the link's header too, "+
		"give its size with --overhead", v.file(f.File), f.Writer)
}

// SkippedLines means that lines among tcpdump's are neither packets nor parts of one.
type SkippedLines struct {
	File, Text   string
	First, Lines int64
}

func (f SkippedLines) say(v voice) (string, string) {
	return "skipped-lines", fmt.Sprintf("%s: left out %s with no packet's time, the first being %s",
		v.line(f.File, f.First), human.Plural(f.Lines, "line"), v.cell(f.Text))
}

// GuessedMahimahi means that a column of whole numbers was read as a link trace of Mahimahi.
type GuessedMahimahi struct{ File string }

func (f GuessedMahimahi) say(v voice) (string, string) {
	return "guessed-time-unit", v.file(f.File) + " was read as a Mahimahi trace: times in milliseconds, " +
		"each a slot of 1,500 bytes that a link offers. If it is not one, " + giveTimeUnit
}

// FlowStarts means that each flow record was read as one arrival.
type FlowStarts struct{ File, Writer string }

func (f FlowStarts) say(v voice) (string, string) {
	return "flow-records", fmt.Sprintf("%s holds flow records from %s, so each \"packet\" here is the start of a flow",
		v.file(f.File), f.Writer)
}

// RowsAsPackets means that columns were named for a known program's file, whose rows are not one packet each.
type RowsAsPackets struct{ File, Writer string }

func (f RowsAsPackets) say(v voice) (string, string) {
	return "rows-not-packets", fmt.Sprintf("%s is from %s, whose rows are not one packet each, but was read by the "+
		"columns given. To have it read as what it is, leave out --time-column and --length-column", v.file(f.File),
		f.Writer)
}
