// Package budget lets a server bound the memory that all its requests hold at once.
// Work asks its context before a large allocation, and is refused with a message
// where it might otherwise have the process killed.
package budget

import (
	"context"
	"sync/atomic"

	"snell/functions/option"
)

// ErrBusy is the refusal.
const ErrBusy = option.NoValue("the Snell service is holding as much work as it can; recalculate in a moment, or send less at once")

// Pool is the memory, in bytes, that requests share.
type Pool struct {
	limit int64
	used  atomic.Int64
}

// NewPool returns a pool of this many bytes.
func NewPool(bytes int64) *Pool { return &Pool{limit: bytes} }

// small is the size up to which a request may use the pool's last eighth, so that
// large ones cannot starve single cells.
const small = 4 << 20

type account struct {
	pool *Pool
	used atomic.Int64
}

type key struct{}

// Open returns a context that draws on the pool, and the function that gives
// everything back once the work is over.
func (p *Pool) Open(ctx context.Context) (_ context.Context, release func()) {
	a := &account{pool: p}
	return context.WithValue(ctx, key{}, a), func() { p.used.Add(-a.used.Swap(0)) }
}

// Take reserves bytes until the context's release. It always succeeds in a context
// that has no pool.
func Take(ctx context.Context, bytes int) error {
	a, ok := ctx.Value(key{}).(*account)
	if !ok {
		return nil
	}
	n, limit := int64(bytes), a.pool.limit
	if a.used.Add(n) > small {
		limit -= limit / 8
	}
	if a.pool.used.Add(n) > limit {
		a.used.Add(-n)
		a.pool.used.Add(-n)
		return ErrBusy
	}
	return nil
}

// Part returns a context for scratch memory, which release gives back before the request ends.
func Part(ctx context.Context) (_ context.Context, release func()) {
	if a, ok := ctx.Value(key{}).(*account); ok {
		return a.pool.Open(ctx)
	}
	return ctx, func() {}
}
