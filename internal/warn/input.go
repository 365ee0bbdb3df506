package warn

import "fmt"

// RepeatedFile means that a file is named more than once.
type RepeatedFile struct{ File string }

func (f RepeatedFile) say(v voice) (string, string) {
	return "repeated-file", v.file(f.File) + " is named more than once, so its packets count as often; name it once"
}

// CopiedFile means that a file was left out because another holds all its bytes: it is a link, a copy, or
// the same trace compressed, whole or in part.
type CopiedFile struct{ File, Original string }

func (f CopiedFile) say(v voice) (string, string) {
	return "copied-file", v.file(f.File) + " repeats what " + v.file(f.Original) + " holds, and was left out"
}

// EmptyFile means that one of several files holds no packets.
type EmptyFile struct{ File string }

func (f EmptyFile) say(v voice) (string, string) {
	return "empty-file", v.file(f.File) + " holds no packets; check that it belongs to the trace"
}

// OutOfOrder means that time steps backwards within a file.
type OutOfOrder struct{ Packets int }

func (f OutOfOrder) say(voice) (string, string) {
	return "out-of-order", plural(f.Packets, "packet") + " came out of order and went in by time. " +
		"A few are usual with several interfaces or queues; if there are many, check whether the clock was stepped"
}

// SeveralInterfaces means that packets of several interfaces share one queue.
type SeveralInterfaces struct{ Interfaces List }

func (f SeveralInterfaces) say(v voice) (string, string) {
	return "several-interfaces", fmt.Sprintf(
		"packets from %s are taken as one stream on one link; to look at one of them, give --interface",
		v.private("interfaces "+f.Interfaces.String(), "several interfaces"))
}

// MixedClocks means that the times of one file are dates and another's are not.
type MixedClocks struct{ Dated, Undated string }

func (f MixedClocks) say(v voice) (string, string) {
	return "mixed-clocks", fmt.Sprintf("the times of %s are dates and those of %s are not, so merging them "+
		"means little; to analyse each file alone, give --each", v.file(f.Dated), v.file(f.Undated))
}

// Hole means that silences take most of the trace's duration.
type Hole struct {
	Holes                int
	SilentSeconds, Share float64
	BusyPackets          int // in the busiest stretch between holes
	BusySeconds          float64
	From, To             string // the values of --from and --to that select it
}

func (f Hole) say(voice) (string, string) {
	what := "a hole without packets takes"
	if f.Holes > 1 {
		what = fmt.Sprintf("%d holes without packets take", f.Holes)
	}
	// The flags come last and bare, so that they can be copied whole.
	return "hole", fmt.Sprintf("%s %s, %s of the duration, so mean rates and all that rests on them say little. "+
		"For the busiest stretch (%s in %s), give --from %s --to %s",
		what, seconds(f.SilentSeconds), percent(f.Share), plural(f.BusyPackets, "packet"), seconds(f.BusySeconds),
		f.From, f.To)
}

// TextOptionIgnored means that a flag for text was given with a capture.
type TextOptionIgnored struct{ File string }

func (f TextOptionIgnored) say(v voice) (string, string) {
	return "option-ignored", v.file(f.File) + " is a capture with its own times and lengths, " +
		"so --time-column, --length-column, --time-unit, --gaps and --length do not apply to it"
}

// LengthIgnored means that --length was given with a file that has lengths.
type LengthIgnored struct{ File string }

func (f LengthIgnored) say(v voice) (string, string) {
	return "option-ignored", v.file(f.File) +
		" has its own lengths, so --length does not apply to it; to replace them, add --length-column none"
}

// TrailingBytes means that something else follows a file's compressed data, and was left out.
type TrailingBytes struct{ File, Compression string }

func (f TrailingBytes) say(v voice) (string, string) {
	return "trailing-bytes", fmt.Sprintf("%s: what follows the %s data is not %[2]s and was left out; "+
		"if the trace should be longer, fetch the file again", v.file(f.File), f.Compression)
}

// LatePackets means that packets of a live stream came after their period had been reported.
type LatePackets struct{ Packets int }

func (f LatePackets) say(voice) (string, string) {
	return "late-packets", fmt.Sprintf("%s came after their own period had been reported, and count in a later one; "+
		"summarize a saved file to have them sorted", plural(f.Packets, "packet"))
}
