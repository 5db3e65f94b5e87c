package parallel

import (
	"context"
	"sync/atomic"
)

// Progress is how far a loop has come. It is zero between loops.
type Progress struct {
	Loop        int64 // tells one loop from the next
	Done, Total int64 // items that have been started, and all
}

type watcher struct {
	loops   atomic.Int64
	current atomic.Pointer[watched]
}

type watched struct {
	loop, total int64
	next        *atomic.Int64
}

type watcherKey struct{}

// Watch returns a context under which the outermost running [For] can be looked at.
func Watch(ctx context.Context) (_ context.Context, look func() Progress) {
	w := &watcher{}
	return context.WithValue(ctx, watcherKey{}, w), func() Progress {
		l := w.current.Load()
		if l == nil {
			return Progress{}
		}
		return Progress{l.loop, min(l.next.Load(), l.total), l.total}
	}
}

// report shows a loop to the context's watcher, if it has one and no other loop is showing.
func report(ctx context.Context, next *atomic.Int64, n int) (over func()) {
	w, ok := ctx.Value(watcherKey{}).(*watcher)
	if !ok || !w.current.CompareAndSwap(nil, &watched{w.loops.Add(1), int64(n), next}) {
		return func() {}
	}
	return func() { w.current.Store(nil) }
}
