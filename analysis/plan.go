package analysis

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/traceq/traceq/trace"
)

// A plan is the stages of one result. Each runs at most once, so one stage may
// ask for another's value whether or not that section is wanted.
type plan struct {
	ctx   context.Context
	tasks []*task
}

// A task puts a wanted stage's value in the result.
type task struct {
	key      string
	run      func() error
	warnings []trace.Warning
	await    func() // returns when it may start; nil means at once
}

// add plans stage(in, opt), whose value goes to keep, and whose warnings go
// under the JSON key, if it is wanted. It returns a function that runs the
// stage, or waits for it.
func add[I, O, T any](
	p *plan, wanted bool, key string, keep func(T),
	stage func(context.Context, I, O) (T, []trace.Warning, error), in I, opt O,
) func() (T, error) {
	t := &task{key: key}
	get := sync.OnceValues(func() (value T, err error) {
		value, t.warnings, err = stage(p.ctx, in, opt)
		return value, err
	})
	t.run = func() error {
		value, err := get()
		keep(value)
		return err
	}
	if wanted {
		p.tasks = append(p.tasks, t)
	}
	return get
}

// after holds back the stages with these keys until one at the head of a long chain
// has ended. They then fill the cores beside the stages that follow it one by one.
func after[T any](p *plan, stage func() (T, error), keys ...string) {
	for _, t := range p.tasks {
		if slices.Contains(keys, t.key) {
			t.await = func() { _, _ = stage() } // its own task reports its error
		}
	}
}

func into[T any](field *T) func(T) { return func(value T) { *field = value } }

// fill runs the wanted stages side by side, and adds their warnings to r.
func (p *plan) fill(r *Result) (*Result, error) {
	errs := make([]error, len(p.tasks))
	var group sync.WaitGroup
	for i, t := range p.tasks {
		group.Go(func() {
			if t.await != nil {
				t.await()
			}
			errs[i] = t.run()
		})
	}
	group.Wait()
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	for _, t := range p.tasks {
		r.warn(t.key, t.warnings...)
	}
	return r, nil
}
