package size

import (
	"cmp"
	"context"
	"math"

	"github.com/traceq/traceq/trace"
)

// AdviseCounts judges a link by totals per interval, and advises none. They hide
// bursts, so the verdict is never Enough. It is TooSlow if over 1% of the bytes are
// late or lost however they are spaced: those beyond what the link can send in
// their interval and the target. Only LinkRate and P99DelaySeconds apply.
func AdviseCounts(_ context.Context, c *trace.Counts, opt JudgeOptions) (*Advice, []trace.Warning, error) {
	a := noAdvice(opt.P99DelaySeconds)
	a.Judged.LinkRate = cmp.Or(float64(opt.LinkRate), math.NaN())
	inTime := a.Judged.LinkRate / 8 * (c.Interval.Seconds() + a.TargetSeconds)
	var late, all float64
	for _, bytes := range c.Bytes {
		if !math.IsNaN(bytes) {
			late, all = late+max(bytes-inTime, 0), all+bytes
		}
	}
	if late > lateShare*all {
		a.Verdict = TooSlow
	}
	return a, nil, nil
}
