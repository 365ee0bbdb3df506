package match

import (
	"cmp"
	"context"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/read/capture"
	"github.com/traceq/traceq/internal/read/filter"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/measure/hop/internal/spool"
)

// mostDisorder is how many places a packet may be out of time order.
const mostDisorder = 1 << 15

// A pointReader turns a point's frames, which are nearly in time order, into a spool of records in that order.
type pointReader[T interface{ when() int64 }] struct {
	*point
	out       *spool.Spool[T]
	startOnly bool // a few thousand packets will do
	recent    []T
	flushed   int64 // the latest time in the spool
}

// read shows each packet to add, which appends any record of it to recent.
// Of its frame, so many bytes were captured.
func (r *pointReader[T]) read(
	ctx context.Context, opt Options, add func(s sighting, ip *packet.IP, captured int),
) error {
	by, err := filter.Parse(opt.Filter)
	if err != nil {
		return err
	}
	decoder := packet.Decoder{Tunnels: opt.Tunnels}
	var ip packet.IP // one for all packets, since add puts it on the heap
	var isIP bool
	reader, warnings, err := r.source.read(ctx, r.name, func(frames *capture.Frames) (more bool, err error) {
		batch := frames.Batch()
		for i, time := range batch.Times {
			frame, selected := frames.Data(i), true
			if opt.Filter != "" {
				if selected, err = frames.Match(by, i); err != nil {
					return false, err
				}
			}
			ip, isIP = decoder.IP(frames.Interface(i).LinkType, frame)
			add(sighting{time: time, length: batch.Lengths[i], selected: selected, notIP: !isIP}, &ip, len(frame))
		}
		if len(r.recent) >= 2*mostDisorder {
			err = r.flush(mostDisorder)
		}
		return !r.startOnly || len(r.recent) < mostDisorder/8, err
	})
	if err != nil {
		return err
	}
	var declared []capture.Interface
	if declared, r.used = reader.Interfaces(); r.name != "" &&
		!slices.ContainsFunc(declared, func(i capture.Interface) bool { return i.Is(r.name) }) {
		return r.source.fail("it has "+listInterfaces(declared), "there is no interface %q", r.name)
	}
	r.comments, r.warnings = reader.Comments(), append(warnings, by.Warnings()...)
	return r.flush(0)
}

// flush moves all but the latest few records to the spool.
func (r *pointReader[T]) flush(keep int) error {
	if r.outOfOrder > 0 {
		slices.SortStableFunc(r.recent, func(a, b T) int { return cmp.Compare(a.when(), b.when()) })
	}
	done := r.recent[:len(r.recent)-keep]
	if len(done) == 0 {
		return nil
	}
	if r.out.Len() > 0 && done[0].when() < r.flushed {
		return r.source.fail("sort it first, with Wireshark's reordercap",
			"a packet is more than %s places out of time order", human.Count(mostDisorder))
	}
	for _, record := range done {
		r.out.Add(record)
	}
	r.flushed = done[len(done)-1].when()
	r.recent = r.recent[:copy(r.recent, r.recent[len(done):])]
	return nil
}
