package writers

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	// These give an interval's start, its end and its bytes, of one stream and not of their sum.
	iperfLine = regexp.MustCompile(`\[ *\*?\d+\](?:\[\S+\])? +([\d.]+) *- *([\d.]+) +sec +([\d.]+) +([KMGT]?)Bytes`)
	iperfCSV  = regexp.MustCompile(`^\d{14}[.\d]*,[^,]*,\d*,[^,]*,\d*,\d+,([\d.]+)-([\d.]+),(\d+)(),`)
	iperfJSON = regexp.MustCompile(`^\s*"(version":\s*"iperf |test_start":|connecting_to":)`)
	jsonValue = regexp.MustCompile(`^\s*"(sum|start|end|bytes|omitted)":\s*([^,\s]+)`)
)

// iperfIntervals adds up the streams of each interval.
type iperfIntervals struct {
	start, bytes float64 // of the interval that is open
	width        float64 // of the first
	sum          map[string]float64
}

// iperf reads the intervals of iperf 2 and 3 as counts, but only when asked:
// they are what a test achieved, not the traffic that a link was offered.
func iperf(head [][]byte, opt Options) *Converter {
	const opening, fewestLines = 50, 3
	first := head[:min(len(head), opening)]
	isJSON := matching(first, iperfJSON) > 0
	if !isJSON && matching(first, iperfLine)+matching(first, iperfCSV) == 0 {
		return nil
	}
	v := &iperfIntervals{}
	c := &Converter{Writer: "iperf", Header: "interval start (s),bytes", Counts: true, Events: true,
		Convert: v.convertLine, End: v.flush}
	const cause = "this is an iperf log: the throughput that a test achieved, not packets"
	switch {
	case !isJSON && matching(head, iperfLine)+matching(head, iperfCSV) < fewestLines:
		c.Refusal = opt.refuse(cause, "capture the test's packets, or have iperf report each interval with -i 1")
	case !opt.AsCounts:
		c.Refusal = opt.refuse(cause, "to read its intervals as counts: "+opt.Command("summary", "--kind counts"))
	case isJSON:
		c.Convert = v.convertJSON
	}
	return c
}

func number(text []byte) float64 {
	x, _ := strconv.ParseFloat(string(text), 64) // what is no number counts as 0
	return x
}

func (v *iperfIntervals) convertLine(rows, line []byte) ([]byte, error) {
	match := iperfLine.FindSubmatch(line)
	if match == nil {
		match = iperfCSV.FindSubmatch(line)
	}
	if match == nil || bytes.Contains(line, []byte("(omitted)")) {
		return rows, nil
	}
	power := strings.Index(" KMGT", string(match[4]))
	return v.add(rows, number(match[1]), number(match[2]), number(match[3])*math.Pow(1024, float64(power)))
}

// convertJSON gathers the keys of each "sum", which iperf3 writes one a line.
func (v *iperfIntervals) convertJSON(rows, line []byte) ([]byte, error) {
	switch match := jsonValue.FindSubmatch(line); {
	case match != nil && string(match[1]) == "sum":
		v.sum = map[string]float64{}
	case v.sum == nil:
	case match != nil && string(match[2]) == "true":
		v.sum = nil
	case match != nil:
		v.sum[string(match[1])] = number(match[2])
	case bytes.Contains(line, []byte("}")):
		sum := v.sum
		v.sum = nil
		return v.add(rows, sum["start"], sum["end"], sum["bytes"])
	}
	return rows, nil
}

func (v *iperfIntervals) add(rows []byte, start, end, bytes float64) (_ []byte, err error) {
	if v.width == 0 {
		v.start, v.width = start, end-start
	}
	switch slack := v.width / 2; {
	case end-start > v.width+slack, end-start < slack: // the whole test's line, or the rest of its last interval
	case start < v.start-slack:
		return rows, errors.New("starts a second test; keep one test in a file")
	case start < v.start+slack:
		v.bytes += bytes
	default:
		rows, err = v.flush(rows)
		v.start, v.bytes = start, bytes
	}
	return rows, err
}

func (v *iperfIntervals) flush(rows []byte) ([]byte, error) {
	return fmt.Appendf(rows, "%.4f,%.0f\n", v.start, v.bytes), nil
}
