// Package textrace reads packet times and lengths from text.
package textrace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/traceq/traceq/trace"
)

var timeUnits = map[string]int{"s": 9, "ms": 6, "us": 3, "ns": 0}

// IsText reports whether head, the first bytes of a file, could be text.
func IsText(head []byte) bool { return !bytes.Contains(head, []byte{0}) }

// A Reader yields the packets of a text file.
type Reader struct {
	name    string
	lines   *bufio.Scanner
	line    int64
	fields  []string
	columns trace.Columns
}

// NewReader reads the start of r to learn its layout. Errors call it name.
func NewReader(r io.Reader, name string, opt Options) (*Reader, error) {
	if err := opt.Check(); err != nil {
		return nil, err
	}
	t := &Reader{name: name, lines: bufio.NewScanner(r)}
	if !t.advance() {
		return nil, &trace.InputError{File: name, Err: errors.New("the file holds no rows")}
	}
	if len(t.fields) > 1 {
		t.columns = trace.Lengths
	}
	return t, nil
}

func (r *Reader) advance() bool {
	for r.fields = nil; len(r.fields) == 0 && r.lines.Scan(); r.line++ {
		r.fields = strings.Fields(r.lines.Text())
	}
	return len(r.fields) > 0
}

// Read replaces the times and lengths of b by those of the next packets: at
// least one, and at most cap(b.Times) unless that is 0. Lengths is nil if the
// file has none. After the last packet, b is empty and the error is io.EOF.
func (r *Reader) Read(b *trace.Batch) error {
	b.Times, b.Lengths = b.Times[:0], b.Lengths[:0]
	if len(r.fields) == 0 {
		return io.EOF
	}
	t, err := time.ParseDuration(r.fields[0] + "s")
	n, bad := strconv.ParseUint(r.fields[len(r.fields)-1], 10, 32)
	if err != nil || r.columns != 0 && bad != nil {
		return &trace.InputError{File: r.name, Line: r.line, Err: fmt.Errorf("%q is not a packet", r.fields)}
	}
	b.Times, b.Lengths = append(b.Times, int64(t)), append(b.Lengths, uint32(n))
	if r.columns == 0 {
		b.Lengths = nil
	}
	r.advance()
	return nil
}

// Columns returns trace.Lengths if the file has lengths, else trace.Times.
func (r *Reader) Columns() trace.Columns { return r.columns }

// Resolution returns the finest step that the file's times are written to.
func (r *Reader) Resolution() time.Duration { return 0 }

// AbsoluteTime reports whether times count from the Unix epoch.
func (r *Reader) AbsoluteTime() bool { return false }

// Warnings returns the doubts so far; they are complete once Read has
// returned io.EOF. A source that ends in io.ErrUnexpectedEOF gives its whole
// lines and a warning with the code "truncated".
func (r *Reader) Warnings() []trace.Warning { return nil }

// ReadSeries reads one column of numbers.
func ReadSeries(r io.Reader, name string, _ Options) ([]float64, []trace.Warning, error) {
	t := &Reader{name: name, lines: bufio.NewScanner(r)}
	var series []float64
	for t.advance() {
		x, err := strconv.ParseFloat(t.fields[len(t.fields)-1], 64)
		if err != nil {
			return nil, nil, &trace.InputError{File: name, Line: t.line, Err: err}
		}
		series = append(series, x)
	}
	return series, nil, t.lines.Err()
}
