// Package lru is a cache of bounded size that forgets what was used least recently.
// It is a map into a linked list, under one lock, and is in the numerics layer.
package lru

import (
	"container/list"
	"context"
	"sync"
)

// Cache maps keys to values whose costs add up to no more than a limit.
// It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu    sync.Mutex
	room  int
	limit int
	order list.List // of entry, most recent first
	index map[K]*list.Element
	// building holds a channel for each key that Compute is making, closed when it is done.
	building sync.Map
}

type entry[K comparable, V any] struct {
	key   K
	value V
	cost  int
}

// New returns an empty cache. The limit is in the unit of Put's cost.
func New[K comparable, V any](limit int) *Cache[K, V] {
	return &Cache[K, V]{room: limit, limit: limit, index: map[K]*list.Element{}}
}

// Get returns the value stored under key.
func (c *Cache[K, V]) Get(key K) (value V, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	element, ok := c.index[key]
	if !ok {
		return value, false
	}
	c.order.MoveToFront(element)
	return element.Value.(entry[K, V]).value, true
}

// Put stores a value, unless the key is present or the value alone exceeds the limit.
func (c *Cache[K, V]) Put(key K, value V, cost int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, ok := c.index[key]; ok || cost > c.limit {
		return
	}
	for c.room < cost {
		oldest := c.order.Remove(c.order.Back()).(entry[K, V])
		delete(c.index, oldest.key)
		c.room += oldest.cost
	}
	c.room -= cost
	c.index[key] = c.order.PushFront(entry[K, V]{key, value, cost})
}

// Compute returns the value under key, making it and its cost if it is not there. Callers
// that want the same key meanwhile wait for it. A failure is not kept, and the next of
// them tries again, so one caller's cancellation does not fail another.
func (c *Cache[K, V]) Compute(ctx context.Context, key K, build func() (V, int, error)) (V, error) {
	for {
		if value, ok := c.Get(key); ok {
			return value, nil
		}
		done := make(chan struct{})
		other, busy := c.building.LoadOrStore(key, done)
		if !busy {
			return c.build(key, done, build)
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return *new(V), ctx.Err()
		}
	}
}

func (c *Cache[K, V]) build(key K, done chan struct{}, build func() (V, int, error)) (V, error) {
	defer close(done)
	defer c.building.Delete(key)
	if value, ok := c.Get(key); ok {
		return value, nil
	}
	value, cost, err := build()
	if err == nil {
		c.Put(key, value, cost)
	}
	return value, err
}
