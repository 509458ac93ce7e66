package lineage

import "time"

// past remembers dead communities, and the community that each departed node was
// last in. Nodes are known by name, since their numbers go to others.
//
// It is one queue of traces, oldest first, bounded in age and in length.
type past struct {
	span   int64
	queue  []trace
	first  uint64            // the serial number of queue[0]
	latest map[string]uint64 // the serial number of each node's newest trace
	dead   map[ID]uint64     // and of each dead community's

	// What the last step did, for its record.
	dropped, pushed int
	revived         []ID
}

// trace says that a node left a community or, with no node, that it died.
type trace struct {
	node string
	id   ID
	at   int64
}

// The queue has room for every node of the graph at its largest, twice over.
const (
	tracesPerNode = 2
	minTraces     = 1 << 16
)

func newPast(span time.Duration) past {
	return past{span: int64(span), latest: map[string]uint64{}, dead: map[ID]uint64{}}
}

func (p *past) beginStep(at int64, nodes int) {
	p.dropped, p.pushed, p.revived = 0, 0, p.revived[:0]
	limit := max(minTraces, tracesPerNode*nodes)
	for len(p.queue) > limit || len(p.queue) > 0 && at > p.queue[0].at && uint64(at-p.queue[0].at) > uint64(p.span) {
		p.drop()
	}
}

// current reports whether queue[i] still counts.
func (p *past) current(i int) bool {
	serial, ok := p.latest[p.queue[i].node]
	if p.queue[i].node == "" {
		serial, ok = p.dead[p.queue[i].id]
	}
	return ok && serial == p.first+uint64(i)
}

func (p *past) drop() {
	switch t := p.queue[0]; {
	case !p.current(0):
	case t.node == "":
		delete(p.dead, t.id)
	default:
		delete(p.latest, t.node)
	}
	p.queue[0] = trace{}
	p.queue, p.first, p.dropped = p.queue[1:], p.first+1, p.dropped+1
}

func (p *past) push(t trace) {
	if serial := p.first + uint64(len(p.queue)); t.node == "" {
		p.dead[t.id] = serial
	} else {
		p.latest[t.node] = serial
	}
	p.queue, p.pushed = append(p.queue, t), p.pushed+1
}

// deadCommunityOf returns the community that a node was last in if that is dead,
// and otherwise zero.
func (p *past) deadCommunityOf(node string) ID {
	if serial, ok := p.latest[node]; ok {
		id := p.queue[serial-p.first].id
		if _, dead := p.dead[id]; dead {
			return id
		}
	}
	return 0
}

// revive takes an id from the dead, and reports whether it was there.
func (p *past) revive(id ID) bool {
	_, dead := p.dead[id]
	if dead {
		delete(p.dead, id)
		p.revived = append(p.revived, id)
	}
	return dead
}
