package writers

import (
	"regexp"

	"github.com/traceq/traceq/internal/warn"
)

// flowWriters are known by a mark in their first lines. The first group of start is a flow's time.
var flowWriters = []struct {
	name        string
	mark, start *regexp.Regexp
}{
	{"nfdump", regexp.MustCompile(`^"?(ts\W+te\W+td\W|firstSeen\W+duration\W|Date (first seen|flow start) )`),
		leadingDate},
	{"nfdump", regexp.MustCompile(`"type" ?: ?"FLOW"`), regexp.MustCompile(`"(?:t_)?first" ?: ?"([^",]+)"`)},
	{"Zeek", regexp.MustCompile(`^(#fields\s+)?"?ts\W+uid\W+id\.orig_h`), leadingDate},
	{"Zeek", regexp.MustCompile(`^\{.*"id\.orig_h":`), regexp.MustCompile(`"ts": ?"?([^",}]+)`)},
	{"Argus", regexp.MustCompile(`^ *StartTime\W+(Dur|Flgs)\W`), leadingDate},
}

var leadingDate = regexp.MustCompile(`^[ "]*(\d{4}[-/]\d\d[-/]\d\d[ T][\d:.]+Z?|\d\d:\d\d:[\d.]+|` +
	`\d{9,10}(?:\.\d+)?)["\s,;]`)

// flowRecords refuses them, unless their starts are asked for as arrivals.
func flowRecords(head [][]byte, opt Options) *Converter {
	const opening = 12 // lines up to Zeek's #fields
	for _, w := range flowWriters {
		if matching(head[:min(len(head), opening)], w.mark) == 0 {
			continue
		}
		c := &Converter{Writer: w.name, Header: "time_s", Events: true,
			Warnings: warn.One(warn.FlowStarts{File: opt.File, Writer: w.name})}
		if !opt.AsPackets {
			c.Refusal = opt.refuse("these are flow records from "+w.name+", not packets, so they show no rate, "+
				"delay or loss",
				"capture packets for those. To take each flow's start as one arrival: "+opt.Command("poisson",
					"--kind packets"))
		}
		c.Convert = func(rows, line []byte) ([]byte, error) {
			if match := w.start.FindSubmatch(line); match != nil {
				rows = append(append(rows, match[1]...), '\n')
			}
			return rows, nil
		}
		return c
	}
	return nil
}
