package message

// generation is how many hashes are remembered at least, and half of the most.
const generation = 1 << 17

// recent holds a positive number for each of the last hashes that were set, in bounded
// memory. The zero value is empty.
type recent struct{ newer, older map[uint64]int64 }

func (r *recent) empty() bool { return r.newer == nil }

func (r *recent) set(hash uint64, value int64) {
	if r.empty() || len(r.newer) == generation {
		r.newer, r.older = map[uint64]int64{}, r.newer
	}
	r.newer[hash] = value
}

// get returns the greater of the numbers that the two generations have for a hash, or zero.
func (r *recent) get(hash uint64) int64 { return max(r.newer[hash], r.older[hash]) }
