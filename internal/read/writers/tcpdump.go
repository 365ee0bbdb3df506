package writers

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/traceq/traceq/internal/warn"
)

const ipv6Header = 40

var (
	// tcpdumpTimed matches what follows the time: two addresses, IP's header with -v, or a protocol without either.
	tcpdumpTimed = regexp.MustCompile(`\S > [^\s,]+( \(oui [^)]*\))?[:,] |\((tos|flowlabel|class) 0x|\(hlim |` +
		`\b(ARP,|STP 802|MPLS \()`)
	tcpdumpUntimed = regexp.MustCompile(`^(IP6? (\(|\S+ > \S+: )|ARP, )`)
	tcpdumpBanner  = regexp.MustCompile(`^(tcpdump: |listening on |reading from |Warning: |\^C$|` +
		`\d+ packets? (captured|received)|0 packets dropped)`)
)

type tcpdumpLines struct {
	Converter
	links   *links
	waiting []byte // the time of a packet whose length may be on a later line
	skipped warn.SkippedLines
	lengths warn.PayloadLength
	// Which kinds of length were seen, other than the whole frame's.
	payload, ipOnly, notIP bool
	line                   int64
}

// tcpdump reads its printed lines, in each style of time.
func tcpdump(head [][]byte, opt Options) *Converter {
	var times [][]byte
	packets := 0
	for _, line := range head {
		if time, rest := tcpdumpTime(line); time != nil {
			if times = append(times, time); tcpdumpTimed.Match(rest) {
				packets++
			}
		}
		if len(times) == 100 {
			break
		}
	}
	if len(times) == 0 && matching(head, tcpdumpUntimed) > 0 {
		return &Converter{Writer: "tcpdump", Refusal: opt.refuse("these lines of tcpdump have no times",
			"give the capture itself, or print it without -t")}
	}
	if 4*packets <= len(times) {
		return nil
	}
	t := &tcpdumpLines{links: newLinks(opt)}
	t.Converter = Converter{Writer: "tcpdump", Header: packetHeader, Links: true, Convert: t.convert, End: t.end}
	if areGaps(times) {
		t.Header = "gap_s,length_bytes"
	}
	return &t.Converter
}

// tcpdumpTime divides a line after its time, which is nil if it has none.
func tcpdumpTime(line []byte) (time, rest []byte) {
	line = bytes.TrimLeft(line, " ")
	if number := digits(line); bytes.HasPrefix(line[len(number):], []byte("  ")) { // as -# numbers packets
		line = bytes.TrimLeft(line[len(number):], " ")
	}
	const date = len("2024-01-31 ")
	start := 0
	if len(line) > date && line[4] == '-' && line[7] == '-' && line[date-1] == ' ' {
		start = date
	}
	end, points := start, 0
	for ; end < len(line) && (isDigit(line[end]) || line[end] == ':' || line[end] == '.'); end++ {
		if line[end] == '.' {
			points++
		}
	}
	if points != 1 || !isDigit(line[0]) || end == len(line) || line[end] != ' ' {
		return nil, line
	}
	return line[:end], bytes.TrimLeft(line[end:], " ")
}

// areGaps tells -ttt, which prints gaps, from -ttttt. Both start at 0 on a clock's face.
func areGaps(times [][]byte) bool {
	var rises, falls int
	for i := 1; i < len(times); i++ {
		switch bytes.Compare(times[i], times[i-1]) {
		case 1:
			rises++
		case -1:
			falls++
		}
	}
	zero := bytes.HasPrefix(times[0], []byte("00:00:00.")) && len(bytes.Trim(times[0], "0:.")) == 0
	// A cut-out part has no zero, but its gaps still go up and down.
	cutOut := bytes.HasPrefix(times[0], []byte("00:00:")) && falls > 2 && rises <= 2*falls
	return zero && rises <= max(4*falls, 1) || cutOut
}

