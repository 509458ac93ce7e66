package graph

import (
	"cmp"
	"math/big"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/internal/base/cut"
)

// ledger holds the live adds, so that one can expire or be taken back by itself.
//
// Each entry of adds but the first is either live or spare. The live adds of one edge
// form a doubly linked list in the order of their application, and newest has an entry
// for exactly those edges whose list is not empty. An entry's index is an accident of
// history, and differs after a restart, so only the order within a list may reach a result.
//
// An add is named exactly if it is in byID and ids, which are each other's inverse. So an
// id names one add at most.
type ledger struct {
	adds    []add           // entry 0 is none
	weights column[float64] // 0 stands for 1
	links   column[links]
	named   dense.Set
	spare   dense.Set
	count   int   // of the live ones
	latest  int64 // no live add that has a time is later

	newest   dense.Table[dense.Narrow] // by pairKey
	timeline timeline
	ends     dense.Heap[int64] // of the adds that have one
	byID     map[string]uint32
	ids      map[uint32]string
	// sums has exact running sums for the edges with too many adds to walk.
	sums map[uint64]*big.Float

	noting  bool
	changes []AddChange // of the last step

	frozen *Frozen
}

const none = 0

type add struct {
	pair uint64
	at   int64
}

var spareAdd = add{at: cut.Never}

type links struct{ older, newer uint32 }

// column has a value for each entry, and takes no room while all of them are zero.
// Many streams have no weights, or one live add for each edge.
type column[T comparable] []T

func (c column[T]) get(i uint32) (value T) {
	if int(i) < len(c) {
		return c[i]
	}
	return value
}

func (c *column[T]) set(i uint32, value T) {
	if value != c.get(i) {
		*c = dense.Extend(*c, int(i)+1)
		(*c)[i] = value
	}
}

func newLedger() ledger {
	return ledger{
		adds:   []add{spareAdd},
		latest: cut.NoTime,
		byID:   map[string]uint32{},
		ids:    map[uint32]string{},
		sums:   map[uint64]*big.Float{},
	}
}

func (l *ledger) weight(i uint32) float64 { return cmp.Or(l.weights.get(i), 1) }

func (l *ledger) older(i uint32) uint32 { return l.links.get(i).older }

func (l *ledger) newer(i uint32) uint32 { return l.links.get(i).newer }

// link makes two adds neighbours in their list. Either may be none.
func (l *ledger) link(older, newer uint32) {
	if older != none {
		l.links.set(older, links{l.older(older), newer})
	}
	if newer != none {
		l.links.set(newer, links{older, l.newer(newer)})
	}
}

func pairKey(pair uint64) uint64 { return max(1, dense.Hash(pair)>>32) }

// position returns where newest has an edge, or -1.
func (l *ledger) position(pair uint64) int {
	key := pairKey(pair)
	at := l.newest.Find(key)
	for at >= 0 && l.adds[l.newest.Value(at)].pair != pair {
		at = l.newest.FindNext(key, at)
	}
	return at
}

func (l *ledger) newestOf(pair uint64) uint32 {
	if at := l.position(pair); at >= 0 {
		return l.newest.Value(at)
	}
	return none
}

// push makes a the newest add of its edge, and returns its index.
func (l *ledger) push(a add, weight float64, id string) uint32 {
	i, reused := l.spare.Pop()
	if !reused {
		i = uint32(len(l.adds))
		l.adds = dense.Extend(l.adds, len(l.adds)+1)
	}
	if at := l.position(a.pair); at >= 0 {
		l.frozen.keepAdds(l.newest.Value(at))
		l.link(l.newest.Value(at), i)
		l.newest.SetValue(at, i)
	} else {
		l.newest.Insert(pairKey(a.pair), i)
	}
	l.frozen.leaveOut(i)
	l.adds[i] = a
	l.note(a, false)
	l.count++
	if a.at != cut.Never {
		l.latest = max(l.latest, a.at)
	}
	l.timeline.touch(i)
	if weight != 1 {
		l.weights.set(i, weight)
	}
	if id != "" {
		l.named.Add(i)
		l.byID[id], l.ids[i] = i, id
	}
	if sum := l.sums[a.pair]; sum != nil {
		sum.Add(sum, big.NewFloat(weight))
	}
	return i
}

// drop removes an add and returns its edge.
func (l *ledger) drop(i uint32) (pair uint64) {
	l.frozen.keepAdds(i)
	pair, list := l.adds[i].pair, l.links.get(i)
	if sum := l.sums[pair]; sum != nil {
		sum.Sub(sum, big.NewFloat(l.weight(i)))
	}
	l.link(list.older, list.newer)
	switch {
	case list.newer != none:
	case list.older != none:
		l.newest.SetValue(l.position(pair), list.older)
	default:
		l.newest.Delete(l.position(pair))
		delete(l.sums, pair)
	}
	if l.named.Has(i) {
		l.named.Remove(i)
		delete(l.byID, l.ids[i])
		delete(l.ids, i)
	}
	l.ends.Remove(i)
	l.note(l.adds[i], true)
	l.adds[i] = spareAdd
	l.weights.set(i, 0)
	l.links.set(i, links{})
	l.spare.Add(i)
	l.count--
	l.timeline.touch(i)
	return pair
}

// forget drops all adds of an edge.
func (l *ledger) forget(pair uint64) {
	for i := l.newestOf(pair); i != none; i = l.newestOf(pair) {
		l.drop(i)
	}
}

// dropOutlived drops the adds that a new one without an id, with the given time
// and end, hides for the rest of their lives. Adds without ids that stay are ever later
// along the list, so the walk ends at the first. Ends can leave a hidden add behind
// that one, where it does no harm.
func (l *ledger) dropOutlived(newest uint32, at, end int64) {
	for i := newest; i != none; {
		older := l.older(i)
		if !l.named.Has(i) {
			if l.adds[i].at > at || l.endOf(i) > end {
				return
			}
			l.drop(i)
		}
		i = older
	}
}

const (
	walkLimit = 16
	// exactBits spans every bit that a sum of clamped weights can have.
	exactBits = 384
)

// sum is the total weight of the adds of an edge. It depends on those adds
// alone, not on others that came and went.
func (l *ledger) sum(newest uint32) float64 {
	pair := l.adds[newest].pair
	total, i := 0.0, newest
	for n := 0; i != none && n < walkLimit; n, i = n+1, l.older(i) {
		total += l.weight(i)
	}
	if i == none {
		delete(l.sums, pair)
		return total
	}
	exact := l.sums[pair]
	if exact == nil {
		exact = new(big.Float).SetPrec(exactBits)
		for i := newest; i != none; i = l.older(i) {
			exact.Add(exact, big.NewFloat(l.weight(i)))
		}
		l.sums[pair] = exact
	}
	total, _ = exact.Float64()
	return total
}
