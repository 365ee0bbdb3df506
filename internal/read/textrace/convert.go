package textrace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/traceq/traceq/internal/read/writers"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// A conversion is the table that a known writer's lines stand for. After its
// header it has a line for each of theirs, empty if need be, so that messages
// name the right one.
type conversion struct {
	*writers.Converter
	from    scanner // of the writer's lines
	buffer  []byte
	rows    []byte // not yet read
	started bool   // a row was given
	blanks  int64  // lines before the first row, which are left out lest they fill the sample
	err     error
}

// convert makes the scanner read a conversion if a known program wrote its
// sample. It returns the options for that table.
func (s *scanner) convert(opt Options) (Options, error) {
	c := writers.Recognize(s.sample(), writers.Options{
		File: s.name, Link: opt.Link, AsPackets: opt.Kind == packetsKind, AsCounts: opt.asksCounts(),
		TimesGiven: opt.TimeUnit != "" || opt.Gaps, UnitGiven: opt.CountUnit != "", LengthGiven: opt.LengthGiven,
	})
	if c == nil {
		return opt, nil
	}
	picked := opt.LengthColumn != "" && !strings.EqualFold(opt.LengthColumn, noColumn)
	if opt.TimeColumn != "" || picked && !c.Counts {
		if c.Events && opt.Kind == "" {
			s.notes = warn.One(warn.RowsAsPackets{File: s.name, Writer: c.Writer})
		}
		return opt, nil
	}
	if c.Refusal != nil {
		return opt, c.Refusal
	}
	converted := &conversion{Converter: c, from: *s, rows: []byte(c.Header + "\n")}
	*s = scanner{window: window{source: converted}, name: s.name, cutAt: -1, conversion: converted}
	if opt.Kind = packetsKind; c.Counts {
		opt.Kind = countsKind
	} else {
		opt.CountUnit = ""
	}
	return opt, nil
}

func (c *conversion) Read(p []byte) (int, error) {
	for len(c.rows) == 0 && c.err == nil {
		c.buffer, c.err = c.more(c.buffer[:0])
		c.rows = c.buffer
	}
	n := copy(p, c.rows)
	if c.rows = c.rows[n:]; n == 0 {
		return 0, c.err
	}
	return n, nil
}

// more converts the lines at hand, or waits for some.
func (c *conversion) more(rows []byte) (_ []byte, err error) {
	from := &c.from
	if from.start == from.whole {
		if err = from.refill(); !errors.Is(err, io.EOF) {
			return rows, err
		}
		if c.End != nil {
			rows, err = c.End(rows)
		}
		from.notes = append(from.notes, c.Warnings...)
		return rows, cmp.Or(err, io.EOF)
	}
	for from.start < from.whole {
		data := from.lines()
		end := nextStop(data, 0, '\n')
		line, before, offset := data[:end], len(rows), from.offset+int64(from.start)
		from.start += pastLineEnd(data, end)
		unended := from.unterminated && from.start == from.whole
		if rows, err = c.Convert(rows, line); err != nil && unended {
			from.cutAt = offset
			return rows[:before], nil
		} else if err != nil {
			return rows[:before], from.errorAt(from.line+1, fmt.Errorf("%s %w", quoted(line), err), "")
		}
		from.line++
		last := line[bytes.LastIndexByte(line, ' ')+1:]
		if unended && bytes.HasSuffix(rows[before:], fmt.Appendf(nil, ",%s\n", last)) {
			from.notes = append(from.notes, warn.New(warn.UnendedLine{
				File: from.name, Line: from.line, Offset: offset + int64(end), Number: string(last),
			}))
		}
		switch {
		case len(rows) > before:
			c.started = true
		case c.started:
			rows = append(rows, '\n')
		default:
			c.blanks++
		}
	}
	return rows, nil
}

func (s *scanner) checkLink(opt Options) error {
	if opt.Link == "" || s.conversion != nil && s.conversion.Links {
		return nil
	}
	return &trace.InputError{File: s.name, Err: errors.New("this text has no interfaces or links to select by"),
		Hint: "give the capture itself, or leave out --interface"}
}
