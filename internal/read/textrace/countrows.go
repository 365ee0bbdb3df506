package textrace

import (
	"math"
	"strings"

	"github.com/traceq/traceq/internal/read/counts"
)

// largestCount is twice the range of a 64-bit counter, and keeps sums finite.
const largestCount = 1 << 65

// HasCounts reports whether the rows are counts per interval, which
// ReadCounts gives and Read does not.
func (r *Reader) HasCounts() bool { return r.counts != nil }

// ReadCounts reads all the rows of a file of counts.
func (r *Reader) ReadCounts() (*counts.Table, error) {
	if err := r.eachRow(r.time, r.countRow); err != nil {
		return nil, err
	}
	if good, err := r.face.read(r.counts.Times); err != nil {
		return nil, r.faceError(r.counts.Times[good])
	}
	r.refineResolution(r.counts.Times)
	return r.counts, nil
}

func (r *Reader) countRow() error {
	if len(r.counts.Times) == counts.MaxIntervals {
		return r.errorAt(r.row.line, counts.ErrTooMany, "sum the rows in wider intervals, or use a part")
	}
	// A row that ends early lacks only values.
	if err := r.checkWidth(); err != nil && (len(r.row.fields) > r.width || r.dialect.delimiter == blanks) {
		return err
	}
	time, err := r.packetTime()
	if err != nil {
		return err
	}
	var values [4]float64 // bytes and packets, each way
	for i, c := range r.counts.Columns {
		if values[i], err = r.countIn(r.counted[i], c.Unit); err != nil {
			return err
		}
	}
	r.counts.Times = append(r.counts.Times, time.rounded())
	for i, c := range r.counts.Columns {
		c.Values = append(c.Values, values[i])
	}
	return nil
}

// countIn returns the row's value in column k, in the column's unit.
func (r *Reader) countIn(k *column, unit counts.Unit) (float64, error) {
	const mend = "mend the cell, or empty it if the value is not known"
	cell := r.row.field(k.index)
	d, suffix, ok := k.notation.parse(cell)
	if !ok && isUnknownCount(cell) {
		return math.NaN(), nil
	}
	x := d.float()
	if ok && len(suffix) > 0 {
		own, known := counts.ParseUnit(string(suffix))
		if x *= own.Scale / unit.Scale; !known || own.Rate != unit.Rate || own.Packets != unit.Packets {
			return 0, r.cellError(k, "has another kind of unit than its column", mend)
		}
	}
	switch {
	case !ok || !(x <= largestCount):
		return 0, r.cellError(k, "is not a count", mend)
	case x < 0:
		return 0, r.cellError(k, "is a negative count", "if a graph drew this direction downward, export it as it is")
	}
	return x, nil
}

// isUnknownCount knows what monitors write for a poll that failed.
func isUnknownCount(cell []byte) bool {
	switch strings.ToLower(string(cell)) {
	case "", "-", "--", "?", "u", "unkn", "unknown", "undefined", "no data":
		return true
	}
	return isMissing(cell)
}
