package size

import (
	"context"
	"slices"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/size/internal/ceiling"
)

const (
	// leastHeldShare is the share of packets from which a ceiling counts that neither
	// the link's rate nor TCP confirms. A smaller one may be some sender's own pace.
	leastHeldShare = 0.1
	// shortestFullFrame is QUIC's least datagram. A transfer that fills a link sends no shorter ones.
	shortestFullFrame = 1200
	// longestAcknowledgement is Ethernet, a VLAN tag, IPv6, and TCP with timestamps and a SACK block.
	longestAcknowledgement = 14 + 4 + 40 + 20 + 12 + 12
)

// findSaturation looks for a ceiling, and holds it against the link's rate.
func (j *judge) findSaturation(ctx context.Context) error {
	j.SaturatedShare = 0
	target, link, overhead := j.P99DelaySeconds, float64(j.LinkRate), int(j.store.Overhead())
	c, err := ceiling.Find(ctx, j.store, target)
	if c == nil || err != nil {
		return err
	}
	shown := slices.ContainsFunc(j.seen, func(o observation) bool { return o.basis == Measured && o.p99 > target })
	// Acknowledgements keep the pace of the data that goes the other way. They are so
	// short that some way of counting their framing would match almost any rate.
	source := j.store.Source()
	acknowledges := source.Sides != nil && source.Selection.Direction != "" && c.MeanLength <= longestAcknowledgement
	if acknowledges && !shown && !ceiling.SameRate(c.With(overhead), link) {
		return nil
	}
	// Had a stretch's packets all come at once, this link would need its length × ceiling / link for them.
	rate := c.With(overhead)
	shares, err := c.Stretches().Longer(ctx, j.store, target, target*max(link/rate, 1))
	if err != nil {
		return err
	}
	long, tooLong := shares[0], shares[1]
	same := c.Matches(link, overhead)
	if same {
		j.SaturatedShare = long.Time
	}
	paced := !shown && !c.Mixed && long.Packets > 1-lateShare // one steady sender is all that there is
	unlikely := !shown && (!c.Spaced || long.Packets < leastHeldShare)
	if !same && (paced || unlikely) || tooLong.Packets < lateShare {
		return nil
	}
	if same {
		rate = link
	} else if link == 0 {
		j.SaturatedShare = long.Time
	}
	j.saturated, j.Ceiling = same, &Ceiling{Rate: rate, Share: long.Time}
	j.hidden = shown || c.Mixed || c.MeanLength >= shortestFullFrame // unlike a call, which keeps its own pace
	j.doubt(warn.New(warn.Saturated{Rate: rate, Share: long.Time, ThisLink: same}))
	return nil
}

// findUnsteadySaturation is for a full link whose time stamps jitter too much to
// show a ceiling. It takes longer stretches, which chance seldom makes.
func (j *judge) findUnsteadySaturation(ctx context.Context) error {
	const (
		full            = 0.96 // of the link's rate; Ethernet's framing takes most of the rest
		targets, frames = 10, 100
		slack           = 0.02 // of the stretch
	)
	s, link := j.store, float64(j.LinkRate)
	if j.Ceiling != nil {
		return nil
	}
	span := max(targets*j.P99DelaySeconds, frames*8*float64(s.Bytes())/float64(s.Len())/link)
	busy := ceiling.Stretches{Rate: full * link, Overhead: int(s.Overhead()), SlackSeconds: slack * span}
	shares, err := busy.Longer(ctx, s, span)
	if err != nil || shares[0].Packets < lateShare {
		return err
	}
	j.saturated, j.SaturatedShare, j.Ceiling = true, shares[0].Time, &Ceiling{Rate: link, Share: shares[0].Time}
	j.doubt(warn.New(warn.Saturated{Rate: link, Share: shares[0].Time, ThisLink: true}))
	return nil
}
