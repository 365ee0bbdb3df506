package size

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/replay"
)

// TransferTargets limit the times of the transfers whose data cross a link. Zero sets no limit.
type TransferTargets struct {
	Slowdown   float64 `json:"slowdown,omitzero"` // the mean time over that on a link with no limit
	P95Seconds float64 `json:"p95_s,omitzero"`    // the time that 95% must keep within
}

// Words returns each target for people, such as "p95 transfer ≤ 500 ms".
func (t TransferTargets) Words() (words []string) {
	if t.Slowdown > 0 {
		words = append(words, fmt.Sprintf("slowdown ≤ %g", t.Slowdown))
	}
	if t.P95Seconds > 0 {
		words = append(words, "p95 transfer ≤ "+human.Seconds(t.P95Seconds))
	}
	return words
}

func (t TransferTargets) any() bool { return t != TransferTargets{} }

func (t TransferTargets) metBy(met replay.Transfers) bool {
	return met.Count == 0 ||
		met.Slowdown <= cmp.Or(t.Slowdown, math.Inf(1)) && met.P95Seconds <= cmp.Or(t.P95Seconds, math.Inf(1))
}

// returnShare is how much of the room between the best case and a target may go to the
// link that carries only the requests and acknowledgements. It is the cheaper link.
const returnShare = 0.05

// forReturnPath returns the targets that leave the data's own link most of the room above best.
func (t TransferTargets) forReturnPath(best replay.Transfers) TransferTargets {
	tighten := func(limit, best float64) float64 {
		if limit == 0 {
			return 0
		}
		return best + returnShare*max(limit-best, 0)
	}
	return TransferTargets{tighten(t.Slowdown, best.Slowdown), tighten(t.P95Seconds, best.P95Seconds)}
}

// A goal is what one direction must meet.
type goal struct {
	packets    []replay.Target
	byClass    bool // those are for each named class, and not for all packets
	transfers  TransferTargets
	returnPath bool            // it is sized for the other direction's transfers too
	returning  TransferTargets // the targets for those, while it is
}

// outcomes returns those that the packet targets are about.
func (g goal) outcomes(r replay.Result) (about []replay.Class) {
	about = []replay.Class{{Outcome: r.Outcome}}
	if g.byClass {
		about = slices.Clone(r.Classes[:max(len(r.Classes)-1, 0)]) // the last are the rest
	}
	return slices.DeleteFunc(about, func(c replay.Class) bool { return c.DeliveredPackets+c.LostPackets == 0 })
}

// worst returns the highest value of what a target limits, or NaN without a delivered packet.
func (g goal) worst(t replay.Target, r replay.Result) float64 {
	most := math.NaN()
	for i, c := range g.outcomes(r) {
		if value := t.Of(c.Outcome); i == 0 || value > most {
			most = value
		}
	}
	return most
}

func (g goal) missed(r replay.Result) []replay.Target {
	outcomes := g.outcomes(r)
	return slices.DeleteFunc(slices.Clone(g.packets), func(t replay.Target) bool {
		return !slices.ContainsFunc(outcomes, func(c replay.Class) bool { return !t.MetBy(c.Outcome) })
	})
}

func (g goal) metBy(t trial, way int) bool {
	own := t.ways[way]
	// One acknowledgement stands for those before it, so a link could pass by dropping most.
	thinned := g.returnPath && own.Transfers.Count == 0 && own.LossRatio > mostLoss
	return t.ended && !thinned && len(g.missed(own.Result)) == 0 && g.transfers.metBy(own.Transfers) &&
		g.returning.metBy(t.ways[1-way].Transfers)
}

// asks reports whether the goal sets any limit on what was met.
func (g goal) asks(t trial, way int) bool {
	return len(g.packets) > 0 && len(g.outcomes(t.ways[way].Result)) > 0 ||
		g.transfers.any() && t.ways[way].Transfers.Count > 0 || g.returning.any()
}
