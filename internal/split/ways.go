package split

import (
	"context"
	"errors"

	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// CheckWay accepts "" and, on a link with two queues, [In] and [Out].
func CheckWay(way string, twoQueues bool) error {
	if way != "" && (!twoQueues || way != In && way != Out) {
		return errors.New("a direction is in or out, of a link with two queues\n(name our side with --local)")
	}
	return nil
}

// BytesEachWay returns the bytes in and out of a store that has directions.
func BytesEachWay(ctx context.Context, s *trace.Store) (in, out uint64, err error) {
	err = s.Walk(ctx, trace.Lengths|trace.Directions, func(b trace.Batch) error {
		in += column.SumWhere(b.Lengths, b.Inbound)
		return nil
	})
	return in, s.Bytes() - in, err
}
