package flat_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/flat"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/methodtest"
)

func TestCommonMatchesARecount(t *testing.T) {
	r := methodtest.New(nil)
	r.Churn(rand.New(rand.NewPCG(1, 0)), 40, 400)
	g := r.Flat()
	common := g.Common(func(v int32) float64 { return float64(v + 1) })
	for u := range int32(g.Len()) {
		for i, v := range g.Neighbors(u) {
			var want float64
			for _, x := range g.Neighbors(u) {
				if slices.Contains(g.Neighbors(v), x) {
					want += float64(x + 1)
				}
			}
			if got := common[g.Start[u]+i]; got != want {
				t.Fatalf("%d to %d: got %v, want %v", u, v, got, want)
			}
		}
	}
}

func TestAPartKeepsWholeDegreesInUnitsOfTheMeanWeight(t *testing.T) {
	r := methodtest.New(nil)
	r.Weigh(2, 3, 30)
	r.Weigh(2, 1, 10)
	r.Weigh(0, 1, 20)
	r.Graph.Apply(0)
	var part flat.Part
	part.Set(r.Graph, []graph.Node{0, 1})
	part.Set(r.Graph, []graph.Node{1, 2, 3})
	g, degrees := part.Copy(r.Graph)
	if !slices.Equal(g.To, []int32{1, 0, 2, 1}) || !slices.Equal(g.Weight, []float64{0.5, 0.5, 1.5, 1.5}) || !slices.Equal(degrees, []float64{1.5, 2, 1.5}) {
		t.Errorf("got %+v with degrees %v", g, degrees)
	}
}

func TestAGroupGoesToTheCommunityWithMostOfItsResidents(t *testing.T) {
	r := methodtest.New(nil)
	r.Clique(0, 4)
	r.Cover.Follow(r.Graph.Apply(0))
	old := r.Cover.NewGroup()
	for _, n := range r.Nodes() {
		r.Cover.SetHome(n, old)
	}
	var part flat.Part
	part.Set(r.Graph, r.Nodes())
	groups := part.Groups(r.Cover, 2, func(u int) int32 { return []int32{0, 0, 1, 1, 1}[u] })
	if groups[1] != old || groups[0] == old || groups[0] == cover.None {
		t.Errorf("group %d was handed on as %v", old, groups)
	}
}
