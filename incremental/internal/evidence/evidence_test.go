package evidence

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/methodtest"
	"github.com/shoal/shoal/incremental/internal/play"
)

// churned returns the method after some steps of a weighted graph with loose groups.
func churned(seed uint64) (*Method, *rand.Rand) {
	rng, r := rand.New(rand.NewPCG(seed, 0)), methodtest.New(func(s *config.Tracking) { s.Directed = seed%2 == 0 })
	m := New(r.Env)
	for range 3 {
		r.Churn(rng, 120, 400)
		r.Step(m)
	}
	return m, rng
}

// recount is the sum of worth, from the edges alone.
func recount(m *Method, home func(graph.Node) cover.Group) (total float64) {
	sums := map[cover.Group]cover.Sums{}
	for n := range graph.Node(m.g.Span()) {
		node := cover.Sums{Size: uint32(min(1, len(m.g.Edges(n))))}
		for _, e := range m.g.Edges(n) {
			node.Volume += m.view.Weight(n, e)
			if home(e.To) == home(n) {
				node.Inner += m.view.Weight(n, e)
			}
		}
		sums[home(n)] = with(sums[home(n)], node, 0)
	}
	for _, s := range sums {
		total += m.worth(s)
	}
	return total
}

func TestWorthIsItsFormula(t *testing.T) {
	r := methodtest.New(nil)
	r.Ring(10, 5)
	r.Step(New(r.Env))
	const p, q = 20.0 / 22, 0.1
	for _, resolution := range []float64{1, 2.5} {
		f, edge := newPayoff(r.Graph.Tempered(), resolution, 1), r.Graph.Tempered().Volume()/220
		for _, c := range []struct {
			name string
			sums cover.Sums
			want float64
		}{
			{"a clique", cover.Sums{Size: 5, Volume: 22 * edge, Inner: 20 * edge}, 11*(p*math.Log(p/q)+(1-p)*math.Log((1-p)/(1-q))) - 5*math.Log(10)/resolution},
			{"a group below chance", cover.Sums{Size: 25, Volume: 110 * edge, Inner: 40 * edge}, -25 * math.Ln2 / resolution},
			{"the whole graph", cover.Sums{Size: 50, Volume: 220 * edge, Inner: 220 * edge}, 0},
		} {
			if got := f.worth(c.sums); math.Abs(got-c.want) > 1e-9 {
				t.Errorf("at resolution %v, %s is worth %v, want %v", resolution, c.name, got, c.want)
			}
		}
	}
}

func TestARegionKnowsWhatItWouldGain(t *testing.T) {
	for seed := range uint64(20) {
		m, rng := churned(seed)
		before, inside := recount(m, m.Home), map[graph.Node]bool{}
		var r region
		check := func() {
			after := recount(m, func(n graph.Node) cover.Group {
				if inside[n] {
					return play.Alone
				}
				return m.Home(n)
			})
			if math.Abs(r.gain()-(after-before)) > 1e-6 {
				t.Fatalf("seed %d: predicted %v, gained %v", seed, r.gain(), after-before)
			}
		}
		r.open(m)
		for range 40 {
			if n := graph.Node(rng.IntN(40)); m.Home(n) != cover.None {
				inside[n] = true
				r.take(n)
				check()
			}
		}
		for len(inside) > 0 {
			n := r.worstInsider()
			delete(inside, n)
			r.drop(n)
			check()
		}
		r.close()
	}
}

func TestEachPassOverABoardRaisesWorth(t *testing.T) {
	for seed := range uint64(20) {
		m, _ := churned(seed)
		b := m.ColdBoard()
		b.Singletons(m.view)
		c := clusterer{mover: mover{payoff: &m.payoff, margin: func(uint32) float64 { return 0 }}}
		c.cluster(b)
		first := m.total(b)
		c.improve(b)
		if second := recount(m, b.Home); first <= 0 || second < first-1e-6 || math.Abs(second-m.total(b)) > 1e-6 {
			t.Errorf("seed %d: worth went from %v to %v, recounted as %v", seed, first, m.total(b), second)
		}
	}
}

func TestOnlyANodeThatReachesMuchOfTheGraphIsDiscounted(t *testing.T) {
	const bot, star, leader = 200, 201, 0
	r := methodtest.New(nil)
	m := New(r.Env)
	r.Ring(20, 10)
	for n := range 200 {
		r.Link(bot, n)
		r.Link(star, 202+n/2)
		r.Link(leader, n/5)
	}
	discounts := func() map[graph.Node]uint8 {
		r.Step(m)
		found := map[graph.Node]uint8{}
		for _, s := range m.bots.suspects {
			if s.discount > 0 {
				found[s.node] = s.discount
			}
		}
		return found
	}
	if got := discounts(); len(got) != 1 || got[bot] != graph.FullDiscount {
		t.Fatalf("discounts %v", got)
	}
	unlink := func(from, to graph.Node) {
		for n := from; n < to; n++ {
			r.Graph.Remove(r.Graph.Name(bot), r.Graph.Name(n))
		}
	}
	unlink(0, 85)
	if got := discounts()[bot]; got == 0 || got == graph.FullDiscount {
		t.Errorf("tied to over a third, it has a discount of %d", got)
	}
	unlink(85, 200)
	if got := discounts(); len(got) > 0 {
		t.Errorf("with no bot left, discounts %v", got)
	}
}

// The search's budget, and the absence of a review, are what keep such a step cheap.
func TestASmallStepInAHugeCommunityReadsLittle(t *testing.T) {
	const nodes = 5000
	rng, r := rand.New(rand.NewPCG(1, 0)), methodtest.New(nil)
	m := New(r.Env)
	for n := range 6 * nodes {
		r.Link(n%nodes, rng.IntN(nodes))
	}
	r.Step(m)
	for range 50 {
		r.Link(rng.IntN(nodes), rng.IntN(nodes))
		r.Step(m)
		if read := searchFloor + searchEdge - m.search.budget; read > nodes/10 {
			t.Fatalf("one edge had %d read", read)
		}
	}
	r.Clique(100, 111)
	r.Step(m)
	if got := m.Sums(m.Home(100)).Size; got != 12 {
		t.Errorf("a clique of 12 is in a community of %d", got)
	}
	for _, reviewer := range m.reviewers {
		if reviewer.Span() > nodes/10 {
			t.Errorf("a group of %d was reviewed", reviewer.Span())
		}
	}
}

func TestNoLinkIsPassedOverThatWouldGain(t *testing.T) {
	rng, bounded := rand.New(rand.NewPCG(1, 1)), 0
	for seed := range uint64(6) {
		m, _ := churned(seed)
		f := m.payoff
		f.Nodes, f.Volume = f.Nodes<<seed, f.Volume<<seed
		draw := func(most int64) cover.Sums {
			volume := 1 + rng.Int64N(most>>rng.IntN(8))
			return cover.Sums{Size: uint32(1 + volume*int64(f.Nodes)/f.Volume), Volume: volume, Inner: rng.Int64N(volume)}
		}
		for range 20_000 {
			s, part := draw(f.Volume/2), draw(f.Volume/16)
			link := 1 + rng.Int64N(min(s.Volume-s.Inner, part.Volume-part.Inner))
			gain, bound := f.joining(s, part, link), f.JoiningAbove(s, part, link)
			if gain > bound {
				t.Fatalf("%+v gains %v by %+v and a link of %d, above the bound of %v", s, gain, part, link, bound)
			}
			if bound < 0 {
				bounded++
			}
		}
	}
	if bounded < 10_000 {
		t.Errorf("the bound ruled out only %d links", bounded)
	}
}
