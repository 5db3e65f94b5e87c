// Package parallel spreads independent pieces of work over the cores.
// Goroutines take the next piece from one counter, and the pieces do not depend on the
// number of cores, so neither do results. It is in the numerics layer.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls work on consecutive ranges [from, to) that cover 0 to n, each of at
// most chunk items, on as many goroutines as there are cores. The ranges do not
// depend on the number of cores. It stops between ranges when ctx ends, and then
// returns its error. A panic in work is raised again in the caller.
func For(ctx context.Context, n, chunk int, work func(from, to int)) error {
	if n <= chunk {
		if err := ctx.Err(); err != nil {
			return err
		}
		work(0, n)
		return nil
	}
	var next atomic.Int64
	defer report(ctx, &next, n)()
	var panicked atomic.Pointer[any]
	run := func() {
		defer func() {
			if p := recover(); p != nil {
				panicked.Store(&p)
			}
		}()
		for ctx.Err() == nil && panicked.Load() == nil {
			to := int(next.Add(int64(chunk)))
			if to-chunk >= n {
				return
			}
			work(to-chunk, min(to, n))
		}
	}
	var wait sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), (n+chunk-1)/chunk) - 1 {
		wait.Go(run)
	}
	run()
	wait.Wait()
	if p := panicked.Load(); p != nil {
		panic(*p)
	}
	return ctx.Err()
}

// Each is For with one item at a time. It suits items of a millisecond or so, and
// lets other goroutines in between them, so that long work does not hold up quick work.
func Each(ctx context.Context, n int, work func(i int)) error {
	return For(ctx, n, 1, func(from, to int) {
		for i := from; i < to; i++ {
			work(i)
			runtime.Gosched()
		}
	})
}
