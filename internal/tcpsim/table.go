package tcpsim

import (
	"errors"
	"fmt"
	"io"

	"github.com/traceq/traceq/internal/prefetch"
	"github.com/traceq/traceq/internal/write/tempfile"
)

const (
	pageRecords = 128
	// cachedPages of a file are enough to read few twice, since records are used
	// in about the order in which they were made.
	cachedPages = 512
)

// A page has pageRecords. As a pointer to an array, each use would first read its start, to check for nil.
type page[T any] []T

// A table is an array whose start is in memory and whose rest is in a temporary file.
type table[T any] struct {
	resident              []page[T]
	records, mostResident uint32
	file                  tempfile.File[T]
}

// grow adds a zero record and returns its number.
func (t *table[T]) grow() uint32 {
	if t.records%pageRecords == 0 && t.records < t.mostResident {
		t.resident = append(t.resident, make(page[T], pageRecords))
	}
	t.records++
	return t.records - 1
}

// prefetch asks for the memory of a record, if that is resident.
func (t *table[T]) prefetch(record uint32) {
	if number := record / pageRecords; int(number) < len(t.resident) {
		prefetch.All([]*T{&t.resident[number][record%pageRecords]})
	}
}

func (t *table[T]) close() error { return t.file.Close() }

// A pager is one goroutine's way into a table. After an error its records are
// zero, and its user ends with that error.
type pager[T any] struct {
	table   *table[T]
	writes  bool
	pages   []page[T]
	numbers []uint32
	err     error
}

func (t *table[T]) reader(pages int) *pager[T] {
	return &pager[T]{table: t, pages: make([]page[T], pages), numbers: make([]uint32, pages)}
}

func (t *table[T]) writer() *pager[T] {
	p := t.reader(cachedPages)
	p.writes = true
	return p
}

// at returns a record that is valid until the next call.
func (p *pager[T]) at(record uint32) *T {
	if number := record / pageRecords; int(number) < len(p.table.resident) {
		return &p.table.resident[number][record%pageRecords]
	}
	return &p.load(record / pageRecords)[record%pageRecords]
}

func (p *pager[T]) load(number uint32) page[T] {
	slot := number % uint32(len(p.pages))
	switch {
	case p.pages[slot] == nil:
		p.pages[slot] = make(page[T], pageRecords)
	case p.numbers[slot] == number:
		return p.pages[slot]
	default:
		p.store(slot)
	}
	p.numbers[slot] = number
	clear(p.pages[slot])
	if p.err == nil {
		if _, err := p.table.file.ReadAt(p.pages[slot], p.offset(slot)); !errors.Is(err, io.EOF) {
			p.err = err
		}
	}
	return p.pages[slot]
}

func (p *pager[T]) offset(slot uint32) int64 {
	return (int64(p.numbers[slot]) - int64(len(p.table.resident))) * pageRecords
}

func (p *pager[T]) store(slot uint32) {
	if p.writes && p.err == nil {
		_, p.err = p.table.file.WriteAt(p.pages[slot], p.offset(slot))
	}
}

func (p *pager[T]) flush() error {
	for slot, held := range p.pages {
		if held != nil {
			p.store(uint32(slot))
		}
	}
	return p.failure()
}

func (p *pager[T]) failure() error {
	if p.err == nil {
		return nil
	}
	return fmt.Errorf("the connections have outgrown memory and cannot spill to %s: %w",
		p.table.file.Folder(), p.err)
}
