package textrace

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

const (
	// patience is how long a live pipe may take to fill the sample before the
	// layout is learned from the rows that have come.
	patience = time.Second
	// liveRows is the fewest rows to learn it from.
	liveRows = 3
)

// errStarved says that the next row is not in the window yet.
var errStarved = errors.New("no whole row at hand")

// A scanner yields the rows of a table, whatever their columns mean.
type scanner struct {
	window
	name    string
	dialect dialect
	line    int64 // the last that was used
	row     row

	width     int
	needed    int      // the fields up to the last that is read
	openEnded bool     // text that may hold delimiters follows those
	lineBytes int      // of every line, if they are padded alike
	titles    [][]byte // as they will come again where files were joined

	notes           []trace.Warning
	totals, repeats skipped
	cutAt           int64 // the offset of the half line at the end, or -1
}

type skipped struct{ lines, first int64 }

func (s *skipped) add(line int64) {
	if s.lines++; s.lines == 1 {
		s.first = line
	}
}

// open samples r and has plan work out its layout, which returns the columns
// that it will read. It leaves the scanner at the first row.
func (s *scanner) open(r io.Reader, name string, opt Options, series bool, plan func(*table) ([]*column, error)) error {
	if err := opt.Check(); err != nil {
		return err
	}
	s.source, s.name, s.cutAt = decoded(r), name, -1
	tick := time.NewTicker(patience)
	defer tick.Stop()
	for tried := 0; ; tried = s.whole {
		for s.err == nil && s.end <= sampleBytes && s.fillBefore(tick.C) {
		}
		final := s.err != nil || s.end > sampleBytes
		if !final && s.whole == tried {
			continue
		}
		t, err := readTable(s.sample(), name, opt, series)
		var used []*column
		if err == nil {
			used, err = plan(t)
		}
		switch {
		case err == nil && (final || len(t.rows) >= liveRows):
			s.adopt(t, used)
			return nil
		case final:
			return s.explain(err)
		case t != nil && len(t.rows) >= maxTitleRows:
			return err
		}
	}
}

// sample returns the same lines however the reads fell.
func (s *scanner) sample() []byte {
	data := s.buf[:min(s.whole, sampleBytes)]
	return data[:wholeLines(data)]
}

// explain puts the reason that the sample ended before err, its consequence.
func (s *scanner) explain(err error) error {
	data := s.sample()
	switch {
	case errors.Is(s.err, errLongLine), len(data) == 0 && s.end > maxLineBytes:
		s.line = int64(bytes.Count(data, []byte("\n")))
		return s.errorAt(s.line+1, errLongLine, "")
	case s.cut() && bytes.Count(data, []byte("\n")) < liveRows:
		return s.errorAt(0, errors.New("the file is cut short before its first packet"), "")
	case s.err != nil && !s.cut() && !errors.Is(s.err, io.EOF):
		return s.failure()
	case s.end == 0:
		return s.errorAt(0, errors.New("the file is empty"), "")
	}
	return err
}

func (s *scanner) adopt(t *table, used []*column) {
	s.dialect, s.notes, s.width = t.dialect, t.warnings, len(t.columns)
	s.start, s.line = t.start, t.rows[0].line-1
	for _, c := range used {
		if c != nil {
			s.needed = max(s.needed, c.index+1)
		}
	}
	s.openEnded = slices.ContainsFunc(t.columns[s.needed:], func(c *column) bool { return c.kind == textCell })
	for _, r := range t.titles {
		s.titles = append(s.titles, bytes.Clone(r.text))
	}
	s.lineBytes = paddedWidth(t.rows)
}

// paddedWidth returns the width to which rows are aligned right, or 0.
func paddedWidth(rows []row) int {
	width := func(r row) int { return len(bytes.TrimRight(r.text, " ")) }
	rows = rows[:len(rows)-1]
	if len(rows) < tellingRows || !bytes.Contains(rows[0].text, []byte("  ")) || slices.ContainsFunc(rows, func(r row) bool { return width(r) != width(rows[0]) }) {
		return 0
	}
	return width(rows[0])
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
// whose writer was killed.
func (s *scanner) isCutRow() bool {
	if !s.unterminated || s.start < s.whole {
		return false
	}
	r := &s.row
	short := r.filled() < s.needed || r.filled() == s.needed && len(r.fields) < s.width && !s.openEnded
	return (short || r.open || len(r.text) < s.lineBytes) && bytes.ContainsAny(r.text, "0123456789") && !r.isTotal(true)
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
	return s.errorAt(s.row.line, fmt.Errorf("%s has %s where %d are expected", quoted(s.row.text), human.Plural(n, "column"), s.width), hint)
}

// excuse reports whether a row that could not be read is one to pass over.
func (s *scanner) excuse() bool {
	switch {
	case slices.ContainsFunc(s.titles, func(title []byte) bool { return bytes.Equal(title, s.row.text) }):
		s.repeats.add(s.row.line)
	case s.row.isTotal(true):
		s.totals.add(s.row.line)
	default:
		return false
	}
	return true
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
	if n := s.totals; n.lines > 0 {
		w = append(w, trace.Warningf("skipped-lines", "%s:%d: left out %s of totals. Delete such rows to silence this", s.name, n.first, human.Plural(n.lines, "row")))
	}
	if n := s.repeats; n.lines > 0 {
		w = append(w, trace.Warningf("repeated-header", "%s:%d: the header comes again, as where files were joined, and was skipped. If each part counts time from its own start, analyse the parts one by one", s.name, n.first))
	}
	if s.cutAt >= 0 {
		w = append(w, trace.Warningf("truncated", "%s is cut short at byte %d, in line %d; the lines before it were read. If it was copied or downloaded, fetch it again", s.name, s.cutAt, s.line+1))
	}
	return w
}
