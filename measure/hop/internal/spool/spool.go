// Package spool keeps a long list of small records, in memory while it is
// short and in a temporary file beyond that, and reads it back in order.
package spool

import (
	"cmp"
	"context"

	"github.com/traceq/traceq/internal/write/tempfile"
)

const (
	blockRecords = 1 << 13
	// heldBlocks spare a few hundred thousand records the disk.
	heldBlocks, leanBlocks = 32, 4
)

// A Spool is a list of T, which must hold no pointers. The zero value is
// empty and spills to the system's temporary folder.
type Spool[T any] struct {
	Dir  string
	Lean bool // it holds an eighth as much in memory

	held    [][]T
	tail    []T
	spilled int // blocks
	file    tempfile.File[T]
}

// Add appends a record. A failure to spill shows when the spool is read.
func (s *Spool[T]) Add(record T) {
	if s.tail = append(s.tail, record); len(s.tail) < blockRecords {
		return
	}
	if len(s.held) < leanBlocks || !s.Lean && len(s.held) < heldBlocks {
		s.held, s.tail = append(s.held, s.tail), make([]T, 0, blockRecords)
		return
	}
	s.file.Dir = s.Dir
	_, _ = s.file.WriteAt(s.tail, int64(s.spilled)*blockRecords) // the file keeps its failure
	s.spilled, s.tail = s.spilled+1, s.tail[:0]
}

// Len returns the number of records.
func (s *Spool[T]) Len() int { return (len(s.held)+s.spilled)*blockRecords + len(s.tail) }

// Close empties the spool and frees its file.
func (s *Spool[T]) Close() {
	_ = s.file.Close() // nothing in it is wanted
	*s = Spool[T]{Dir: s.Dir, Lean: s.Lean}
}

// A Cursor reads a spool that no longer grows.
type Cursor[T any] struct {
	ctx          context.Context
	spool        *Spool[T]
	next         int // block
	rest, buffer []T
	err          error
}

// Cursor returns a cursor at the first record.
func (s *Spool[T]) Cursor(ctx context.Context) *Cursor[T] {
	return &Cursor[T]{ctx: ctx, spool: s, err: s.file.WriteError()}
}

// Next returns a record that is valid until the next call, or nil at the end
// or on an error.
func (c *Cursor[T]) Next() *T {
	if len(c.rest) == 0 {
		if c.rest = c.load(); len(c.rest) == 0 {
			return nil
		}
	}
	record := &c.rest[0]
	c.rest = c.rest[1:]
	return record
}

func (c *Cursor[T]) load() []T {
	s, block := c.spool, c.next
	c.next++
	switch c.err = cmp.Or(c.err, c.ctx.Err()); {
	case c.err != nil || block > len(s.held)+s.spilled:
		return nil
	case block < len(s.held):
		return s.held[block]
	case block == len(s.held)+s.spilled:
		return s.tail
	}
	if c.buffer == nil {
		c.buffer = make([]T, blockRecords)
	}
	if _, c.err = s.file.ReadAt(c.buffer, int64(block-len(s.held))*blockRecords); c.err != nil {
		return nil
	}
	return c.buffer
}

// Err returns what stopped the cursor early.
func (c *Cursor[T]) Err() error { return c.err }

// Each calls visit with every record in turn.
func (s *Spool[T]) Each(ctx context.Context, visit func(*T)) error {
	c := s.Cursor(ctx)
	for record := c.Next(); record != nil; record = c.Next() {
		visit(record)
	}
	return c.Err()
}
