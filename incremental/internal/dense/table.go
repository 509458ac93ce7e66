package dense

import "math/bits"

// Table maps non-zero 64-bit keys to numbers, by linear probing. Against Go's
// map it takes 12 bytes a slot, finds a key with one cache miss, and leaves no
// tombstones, so it stays flat under endless insertion and deletion.
//
// A key may be stored more than once, for callers whose keys are hashes.
type Table struct {
	slots []slot
	count int
	shift uint8
}

type slot struct{ high, low, value uint32 }

func (s slot) key() uint64 { return Pair(s.high, s.low) }

func (t *Table) start(key uint64) int {
	key = (key ^ key>>29) * 0x9e3779b97f4a7c15
	key = (key ^ key>>32) * 0xd6e8feb86659fd93
	return int(key >> (t.shift & 63))
}

// Find returns the place of key, or -1. Places hold until the next Insert or
// Delete.
func (t *Table) Find(key uint64) int {
	if t.count == 0 {
		return -1
	}
	return t.probe(key, t.start(key))
}

// Prefetch starts to load the slots of some keys. The result means nothing.
//
//go:noinline
func (t *Table) Prefetch(keys []uint64) (sum uint32) {
	if t.count > 0 {
		for _, key := range keys {
			sum += t.slots[t.start(key)].low
		}
	}
	return sum
}

// FindNext returns the next place of key after the given one, or -1.
func (t *Table) FindNext(key uint64, place int) int {
	return t.probe(key, (place+1)&(len(t.slots)-1))
}

func (t *Table) probe(key uint64, i int) int {
	for ; ; i = (i + 1) & (len(t.slots) - 1) {
		switch t.slots[i].key() {
		case key:
			return i
		case 0:
			return -1
		}
	}
}

// Value returns the number stored at a place.
func (t *Table) Value(place int) uint32 { return t.slots[place].value }

// SetValue replaces the number stored at a place.
func (t *Table) SetValue(place int, value uint32) { t.slots[place].value = value }

// Insert stores a number under key.
func (t *Table) Insert(key uint64, value uint32) {
	t.Reserve(t.count + 1)
	t.put(slot{uint32(key >> 32), uint32(key), value})
	t.count++
}

// Reserve makes room for n keys in all.
func (t *Table) Reserve(n int) {
	if 4*n <= 3*len(t.slots) {
		return
	}
	old, width := t.slots, max(4, bits.Len(uint(n*4/3)))
	t.slots, t.shift = Extend[slot](nil, 1<<width), uint8(64-width)
	for _, s := range old {
		if s.key() != 0 {
			t.put(s)
		}
	}
}

func (t *Table) put(s slot) {
	t.slots[t.probe(0, t.start(s.key()))] = s
}

// Delete removes the key at a place, and closes the gap with later slots that
// would otherwise be cut off from their start.
func (t *Table) Delete(place int) {
	mask := len(t.slots) - 1
	for i := (place + 1) & mask; t.slots[i].key() != 0; i = (i + 1) & mask {
		if (i-t.start(t.slots[i].key()))&mask >= (i-place)&mask {
			t.slots[place], place = t.slots[i], i
		}
	}
	t.slots[place] = slot{}
	t.count--
}
