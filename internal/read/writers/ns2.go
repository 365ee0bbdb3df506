package writers

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"
)

var (
	ns2Wired    = regexp.MustCompile(`^[-+rd] [\d.e+-]+ \d+ \d+ \S+ \d+ \S{4,7} `)
	ns2Wireless = regexp.MustCompile(`^[srfD] [\d.]+ _\d+_ +[A-Z]{3} `)
	ns2Tagged   = regexp.MustCompile(`^[-+srfd] -t [\d.]+ -(Hs|s) `) // the newer wireless format, and nam's
)

// ns2 reads the packets that come to a link's queue, dropped or not, or that a
// wireless node's layer sends or forwards. Links are named 0-1 and 0/MAC.
func ns2(head [][]byte, opt Options) *Converter {
	events := slices.DeleteFunc(slices.Clone(head), func(line []byte) bool {
		return len(line) < 2 || line[1] != ' ' ||
			!ns2Wired.Match(line) && !ns2Wireless.Match(line) && !ns2Tagged.Match(line)
	})
	if len(events) == 0 {
		return nil
	}
	arrivals, links := arrivalEvents(events, "+sf", "-", "r"), newLinks(opt)
	var fields [][]byte
	var link []byte
	return &Converter{
		Writer: "ns-2", Header: packetHeader, Links: true, Events: true,
		Convert: func(rows, line []byte) ([]byte, error) {
			if !isEvent(line, arrivals) {
				return rows, nil
			}
			const mostFields = 64
			fields = appendFields(fields[:0], line, mostFields)
			time, length, from, to := ns2Event(fields)
			if len(time) == 0 || len(length) == 0 || len(from) == 0 || len(to) == 0 {
				return rows, errors.New("is not an event of ns-2")
			}
			joint := byte('/')
			if isDigit(to[0]) {
				joint = '-'
			}
			if link = append(append(append(link[:0], from...), joint), to...); links.admit(link) {
				rows = appendRow(rows, time, length)
			}
			return rows, nil
		},
		End: func(rows []byte) ([]byte, error) { return rows, links.check("ns-2") },
	}
}

// ns2Event returns an event's node and the next one, or else its layer.
func ns2Event(fields [][]byte) (time, length, from, to []byte) {
	tagged := func(tags ...string) []byte {
		for i := 1; i+1 < len(fields); i += 2 {
			if slices.Contains(tags, string(fields[i])) {
				return fields[i+1]
			}
		}
		return nil
	}
	switch {
	case len(fields) < 8:
		return nil, nil, nil, nil
	case string(fields[1]) == "-t":
		if length = tagged("-Il", "-e"); length == nil && tagged("-Mt") != nil {
			length = []byte("0") // a frame of the MAC layer's own, or ARP, whose size is not traced
		}
		return fields[2], length, tagged("-Ni", "-s"), tagged("-Nl", "-d")
	case fields[2][0] == '_':
		return fields[1], fields[7], bytes.Trim(fields[2], "_"), fields[3]
	}
	return fields[1], fields[5], fields[2], fields[3]
}

func isEvent(line []byte, events string) bool {
	return len(line) > 1 && line[1] == ' ' && strings.IndexByte(events, line[0]) >= 0
}

// arrivalEvents returns the first set of events that occurs, since a trace may
// have been cut down to its departures or receptions.
func arrivalEvents(lines [][]byte, sets ...string) string {
	for _, set := range sets {
		if slices.ContainsFunc(lines, func(line []byte) bool { return isEvent(line, set) }) {
			return set
		}
	}
	return sets[0]
}
