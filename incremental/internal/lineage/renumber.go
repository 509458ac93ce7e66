package lineage

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/internal/base/wire"
)

// Remembered is the number of past members and ends that are held.
func (l *Lineage) Remembered() int { return len(l.past.queue) }

// Renumber follows [cover.Cover.Renumber]. Afterwards l is fit only to be saved.
func (l *Lineage) Renumber(former []cover.Group) {
	ids, dormant := make([]ID, len(former)), newDormant()
	for group, was := range former {
		ids[group] = l.ID(was)
		dormant.set(cover.Group(group), l.dormant.ids[was])
	}
	l.ids, l.dormant = ids, dormant
}

// KeepRoom lets l go on remembering as much as the graph's present span allows, after
// renumbering has lowered that.
func (l *Lineage) KeepRoom() { l.formerSpan = max(l.formerSpan, l.g.Span()) }

// SaveRoom writes what KeepRoom noted, if anything.
func (l *Lineage) SaveRoom(w *wire.Writer) {
	if l.formerSpan > 0 {
		w.Count(l.formerSpan)
	}
}

// LoadRoom reads what SaveRoom wrote.
func (l *Lineage) LoadRoom(r *wire.Reader) { l.formerSpan = int(r.Index(math.MaxInt32)) }
