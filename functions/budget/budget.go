// Package budget lets a server bound the memory that all its requests hold at once. It belongs to
// the numerics layer, and knows nothing of what the memory is for.
//
// Work asks its context before a large allocation, and waits until other requests have given
// enough back. Requests take their memory a piece at a time, so all that hold some may come to
// wait for each other; then the youngest is refused, and the oldest always goes on.
package budget

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"snell/functions/option"
)

// The refusals.
const (
	// ErrBusy means that the memory was held by others for as long as the request could wait.
	ErrBusy = option.NoValue("the Snell service is holding as much work as it can; recalculate in a moment, or send less at once")
	// ErrTooLarge means that the request would not fit even alone.
	ErrTooLarge = option.NoValue("the request needs more memory than the Snell service gives to all its work; send less at once, or use the snell command")
)

// Refused reports whether an error is one of the refusals.
func Refused(err error) bool { return errors.Is(err, ErrBusy) || errors.Is(err, ErrTooLarge) }

// Pool is the memory, in bytes, that requests share.
type Pool struct {
	limit int64

	mu       sync.Mutex
	used     int64
	opened   int64
	requests *requestSet   // those that hold memory, or wait for it; a pointer, so that a Pool stays comparable
	changed  chan struct{} // closed to wake those that wait; nil if none does
}

type requestSet map[*request]struct{}

// NewPool returns a pool of this many bytes.
func NewPool(bytes int64) *Pool { return &Pool{limit: bytes, requests: &requestSet{}} }

// small is the size up to which a request may use the pool's last eighth, so that
// large ones cannot starve single cells.
const small = 4 << 20

// request is one piece of work. Its fields are guarded by the pool's lock.
type request struct {
	pool    *Pool
	age     int64 // lower is older
	used    int64
	waiting int   // how many of its goroutines do
	needs   int64 // what the last of those asked for
	refused bool
}

// account is a request, or a part of one that is given back early.
type account struct {
	*request
	held atomic.Int64
}

type key struct{}

// Open returns a context that draws on the pool, and the function that gives
// everything back once the work is over.
func (p *Pool) Open(ctx context.Context) (_ context.Context, release func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.opened++
	return (&account{request: &request{pool: p, age: p.opened}}).attach(ctx)
}

// Part returns a context for scratch memory, which release gives back before the request ends.
func Part(ctx context.Context) (_ context.Context, release func()) {
	if a, ok := ctx.Value(key{}).(*account); ok {
		return (&account{request: a.request}).attach(ctx)
	}
	return ctx, func() {}
}

func (a *account) attach(ctx context.Context) (_ context.Context, release func()) {
	return context.WithValue(ctx, key{}, a), func() {
		a.pool.mu.Lock()
		defer a.pool.mu.Unlock()
		a.add(-a.held.Load())
		a.pool.wake()
	}
}

func (a *account) add(bytes int64) {
	a.held.Add(bytes)
	a.used += bytes
	a.pool.used += bytes
	if a.used == 0 && a.waiting == 0 {
		delete(*a.pool.requests, a.request)
	} else {
		(*a.pool.requests)[a.request] = struct{}{}
	}
}

func (p *Pool) wake() {
	if p.changed != nil {
		close(p.changed)
		p.changed = nil
	}
}

// room returns how much the pool may hold once a request has so many more bytes.
func (r *request) room(bytes int64) int64 {
	if r.used+bytes > small {
		return r.pool.limit - r.pool.limit/8
	}
	return r.pool.limit
}

func (r *request) fits(bytes int64) bool { return r.pool.used+bytes <= r.room(bytes) }

type askKey struct{}

// Ask returns a context in which, if it has no pool, [Take] returns what admit says of the bytes.
func Ask(ctx context.Context, admit func(bytes int) error) context.Context {
	return context.WithValue(ctx, askKey{}, admit)
}

// Take reserves bytes until the context's release, waiting for them if others hold the pool. It
// always succeeds in a context that has no pool and nobody to [Ask].
func Take(ctx context.Context, bytes int) error {
	a, ok := ctx.Value(key{}).(*account)
	if !ok {
		if admit, asks := ctx.Value(askKey{}).(func(int) error); asks {
			return admit(bytes)
		}
		return nil
	}
	p, n := a.pool, int64(bytes)
	p.mu.Lock()
	defer p.mu.Unlock()
	for !a.fits(n) {
		if a.used+n > a.room(n) {
			return ErrTooLarge
		}
		if a.refused || ctx.Err() != nil {
			return ErrBusy
		}
		a.wait(ctx, n)
	}
	a.add(n)
	return nil
}

// wait lets go of the lock until something changes.
func (a *account) wait(ctx context.Context, bytes int64) {
	p := a.pool
	a.waiting, a.needs = a.waiting+1, bytes
	a.add(0)
	if p.changed == nil {
		p.changed = make(chan struct{})
	}
	changed := p.changed
	p.breakDeadlock()
	p.mu.Unlock()
	select {
	case <-changed:
	case <-ctx.Done():
	}
	p.mu.Lock()
	a.waiting--
	a.add(0)
	if ctx.Err() != nil {
		p.wake() // those that stay must look again for a deadlock
	}
}

// breakDeadlock refuses the youngest request that holds memory, if all that hold any are waiting in vain.
func (p *Pool) breakDeadlock() {
	var youngest *request
	for r := range *p.requests {
		if r.waiting == 0 || r.refused || r.fits(r.needs) {
			return
		}
		if r.used > 0 && (youngest == nil || r.age > youngest.age) {
			youngest = r
		}
	}
	if youngest != nil {
		youngest.refused = true
		p.wake()
	}
}
