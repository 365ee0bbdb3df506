package size

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

// Settings say what [Find] must achieve. With [Options].LinkRate it finds
// a buffer. Without, it finds a link rate, and a buffer too if there is a loss
// target and no Buffer. The capture's own interface speed plays no part.
type Settings struct {
	Targets []replay.Target // all of which must be met
	Buffer  replay.Buffer   // of the link whose rate is sought
	Growth  float64         // also size for this many times the load; 0 means not

	// Queue gives the link's discipline, shaper or policer. Its Rate and Buffer play no part.
	Queue      replay.Link
	Transfers  TransferTargets   // these too must be met; they need senders that react
	Senders    predict.Senders   // "" means fixed ones, unless there are targets for transfers
	Congestion replay.Congestion // of senders that react; "" means Cubic
	Direction  string            // "in" or "out" sizes only that link for them, and the other has no limit
}

// Options steer [Find].
type Options struct {
	Settings               // what the user chose
	LinkRate trace.BitRate // of the link whose buffer is sought; 0 to seek the rate
	Figures  bool          // also compute the points that only figures need
	Pooled   bool          // the packets are those of several queues, which are sized apart too
}

// mostGrowth keeps a hundredth of the trace's duration when it is folded.
const mostGrowth = 100

// Reacts reports whether TCP senders are to react to the link.
func (o Settings) Reacts() bool { return o.Senders == predict.TCPSenders || o.Transfers.any() }

// simulates reports whether the fast replay of one FIFO link will not do.
func (o Settings) simulates(s *trace.Store) bool {
	return !o.plain() || replay.ClassNames(s) != nil && o.Growth == 0
}

func (o Settings) plain() bool {
	q := o.Queue
	return !o.Reacts() && cmp.Or(q.Discipline, replay.FIFO) == replay.FIFO && q.TokenBucketBytes+q.PoliceBytes == 0
}

// dropsUnasked reports whether the link loses packets with no limit on its buffer.
func (o Settings) dropsUnasked() bool {
	return o.Queue.PoliceBytes > 0 || o.Queue.Discipline == replay.CoDel || o.Queue.Discipline == replay.FQCoDel
}

// link returns the link at the given rate, or at 0 if that is sought.
func (o Settings) link(rate trace.BitRate) replay.Link {
	link := o.Queue
	if link.Rate, link.Buffer = rate, o.Buffer; o.Reacts() && rate == 0 && !o.dropsUnasked() {
		link.Buffer = cmp.Or(o.Buffer, usualBuffer)
	}
	return link
}

// Validate reports a question that has no answer on any trace, given the
// link rate, or 0 for none.
func (o Settings) Validate(linkRate trace.BitRate) error {
	for _, target := range o.Targets {
		if err := target.Validate(); err != nil {
			return err
		}
	}
	link := o.link(linkRate)
	lossless := link.Buffer.Unlimited() && !o.dropsUnasked()
	switch {
	case len(o.Targets) == 0 && !o.Transfers.any():
		return errors.New("sizing needs a target: give --p99-delay, --mean-delay, --percentile-delay, --max-delay, " +
			"--loss, --slowdown or --p95-transfer")
	case linkRate != 0 && !o.Buffer.Unlimited():
		return errors.New("with both --link-rate and --buffer nothing is left to size: drop one, or use traceq replay")
	case linkRate != 0 && link.PoliceBytes > 0:
		return errors.New("a policer has no buffer to size: drop --link-rate to find its rate")
	case linkRate == 0 && lossless && !slices.ContainsFunc(o.Targets, isDelayTarget):
		return errors.New("loss depends on the link and on its buffer: give --buffer to get a link rate, or " +
			"--link-rate to get a buffer")
	case link.PoliceBytes > 0 && !o.Transfers.any() && !slices.ContainsFunc(o.Targets, isLossTarget):
		return errors.New("a policer delays nothing: size it for --loss, --slowdown or --p95-transfer")
	case o.Growth != 0 && !(o.Growth >= 1 && o.Growth <= mostGrowth):
		return fmt.Errorf("--growth is a factor from 1 to %d, such as 2 for twice the load, not %g", mostGrowth,
			o.Growth)
	case o.Growth != 0 && !o.plain():
		return errors.New("--growth sizes a FIFO link with no bucket, for packets that keep their times")
	case link.Servers > 1 || link.Split > 1 || len(link.Tandem) > 0:
		return errors.New("sizing is for one link: not for servers, split channels or links in tandem")
	}
	link.Rate = cmp.Or(link.Rate, 1)
	return cmp.Or(link.Validate(), o.validateSenders())
}

func (o Settings) validateSenders() error {
	switch t := o.Transfers; {
	case t.Slowdown != 0 && !(t.Slowdown > 1 && !math.IsInf(t.Slowdown, 0)):
		return fmt.Errorf("--slowdown is a factor above 1, such as 1.25, since every link takes time; not %g",
			t.Slowdown)
	case !(t.P95Seconds >= 0) || math.IsInf(t.P95Seconds, 0):
		return errors.New("--p95-transfer must be finite and above zero")
	case t.any() && o.Senders == predict.FixedSenders:
		return errors.New("only senders that react have transfer times: drop --senders fixed")
	case o.Congestion != "" && !o.Reacts():
		return errors.New("--congestion needs --senders tcp")
	}
	return replay.Duplex{Congestion: o.Congestion}.Validate()
}

func isDelayTarget(t replay.Target) bool { return t.Kind != replay.LossTarget }

func isLossTarget(t replay.Target) bool { return t.Kind == replay.LossTarget }
