package web

import (
	"container/list"
	"sync"
)

// cacheBytes is about how much memory one stepCache holds.
const cacheBytes = 32 << 20

// stepCache keeps what was made from the steps last asked for. Steps never
// change, so nothing goes stale. Requests that come together share one load: a
// thousand subscribers woken by a step read it once. The zero value is empty.
type stepCache[T any] struct {
	mu      sync.Mutex
	entries map[uint64]*list.Element
	recent  list.List // of *cached[T], the latest first
	bytes   int
}

type cached[T any] struct {
	step  uint64
	bytes int
	value func() (T, error)
}

// get returns the value of a step. If it is missing, load makes it and guesses
// its size. Failures are not kept.
func (c *stepCache[T]) get(step uint64, load func() (value T, bytes int, err error)) (T, error) {
	c.mu.Lock()
	element, ok := c.entries[step]
	if ok {
		c.recent.MoveToFront(element)
	} else {
		element = c.recent.PushFront(&cached[T]{step: step, value: sync.OnceValues(func() (T, error) {
			value, bytes, err := load()
			c.loaded(element, bytes, err)
			return value, err
		})})
		if c.entries == nil {
			c.entries = map[uint64]*list.Element{}
		}
		c.entries[step] = element
	}
	c.mu.Unlock()
	return element.Value.(*cached[T]).value()
}

func (c *stepCache[T]) loaded(element *list.Element, bytes int, err error) {
	const overhead = 400
	c.mu.Lock()
	defer c.mu.Unlock()
	entry := element.Value.(*cached[T])
	if c.entries[entry.step] != element {
		return // It was dropped while it loaded.
	}
	if err != nil {
		c.drop(element)
		return
	}
	entry.bytes = bytes + overhead
	c.bytes += entry.bytes
	// The newest entry stays even if it is too large, since others wait for it.
	c.recent.MoveToFront(element)
	for c.bytes > cacheBytes && c.recent.Len() > 1 {
		c.drop(c.recent.Back())
	}
}

func (c *stepCache[T]) drop(element *list.Element) {
	entry := c.recent.Remove(element).(*cached[T])
	delete(c.entries, entry.step)
	c.bytes -= entry.bytes
}
