// Package writers knows the programs whose text is not a plain table of
// packets, one file for each. It turns their lines into such a table, or
// refuses them by name.
package writers

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

// known is tried in order. Each returns nil for text that is not its own.
var known = []func(head [][]byte, opt Options) *Converter{
	ns3, ns2, tcpdump, tsharkJSON, ioStat, flowRecords, iperf, rrdtool, mrtg, mahimahi,
}

// headLines is how many lines a writer is known by.
const headLines = 1000

// Options are what the user has said of the file.
type Options struct {
	File        string
	Link        string // the one to read, among a simulation's links or a capture's interfaces
	AsPackets   bool
	AsCounts    bool
	TimesGiven  bool // their unit, or that they are gaps
	LengthGiven bool // one for all packets
	UnitGiven   bool // of counts
}

// A Converter turns one file's lines into rows of comma-separated values.
type Converter struct {
	Writer  string // the program's name
	Refusal error  // why the file is not to be read as the options stand
	Header  string
	Counts  bool // the rows are counts per interval
	Links   bool // it heeds Options.Link
	Events  bool // a line of the file is not one packet

	// Convert appends what a line gives, with a line end after each row.
	Convert func(rows, line []byte) ([]byte, error)
	// End, unless nil, appends the rows that were held back, and may add to Warnings.
	End      func(rows []byte) ([]byte, error)
	Warnings []trace.Warning // about the file, once it has been read to its end
}

const packetHeader = "time_s,length_bytes"

// Recognize returns the converter for text that starts with the given whole
// lines, or nil if no known program wrote it.
func Recognize(start []byte, opt Options) *Converter {
	var head [][]byte
	for line := range bytes.FieldsFuncSeq(start, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if head = append(head, line); len(head) == headLines {
			break
		}
	}
	for _, open := range known {
		if c := open(head, opt); c != nil {
			return c
		}
	}
	return nil
}

func (o Options) refuse(cause, hint string) error {
	return &trace.InputError{File: o.File, Err: errors.New(cause), Hint: hint}
}

// Command writes a command line for the file, to end a hint with.
func (o Options) Command(name, flags string) string {
	file := human.ShellWord(o.File)
	if o.File == "standard input" {
		file = "-"
	}
	return fmt.Sprintf("traceq %s %s %s", name, file, flags)
}

// matching counts the lines that match.
func matching(lines [][]byte, pattern *regexp.Regexp) (n int) {
	for _, line := range lines {
		if pattern.Match(line) {
			n++
		}
	}
	return n
}

func appendRow(rows, time, length []byte) []byte {
	return append(append(append(append(rows, time...), ','), length...), '\n')
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// digits returns the digits that text starts with.
func digits(text []byte) []byte {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[:n]
}

// numberAfter returns the digits after the first key that has some, and the key's place.
func numberAfter(text []byte, key string) (number []byte, at int) {
	for {
		i := bytes.Index(text[at:], []byte(key))
		if i < 0 {
			return nil, len(text)
		}
		if number = digits(text[at+i+len(key):]); len(number) > 0 {
			return number, at + i
		}
		at += i + len(key)
	}
}

// plus adds to a number that is written out.
func plus(number []byte, more int) []byte {
	n, err := strconv.Atoi(string(number))
	if err != nil {
		return number // too long for a length, which the table's reader says
	}
	return strconv.AppendInt(nil, int64(n)+int64(more), 10)
}

// appendFields appends the first words of a line.
func appendFields(fields [][]byte, line []byte, most int) [][]byte {
	for field := range bytes.FieldsSeq(line) {
		if fields = append(fields, field); len(fields) == most {
			break
		}
	}
	return fields
}
