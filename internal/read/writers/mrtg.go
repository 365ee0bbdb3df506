package writers

import (
	"regexp"

	"github.com/traceq/traceq/internal/human"
)

var (
	mrtgCounters = regexp.MustCompile(`^\d{9,10} -?\d+ -?\d+$`)
	mrtgRow      = regexp.MustCompile(`^\d{9,10}( \d+){4}$`)
)

// mrtg refuses MRTG's log: a line of counters, and then mean and peak bytes per
// second each way, over intervals that grow with age. See mrtg-logfile(1).
func mrtg(head [][]byte, opt Options) *Converter {
	if len(head) < 3 || !mrtgCounters.Match(head[0]) || matching(head[1:3], mrtgRow) < 2 {
		return nil
	}
	// The newest two rows are of unfinished intervals.
	const newest = `awk 'NR == 1 {print "time,in bytes/s,out bytes/s"} NR > 4 && t - $1 > 300 {exit} ` +
		`NR > 3 {t = $1; print t "," $2 "," $3}' `
	return &Converter{Writer: "MRTG", Refusal: opt.refuse("this is a log of MRTG, whose intervals grow with their age",
		"for those of five minutes: "+newest+human.ShellWord(opt.File)+" | traceq timeline -")}
}
