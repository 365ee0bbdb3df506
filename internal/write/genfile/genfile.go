// Package genfile writes synthetic traffic as text or as a capture.
package genfile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/traceq/traceq/internal/write/export"
	"github.com/traceq/traceq/synth"
	"github.com/traceq/traceq/trace"
)

// A Format is a kind of file.
type Format string

// The formats.
const (
	Text   Format = "text"
	CSV    Format = "csv"
	Pcap   Format = "pcap"
	Pcapng Format = "pcapng"
)

// IsCapture reports whether the format holds frames.
func (f Format) IsCapture() bool { return f == Pcap || f == Pcapng }

// ParseFormat reads a format's name.
func ParseFormat(name string) (Format, error) {
	if f := Format(strings.ToLower(name)); f == Text || f == CSV || f.IsCapture() {
		return f, nil
	}
	return "", fmt.Errorf("%q is not text, csv, pcap or pcapng", name)
}

// Options say how to write.
type Options struct {
	Format     Format
	Gzip       bool
	SnapLength uint32 // 0 means DefaultSnapLength
}

// ForName fills in what a file's ending says and the options do not. An
// ending that promises what is not written is an error.
func (o Options) ForName(path string) (Options, error) {
	name, gzipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	ending, implied := filepath.Ext(name), Text
	switch ending {
	case ".csv", ".pcap", ".pcapng":
		implied = Format(ending[1:])
	case ".cap", ".dmp":
		implied = Pcap
	}
	foreign := []string{".erf", ".snoop", ".json", ".zst", ".xz", ".bz2", ".lz4", ".z", ".zip", ".gz"}
	if o.Format == "" && slices.Contains(foreign, ending) {
		return o, fmt.Errorf("gen does not write %s; end the name in .txt, .csv, .pcap or .pcapng, "+
			"with .gz to compress it", ending)
	}
	o.Format, o.Gzip = cmp.Or(o.Format, implied), gzipped
	return o, nil
}

// Written says what a file holds.
type Written struct {
	Packets int
	Seconds float64 // from the first packet to the last
}

type packetWriter interface {
	Append(trace.Batch) error
	Flush() error
}

// Write streams the traffic to w. A capture needs traffic with lengths.
func Write(ctx context.Context, w io.Writer, traffic synth.Traffic, opt Options) (written Written, err error) {
	err = packed(w, opt.Gzip, func(w io.Writer) error {
		var out packetWriter = export.NewStream(ctx, w, traffic.Columns()&trace.Lengths != 0, traffic.Tick,
			export.Options{CSV: opt.Format == CSV})
		if opt.Format.IsCapture() {
			out = newCapture(w, traffic, opt)
		}
		var first int64
		err := traffic.Walk(ctx, func(b trace.Batch) error {
			if written.Packets == 0 {
				first = b.Times[0]
			}
			written = Written{written.Packets + b.Len(), float64(b.Times[b.Len()-1]-first) / 1e9}
			return out.Append(b)
		})
		if err != nil {
			return err
		}
		return out.Flush()
	})
	return written, err
}

// WriteSeries writes one value a line, with every digit.
func WriteSeries(ctx context.Context, w io.Writer, noise synth.Noise, opt Options) error {
	return packed(w, opt.Gzip, func(w io.Writer) error {
		var text []byte
		if opt.Format == CSV {
			text = []byte("value\n")
		}
		return noise.Walk(ctx, func(part []float64) error {
			for _, x := range part {
				text = append(strconv.AppendFloat(text, x, 'f', -1, 64), '\n')
			}
			_, err := w.Write(text)
			text = text[:0]
			return err
		})
	})
}

func packed(w io.Writer, gzipped bool, write func(io.Writer) error) error {
	if !gzipped {
		return write(w)
	}
	packer, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
	if err == nil {
		err = write(packer)
	}
	if err != nil {
		return err // with no trailer, so that a pipe's reader sees that it is cut
	}
	return packer.Close()
}
