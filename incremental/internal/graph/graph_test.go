package graph

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shoal/shoal/internal/base/wire"
)

// model is the meaning of events, written as plainly as it can be: a list of the
// live adds in the order of their application.
type model struct {
	Options
	adds []modelAdd
}

type modelAdd struct {
	ends   [2]string
	weight float64
	at     int64
	id     string
}

func (m *model) ends(src, dst string) [2]string {
	if !m.Directed && src > dst {
		return [2]string{dst, src}
	}
	return [2]string{src, dst}
}

func (m *model) remove(gone func(modelAdd) bool) { m.adds = slices.DeleteFunc(m.adds, gone) }

func (m *model) weights() map[[2]string]float64 {
	weights, adds := map[[2]string]float64{}, slices.Clone(m.adds)
	if m.Expiring {
		slices.SortStableFunc(adds, func(a, b modelAdd) int { return cmp.Compare(a.at, b.at) })
	}
	for _, a := range adds {
		if m.Repeats == Latest {
			weights[a.ends] = 0
		}
		weights[a.ends] += a.weight
	}
	for ends, w := range weights {
		if m.Repeats == Log {
			weights[ends] = math.Log2(1 + w)
		}
	}
	return weights
}

// randomEvent gives the same event to the graph and to the model. Node 0 has every
// third edge, so that it becomes a hub where there are enough nodes.
func randomEvent(rng *rand.Rand, g *Graph, m *model, nodes int, now int64) {
	name := func() string {
		n := rng.IntN(nodes) * min(1, rng.IntN(6))
		return fmt.Sprintf([]string{"%d", "a rather long name %d"}[n%2], n)
	}
	src, dst, id := name(), name(), fmt.Sprint("id", rng.IntN(nodes))
	removedAt := now - rng.Int64N(2)*rng.Int64N(40)
	g.DateRemovals(removedAt)
	before := func(a modelAdd) bool { return !m.Expiring || a.at <= removedAt }
	switch op := rng.IntN(1000); {
	case op < 800:
		a := modelAdd{m.ends(src, dst), float64(1 + rng.IntN(3)), now - rng.Int64N(2)*rng.Int64N(40), ""}
		if op < 200 {
			a.id = id
		}
		g.Add(src, dst, a.weight, a.at, a.id)
		later := func(b modelAdd) bool { return m.Expiring && b.at > a.at }
		if slices.ContainsFunc(m.adds, func(b modelAdd) bool { return a.id != "" && b.id == a.id && later(b) }) {
			return
		}
		m.remove(func(b modelAdd) bool { return a.id != "" && b.id == a.id })
		if src != dst {
			m.adds = append(m.adds, a)
		}
	case op < 900:
		g.RemoveByID(id)
		m.remove(func(a modelAdd) bool { return a.id == id && before(a) })
	case op < 900+min(nodes, 97):
		g.Remove(src, dst)
		m.remove(func(a modelAdd) bool { return a.ends == m.ends(src, dst) && before(a) })
	case op >= 997:
		g.RemoveNode(src)
		m.remove(func(a modelAdd) bool { return slices.Contains(a.ends[:], src) && before(a) })
	}
}

func checkAgainstModel(t *testing.T, g *Graph, m *model) {
	t.Helper()
	weights, degrees := m.weights(), map[string]float64{}
	for ends, want := range weights {
		u, _ := g.Lookup(ends[0])
		v, _ := g.Lookup(ends[1])
		if got := float64(g.weight(u, v)); math.Abs(got-want) > 1e-6*want {
			t.Fatalf("edge %q has weight %v, want %v", ends, got, want)
		}
		degrees[ends[0]] += want
		degrees[ends[1]] += want
	}
	if g.EdgeCount() != len(weights) || g.NodeCount() != len(degrees) {
		t.Fatalf("%d nodes and %d edges, want %d and %d", g.NodeCount(), g.EdgeCount(), len(degrees), len(weights))
	}
	for name, want := range degrees {
		if n, ok := g.Lookup(name); !ok || g.Name(n) != name || math.Abs(g.UserWeight(g.Degree(n))-want) > 1e-6*want {
			t.Fatalf("node %q has degree %v, want %v", name, g.UserWeight(g.Degree(n)), want)
		}
	}
	checkRunningSums(t, g)
}

