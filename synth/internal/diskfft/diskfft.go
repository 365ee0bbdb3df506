// Package diskfft takes the discrete Fourier transform of a sequence that is
// too long for memory, in a temporary file of 16 bytes a value.
//
// The sequence x is a matrix of R rows and C columns, stored row by row. With
// ω = exp(−2πi/RC), the transform is
//
//	X[r + R·m] = Σ_c ω^(R·c·m) · ω^(c·r) · Σ_a ω^(C·a·r) x[a·C + c]
//
// so each column is transformed and multiplied by ω^(c·r), then each row is
// transformed, and the result is read column by column.
package diskfft

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/traceq/traceq/internal/write/tempfile"
)

// bands is how many groups of columns are held in memory in turn. With
// 2^25 values a band takes 16 MiB.
const bands = 32

// A Sequence is written once, from its start, and then transformed once. Its
// first error is kept for Transform to return.
type Sequence struct {
	rows, columns int
	file          tempfile.File[complex128]
	row           []complex128 // appended, and not yet stored
	stored        int          // whole rows
	err           error
}

// New returns a sequence of zeros. Its length must be a power of two.
func New(length int) *Sequence {
	rows := 1 << (bits.Len(uint(length)) / 3) // few and long, so that a band's pieces are long too
	s := &Sequence{rows: rows, columns: length / rows}
	s.write(rows-1, s.columns-1, []complex128{0}) // the last value, so that the file has them all
	return s
}

// Close removes the file.
func (s *Sequence) Close() {
	_ = s.file.Close() // nothing in it is wanted
}

// Append sets the next value.
func (s *Sequence) Append(x complex128) {
	if s.row = append(s.row, x); len(s.row) == s.columns {
		s.write(s.stored, 0, s.row)
		s.row, s.stored = s.row[:0], s.stored+1
	}
}

// Transform hands the first count values of the transform to visit, in order.
func (s *Sequence) Transform(ctx context.Context, count int, visit func(k int, x complex128) error) error {
	s.write(s.stored, 0, s.row)
	width := max(s.columns/bands, 1)
	band := make([]complex128, s.rows*width)
	column, fft := make([]complex128, s.rows), fourier.NewCmplxFFT(s.rows)
	for first := 0; first < s.columns && s.failure(ctx) == nil; first += width {
		s.eachRow(band, first, s.read)
		for c := range width {
			for r := range column {
				column[r] = band[r*width+c]
			}
			step, twiddle := cmplx.Rect(1, -2*math.Pi*float64(first+c)/float64(s.rows*s.columns)), complex(1, 0)
			for r, x := range fft.Coefficients(column, column) {
				band[r*width+c], twiddle = x*twiddle, twiddle*step
			}
		}
		s.eachRow(band, first, s.write)
	}
	row, fft := make([]complex128, s.columns), fourier.NewCmplxFFT(s.columns)
	for r := 0; r < s.rows && s.failure(ctx) == nil; r++ {
		s.read(r, 0, row)
		s.write(r, 0, fft.Coefficients(row, row))
	}
	for k := range count {
		r, c := k%s.rows, k/s.rows%width
		if r == 0 && c == 0 {
			s.eachRow(band, k/s.rows, s.read)
			if err := s.failure(ctx); err != nil {
				return err
			}
		}
		if err := visit(k, band[r*width+c]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sequence) failure(ctx context.Context) error {
	if s.err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("so long a series needs room in the temporary folder: %w", s.err))
	}
	return ctx.Err()
}

// eachRow reads or writes the band of columns that starts at first.
func (s *Sequence) eachRow(band []complex128, first int, transfer func(row, column int, values []complex128)) {
	width := len(band) / s.rows
	for r := range s.rows {
		transfer(r, first, band[r*width:][:width])
	}
}

func (s *Sequence) write(row, column int, values []complex128) {
	if s.err == nil {
		_, s.err = s.file.WriteAt(values, int64(row*s.columns+column))
	}
}

func (s *Sequence) read(row, column int, values []complex128) {
	if s.err == nil {
		_, s.err = s.file.ReadAt(values, int64(row*s.columns+column))
	}
}
