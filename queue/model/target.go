package model

import (
	"cmp"
	"errors"
	"fmt"
	"sort"
)

// A Target holds upper limits that a queue must keep. Zero means no limit.
type Target struct {
	PBlock     float64 `json:"p_block,omitzero"`      // the highest share turned away
	PWait      float64 `json:"p_wait,omitzero"`       // the highest share that waits
	MeanWaitS  float64 `json:"mean_wait_s,omitzero"`  // the highest W
	MeanDelayS float64 `json:"mean_delay_s,omitzero"` // the highest T
	P99DelayS  float64 `json:"p99_delay_s,omitzero"`  // for M/M/c only
}

// ErrUnreachable says that no size within the range searched meets a target.
var ErrUnreachable = errors.New("the target cannot be met")

// Smallest answers inverse questions, such as the trunks for a blocking
// target, the servers for a waiting target or the capacity for a loss target.
// It returns the least size in from … to at which the queue that solve returns
// is stable and keeps every limit. A larger size must never do worse.
func (t Target) Smallest(from, to int, solve func(size int) (SteadyState, error)) (int, error) {
	err := cmp.Or(checkShare("loss target", t.PBlock), checkShare("waiting target", t.PWait),
		checkNotNegative("wait target", t.MeanWaitS), checkNotNegative("delay target", t.MeanDelayS),
		checkNotNegative("delay target", t.P99DelayS))
	if err != nil {
		return 0, err
	}
	met := func(size int) bool {
		q, failure := solve(size)
		err = cmp.Or(err, failure)
		return err != nil || t.metBy(q)
	}
	if from > to || !met(to) {
		return 0, fmt.Errorf("%w by any size up to %d", ErrUnreachable, to)
	}
	size := from + sort.Search(to-from, func(i int) bool { return met(from + i) })
	return size, err
}

func (t Target) metBy(q SteadyState) bool {
	keeps := func(value, limit float64) bool { return limit == 0 || within(value, limit) }
	return q.Stable && keeps(q.PBlock, t.PBlock) && keeps(q.PWait, t.PWait) &&
		keeps(q.MeanWaitS, t.MeanWaitS) && keeps(q.MeanDelayS, t.MeanDelayS) &&
		keeps(q.DelayQuantile(0.99), t.P99DelayS)
}

// within lets a value that equals its limit on paper, such as 0.1³ and 0.001,
// pass whichever way it was rounded.
func within(value, limit float64) bool { return value <= limit*(1+saturationSlack) }
