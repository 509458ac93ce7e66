package dense

import "cmp"

// Heap holds small numbers, each at most once and with a key, and finds the one with the
// least key. Which of two with equal keys comes first depends on their history. An empty
// one takes no room.
type Heap[K cmp.Ordered] struct {
	entries  []heapEntry[K]
	position []uint32 // by number: where its entry is, counted from 1
}

type heapEntry[K cmp.Ordered] struct {
	key    K
	number uint32
}

// Least returns the number with the least key, unless the heap is empty.
func (h *Heap[K]) Least() (number uint32, key K, ok bool) {
	if len(h.entries) == 0 {
		return 0, key, false
	}
	return h.entries[0].number, h.entries[0].key, true
}

// Key returns the key of a number, if that is in the heap.
func (h *Heap[K]) Key(number uint32) (key K, ok bool) {
	if int(number) >= len(h.position) || h.position[number] == 0 {
		return key, false
	}
	return h.entries[h.position[number]-1].key, true
}

// Set adds a number, or gives it another key.
func (h *Heap[K]) Set(number uint32, key K) {
	h.position = Extend(h.position, int(number)+1)
	if h.position[number] == 0 {
		h.entries = append(h.entries, heapEntry[K]{})
		h.position[number] = uint32(len(h.entries))
	}
	h.place(int(h.position[number])-1, heapEntry[K]{key, number})
}

// Remove takes a number out, if it is there.
func (h *Heap[K]) Remove(number uint32) {
	if _, ok := h.Key(number); !ok {
		return
	}
	gap, last := int(h.position[number])-1, h.entries[len(h.entries)-1]
	h.position[number], h.entries = 0, h.entries[:len(h.entries)-1]
	if gap < len(h.entries) {
		h.place(gap, last)
	}
}

// place moves a gap up or down to where an entry belongs, and fills it.
func (h *Heap[K]) place(gap int, e heapEntry[K]) {
	for gap > 0 && e.key < h.entries[(gap-1)/2].key {
		h.put(gap, h.entries[(gap-1)/2])
		gap = (gap - 1) / 2
	}
	for child := 2*gap + 1; child < len(h.entries); child = 2*gap + 1 {
		if child+1 < len(h.entries) && h.entries[child+1].key < h.entries[child].key {
			child++
		}
		if h.entries[child].key >= e.key {
			break
		}
		h.put(gap, h.entries[child])
		gap = child
	}
	h.put(gap, e)
}

func (h *Heap[K]) put(i int, e heapEntry[K]) { h.entries[i], h.position[e.number] = e, uint32(i+1) }
