// Package ranked has a sorted list in which items are found by value or by rank.
package ranked

import (
	"iter"
	"slices"
)

// Item is what a List holds.
type Item[T any] interface{ Less(T) bool }

// List is a B+ tree whose branches know how many items they hold, so each operation takes
// logarithmic time. Items lie side by side in its leaves. The zero value is empty.
//
// The shape of the tree depends on its history, and nothing that it returns does.
type List[T Item[T]] struct{ root branch[T] }

// branch is a leaf, which has items, or else it has children. Only the root may be empty.
type branch[T Item[T]] struct {
	last     T
	count    int
	items    []T
	children []branch[T]
}

// maxWidth is the most items or children in a branch.
const maxWidth = 64

// Len is the number of items.
func (l *List[T]) Len() int { return l.root.count }

// Rank returns how many items are less than x.
func (l *List[T]) Rank(x T) (rank int) {
	b := &l.root
	for b.children != nil {
		i := search(len(b.children)-1, func(i int) bool { return b.children[i].last.Less(x) })
		for k := range i {
			rank += b.children[k].count
		}
		b = &b.children[i]
	}
	return rank + search(len(b.items), func(i int) bool { return b.items[i].Less(x) })
}

// search returns the first index below n that is not before what is sought, or n.
func search(n int, before func(int) bool) (low int) {
	for low < n {
		if middle := (low + n) / 2; before(middle) {
			low = middle + 1
		} else {
			n = middle
		}
	}
	return low
}

// At returns the item of a rank, or nil if there is none. It holds until the list next changes.
// The caller may change it, except in what orders it.
func (l *List[T]) At(rank int) *T {
	if rank < 0 || rank >= l.root.count {
		return nil
	}
	return &l.from(rank)[0]
}

// from returns the items of a leaf from a rank on.
func (l *List[T]) from(rank int) []T {
	b := &l.root
	for b.children != nil {
		var i int
		i, rank = b.find(rank)
		b = &b.children[i]
	}
	return b.items[rank:]
}

// find returns the child that has a rank, or else the last, and the rank within it.
func (b *branch[T]) find(rank int) (i, within int) {
	for ; i < len(b.children)-1 && rank >= b.children[i].count; i++ {
		rank -= b.children[i].count
	}
	return i, rank
}

// Range yields the items from one rank up to another. The loop must not change the list.
func (l *List[T]) Range(from, to int) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for rank := from; rank < to; {
			items := l.from(rank)
			items = items[:min(len(items), to-rank)]
			for i := range items {
				if !yield(&items[i]) {
					return
				}
			}
			rank += len(items)
		}
	}
}

// Insert puts x at a rank, which must be its own.
func (l *List[T]) Insert(rank int, x T) {
	l.root.insert(rank, x)
	if l.root.width() > maxWidth {
		l.root = branch[T]{last: l.root.last, count: l.root.count, children: l.root.halves()}
	}
}

func (b *branch[T]) insert(rank int, x T) {
	if rank == b.count {
		b.last = x
	}
	b.count++
	if b.children == nil {
		if len(b.items) == cap(b.items) {
			// Doubling, as append does, would leave a third of all room unused.
			b.items = append(make([]T, 0, len(b.items)+maxWidth/8), b.items...)
		}
		b.items = slices.Insert(b.items, rank, x)
		return
	}
	i, within := b.find(rank)
	b.children[i].insert(within, x)
	if b.children[i].width() > maxWidth {
		b.children = slices.Replace(b.children, i, i+1, b.children[i].halves()...)
	}
}

func (b *branch[T]) width() int { return len(b.items) + len(b.children) }

func (b *branch[T]) halves() []branch[T] {
	halves, middle := make([]branch[T], 2), b.width()/2
	if b.children == nil {
		halves[0].items, halves[1].items = slices.Clone(b.items[:middle]), slices.Clone(b.items[middle:])
	} else {
		halves[0].children, halves[1].children = slices.Clone(b.children[:middle]), slices.Clone(b.children[middle:])
	}
	for i := range halves {
		h := &halves[i]
		h.count = len(h.items)
		for k := range h.children {
			h.count += h.children[k].count
		}
		h.noteLast()
	}
	return halves
}

func (b *branch[T]) noteLast() {
	if len(b.children) > 0 {
		b.last = b.children[len(b.children)-1].last
	} else if len(b.items) > 0 {
		b.last = b.items[len(b.items)-1]
	}
}

// Delete removes the item of a rank.
func (l *List[T]) Delete(rank int) {
	l.root.delete(rank)
	for len(l.root.children) == 1 {
		l.root = l.root.children[0]
	}
}

func (b *branch[T]) delete(rank int) {
	b.count--
	if b.children == nil {
		b.items = slices.Delete(b.items, rank, rank+1)
		b.noteLast()
		return
	}
	i, within := b.find(rank)
	b.children[i].delete(within)
	switch {
	case b.children[i].count == 0:
		b.children = slices.Delete(b.children, i, i+1)
	case i > 0 && b.join(i-1):
	case i+1 < len(b.children):
		b.join(i)
	}
	b.noteLast()
}

// join makes one of a child and the next, if that leaves room to spare, and reports whether it did.
func (b *branch[T]) join(i int) bool {
	left, right := &b.children[i], &b.children[i+1]
	if left.width()+right.width() > maxWidth*3/4 {
		return false
	}
	*left = branch[T]{right.last, left.count + right.count, slices.Concat(left.items, right.items), slices.Concat(left.children, right.children)}
	b.children = slices.Delete(b.children, i+1, i+2)
	return true
}
