package replay

import (
	"context"
	"math"
	"slices"

	"github.com/traceq/traceq/trace"
)

// A dropTail is one FIFO server or token bucket with a buffer, by Lindley's
// recursion. A bucket of B delays a packet by max(work − B, 0), where work is
// what a plain link of the same rate would have left to send.
//
// The buffer holds whole packets, so its content is the unsent work rounded
// up to the start of a packet. That is looked up only when the rounding could
// decide a drop or set a record.
type dropTail struct {
	rate, bucket float64
	limitBytes   uint64
	limitPackets int
	maxLength    uint64 // longer packets can never pass

	previous int64
	work     float64
	bytes    uint64   // admitted so far
	starts   []uint64 // bytes admitted before each recent packet
	head     int      // no packet before starts[head] is still here
	longest  uint64

	maxBacklog uint64
	oversize   int

	// The packets that were admitted from the last block:
	admitted int
	wait     float64
	delays   [blockPackets]float64
	places   [blockPackets]uint16
}

func newDropTail(s *trace.Store, link Link) *dropTail {
	q := &dropTail{rate: float64(link.Rate), bucket: nanobits(uint64(link.TokenBucketBytes)), previous: s.First()}
	q.limitBytes, q.limitPackets = link.Buffer.limits(q.rate)
	q.maxLength = min(link.longestPacket(), q.limitBytes)
	return q
}

// positive returns max(x, 0) without a branch.
func positive(x float64) float64 {
	bits := int64(math.Float64bits(x))
	return math.Float64frombits(uint64(bits &^ (bits >> 63)))
}

// offer passes one block through the queue.
func (q *dropTail) offer(b trace.Batch) {
	q.forget()
	q.longest = max(q.longest, min(uint64(slices.Max(b.Lengths)), q.maxLength))
	q.starts = slices.Grow(q.starts, blockPackets)
	q.admitted, q.wait = 0, 0
	for i := q.admitPlain(b, 0); i < b.Len(); i = q.admitPlain(b, i+1) {
		q.decide(b, i)
	}
	if q.bucket > 0 {
		q.wait = 0
		for i, work := range q.delays[:q.admitted] {
			q.delays[i] = positive(work - q.bucket)
			q.wait += q.delays[i]
		}
	}
}

// admitPlain handles packets from the given one on, for as long as they surely
// fit and set no record, and returns the first that needs a closer look.
func (q *dropTail) admitPlain(b trace.Batch, from int) int {
	safe := nanobits(q.maxBacklog) - nanobits(q.longest) + q.bucket
	safeLength := min(q.maxBacklog, q.maxLength)
	times, lengths := b.Times, b.Lengths[:len(b.Times)]
	starts, n := q.starts, q.admitted
	previous, work, bytes, waits := q.previous, q.work, q.bytes, q.wait
	i := from
	for ; i < len(times); i++ {
		length := uint64(lengths[i])
		wait := positive(work - float64(float64(times[i]-previous)*q.rate))
		delay := wait + nanobits(length)
		if (delay > safe && wait > 0) || length > safeLength {
			break
		}
		if back := len(starts) - q.limitPackets; back >= 0 && wait-q.bucket > nanobits(bytes-startAfter(starts, back, bytes)) {
			break
		}
		starts = starts[:len(starts)+1]
		starts[len(starts)-1] = bytes
		q.delays[n%blockPackets], q.places[n%blockPackets] = delay, uint16(i)
		previous, work, bytes, waits, n = times[i], delay, bytes+length, waits+wait, n+1
	}
	q.starts, q.admitted = starts, n
	q.previous, q.work, q.bytes, q.wait = previous, work, bytes, waits
	return i
}

// startAfter returns the bytes admitted up to the end of packet i.
func startAfter(starts []uint64, i int, bytes uint64) uint64 {
	if i+1 < len(starts) {
		return starts[i+1]
	}
	return bytes
}

// decide admits or drops packet i from the exact content of the buffer.
func (q *dropTail) decide(b trace.Batch, i int) {
	length := uint64(b.Lengths[i])
	q.work = positive(q.work - float64(float64(b.Times[i]-q.previous)*q.rate))
	q.previous = b.Times[i]
	backlog := q.release() + length
	if length > q.maxLength {
		q.oversize++
		return
	}
	if backlog > q.limitBytes || len(q.starts)-q.head >= q.limitPackets {
		return
	}
	q.maxBacklog = max(q.maxBacklog, backlog)
	q.starts = append(q.starts, q.bytes)
	q.bytes += length
	q.wait += q.work
	q.work += nanobits(length)
	q.delays[q.admitted], q.places[q.admitted] = q.work, uint16(i)
	q.admitted++
}

// release moves the head past the packets that have left, and returns the
// bytes of the rest. A packet has left when those behind it account for all
// the unsent work.
func (q *dropTail) release() uint64 {
	unsent := q.work - q.bucket
	if unsent <= 0 {
		q.head = len(q.starts)
		return 0
	}
	head, starts := q.head, q.starts
	for stride := 64; stride > 0; stride /= 8 {
		for head+stride < len(starts) && nanobits(q.bytes-starts[head+stride]) >= unsent {
			head += stride
		}
	}
	if q.head = head; head == len(starts) {
		return 0
	}
	return q.bytes - starts[head]
}

// forget frees the memory of packets that have left.
func (q *dropTail) forget() {
	if q.limitBytes == noLimit && q.limitPackets == math.MaxInt {
		// Nothing is dropped for want of room, so no packet need be recalled.
		q.starts, q.head, q.maxBacklog = q.starts[:0], 0, noLimit
		return
	}
	if q.release(); q.head >= len(q.starts)/2 {
		q.starts, q.head = q.starts[:copy(q.starts, q.starts[q.head:])], 0
	}
}

func runDropTail(ctx context.Context, s *trace.Store, link Link) (Result, error) {
	q, t := newDropTail(s, link), new(tally)
	w := worst{delay: -1}
	err := walkBlocks(ctx, s, trace.Lengths, func(b trace.Batch, segment int) error {
		q.offer(b)
		delays := q.delays[:q.admitted]
		sum, largest := t.delays.AddAll(delays)
		if largest > w.delay && q.admitted > 0 {
			w = worst{largest, b.Times[q.places[slices.Index(delays, largest)]] - s.First()}
		}
		t.wait += q.wait
		t.delay[segment] += sum
		t.delivered[segment] += float64(q.admitted)
		t.lost[segment] += float64(b.Len() - q.admitted)
		return nil
	})
	if err != nil {
		return Result{}, err
	}
	perSecond := q.rate * nanosPerSecond
	r := newResult(s, link, t.outcome(perSecond), w, positive(q.work-q.bucket)/perSecond)
	r.MaxBacklogBytes = int64(q.maxBacklog)
	r.Warnings = append(doubts(link, r, r.Utilization), oversizeWarning(link, q.oversize)...)
	return r, nil
}
