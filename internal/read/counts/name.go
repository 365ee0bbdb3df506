package counts

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Direction is the way that a column's traffic goes.
type Direction int

// The directions.
const (
	Both Direction = iota
	In
	Out
)

// A Name is a column's name, understood.
type Name struct {
	Unit      Unit // zero if none is named
	Direction Direction
	Summed    bool // it names what one packet does not have, such as a rate or a number of packets
	Counter   bool // it suggests a running counter
	Other     bool // it names another quantity, such as errors or a maximum
	Share     bool // it names a percentage or a utilization, which is also Other

	rate bool // even if of no unit
	raw  bool // PRTG's unrounded copy of a column
}

var (
	inWords  = strings.Fields("in inbound incoming ingress input rx recv receive received down download downstream")
	outWords = strings.Fields("out outbound outgoing egress output tx sent send trans transmit transmitted up " +
		"upload upstream")
	rateWords    = strings.Fields("rate bitrate irate speed throughput goodput bandwidth bw")
	trafficWords = strings.Fields("traffic volume usage network inbound outbound transfer transferred")
	counterWords = strings.Fields("if counter cumulative cum total")
	otherWords   = strings.Fields("error errors errs err discard discards drop drops dropped loss lost " +
		"retransmissions max maximum min minimum peak stddev percentile coverage downtime uptime cpu " +
		"memory disk latency delay jitter rtt ping id itemid hostid index seq port ttl unknown " +
		"multicast broadcast mcst cmp bpp window cwnd queue buffer mtu")
	numberWords = strings.Fields("no nr num number") // of a row, unless a unit follows
	periods     = map[string]float64{"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hour": 3600}

	joinedWords = regexp.MustCompile(`^(?i)(if)?(hc)?(in|out|rx|tx)(.+)$`)
	camelHump   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	zabbixRate  = regexp.MustCompile(`\bbits (received|sent)\b`) // its items of bits per second
	acronymEnd  = regexp.MustCompile(`(\p{Lu})(\p{Lu}\p{Ll})`)
)

// wordsOf divides a name, and keeps units such as "kB/s" whole.
func wordsOf(name string) (words []string) {
	isUnit := func(word string) bool { _, ok := ParseUnit(word); return ok }
	for _, word := range strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && r != '/' }) {
		switch match := joinedWords.FindStringSubmatch(word); {
		case isUnit(word):
			words = append(words, word)
		case match != nil && isUnit(match[4]):
			words = append(words, match[1:]...)
		default:
			word = camelHump.ReplaceAllString(strings.ReplaceAll(word, "/", " per "), "$1 $2")
			word = acronymEnd.ReplaceAllString(word, "$1 $2")
			words = append(words, strings.Fields(word)...)
		}
	}
	return words
}

// ParseName reads names such as ifHCInOctets, "Traffic Out (Mb/s)" and rx_packets.
func ParseName(text string) (n Name) {
	const longest = 200
	words := wordsOf(text[:min(len(text), longest)])
	var period float64
	for i, word := range words {
		words[i] = strings.ToLower(word)
		unit, ok := ParseUnit(word)
		switch per := i > 0 && words[i-1] == "per"; {
		case per && periods[words[i]] > 0:
			period, words[i] = periods[words[i]], ""
		case per && ok:
			n.Other = true // as in bytes per packet
		case ok && words[i] != "packet" && words[i] != "frame" && (len(word) > 1 || i > 0 && word == "B"):
			if n.Unit.Scale == 0 || !unit.Packets {
				n.Unit = unit
			}
		}
	}
	has := func(list ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(list, word) })
	}
	if n.Unit.Scale == 0 && has("count", "counts") {
		n.Unit = packetsUnit
	}
	n.rate, n.raw = n.Unit.Rate || period > 0 || has(rateWords...), has("raw")
	switch {
	case n.raw && n.Unit.Scale == 0 && has("volume", "speed"):
		n.Unit = Unit{Scale: 1, Rate: n.rate}
	case !n.rate && zabbixRate.MatchString(strings.Join(words, " ")):
		n.Unit, n.rate = Unit{}, true // which leaves the unit to be assumed, and said
	case n.rate && n.Unit.Scale != 0:
		n.Unit.Rate, n.Unit.Scale = true, n.Unit.Scale/max(period, 1)
	}
	if has(outWords...) {
		n.Direction = Out
	} else if has(inWords...) {
		n.Direction = In
	}
	n.Counter = has(counterWords...)
	n.Summed = n.rate || n.Unit.Packets || has(trafficWords...) || has("if", "counter")
	n.Share = strings.Contains(text, "%") || has("percent", "pct", "util", "utilization", "utilisation")
	n.Other = n.Other || n.Share || has(otherWords...) || has(numberWords...) && n.Unit.Scale == 0 ||
		has("if") && has("speed")
	return n
}

// RemarkedUnit returns the rate that a title names, as Cacti's "bits per second".
func RemarkedUnit(title string) Unit {
	if unit := ParseName(title).Unit; unit.Rate {
		return unit
	}
	return Unit{}
}
