package export

import (
	"context"
	"io"
	"strconv"
	"time"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

const flushSize = 64 << 10

// A Stream writes packets as lines, batch by batch.
type Stream struct {
	ctx       context.Context
	w         io.Writer
	text      []byte
	separator byte
	decimals  int // at least; a time that needs more gets them
}

// NewStream returns a stream of lines with as many decimals as the tick needs.
func NewStream(ctx context.Context, w io.Writer, hasLengths bool, tick time.Duration, opt Options) *Stream {
	s := &Stream{ctx: ctx, w: w, separator: ' ', decimals: decimalsOf(tick)}
	if opt.CSV {
		s.separator, s.text = ',', []byte(opt.header(hasLengths, ","))
	}
	return s
}

// decimalsOf returns the decimals of a second that write step exactly.
func decimalsOf(step time.Duration) int {
	decimals := 9
	for ; decimals > 0 && step != 0 && step%10 == 0; step /= 10 {
		decimals--
	}
	return decimals
}

// Append adds a line for each packet.
func (s *Stream) Append(b trace.Batch) error {
	for i, t := range b.Times {
		if s.text = human.AppendExactSeconds(s.text, t, s.decimals); b.Lengths != nil {
			s.column(uint64(b.Lengths[i]))
		}
		if err := s.endLine(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Stream) column(value uint64) {
	s.text = strconv.AppendUint(append(s.text, s.separator), value, 10)
}

func (s *Stream) endLine() error {
	if s.text = append(s.text, '\n'); len(s.text) < flushSize {
		return nil
	}
	return s.Flush()
}

// Flush writes what is still held.
func (s *Stream) Flush() error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	_, err := s.w.Write(s.text)
	s.text = s.text[:0]
	return err
}
