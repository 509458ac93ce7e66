package graph

import (
	"strings"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/internal/base/cut"
)

// stage holds the events of the open step, in 16 bytes each. After Apply it
// holds those of the last step, for its record, until the next one opens.
type stage struct {
	// ops is a list of blocks, so that a huge step is never copied to grow.
	ops [][]op
	details

	dated bool // removals are staged with date
	date  int64

	timed bool // the step takes back the adds that end before until
	until int64

	selfLoops, absent int

	redone   bool // the events are a record's, and apply as they stand
	applied  bool
	cutoff   int64
	numbered []Node // the names that were new, in ascending order
	unused   []Node // the numbers that the step left without an edge
}

// details holds what only some events have, in their order.
type details struct {
	times []int64  // one for each add, if the graph expires
	dates []int64  // one for each dated removal
	ends  []int64  // one for each add that is ending
	ids   []string // one for each op whose kind has an id
}

// event is an op with its details.
type event struct {
	op
	at, end int64
	id      string
}

// next takes the details of o from the front.
func (d *details) next(o op, expiring bool) event {
	e := event{op: o, end: cut.Never}
	switch {
	case o.dated:
		e.at, d.dates = d.dates[0], d.dates[1:]
	case expiring && o.kind.adds():
		e.at, d.times = d.times[0], d.times[1:]
	}
	if o.ending {
		e.end, d.ends = d.ends[0], d.ends[1:]
	}
	if o.kind.hasID() {
		e.id, d.ids = d.ids[0], d.ids[1:]
	}
	return e
}

const opsPerBlock = 1 << 14

type op struct {
	src, dst Node
	weight   float32
	kind     opKind
	implied  bool // by another event, so it does not count as Absent
	dated    bool // a removal that spares later adds
	ending   bool // an add that has an end
}

// The values are part of the record format.
type opKind uint8

const (
	opAdd opKind = iota
	opAddWithID
	opRemove
	opRemoveByID
	opRemoveNode
	opKinds
	opRemovePrefix // is replaced when it is applied, so no record holds it

	// endingBit is added to the kind of an add that has an end.
	endingBit = 8
)

func (k opKind) adds() bool { return k <= opAddWithID }

func (k opKind) hasID() bool { return k == opAddWithID || k == opRemoveByID || k == opRemovePrefix }

// Add stages an add at a time in Unix nanoseconds. The id may be empty.
func (g *Graph) Add(src, dst string, weight float64, at int64, id string) {
	g.AddUntil(src, dst, weight, at, cut.Never, id)
}

// AddUntil is Add for an add that is taken back at end, unless that is cut.Never.
func (g *Graph) AddUntil(src, dst string, weight float64, at, end int64, id string) {
	s := g.open()
	if src == dst {
		s.selfLoops++
		if id != "" {
			// It replaces the add that has its id, and is no edge itself.
			removal := op{kind: opRemoveByID, implied: true, dated: g.Expiring && at != cut.Never}
			s.push(event{op: removal, at: at, id: strings.Clone(id)}, g.Expiring)
		}
		return
	}
	o := op{src: g.names.intern(src), dst: g.names.intern(dst), weight: clampWeight(weight), kind: opAdd, ending: end != cut.Never}
	if id != "" {
		o.kind = opAddWithID
	}
	s.push(event{o, at, end, strings.Clone(id)}, g.Expiring)
}

// Remove stages the removal of a whole edge.
func (g *Graph) Remove(src, dst string) {
	s := g.open()
	u, knowU := g.names.find(src)
	v, knowV := g.names.find(dst)
	switch {
	case src == dst:
		s.selfLoops++
	case knowU && knowV:
		s.pushRemoval(op{src: u, dst: v, kind: opRemove}, "")
	default:
		s.absent++
	}
}

// RemoveByID stages taking back one add.
func (g *Graph) RemoveByID(id string) {
	g.open().pushRemoval(op{kind: opRemoveByID}, strings.Clone(id))
}

// RemoveNode stages the removal of all edges of a node.
func (g *Graph) RemoveNode(name string) {
	s := g.open()
	if n, ok := g.names.find(name); ok {
		s.pushRemoval(op{src: n, kind: opRemoveNode}, "")
	} else {
		s.absent++
	}
}

// RemoveAll stages the removal of every edge that the last step left.
func (g *Graph) RemoveAll() {
	s := g.open()
	for n := range Node(len(g.nodes)) {
		if g.EdgesAt(n) > 0 {
			s.pushOp(op{src: n, kind: opRemoveNode, implied: true})
		}
	}
}

func (s *stage) pushRemoval(o op, id string) {
	o.dated = s.dated
	s.push(event{op: o, at: s.date, id: id}, false)
}

func (s *stage) push(e event, expiring bool) {
	switch {
	case e.dated:
		s.dates = append(s.dates, e.at)
	case expiring && e.kind.adds():
		s.times = append(s.times, e.at)
	}
	if e.ending {
		s.ends = append(s.ends, e.end)
	}
	if e.kind.hasID() {
		s.ids = append(s.ids, e.id)
	}
	s.pushOp(e.op)
}

// size is the number of staged events. All blocks but the last are full.
func (s *stage) size() int {
	if len(s.ops) == 0 {
		return 0
	}
	return (len(s.ops)-1)*opsPerBlock + len(s.ops[len(s.ops)-1])
}

func (s *stage) pushOp(o op) {
	last := len(s.ops) - 1
	if last < 0 {
		s.ops, last = append(s.ops, nil), 0
	} else if len(s.ops[last]) == opsPerBlock {
		s.ops, last = append(s.ops, make([]op, 0, opsPerBlock)), last+1
	}
	s.ops[last] = append(s.ops[last], o)
}

// DropEvents frees the events of the last step, for a caller that wants no record of it.
func (g *Graph) DropEvents() { g.open() }

// open returns the stage of the open step, first clearing away the last one.
func (g *Graph) open() *stage {
	if g.stage.applied {
		g.clearStage()
	}
	return &g.stage
}

func (g *Graph) clearStage() {
	s := &g.stage
	for _, n := range s.unused {
		g.names.release(n)
		g.nodes[n].setEdges(nil)
	}
	if len(s.ops) > 0 {
		clear(s.ops[1:])
		s.ops = append(s.ops[:0], s.ops[0][:0])
	}
	*s = stage{ops: s.ops, details: details{times: dense.Reuse(s.times)}, unused: dense.Reuse(s.unused)}
}
