// Package export writes a trace as lines of text that read back exactly.
package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/trace"
)

// maxBins keeps a mistaken bin width from filling the disk.
const maxBins = 1_000_000_000

// A Count is one column of counts per bin.
type Count string

// The counts.
const (
	Packets Count = "packets"
	Bytes   Count = "bytes"
)

// Options say what to write. The zero value gives "time length" lines.
type Options struct {
	Bin  time.Duration // if not 0, write "time packets bytes" per bin
	Only Count         // if not "", write just this count of each bin
	CSV  bool          // commas, under a header
}

// Write writes the store's packets or bins. A trace without lengths lacks
// that column.
func Write(ctx context.Context, w io.Writer, store *trace.Store, opt Options) error {
	hasLengths := store.Has(trace.Lengths)
	out := NewStream(ctx, w, hasLengths, store.Source().Resolution, opt)
	if opt.Bin != 0 {
		out.decimals = max(out.decimals, decimalsOf(opt.Bin))
		return (&binner{Stream: out, opt: opt, start: store.First(), hasLengths: hasLengths}).bins(store)
	}
	if !opt.CSV && store.Len() > 1 && wholeSeconds(ctx, store) {
		out.text = []byte("# " + opt.header(hasLengths, " "))
	}
	if err := store.Walk(ctx, trace.Lengths, out.Append); err != nil {
		return err
	}
	return out.Flush()
}

func (o Options) header(hasLengths bool, separator string) string {
	names := []string{"time_s", "length_bytes"}
	switch {
	case o.Only != "":
		return string(o.Only) + "\n"
	case o.Bin != 0:
		names = []string{"time_s", string(Packets), string(Bytes)}
	}
	if !hasLengths {
		names = names[:len(names)-1]
	}
	return strings.Join(names, separator) + "\n"
}

// wholeSeconds reports whether no time has a fraction, so that a reader could
// not tell their unit without a header, nor equal times from lengths.
func wholeSeconds(ctx context.Context, store *trace.Store) bool {
	return store.Walk(ctx, trace.Times, func(b trace.Batch) error {
		if slices.ContainsFunc(b.Times, func(t int64) bool { return t%1e9 != 0 }) {
			return errFraction
		}
		return nil
	}) == nil
}

var errFraction = errors.New("a time has a fraction")

// A binner writes every bin from the first packet's to the last one's, the
// empty ones too, so that the counts add up to the trace.
type binner struct {
	*Stream
	opt            Options
	start          int64
	packets, bytes uint64
	hasLengths     bool
}

func (b *binner) bins(store *trace.Store) error {
	width := int64(b.opt.Bin)
	if bins := (store.Last() - store.First()) / width; bins >= maxBins {
		return fmt.Errorf("bins of %v cut this trace into %s, above the limit of %s\n"+
			"(give a wider --bin, or a part of the trace with --from and --to)",
			b.opt.Bin, human.Count(uint64(bins)+1), human.Count(maxBins))
	}
	if b.opt.Only == Bytes && !b.hasLengths {
		return fmt.Errorf("the trace has no lengths, so it has no %s to count\n(give its packets one with --length)",
			Bytes)
	}
	err := store.Walk(b.ctx, trace.Lengths, func(batch trace.Batch) error {
		for i, t := range batch.Times {
			for ; t-b.start >= width; b.start += width {
				if err := b.endBin(); err != nil {
					return err
				}
			}
			if b.packets++; b.hasLengths {
				b.bytes += uint64(batch.Lengths[i])
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return cmp.Or(b.endBin(), b.Flush())
}

func (b *binner) endBin() error {
	switch b.opt.Only {
	case Packets:
		b.text = strconv.AppendUint(b.text, b.packets, 10)
	case Bytes:
		b.text = strconv.AppendUint(b.text, b.bytes, 10)
	default:
		b.text = human.AppendExactSeconds(b.text, b.start, b.decimals)
		if b.column(b.packets); b.hasLengths {
			b.column(b.bytes)
		}
	}
	b.packets, b.bytes = 0, 0
	return b.endLine()
}
