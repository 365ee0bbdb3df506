package replay

import (
	"context"
	"errors"

	"github.com/traceq/traceq/trace"
)

type simulation struct{}

func newSimulation(*trace.Store, Link) *simulation { return &simulation{} }
func (*simulation) run(context.Context) error {
	return errors.New("only one FIFO server, or a token bucket with a buffer, can be replayed")
}
func (*simulation) result() Result { return Result{} }
