package web

import (
	"context"
	"iter"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/web/api"
)

const (
	// A label is ranked again after labelAge, but its members keep their places
	// until another has tenure times their degree. A name that flickers is useless.
	labelAge = 5 * time.Second
	tenure   = 1.5

	// labelTimeout is how long an answer waits for labels. The rest come later.
	labelTimeout = 500 * time.Millisecond
	maxLabels    = 10_000
)

// leaders are the members that a community is named after.
type leaders []string

func (l leaders) String() string { return strings.Join(l, " · ") }

// succeed returns the two best-connected members. Guests come last, lest a hub
// name every community that it visits.
func (l leaders) succeed(id uint64, members []api.Member) (next leaders) {
	for i, m := range members {
		if place := slices.Index(l, m.ID); place >= 0 {
			members[i].Degree *= tenure * float64(len(l)-place)
		}
		if m.Home != id {
			members[i].Degree = -1 / (1 + m.Degree)
		}
	}
	slices.SortFunc(members, byDegree)
	for _, m := range members[:min(2, len(members))] {
		next = append(next, m.ID)
	}
	return next
}

type label struct {
	leaders
	ranked time.Time
}

type labelCache struct {
	mu     sync.Mutex
	labels map[uint64]label
}

func (c *labelCache) get(id uint64) label {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.labels[id]
}

func (c *labelCache) put(id uint64, l leaders) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.labels == nil {
		c.labels = map[uint64]label{}
	}
	if len(c.labels) >= maxLabels {
		maps.DeleteFunc(c.labels, func(_ uint64, l label) bool { return time.Since(l.ranked) > 2*labelAge })
	}
	if len(c.labels) < maxLabels {
		c.labels[id] = label{l, time.Now()}
	}
}

// label names communities, each given with a step at which it was alive. Labels
// are a courtesy: those that cannot be had in time are left out.
func (g *Graph) label(ctx context.Context, communities iter.Seq2[uint64, uint64]) map[uint64]string {
	ctx, cancel := context.WithTimeout(ctx, labelTimeout)
	defer cancel()
	var stale []uint64
	for id := range communities {
		if time.Since(g.labels.get(id).ranked) > labelAge {
			stale = append(stale, id)
		}
	}
	g.rankLive(ctx, stale)

	named := map[uint64]string{}
	for id, alive := range communities {
		if g.labels.get(id).leaders == nil && ctx.Err() == nil {
			g.rankEnded(ctx, id, alive)
		}
		if l := g.labels.get(id).leaders; l != nil {
			named[id] = l.String()
		}
	}
	return named
}

// rankLive renews labels, a few thousand members to each read of the tracker. A
// community that has ended keeps the label that it had.
func (g *Graph) rankLive(ctx context.Context, ids []uint64) {
	for len(ids) > 0 {
		err := g.peek(ctx, func(t *incremental.Tracker) {
			for work := 0; work < maxRanked && len(ids) > 0; ids = ids[1:] {
				l := g.labels.get(ids[0]).leaders
				if members := weigh(t, t.Members(ids[0])); members != nil {
					l, work = l.succeed(ids[0], members), work+len(members)
				}
				g.labels.put(ids[0], l)
			}
		})
		if err != nil {
			return
		}
	}
}

// rankEnded names a community that nobody asked about while it lived, after those
// of its former members that are now best connected.
func (g *Graph) rankEnded(ctx context.Context, id, alive uint64) {
	v, err := g.Store.At(ctx, alive)
	if err != nil {
		return
	}
	former, err := v.Members(id)
	if err != nil {
		return
	}
	_ = g.peek(ctx, func(t *incremental.Tracker) {
		g.labels.put(id, leaders(nil).succeed(id, weigh(t, slices.Values(former))))
	})
}

func (g *Graph) labelList(r *http.Request) (api.Labels, error) {
	p := &params{Request: r}
	ids := p.communities()
	v, err := g.view(p)
	if err != nil {
		return api.Labels{}, err
	}
	alive := map[uint64]uint64{}
	for _, id := range ids {
		alive[id] = v.Step
	}
	return api.Labels{Labels: g.label(r.Context(), maps.All(alive))}, nil
}
