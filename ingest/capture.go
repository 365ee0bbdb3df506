package ingest

import (
	"github.com/traceq/traceq/internal/read/capture"
	"github.com/traceq/traceq/internal/read/input"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/internal/warn"
)

type captureReader struct {
	*session
	name   string
	format string
	reader *capture.Reader

	ports    []packet.Port // by the file's number of each interface
	numbered []bool        // whether that is set
	unused   int           // interfaces that have had no packet
}

type captureCursor struct {
	*captureReader
	cursor  *capture.Cursor
	marks   []bool
	numbers []uint8 // of the classes
}

func (s *session) newCaptureReader(in *input.Input, format capture.Format) fileReader {
	selection := capture.Selection{Interface: s.Interface, Window: s.window, Filter: s.filter}
	return &captureReader{session: s, name: in.Name, format: format.Name,
		reader: capture.NewReader(in, format, selection)}
}

func (c *captureReader) newCursor() cursor {
	return &captureCursor{captureReader: c, cursor: c.reader.NewCursor()}
}

func (c *captureCursor) fetch(turn int64) { c.cursor.Fetch(turn) }

func (c *captureCursor) next() (next packets, more bool, err error) {
	frames, more, err := c.cursor.Next()
	if err != nil {
		return packets{}, false, err
	}
	c.numberInterfaces(frames)
	next = packets{Batch: frames.Batch(), frames: frames, ports: c.ports}
	if c.mark != nil {
		next.Marks, err = c.marked(frames)
	}
	if c.classes != nil && err == nil {
		next.Classes, err = c.classified(frames)
	}
	return next, more, err
}

// numberInterfaces gives each interface its number at its first packet.
func (c *captureReader) numberInterfaces(frames *capture.Frames) {
	for len(c.ports) < frames.Declared() {
		c.ports, c.numbered, c.unused = append(c.ports, packet.Port{}), append(c.numbered, false), c.unused+1
	}
	for i := 0; i < frames.Len() && c.unused > 0; i++ {
		if from := frames.From(i); !c.numbered[from] {
			c.ports[from] = packet.Port{Link: frames.Interface(i).LinkType, Number: c.interfaceNumber(frames.Interface(i))}
			c.numbered[from], c.unused = true, c.unused-1
		}
	}
}

func (c *captureCursor) classified(frames *capture.Frames) ([]uint8, error) {
	c.numbers = append(c.numbers[:0], make([]uint8, frames.Len())...)
	for i := range c.numbers {
		for k := 0; k < len(c.classes) && c.numbers[i] == 0; k++ {
			picked, err := frames.Match(c.classes[k], i)
			if err != nil {
				return nil, err
			}
			if picked {
				c.numbers[i] = uint8(k + 1)
			}
		}
	}
	return c.numbers, nil
}

func (c *captureCursor) marked(frames *capture.Frames) ([]bool, error) {
	c.marks = c.marks[:0]
	for i := range frames.Len() {
		picked, err := frames.Match(c.mark, i)
		if err != nil {
			return nil, err
		}
		c.marks = append(c.marks, picked)
	}
	return c.marks, nil
}

func (c *captureReader) findings() findings {
	found := findings{
		format: c.format, absolute: true, counts: c.reader.Counts(), comments: c.reader.Comments(),
		warnings: c.reader.Warnings(),
	}
	c.earliest = min(c.earliest, c.reader.Earliest())
	found.declared, found.used = c.reader.Interfaces()
	for _, i := range found.used {
		found.resolution = finer(found.resolution, i.Resolution)
	}
	if c.TimeColumn != "" || c.LengthColumn != "" || c.TimeUnit != "" || c.Gaps || c.Length != 0 {
		found.warnings = append(found.warnings, warn.New(warn.TextOptionIgnored{File: c.name}))
	}
	return found
}
