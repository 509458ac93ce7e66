package graph

import (
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/internal/base/cut"
	"github.com/shoal/shoal/internal/base/wire"
)

// Save writes the graph as the last step left it. Staged events are left out.
func (g *Graph) Save(w *wire.Writer) { g.newFrozen().Save(w, func() bool { return true }) }

func (l *ledger) saveAdd(w *wire.Writer, i uint32) {
	mark, end := uint64(plainAdd), l.endOf(i)
	if end != cut.Never {
		mark = endingAdd
	}
	u, v := dense.Unpair(l.adds[i].pair)
	w.Uint(mark)
	w.Index(u)
	w.Index(v)
	w.Int(l.adds[i].at)
	w.Float64(l.weight(i))
	w.Text(l.ids[i])
	if mark == endingAdd {
		w.Int(end)
	}
}

// One of these stands before each saved add, and after the last.
const (
	noMoreAdds = iota
	plainAdd
	endingAdd
	addMarks
)

// saveWeighted writes a number and a weight. The usual weight, 1, takes one bit.
func saveWeighted(w *wire.Writer, number uint64, weight float32) {
	if weight == 1 {
		w.Uint(number << 1)
		return
	}
	w.Uint(number<<1 | 1)
	w.Float32(weight)
}

func loadWeighted(r *wire.Reader, limit int) (number uint32, weight float32) {
	v := r.Uint()
	weight = 1
	if v&1 != 0 {
		weight = r.Float32()
	}
	if size := max(weight, -weight); v>>1 >= uint64(limit) || !(minWeight <= size && size <= maxWeight) {
		r.Fail()
	}
	return uint32(v >> 1), weight
}

// Load fills an empty graph from what Save wrote.
func (g *Graph) Load(r *wire.Reader) error {
	g.scale = r.Float64()
	span := r.Count()
	g.nodes, g.names.byNode = make([]node, span), make([]string, span)
	g.names.table.Reserve(span + span/8)
	counts := make([]uint32, span)
	for n := range Node(span) {
		counts[n] = uint32(r.Count())
		if counts[n] == 0 {
			g.names.free.Add(n)
			continue
		}
		name := r.Text()
		g.names.byNode[n] = name
		g.names.table.Insert(nameKey(name), n)
		g.nodeCount++
		g.edgeCount += int(counts[n])
	}
	if r.Err() != nil {
		return r.Err()
	}
	g.edgeCount /= 2
	g.layOut(counts)
	for n, count := range counts {
		edges := g.nodes[n].room()[:count]
		for i := range edges {
			edges[i].To, edges[i].weight = loadWeighted(r, span)
		}
		g.nodes[n].setEdges(edges)
		if count > scanLimit {
			g.indexHub(Node(n))
		}
	}
	g.recount()
	g.startTempering()

	g.loadAdds(r)
	g.refreshTimeline()
	return r.Err()
}

func (g *Graph) loadAdds(r *wire.Reader) {
	span := len(g.nodes)
	for mark := r.Index(addMarks); mark != noMoreAdds; mark = r.Index(addMarks) {
		a := add{pair: dense.Pair(r.Index(span), r.Index(span)), at: r.Int()}
		weight, id := r.Float64(), r.Text()
		if a.pair == 0 || !(weight > 0) {
			r.Fail()
			return
		}
		i := g.ledger.push(a, weight, id)
		if mark == endingAdd {
			g.ledger.setEnd(i, r.Int())
		}
	}
}

// SaveStep writes the events of the last step, by node number.
func (g *Graph) SaveStep(w *wire.Writer) {
	s := &g.stage
	w.Int(s.cutoff)
	w.Count(len(s.numbered))
	for _, n := range s.numbered {
		w.Text(g.names.byNode[n])
	}
	w.Count(len(s.ops))
	for _, block := range s.ops {
		w.Count(len(block))
		for _, o := range block {
			if !o.kind.adds() {
				o.weight = 1
			}
			if o.ending {
				o.kind += endingBit
			}
			saveWeighted(w, uint64(o.kind), o.weight)
			w.Index(o.src)
			w.Index(o.dst)
		}
	}
	saveTimes(w, s.times)
	for _, id := range s.ids {
		w.Text(id)
	}
	saveTimes(w, s.ends)
}

func saveTimes(w *wire.Writer, times []int64) {
	var last int64
	for _, at := range times {
		w.Int(at - last)
		last = at
	}
}

func loadTimes(r *wire.Reader, times []int64, count int) []int64 {
	var at int64
	for range count {
		at += r.Int()
		times = append(times, at)
	}
	return times
}

// Redo applies a step that SaveStep wrote. No event may be staged.
func (g *Graph) Redo(r *wire.Reader) error {
	s := g.open()
	s.redone = true
	cutoff := r.Int()
	for range r.Count() {
		g.names.intern(r.Text())
	}
	// The new names get the numbers that they had, since the same ones are free.
	span := max(1, len(g.names.byNode), g.nodeCount+len(g.names.fresh))
	adds, ids, ends := 0, 0, 0
	for range r.Count() {
		for range r.Count() {
			kind, weight := loadWeighted(r, 2*endingBit)
			o := op{src: r.Index(span), dst: r.Index(span), weight: weight, kind: opKind(kind % endingBit), ending: kind >= endingBit}
			if o.kind >= opKinds || o.ending && !o.kind.adds() {
				r.Fail()
			}
			s.pushOp(o)
			if o.kind.adds() && g.Expiring {
				adds++
			}
			if o.kind.hasID() {
				ids++
			}
			if o.ending {
				ends++
			}
		}
	}
	s.times = loadTimes(r, s.times, adds)
	for range ids {
		s.ids = append(s.ids, r.Text())
	}
	s.ends = loadTimes(r, s.ends, ends)
	if r.Err() == nil {
		g.Apply(cutoff)
	}
	return r.Err()
}
