package ingest

import (
	"github.com/traceq/traceq/internal/capture"
	"github.com/traceq/traceq/internal/input"
	"github.com/traceq/traceq/trace"
)

type captureReader struct {
	*session
	name   string
	format string
	reader *capture.Reader
}

func (s *session) newCaptureReader(in *input.Input, format capture.Format) (fileReader, error) {
	selection := capture.Selection{Interface: s.Interface, Window: s.window}
	return &captureReader{session: s, name: in.Name, format: format.Name, reader: capture.NewReader(in, format, selection)}, nil
}

func (c *captureReader) next() (trace.Batch, error) {
	frames, err := c.reader.Next()
	if err != nil {
		return trace.Batch{}, err
	}
	return frames.Batch(), nil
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
