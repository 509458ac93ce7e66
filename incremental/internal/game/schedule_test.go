package game

import (
	"fmt"
	"testing"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
)

func TestReviewsFollowChangeAfterTheGraphHasBeenEmpty(t *testing.T) {
	g := graph.New(graph.Options{})
	c := cover.New(g)
	game := New(method.Env{Settings: config.DefaultTracking(), Graph: g, Cover: c})
	var number uint64
	step := func() {
		d := g.Apply(0)
		c.Follow(d)
		number++
		game.Step(number, d)
		c.Commit()
	}
	g.Add("a", "b", 1, 0, "")
	step()
	g.Remove("a", "b")
	step()
	for i := range 100 {
		g.Add(fmt.Sprint("a", i), fmt.Sprint("b", i), 1, 0, "")
	}
	step()
	g.Add("c", "d", 1, 0, "")
	step()
	if len(game.reworn) > 5 {
		t.Errorf("one new edge had %d groups reviewed", len(game.reworn))
	}
}
