package service

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"snell/functions"
	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/lru"
	"snell/functions/parallel"
	"snell/service/wire"
)

// scheduler runs batches of calls.
type scheduler struct {
	results *lru.Cache[wire.Key, cell.Grid]
	// slow admits calls of slow functions. Each uses every core, so more of them at
	// once would only hold more memory and keep quick cells waiting longer.
	slow chan struct{}
}

const (
	resultCacheBytes = 64 << 20
	// worthCaching is the time for each cell above which a result is kept. Results
	// depend on the arguments alone, so what is kept never shows.
	worthCaching = 50 * time.Microsecond
)

func newScheduler() *scheduler {
	return &scheduler{
		results: lru.New[wire.Key, cell.Grid](resultCacheBytes),
		slow:    make(chan struct{}, min(runtime.GOMAXPROCS(0), 2)),
	}
}

// run returns a grid for each call. Identical calls are computed once, and quick ones
// before slow ones. Those not reached when ctx ends get its error.
func (s *scheduler) run(ctx context.Context, calls []wire.Call) []cell.Grid {
	type job struct {
		index    int
		function *functions.Function
	}
	results := make([]cell.Grid, len(calls))
	first := make(map[wire.Key]int, len(calls))
	var quick, slow []job
	for i, c := range calls {
		if _, seen := first[c.Key]; seen {
			continue
		}
		first[c.Key] = i
		f, err := functions.Find(c.Name)
		if err == nil {
			err = c.Err
		}
		switch {
		case err != nil:
			results[i] = cell.Single(functions.Failure(err))
		case f.Slow:
			slow = append(slow, job{i, f})
		default:
			quick = append(quick, job{i, f})
		}
	}

	err := parallel.For(ctx, len(quick), min(1+len(quick)/64, 32), func(from, to int) {
		for _, j := range quick[from:to] {
			results[j.index] = s.call(ctx, j.function, &calls[j.index])
		}
	})
	// A slow call of one contract uses one core, so a batch takes every place that slow calls have.
	var next atomic.Int64
	slowErr := parallel.Each(ctx, min(cap(s.slow), len(slow)), func(int) {
		for i := int(next.Add(1)) - 1; i < len(slow) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			results[slow[i].index] = s.call(ctx, slow[i].function, &calls[slow[i].index])
		}
	})
	for i, c := range calls {
		results[i] = results[first[c.Key]]
		if results[i].Rows == 0 {
			results[i] = cell.Single(functions.Failure(cmp.Or(err, slowErr, ctx.Err())))
		}
	}
	return results
}

func (s *scheduler) call(ctx context.Context, f *functions.Function, c *wire.Call) cell.Grid {
	if result, ok := s.results.Get(c.Key); ok {
		return result
	}
	if f.Slow {
		select {
		case s.slow <- struct{}{}:
			defer func() { <-s.slow }()
		case <-ctx.Done():
			return cell.Single(functions.Failure(ctx.Err()))
		}
		if result, ok := s.results.Get(c.Key); ok { // another request may have finished it meanwhile
			return result
		}
	}
	start := time.Now()
	evaluate := f.Call
	if c.Date1904 {
		evaluate = f.Call1904
	}
	result := evaluate(ctx, c.Args...)
	if time.Since(start) > worthCaching*time.Duration(len(result.Cells)) && ctx.Err() == nil && !slices.ContainsFunc(result.Cells, refused) {
		s.results.Put(c.Key, result, weight(result))
	}
	return result
}

// refused reports whether a cell speaks of the service's load, not of the arguments.
func refused(v cell.Value) bool {
	return budget.Refused(v.Cause())
}

// weight estimates the memory of a cached result.
func weight(g cell.Grid) int {
	const entry, message = 256, 256
	size := entry + len(g.Cells)*cell.Size
	for _, v := range g.Cells {
		if v.Kind() == cell.KindError || v.Kind() == cell.KindText {
			size += message
		}
	}
	return size
}
