package ingest

import (
	"github.com/traceq/traceq/internal/capture"
	"github.com/traceq/traceq/internal/flowtable"
	"github.com/traceq/traceq/internal/input"
	"github.com/traceq/traceq/internal/packet"
	"github.com/traceq/traceq/trace"
)

type captureReader struct {
	*session
	name    string
	format  string
	reader  *capture.Reader
	numbers []uint32
	marks   []bool
}

func (s *session) newCaptureReader(in *input.Input, format capture.Format) fileReader {
	selection := capture.Selection{Interface: s.Interface, Window: s.window, Filter: s.filter}
	return &captureReader{session: s, name: in.Name, format: format.Name, reader: capture.NewReader(in, format, selection)}
}

func (c *captureReader) next() (trace.Batch, error) {
	frames, err := c.reader.Next()
	if err != nil {
		return trace.Batch{}, err
	}
	batch := frames.Batch()
	if c.Flows {
		batch.Flows = c.flowNumbers(frames)
	}
	if c.mark != nil {
		batch.Marks, err = c.marked(frames)
	}
	return batch, err
}

func (c *captureReader) flowNumbers(frames *capture.Frames) []uint32 {
	if c.flows == nil {
		c.flows = flowtable.New()
	}
	c.numbers = c.flows.AppendNumbers(c.numbers[:0], frames.Batch().Lengths, func(i int) (packet.LinkType, []byte) {
		return frames.Interface(i).LinkType, frames.Data(i)
	})
	return c.numbers
}

func (c *captureReader) marked(frames *capture.Frames) ([]bool, error) {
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
	found := findings{format: c.format, absolute: true, counts: c.reader.Counts(), comments: c.reader.Comments(), warnings: c.reader.Warnings()}
	found.declared, found.used = c.reader.Interfaces()
	for _, i := range found.used {
		found.resolution = finer(found.resolution, i.Resolution)
	}
	if c.TimeColumn != "" || c.LengthColumn != "" || c.TimeUnit != "" || c.Gaps || c.Length != 0 {
		found.warnings = append(found.warnings, trace.Warningf("option-ignored",
			"%s is a capture with its own times and lengths, so --time-column, --length-column, --time-unit, --gaps and --length do not apply to it", c.name))
	}
	return found
}