func checkRunningSums(t *testing.T, g *Graph) {
	t.Helper()
	volume, terms := g.volume, g.degreeTerms
	if g.recount(); g.volume != volume || g.degreeTerms != terms {
		t.Fatalf("running volume %d and terms %d, recounted %d and %d", volume, terms, g.volume, g.degreeTerms)
	}
}

func TestGraphAgreesWithAListOfAdds(t *testing.T) {
	for seed := range 36 {
		o := Options{Directed: seed%2 == 1, Expiring: seed/2%2 == 1, Repeats: Repeats(seed / 4 % 3)}
		nodes := []int{3, 12, 900}[seed/12]
		t.Run(fmt.Sprint(o, nodes), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 0))
			g, follower, m := New(o), New(o), &model{Options: o}
			for now := range int64(120) {
				for range rng.IntN(40) {
					randomEvent(rng, g, m, nodes, now)
				}
				g.Apply(now - 60)
				m.remove(func(a modelAdd) bool { return o.Expiring && a.at < now-60 })
				checkAgainstModel(t, g, m)

				var w wire.Writer
				g.SaveStep(&w)
				if err := follower.Redo(wire.NewReader(w.Buf)); err != nil {
					t.Fatal(err)
				}
				checkAgainstModel(t, follower, m)
				if now%25 == 24 {
					g = reloaded(t, g)
				}
			}
		})
	}
}

func reloaded(t *testing.T, g *Graph) *Graph {
	t.Helper()
	var w wire.Writer
	g.Save(&w)
	loaded, r := New(g.Options), wire.NewReader(w.Buf)
	if err := loaded.Load(r); err != nil || r.Close() != nil {
		t.Fatalf("loading: %v, %v", err, r.Err())
	}
	return loaded
}

func TestAHubKeepsItsEdgesOnTheWayUpAndDown(t *testing.T) {
	g := New(Options{Directed: true})
	const leaves = 3 * scanLimit
	for i := range leaves {
		g.Add("hub", fmt.Sprint(i), 1, 0, "")
		g.Add(fmt.Sprint(i), "hub", 2, 0, "")
	}
	g.Apply(0)
	hub, _ := g.Lookup("hub")
	for i, leaf := range rand.New(rand.NewPCG(1, 1)).Perm(leaves) {
		g.Remove("hub", fmt.Sprint(leaf))
		g.Remove(fmt.Sprint(leaf), "hub")
		if d := g.Apply(0); d.Absent != 0 || g.UserWeight(g.Degree(hub)) != float64(3*(leaves-1-i)) {
			t.Fatalf("after %d leaves: %d absent, degree %v", i+1, d.Absent, g.UserWeight(g.Degree(hub)))
		}
	}
	if len(g.hubs) != 0 {
		t.Error("the hub's table outlived its edges")
	}
}

func TestAHeavyAddLeavesNoTraceInASum(t *testing.T) {
	g := New(Options{Repeats: Sum})
	for i := range 2 * walkLimit {
		g.Add("a", "b", 1e-9, 0, fmt.Sprint(i))
	}
	g.Add("a", "b", 1e12, 0, "heavy")
	g.Apply(0)
	g.RemoveByID("heavy")
	g.Apply(0)
	if got, want := g.UserWeight(g.Volume())/2, 2*walkLimit*1e-9; math.Abs(got-want) > 1e-6*want {
		t.Errorf("weight %v, want %v", got, want)
	}
}

func TestNumbersOfVanishedNodesAreUsedAgain(t *testing.T) {
	g := New(Options{Expiring: true})
	for now := range int64(5000) {
		g.Add(fmt.Sprint("a", now), fmt.Sprint("b", now), 1, now, fmt.Sprint(now))
		g.Apply(now - 10)
	}
	if l := g.ledger; g.Span() > 24 || len(l.adds) > 13 || len(l.byID) != 11 {
		t.Errorf("11 edges hold %d node numbers, %d adds and %d ids", g.Span(), len(l.adds), len(l.byID))
	}
}
