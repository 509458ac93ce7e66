package game

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/wire"
)

// Format is the version of the stored schedule and memory.
func (*Game) Format() uint64 { return 1 }

// Save writes the schedule and the memory, or what the last step changed in them.
func (g *Game) Save(w *wire.Writer, whole bool) {
	groups, nodes := g.reworn, g.departed
	if whole {
		groups, nodes = nonZero(g.wear), nonZero(g.departures)
	}
	w.Float64(g.credit)
	w.Index(g.cursor)
	saveAt(w, groups, func(c uint32) {
		w.Float32(g.wear[c].gross)
		w.Float32(g.wear[c].net)
	})
	saveAt(w, nodes, func(n uint32) { w.Index(uint32(g.departures[n])) })
}

// Load reads what Save wrote.
func (g *Game) Load(r *wire.Reader, _ bool) {
	g.wear, g.departures = dense.Extend(g.wear, g.p.Span()), dense.Extend(g.departures, g.g.Span())
	g.credit, g.cursor = r.Float64(), r.Index(len(g.wear)+1)
	loadAt(r, len(g.wear), func(c uint32) { g.wear[c] = wear{gross: r.Float32(), net: r.Float32()} })
	loadAt(r, len(g.departures), func(n uint32) { g.departures[n] = departure(r.Index(math.MaxInt32)) })
}

func nonZero[T comparable](values []T) (places []uint32) {
	var zero T
	for i, v := range values {
		if v != zero {
			places = append(places, uint32(i))
		}
	}
	return places
}

// saveAt writes ascending places as gaps, each followed by its value.
func saveAt(w *wire.Writer, places []uint32, value func(place uint32)) {
	w.Count(len(places))
	var last uint32
	for _, place := range places {
		w.Index(place - last)
		value(place)
		last = place
	}
}

func loadAt(r *wire.Reader, limit int, value func(place uint32)) {
	var place uint32
	for range r.Count() {
		if place += r.Index(limit - int(place)); r.Err() == nil {
			value(place)
		}
	}
}
