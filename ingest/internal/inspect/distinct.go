package inspect

import "maps"

// maxExact is how many names are told apart exactly. Past it they are
// estimated, to within about half a percent.
const maxExact = 1 << 17

// A distinct counts different names by their hashes. It keeps a share of them that halves
// whenever there are too many. The zero value is empty.
type distinct struct {
	hashes map[uint64]struct{} // Those that start with level zeros.
	level  int
}

func (d *distinct) keeps(hash uint64) bool { return hash>>(64-d.level) == 0 }

func (d *distinct) add(hash uint64) {
	if d.hashes == nil {
		d.hashes = map[uint64]struct{}{}
	}
	if d.keeps(hash) {
		d.hashes[hash] = struct{}{}
	}
	if len(d.hashes) > maxExact {
		d.level++
		maps.DeleteFunc(d.hashes, func(hash uint64, _ struct{}) bool { return !d.keeps(hash) })
	}
}

func (d *distinct) count() int64 { return int64(len(d.hashes)) << d.level }

func union(a, b *distinct) *distinct {
	all := &distinct{level: max(a.level, b.level)}
	for _, d := range [...]*distinct{a, b} {
		for hash := range d.hashes {
			all.add(hash)
		}
	}
	return all
}

// overlap returns the share of the smaller set that is in the larger too. It goes by the
// hashes that both would keep, and is 1 if there are none.
func overlap(a, b *distinct) float64 {
	if a.count() > b.count() {
		a, b = b, a
	}
	var tested, shared float64
	for hash := range a.hashes {
		if _, ok := b.hashes[hash]; ok {
			shared++
		}
		if b.keeps(hash) {
			tested++
		}
	}
	if tested == 0 {
		return 1
	}
	return shared / tested
}
