package textrace

import (
	"errors"
	"io"
	"math"

	"github.com/traceq/traceq/trace"
)

// maxSeries values take 128 MiB.
const maxSeries = 1 << 24

// ReadSeries reads one column of numbers, with or without a header and an
// index column. Among several, opt.TimeColumn or opt.LengthColumn picks one.
func ReadSeries(r io.Reader, name string, opt Options) ([]float64, []trace.Warning, error) {
	var s scanner
	var values *column
	err := s.open(r, name, opt, true, func(t *table, opt Options) (_ []*column, err error) {
		if values, err = t.chooseSeries(opt); err == nil {
			err = t.checkNotation(values)
		}
		return []*column{values}, err
	})
	if err != nil {
		return nil, nil, err
	}
	var series []float64
	err = s.eachRow(nil, func() (err error) {
		series, err = s.appendValue(series, values)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return series, s.warnings(), nil
}

func (s *scanner) appendValue(series []float64, c *column) ([]float64, error) {
	if len(series) == maxSeries {
		return series, s.errorAt(s.row.line, errors.New("the series is longer than the limit of 16,777,216 values"),
			"sum it in blocks, or use a part")
	}
	if err := s.checkWidth(); err != nil {
		return series, err
	}
	d, unit, ok := c.notation.parse(s.row.field(c.index))
	if x := d.float(); ok && len(unit) == 0 && !math.IsInf(x, 0) {
		return append(series, x), nil
	}
	return series, s.cellError(c, "is not a finite number", "fill in or delete the row")
}

func (t *table) chooseSeries(opt Options) (*column, error) {
	switch {
	case opt.TimeColumn != "":
		return t.find("--time-column", opt.TimeColumn)
	case opt.LengthColumn != "":
		return t.find("--length-column", opt.LengthColumn)
	}
	numbers := t.where(func(c *column) bool { return c.kind == numberCell })
	for len(numbers) > 1 && (numbers[0].label.role == indexRole || numbers[0].isAxis()) {
		numbers = numbers[1:]
	}
	if len(numbers) != 1 {
		return nil, t.ambiguous("cannot tell which column holds the series",
			"name it with --length-column; if the rows are packets, leave out --series")
	}
	return numbers[0], nil
}
