// Package parallel runs work in other goroutines, and hands their panics back as errors.
package parallel

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Threads turns a thread option into a count: anything below 1 means all cores.
func Threads(option int) int {
	if option < 1 {
		return runtime.GOMAXPROCS(0)
	}
	return option
}

// For runs do for each task from 0 to tasks-1 on up to threads goroutines,
// numbered by worker. It stops at the first error, panic or cancellation.
func For(ctx context.Context, threads, tasks int, do func(worker, task int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for worker := range min(threads, tasks) {
		work := func() error {
			for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
				if ctx.Err() != nil {
					return context.Cause(ctx)
				}
				if err := do(worker, task); err != nil {
					return err
				}
			}
			return nil
		}
		group.Go(func() error { return Guard(work) })
	}
	return group.Wait()
}

// Ranges is For on work that cannot fail. It hands do the items from 0 up to count, so many at a time.
func Ranges(ctx context.Context, threads, count, size int, do func(worker, first, end int)) error {
	return For(ctx, threads, (count+size-1)/size, func(worker, task int) error {
		do(worker, task*size, min((task+1)*size, count))
		return nil
	})
}
