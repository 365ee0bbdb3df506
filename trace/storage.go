package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
)

// DefaultMemoryBudget is how many bytes of packets a store keeps in memory
// unless told otherwise. It holds 10 million packets with their flows.
// A store with TCP segments keeps half as much.
const DefaultMemoryBudget = 96 << 20

// tcpMemoryBudget takes its place once there are TCP segments, whose stages need the rest.
const tcpMemoryBudget = DefaultMemoryBudget / 2

// storage keeps chunks in memory up to a budget and in a file beyond it.
type storage struct {
	writing      sync.Mutex // several builders may share it
	budget, held int64
	byDefault    bool // the budget was not given
	dir          string
	file         *os.File
	named        bool // the file could not be unlinked while open
	fileSize     int64
}

// put packs b, which c describes, and records in c where it went. A chunk
// that spills is packed in p, so that several builders can put at once.
func (s *storage) put(c *chunk, b Batch, p *packing) error {
	size := c.layout().end
	fits, err := s.reserve(c, int64(size))
	if err != nil {
		return s.spillError(err)
	}
	if fits {
		c.data = make([]byte, size)
		c.pack(b, p, c.data)
		return nil
	}
	data := roomIn(&p.spilled, size)
	c.pack(b, p, data)
	if _, err := s.file.WriteAt(data, c.offset); err != nil {
		return s.spillError(err)
	}
	return nil
}

// roomIn leaves some to spare, since chunks differ a little in size.
func roomIn(scratch *[]byte, size int) []byte {
	if len(*scratch) < size {
		*scratch = make([]byte, size+size/8)
	}
	return (*scratch)[:size]
}

// reserve takes room in memory if the chunk fits, and else sets its offset in the file.
func (s *storage) reserve(c *chunk, size int64) (fits bool, err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.byDefault && c.segmentWidth != 0 {
		s.budget = tcpMemoryBudget
	}
	if s.held+size <= s.budget {
		s.held += size
		return true, nil
	}
	c.offset, s.fileSize = s.fileSize, s.fileSize+size
	return false, s.openFile()
}

func (s *storage) openFile() error {
	if s.file != nil {
		return nil
	}
	file, err := os.CreateTemp(s.dir, "traceq-*.spill")
	if err != nil {
		return err
	}
	// Unlinked at once, the file cannot outlive even a killed process.
	s.file, s.named = file, os.Remove(file.Name()) != nil
	return nil
}

func (s *storage) spillError(err error) error {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err
	}
	return fmt.Errorf("the trace exceeds the memory budget and cannot spill to %s: %w\n"+
		"(raise --memory, or give a folder with room as --temp-dir)", cmp.Or(s.dir, os.TempDir()), err)
}

// get unpacks c into b. A spilled chunk is read through *scratch, so that
// several goroutines can read at once.
func (s *storage) get(c *chunk, b *Batch, scratch *[]byte) error {
	data := c.data
	if data == nil {
		data = roomIn(scratch, c.needed(b.Columns()))
		if _, err := s.file.ReadAt(data, c.offset); err != nil {
			return fmt.Errorf("reading back the spilled trace: %w", err)
		}
	}
	c.unpack(data, b)
	return nil
}

// release returns a chunk's memory to the budget.
func (s *storage) release(c *chunk) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.held -= int64(len(c.data))
	c.data = nil
}

func (s *storage) close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if s.named {
		err = errors.Join(err, os.Remove(s.file.Name()))
	}
	s.file = nil
	return err
}
