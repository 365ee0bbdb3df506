package match

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/read/capture"
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/measure/hop/internal/spool"
	"github.com/traceq/traceq/trace"
)

// A point is one of the two places of capture.
type point struct {
	source *source
	name   string // of its interface; "" for all

	sightings spool.Spool[sighting] // in time order
	survey

	details spool.Spool[detail] // read only if packets seem to have changed
	// A point that was derived from the details of another has an extent for each sighting.
	original *point
	extents  spool.Spool[extent]
}

// A survey is what reading a point found.
type survey struct {
	depth             int // the fewest bytes kept of an IP packet that was cut
	first, last, tick int64
	notIP, outOfOrder int
	ties              int  // packets stamped like the one before
	fragments6        bool // it has IPv6 fragments
	used              []capture.Interface
	comments          []string
	warnings          []trace.Warning
}

// read hashes as much of each packet as both captures keep of all. The start
// of each nearly always tells how much that is; if not, it reads again.
func (m *matching) read(ctx context.Context) error {
	depth := math.MaxInt
	for startOnly := true; ; startOnly = false {
		err := atBoth(func(side int) error { return m.points[side].read(ctx, m.Options, depth, startOnly) })
		if err != nil {
			return err
		}
		found := min(depth, m.points[0].depth, m.points[1].depth)
		if !startOnly && found == depth {
			return cmp.Or(m.points[0].check(), m.points[1].check())
		}
		depth = found
	}
}

// atBoth runs f for the two points at once. BEFORE's error is always the one shown.
func atBoth(f func(side int) error) error {
	var group sync.WaitGroup
	var errs [2]error
	for side := range errs {
		group.Go(func() { errs[side] = f(side) })
	}
	group.Wait()
	return cmp.Or(errs[:]...)
}

// read surveys the point, and hashes depth bytes of each packet.
func (p *point) read(ctx context.Context, opt Options, depth int, startOnly bool) error {
	p.sightings.Close()
	p.survey = survey{depth: math.MaxInt, first: math.MaxInt64, last: math.MinInt64}
	r := pointReader[sighting]{point: p, out: &p.sightings, startOnly: startOnly}
	return r.read(ctx, opt, func(s sighting, ip *packet.IP, captured int) {
		if s.notIP {
			p.notIP++
		} else {
			if captured < int(s.length) && (len(ip.Data) < ip.Length || ip.Length == 0) {
				p.depth = min(p.depth, len(ip.Data))
			}
			p.fragments6 = p.fragments6 || ip.Version == 6 && isFragment(ip)
			s.identify(ip, depth)
		}
		p.noteTime(s.time)
		r.recent = append(r.recent, s)
	})
}

func (s *survey) noteTime(time int64) {
	if s.first <= s.last {
		if time < s.last {
			s.outOfOrder++
		}
		if time == s.last {
			s.ties++
		}
		s.tick = divisor(s.tick, max(time-s.last, s.last-time))
	}
	s.first, s.last = min(s.first, time), max(s.last, time)
}

func (p *point) ipPackets() int { return p.sightings.Len() - p.notIP }

func (p *point) check() error {
	where := "it"
	if p.name != "" {
		where = "interface " + human.Printable(p.name)
	}
	switch {
	case p.sightings.Len() == 0:
		return p.source.fail("", "%s has no packets", where)
	case p.ipPackets() == 0:
		return p.source.fail("capture IP packets with a snap length of 96 or more",
			"%s has no packet with a whole IP header to match by, on %v", where, p.used[0].LinkType)
	case p.last-p.first < 0:
		return p.source.fail("", "%w", trace.ErrSpan)
	}
	return nil
}
