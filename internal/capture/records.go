package capture

import (
	"context"
	"errors"
	"slices"

	"github.com/traceq/traceq/internal/input"
	"github.com/traceq/traceq/trace"
)

// A Record is one packet with its captured bytes.
type Record struct {
	Time      int64  // nanoseconds since the epoch
	Length    uint32 // bytes on the wire
	Interface *Interface
	Data      []byte // from the link header on; valid until the next Read
}

// Records reads a capture packet by packet, in the file's order, for work
// that needs more of a packet than a store keeps.
type Records struct {
	*Reader
	next int
}

// OpenRecords opens a capture, plain or compressed, or standard input for "-".
func OpenRecords(ctx context.Context, path string, opt input.Options, selection Selection) (*Records, error) {
	in, err := input.Open(ctx, path, opt)
	if err != nil {
		return nil, err
	}
	format, ok, err := Identify(in, "")
	if err == nil && !ok {
		err = &trace.InputError{File: in.Name, Err: errors.New("this is not a capture, so it has no packet contents"),
			Hint: "give a pcap, pcapng, ERF or snoop file"}
	}
	if err != nil {
		in.Close()
		return nil, err
	}
	return &Records{Reader: NewReader(in, format, selection)}, nil
}

// Read returns the next selected packet, or io.EOF.
func (r *Records) Read() (Record, error) {
	f := &r.frames
	if r.next >= f.n || r.err != nil {
		if _, err := r.Next(); err != nil {
			return Record{}, err
		}
		r.next = 0
	}
	i := r.next
	r.next++
	return Record{Time: f.times[i], Length: f.lengths[i], Interface: f.Interface(i), Data: f.Data(i)}, nil
}

// File returns the input's name and size.
func (r *Records) File() trace.File { return r.in.File() }

// Format returns the name of the capture's format.
func (r *Records) Format() string { return r.format.Name }

// Warnings returns the doubts about the capture and its compression.
func (r *Records) Warnings() []trace.Warning {
	return slices.Concat(r.Reader.Warnings(), r.in.Warnings())
}

// Close releases the file.
func (r *Records) Close() { r.in.Close() }