func (t *tcpdumpLines) convert(rows, line []byte) ([]byte, error) {
	t.line++
	time, rest := tcpdumpTime(line)
	switch {
	case time != nil:
		rows = t.flush(rows)
		if name := tcpdumpInterface(rest); name != nil && !t.links.admit(name) && t.links.Link != "" {
			return rows, nil
		}
		t.waiting = append(t.waiting, time...)
	case len(rest) == 0:
	case line[0] != ' ' && line[0] != '\t' && !tcpdumpTimed.Match(line): // a tunnel's inner packet is not indented
		if !tcpdumpBanner.Match(line) {
			if t.skipped.Lines++; t.skipped.Lines == 1 {
				t.skipped.First, t.skipped.Text = t.line, string(line)
			}
		}
		return rows, nil
	}
	if len(t.waiting) > 0 {
		if length := t.length(rest); length != nil {
			rows, t.waiting = appendRow(rows, t.waiting, length), t.waiting[:0]
		}
	}
	return rows, nil
}

func (t *tcpdumpLines) flush(rows []byte) []byte {
	if len(t.waiting) == 0 {
		return rows
	}
	t.lengths.Without++
	rows, t.waiting = appendRow(rows, t.waiting, []byte("0")), t.waiting[:0]
	return rows
}

func tcpdumpInterface(rest []byte) []byte {
	name, rest, _ := bytes.Cut(rest, []byte(" "))
	way, _, _ := bytes.Cut(bytes.TrimLeft(rest, " "), []byte(" "))
	if !slices.Contains([]string{"In", "Out", "B", "M", "P"}, string(way)) {
		return nil
	}
	return name
}

// length returns the first length on a line: the frame's with -e, else IP's
// with -v, else the payload's.
func (t *tcpdumpLines) length(text []byte) []byte {
	length, at := numberAfter(text, " length ")
	if old, oldAt := numberAfter(text[:at], " length: "); old != nil {
		length, at = old, oldAt
	}
	before := text[:at]
	has := func(word string) bool { return bytes.Contains(before, []byte(word)) }
	switch {
	case length == nil:
	case bytes.HasSuffix(before, []byte("payload")):
		t.ipOnly = true
		return plus(length, ipv6Header)
	case has("(tos 0x"):
		t.ipOnly = true
		return length
	case has("ethertype"), !has(": ") && bytes.HasPrefix(text[at+len(" length ")+len(length):], []byte(":")):
		return length
	}
	if length == nil {
		length, _ = numberAfter(text, ": tcp ") // with -q
	}
	if open := bytes.LastIndexByte(text, '('); length == nil && open >= 0 && has(" > ") { // as DNS and old TCP show it
		if n := digits(text[open+1:]); len(n) > 0 && bytes.HasPrefix(text[open+1+len(n):], []byte(")")) {
			length = n
		}
	}
	t.payload = t.payload || length != nil && has(" > ")
	t.notIP = t.notIP || length != nil
	return length
}

func (t *tcpdumpLines) end(rows []byte) (_ []byte, err error) {
	rows, file := t.flush(rows), t.links.File
	if t.payload || t.lengths.Without > 0 || t.notIP && !t.ipOnly {
		t.lengths.File = file
		t.Warnings = warn.One(t.lengths)
	} else if t.ipOnly {
		t.Warnings = warn.One(warn.IPLength{File: file, Writer: "tcpdump -v"})
	}
	if t.skipped.File = file; t.skipped.Lines > 0 {
		t.Warnings = append(t.Warnings, warn.New(t.skipped))
	}
	switch names := t.links.names(); {
	case t.links.Link != "" && len(names) == 0:
		err = t.links.refuse("these lines of tcpdump name no interfaces", "leave out --interface")
	case t.links.Link != "":
		err = t.links.check("tcpdump")
	case len(names) > 1:
		t.Warnings = append(t.Warnings, warn.New(warn.SeveralInterfaces{Interfaces: warn.ListOf(names)}))
	}
	return rows, err
}
