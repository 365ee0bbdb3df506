// Package parallel runs numbered jobs side by side.
package parallel

import (
	"cmp"

	"golang.org/x/sync/errgroup"
)

// Each runs so many jobs at a time, and returns the first error by number, whichever came first.
func Each(jobs, atOnce int, run func(i int) error) error {
	errs := make([]error, jobs)
	var group errgroup.Group
	group.SetLimit(atOnce)
	for i := range jobs {
		group.Go(func() error {
			errs[i] = run(i)
			return nil
		})
	}
	return cmp.Or(group.Wait(), cmp.Or(errs...))
}
