package evidence

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/work"
)

// level is a graph whose vertices, the parts, are sets of nodes that move as one.
// Each part is in a group, and the groups are the parts of the next level. There are
// as many group numbers as parts.
type level struct {
	parts  []cover.Sums
	ties   [][]cover.Link // by part, to other parts
	blocks []block        // by worker: the room for those

	group  []uint32     // by part
	sums   []cover.Sums // by group
	worths []float64    // by group
	// above has, for each part, the part of the next level that it lies in.
	above []uint32
}

func (l *level) reset() {
	clear(l.ties)
	l.parts, l.ties, l.blocks = dense.Reuse(l.parts), dense.Reuse(l.ties), dense.Extend(l.blocks, 1)
	for i := range l.blocks {
		l.blocks[i] = block{ties: l.blocks[i].ties[:0]}
	}
}

// block is room for the ties of some parts in turn. One that is full is left to its parts,
// so that a large level is never copied to grow.
type block struct {
	ties  []cover.Link
	start int // of the last part's
}

const maxBlock = 1 << 15

// begin starts a part that has at most so many ties.
func (b *block) begin(count int) {
	if cap(b.ties)-len(b.ties) < count {
		b.ties = make([]cover.Link, 0, max(count, min(2*cap(b.ties)+64, maxBlock)))
	}
	b.start = len(b.ties)
}

func (b *block) add(part uint32, weight int64) {
	b.ties = append(b.ties, cover.Link{Group: part, Weight: weight})
}

func (b *block) last() []cover.Link { return b.ties[b.start:] }

// assign puts each part into the group that groupOf names.
func (l *level) assign(f *payoff, groupOf func(part uint32) uint32) {
	count := len(l.parts)
	l.group = dense.Extend(dense.Reuse(l.group), count)
	l.sums, l.worths = dense.Extend(dense.Reuse(l.sums), count), dense.Extend(dense.Reuse(l.worths), count)
	for part := range uint32(count) {
		l.group[part] = groupOf(part)
	}
	for part := range uint32(count) {
		c, s := l.group[part], l.parts[part]
		for _, t := range l.ties[part] {
			if l.group[t.Group] == c {
				s.Inner += t.Weight
			}
		}
		l.sums[c] = with(l.sums[c], s, 0)
	}
	for c, s := range l.sums {
		l.worths[c] = f.worth(s)
	}
}

// mover moves the parts of a level between its groups.
type mover struct {
	*payoff
	// margin is what a group of some size must gain to stand apart. Every group costs
	// toll, which is no more than any margin. So each move raises worth less tolls.
	margin func(size uint32) float64
	toll   float64
	meter  *work.Meter

	queue, free dense.Set
	round       []uint32
	weights     []int64  // by group; zero between uses
	met         []uint32 // the groups whose weight is not zero
	numbers     []uint32 // by group: its part in the next level
	members     []dense.Keyed[uint32]
	sorter      dense.Sorter[uint32]
}

// settle moves parts, in rounds and in order of number, until none gains by it. It
// reports whether any moved.
func (m *mover) settle(l *level) (moved bool) {
	m.weights = dense.Extend(m.weights, len(l.parts))
	m.free.Clear()
	for part := range uint32(len(l.parts)) {
		m.queue.Add(part)
		if l.sums[part].Size == 0 {
			m.free.Add(part)
		}
	}
	for {
		m.round = m.queue.Drain(m.round[:0])
		if len(m.round) == 0 {
			return moved
		}
		for _, part := range m.round {
			m.queue.Remove(part)
			moved = m.play(l, part) || moved
		}
	}
}

// play lets a part stay, join a neighbouring group or start one, and reports
// whether it moved.
func (m *mover) play(l *level, part uint32) bool {
	m.tally(l, part)
	defer m.clear()
	own, from := l.parts[part], l.group[part]
	rest := without(l.sums[from], own, m.weights[from])
	to, best, alone := from, m.worth(own)-m.toll, false
	if rest.Size > 0 {
		staying, leaving := l.worths[from]-m.worth(rest)+freshMargin, m.worth(own)-m.margin(own.Size)
		best, alone = max(staying, leaving), leaving > staying
	}
	for _, c := range m.met {
		if c == from || m.JoiningAbove(l.sums[c], own, m.weights[c]) < best {
			continue
		}
		gain := m.worth(with(l.sums[c], own, m.weights[c])) - l.worths[c]
		if gain > best || gain == best && to != from && c < to {
			to, best = c, gain
		}
	}
	if to == from && !alone {
		return false
	}
	if to == from {
		to, _ = m.free.Pop()
	}
	if rest.Size == 0 {
		m.free.Add(from)
	}
	l.group[part], l.sums[from], l.sums[to] = to, rest, with(l.sums[to], own, m.weights[to])
	l.worths[from], l.worths[to] = m.worth(rest), m.worth(l.sums[to])
	for _, t := range l.ties[part] {
		if l.group[t.Group] != to {
			m.queue.Add(t.Group)
		}
	}
	return true
}

// tally adds a part's ties to the weights of the groups that they lead to.
func (m *mover) tally(l *level, part uint32) {
	m.meter.Add(len(l.ties[part]))
	for _, t := range l.ties[part] {
		m.add(l.group[t.Group], t.Weight)
	}
}

func (m *mover) add(c uint32, weight int64) {
	if m.weights[c] == 0 {
		m.met = append(m.met, c)
	}
	m.weights[c] += weight
}

func (m *mover) clear() {
	for _, c := range m.met {
		m.weights[c] = 0
	}
	m.met = m.met[:0]
}

// coarsen makes the groups of l the parts of next.
func (m *mover) coarsen(l, next *level) {
	next.reset()
	m.numbers = dense.Extend(dense.Reuse(m.numbers), len(l.sums))
	count := uint32(0)
	for c, s := range l.sums {
		if s.Size > 0 {
			m.numbers[c] = count
			count++
		}
	}
	l.above = dense.Reuse(l.above)
	m.members = dense.Reuse(m.members)
	for part, c := range l.group {
		l.above = append(l.above, m.numbers[c])
		m.members = append(m.members, dense.Keyed[uint32]{Key: uint64(c), Value: uint32(part)})
	}
	m.sorter.Sort(m.members)
	for i, member := range m.members {
		m.tally(l, member.Value)
		if i+1 < len(m.members) && m.members[i+1].Key == member.Key {
			continue
		}
		block := &next.blocks[0]
		block.begin(len(m.met))
		for _, c := range m.met {
			if c != uint32(member.Key) {
				block.add(m.numbers[c], m.weights[c])
			}
		}
		next.parts, next.ties = append(next.parts, l.sums[member.Key]), append(next.ties, block.last())
		m.clear()
	}
}
