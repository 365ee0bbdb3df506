package replay_test

import (
	"cmp"
	"math"
	"slices"

	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// The naive simulator keeps every packet, in nanoseconds from the first, and
// finds what it needs by scanning. It shares no code with the package.

type naivePacket struct {
	arrival, start, end float64
	length              int64
	flow                uint32
	marked, lost        bool
}

type naiveLink struct {
	replay.Link
	waiting, sending []*naivePacket
	maxBacklog       int64

	tokens, tokensAt float64

	round    []uint32
	deficits map[uint32]int64
	granted  bool

	longest              int64
	firstAbove, dropNext float64
	count, lastCount     int
	dropping             bool
}

func (l *naiveLink) nanosPerByte() float64 {
	return 8e9 / float64(l.Rate) * float64(max(l.Servers, 1))
}

func naiveBytes(packets []*naivePacket) (bytes int64) {
	for _, p := range packets {
		bytes += p.length
	}
	return bytes
}

func (l *naiveLink) run(packets []*naivePacket) {
	l.tokens, l.deficits = float64(l.TokenBucketBytes)*l.nanosPerByte(), map[uint32]int64{}
	for _, p := range packets {
		l.finishUntil(p.arrival)
		backlog := naiveBytes(l.waiting) + naiveBytes(l.sending) + p.length
		p.lost = l.Buffer.Bytes > 0 && backlog > l.Buffer.Bytes ||
			l.Buffer.Seconds > 0 && float64(backlog)*8/float64(l.Rate) > l.Buffer.Seconds ||
			l.Buffer.Packets > 0 && len(l.waiting)+len(l.sending) >= l.Buffer.Packets ||
			l.TokenBucketBytes > 0 && p.length > l.TokenBucketBytes
		if p.lost {
			p.end = p.arrival
			continue
		}
		l.maxBacklog, l.longest = max(l.maxBacklog, backlog), max(l.longest, p.length)
		if l.waiting = append(l.waiting, p); !slices.Contains(l.round, p.flow) {
			l.round = append(l.round, p.flow)
		}
		if len(l.sending) < max(l.Servers, 1) {
			l.start(p.arrival)
		}
	}
	l.finishUntil(math.Inf(1))
}

func (l *naiveLink) finishUntil(t float64) {
	for len(l.sending) > 0 {
		slices.SortFunc(l.sending, func(a, b *naivePacket) int { return cmp.Compare(a.end, b.end) })
		now := l.sending[0].end
		if now > t {
			return
		}
		l.sending = l.sending[1:]
		l.start(now)
	}
}

func (l *naiveLink) start(now float64) {
	p := l.choose(now)
	if p == nil {
		return
	}
	service := float64(p.length) * l.nanosPerByte()
	p.start, p.end = now, now+service
	if l.TokenBucketBytes > 0 { // tokens are counted in nanoseconds, as Linux does
		l.tokens = min(l.tokens+now-l.tokensAt, float64(l.TokenBucketBytes)*l.nanosPerByte())
		p.start = now + max(service-l.tokens, 0)
		p.end, l.tokensAt, l.tokens = p.start, p.start, max(l.tokens-service, 0)
	}
	l.sending = append(l.sending, p)
}

func (l *naiveLink) take(i int) *naivePacket {
	if len(l.waiting) == 0 {
		return nil
	}
	p := l.waiting[i]
	l.waiting = slices.Delete(l.waiting, i, i+1)
	return p
}

func (l *naiveLink) choose(now float64) *naivePacket {
	switch l.Discipline {
	case replay.Priority:
		return l.take(max(slices.IndexFunc(l.waiting, func(p *naivePacket) bool { return p.marked }), 0))
	case replay.Fair:
		return l.chooseFairly()
	case replay.CoDel:
		return l.chooseByCoDel(now)
	}
	return l.take(0)
}

func (l *naiveLink) chooseFairly() *naivePacket {
	for len(l.round) > 0 {
		flow := l.round[0]
		ofFlow := func(p *naivePacket) bool { return p.flow == flow }
		if !l.granted {
			l.deficits[flow] += 1514
		}
		i := slices.IndexFunc(l.waiting, ofFlow)
		if l.granted = l.waiting[i].length <= l.deficits[flow]; !l.granted {
			l.round = append(l.round[1:], flow)
			continue
		}
		p := l.take(i)
		l.deficits[flow] -= p.length
		if !slices.ContainsFunc(l.waiting, ofFlow) {
			l.round, l.deficits[flow], l.granted = l.round[1:], 0, false
		}
		return p
	}
	return nil
}

func (l *naiveLink) chooseByCoDel(now float64) *naivePacket {
	target, interval := float64(l.CoDelTarget), float64(l.CoDelInterval)
	var p *naivePacket
	next := func() (droppable bool) {
		p = l.take(0)
		if p == nil || now-p.arrival < target || naiveBytes(l.waiting) <= l.longest {
			l.firstAbove = 0
			return false
		}
		l.firstAbove = cmp.Or(l.firstAbove, now+interval)
		return now >= l.firstAbove
	}
	droppable := next()
	if l.dropping {
		l.dropping = droppable
		for l.dropping && now >= l.dropNext {
			p.lost, p.end = true, now
			l.count++
			if l.dropping = next(); l.dropping {
				l.dropNext += interval / math.Sqrt(float64(l.count))
			}
		}
	} else if droppable {
		p.lost, p.end = true, now
		next()
		delta := l.count - l.lastCount
		if l.count = 1; delta > 1 && now-l.dropNext < 16*interval {
			l.count = delta
		}
		l.dropping, l.lastCount, l.dropNext = true, l.count, now+interval/math.Sqrt(float64(l.count))
	}
	return p
}

// naiveReplay returns every packet, with start set so that start − arrival is
// its whole wait, and the fullest buffer. A split needs flows from 1 up.
func naiveReplay(b trace.Batch, link replay.Link) (packets []*naivePacket, maxBacklog int64) {
	channels := make([][]*naivePacket, max(link.Split, 1))
	for i, t := range b.Times {
		p := &naivePacket{arrival: float64(t - b.Times[0]), length: int64(b.Lengths[i]), flow: 1}
		if b.Flows != nil {
			p.flow = b.Flows[i]
		}
		p.marked = b.Marks != nil && b.Marks[i]
		packets = append(packets, p)
		c := int(p.flow-1) % len(channels)
		channels[c] = append(channels[c], p)
	}
	link.Rate /= trace.BitRate(len(channels))
	for _, own := range channels {
		l := naiveLink{Link: link}
		l.run(own)
		maxBacklog = max(maxBacklog, l.maxBacklog)
	}
	for _, link.Rate = range link.Tandem {
		survivors := slices.DeleteFunc(slices.Clone(packets), func(p *naivePacket) bool { return p.lost })
		var onward []*naivePacket
		for _, p := range survivors {
			onward = append(onward, &naivePacket{arrival: p.end, length: p.length})
		}
		l := naiveLink{Link: link}
		l.run(onward)
		maxBacklog = max(maxBacklog, l.maxBacklog)
		for i, p := range survivors {
			p.start, p.end, p.lost = p.start+onward[i].start-onward[i].arrival, onward[i].end, onward[i].lost
		}
	}
	return packets, maxBacklog
}
