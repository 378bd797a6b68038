// Package parallel shares numbered tasks among goroutines.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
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
		group.Go(func() (err error) {
			debug.SetPanicOnFault(true) // a mapped file may be cut while it is read
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("internal error: %v", cause)
				}
			}()
			for err == nil {
				task := int(next.Add(1)) - 1
				if task >= tasks {
					break
				}
				if err = context.Cause(ctx); err == nil {
					err = do(worker, task)
				}
			}
			return err
		})
	}
	return group.Wait()
}
