package textrace

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// maxFooterRows bounds the rows without a time that may end a file.
const maxFooterRows = 20

// errStarved says that the next row is not in the window yet.
var errStarved = errors.New("no whole row at hand")

// A scanner yields the rows of a table, whatever their columns mean.
type scanner struct {
	window
	name    string
	dialect dialect
	line    int64 // the last that was used
	row     row

	conversion *conversion // nil unless it reads a known writer's lines

	firstLine int64 // of the rows
	width     int
	needed    int      // the fields up to the last that is read
	openEnded bool     // text that may hold delimiters follows those
	lineBytes int      // of every line, if they are padded alike
	titles    [][]byte // as they will come again where files were joined
	ending    ending

	notes           []trace.Warning
	totals, repeats skipped
	footerErr       error // of the first row that was taken for a footer
	footerRows      int
	cutAt           int64 // the offset of the half line at the end, or -1
}

type skipped struct{ lines, first int64 }

func (s *skipped) add(line int64) {
	if s.lines++; s.lines == 1 {
		s.first = line
	}
}

// next sets s.row to the next row in the window, or returns errStarved.
func (s *scanner) next() error {
	for s.start < s.whole {
		data := s.lines()
		if data[0] == byteOrderMark[0] && bytes.HasPrefix(data, []byte(byteOrderMark)) {
			s.start += len(byteOrderMark)
			continue
		}
		kind, size := kindOfLine(data)
		if kind == rowLine {
			if s.dialect.split(data, &s.row); s.row.open && s.err == nil {
				break
			}
			size = s.row.size
		}
		s.start, s.line = s.start+size, s.line+1
		if size > maxLineBytes && len(bytes.TrimRight(data[:size], "\r\n")) > maxLineBytes {
			return s.errorAt(s.line, errLongLine, "")
		}
		if kind != rowLine {
			continue
		}
		s.row.line, s.line = s.line, s.line+int64(s.row.breaks)
		switch {
		case s.isCutRow():
			s.cutAt = s.offset + int64(s.start-size)
			s.line--
		case s.row.isTotal(false):
			s.totals.add(s.row.line)
		default:
			return nil
		}
	}
	return errStarved
}

// isCutRow reports whether the row is the unfinished last line of a file
// whose writer was killed. If it only may be, it stays, with a warning.
func (s *scanner) isCutRow() bool {
	if !s.unterminated || s.start < s.whole {
		return false
	}
	r := &s.row
	short := r.filled() < s.needed || r.filled() == s.needed && len(r.fields) < s.width && !s.openEnded
	looks := s.ending.judge(r)
	switch {
	case !bytes.ContainsAny(r.text, "0123456789") || r.isTotal(true):
	case short || r.open || len(r.text) < s.lineBytes || looks == surelyCut:
		return true
	case looks == maybeCut && s.lineBytes == 0:
		s.notes = append(s.notes, warn.New(warn.UnendedLine{
			File: s.name, Line: r.line, Offset: s.offset + int64(s.whole-1), Number: string(r.field(s.ending.column)),
		}))
	}
	return false
}

// checkWidth refuses a row whose cells may have slipped into other columns.
func (s *scanner) checkWidth() error {
	n := len(s.row.fields)
	if n == s.width {
		return nil
	}
	if n > s.width {
		n = max(s.row.filled(), s.width)
	}
	if n == s.width || n >= s.needed && (s.openEnded || n < s.width && s.dialect.delimiter != blanks) {
		return nil
	}
	hint := "mend or delete the line, or start it with #"
	if n > s.width && s.dialect.delimiter == ',' {
		hint = "a value that holds a comma needs quotes around it"
	}
	return s.errorAt(s.row.line, fmt.Errorf("%s has %s, not %d", quoted(s.row.text), human.Plural(n, "column"),
		s.width), hint)
}

// settle takes the outcome of reading the row, and reports whether the row counts.
// Some that could not be read are passed over. A row without a time is a footer
// if no good row follows it, and else its error stands.
func (s *scanner) settle(cause error, time *column) (counts bool, _ error) {
	switch {
	case cause == nil:
		return s.footerErr == nil, s.footerErr
	case slices.ContainsFunc(s.titles, func(title []byte) bool { return bytes.Equal(title, s.row.text) }):
		s.repeats.add(s.row.line)
	case s.row.isTotal(true):
		s.totals.add(s.row.line)
	case time != nil && s.row.line > s.firstLine && s.row.couldBeFooter(time) && s.footerRows < maxFooterRows:
		s.footerErr, s.footerRows = cmp.Or(s.footerErr, cause), s.footerRows+1
		s.totals.add(s.row.line)
	default:
		return false, cmp.Or(s.footerErr, cause)
	}
	return false, nil
}

// eachRow has read take every row that is left. The time column may be nil.
func (s *scanner) eachRow(time *column, read func() error) (err error) {
	for err == nil {
		if err = s.next(); errors.Is(err, errStarved) {
			err = s.refill()
		} else if err == nil {
			_, err = s.settle(read(), time)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// refill waits for more input. At the end it returns io.EOF.
func (s *scanner) refill() error {
	switch {
	case s.err == nil:
		s.fill()
		return nil
	case s.cut():
		s.cutAt = s.offset + int64(s.whole)
		return io.EOF
	case errors.Is(s.err, io.EOF):
		return io.EOF
	}
	return s.failure()
}

func (s *scanner) failure() error {
	if _, placed := errors.AsType[*trace.InputError](s.err); placed {
		return s.err
	}
	return s.errorAt(s.line+1, s.err, "")
}

func (s *scanner) errorAt(line int64, cause error, hint string) error {
	return &trace.InputError{File: s.name, Line: line, Err: cause, Hint: hint}
}

// cellError says what is wrong with the row's cell in column c.
func (s *scanner) cellError(c *column, problem, hint string) error {
	cell := s.row.field(c.index)
	if len(cell) == 0 {
		return s.errorAt(s.row.line, fmt.Errorf("%s is empty in the row %s", c, quoted(s.row.text)), hint)
	}
	return s.errorAt(s.row.line, fmt.Errorf("%s in %s %s", quoted(cell), c, problem), hint)
}

func (s *scanner) warnings() []trace.Warning {
	w := slices.Clone(s.notes)
	if s.conversion != nil && s.err != nil { // until then, another goroutine may be converting
		w = append(w, s.conversion.from.warnings()...)
	}
	if n := s.totals; n.lines > 0 {
		w = append(w, warn.New(warn.SkippedTotals{File: s.name, First: n.first, Rows: n.lines}))
	}
	if n := s.repeats; n.lines > 0 {
		w = append(w, warn.New(warn.RepeatedHeader{File: s.name, Line: n.first}))
	}
	if s.cutAt >= 0 {
		w = append(w, warn.New(warn.CutLine{File: s.name, Offset: s.cutAt, Line: s.line + 1}))
	}
	return w
}
