// Package lru is a cache of bounded size that forgets what was used least recently.
package lru

import (
	"container/list"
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
