package match

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/traceq/traceq/internal/read/capture"
	"github.com/traceq/traceq/internal/read/input"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/internal/write/tempfile"
	"github.com/traceq/traceq/trace"
)

// A source is a capture that can be read more than once. A pipe is copied to
// a temporary file for that.
type source struct {
	path     string
	file     trace.File
	format   capture.Format
	copied   *tempfile.File[byte] // nil unless it is a pipe
	size     int64                // of the copy
	warnings []trace.Warning
}

func newSource(ctx context.Context, path string, opt Options) (*source, error) {
	in, err := input.Open(ctx, path, input.Options{Stdin: opt.Stdin})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	format, isCapture, err := capture.Identify(in, "")
	if err != nil {
		return nil, err
	}
	if !isCapture {
		return nil, &trace.InputError{File: in.Name,
			Err: errors.New("this is not a capture, so it has no packet headers to match by"),
			Hint: "give a pcap, pcapng, ERF or snoop file; traceq replay simulates the delay of a trace without " +
				"headers"}
	}
	s := &source{path: path, format: format}
	if info, err := os.Stat(path); path == "-" || err != nil || !info.Mode().IsRegular() {
		if err := s.copyPipe(in, opt.TempDir); err != nil {
			s.close()
			return nil, err
		}
	}
	s.file = in.File()
	return s, nil
}

func (s *source) copyPipe(in *input.Input, dir string) (err error) {
	s.copied = &tempfile.File[byte]{Dir: dir}
	if s.size, err = io.Copy(io.NewOffsetWriter(s.copied, 0), in); s.copied.WriteError() != nil {
		return s.copied.WriteError()
	}
	if s.warnings = in.Warnings(); err != nil && in.Cut() {
		s.warnings = append(s.warnings, warn.New(warn.CutCapture{File: in.Name, Offset: s.size,
			Compression: in.Compression}))
		return nil
	}
	return err
}

func (s *source) close() {
	if s.copied != nil {
		_ = s.copied.Close() // nothing in it is wanted
	}
}

// read shows visit the packets of one interface, or of all, until it returns
// false. The reader that it returns is closed, and knows what was found.
func (s *source) read(
	ctx context.Context, name string, visit func(*capture.Frames) (more bool, err error),
) (*capture.Reader, []trace.Warning, error) {
	path, opt := s.path, input.Options{}
	if s.copied != nil {
		path, opt.Stdin = "-", io.NewSectionReader(s.copied, 0, s.size)
	}
	in, err := input.Open(ctx, path, opt)
	if err != nil {
		return nil, nil, err
	}
	defer in.Close()
	in.Name = s.file.Name
	reader := capture.NewReader(in, s.format, capture.Selection{Interface: name})
	for more := true; more && err == nil; {
		var frames *capture.Frames
		if frames, err = reader.Next(); err == nil {
			more, err = visit(frames)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return reader, append(append(reader.Warnings(), in.Warnings()...), s.warnings...), err
}

// twoInterfaces completes the choice of both capture points within one file.
func (s *source) twoInterfaces(ctx context.Context, names [2]string) ([2]string, error) {
	reader, _, err := s.read(ctx, "", func(*capture.Frames) (bool, error) { return true, nil })
	if err != nil {
		return names, err
	}
	declared, used := reader.Interfaces()
	var free []string
	for _, i := range used {
		isBefore, isAfter := names[0] != "" && i.Is(names[0]), names[1] != "" && i.Is(names[1])
		switch {
		case isBefore && isAfter:
			return names, s.fail("", "BEFORE and AFTER are both interface %v", i)
		case !isBefore && !isAfter:
			free = append(free, fmt.Sprint(i.Index))
		}
	}
	if len(used) < 2 {
		return names, s.fail("name two files, BEFORE and AFTER, or one pcapng with two interfaces",
			"a delay needs two capture points, and this file has packets from %s",
			[]string{"none", "only one"}[len(used)])
	}
	for side := range names {
		if names[side] != "" {
			continue
		}
		if len(used) > 2 {
			return names, s.fail("choose two with --before-interface and --after-interface", "it has the interfaces %s",
				listInterfaces(declared))
		}
		if len(free) == 0 {
			return names, s.fail("choose by number; it has "+listInterfaces(declared), "both interfaces are called %q",
				names[1-side])
		}
		names[side], free = free[0], free[1:]
	}
	return names, nil
}

func (s *source) fail(hint, format string, args ...any) error {
	return &trace.InputError{File: s.file.Name, Err: fmt.Errorf(format, args...), Hint: hint}
}

func listInterfaces(interfaces []capture.Interface) string {
	const most = 12
	var words []string
	for _, i := range interfaces[:min(len(interfaces), most)] {
		words = append(words, i.String())
	}
	if len(interfaces) > most {
		words = append(words, "…")
	}
	return strings.Join(words, ", ")
}
