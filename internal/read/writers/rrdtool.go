package writers

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/traceq/traceq/internal/warn"
)

var (
	rrdRow = regexp.MustCompile(`^\d{9,10}:( +(-?(?i:nan)|\d[.,]\d+e[-+]\d+))+ *$`)
	// mrtgNames are those of MRTG's two sources, in and out.
	mrtgNames = strings.NewReplacer("ds0", "in", "ds1", "out", ",", "")
)

// rrdtool reads what rrdtool fetch prints: names, then rates. Cacti, MRTG and
// their like keep those in bytes per second.
func rrdtool(head [][]byte, opt Options) *Converter {
	if len(head) < 2 || rrdRow.Match(head[0]) || !rrdRow.Match(head[1]) {
		return nil
	}
	names := strings.Fields(mrtgNames.Replace(string(head[0])))
	c := &Converter{Writer: "rrdtool", Header: "time_s", Counts: true}
	for _, name := range names {
		c.Header += "," + name + " (bytes/s)"
	}
	c.Convert = func(rows, line []byte) ([]byte, error) {
		if time, values, ok := bytes.Cut(line, []byte(":")); ok {
			values = bytes.Join(bytes.Fields(bytes.ReplaceAll(values, []byte(","), []byte("."))), []byte(","))
			rows = appendRow(rows, time, values)
		}
		return rows, nil
	}
	if !opt.UnitGiven && len(names) > 0 {
		first := warn.Column{Name: names[0], Number: 2}
		c.Warnings = warn.One(warn.AssumedCountUnit{File: opt.File, Column: first, Unit: "bytes per second"})
	}
	return c
}
