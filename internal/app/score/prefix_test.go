package score

import (
	"testing"

	"github.com/shoal/shoal/incremental"
)

func TestARemovalByPrefixTakesOnlyEarlierAddsOfItsNode(t *testing.T) {
	g := NewGraph("sum", false)
	g.Add(
		incremental.Event{Src: "b", Dst: "a", Weight: 1, ID: "b/1"},
		incremental.Event{Src: "a", Dst: "b", Weight: 2, ID: "a/1"},
		incremental.Event{Src: "c", Dst: "d", Weight: 4, ID: "a/2"},
		incremental.Event{Op: incremental.RemovePrefix, Src: "a", ID: "a/"},
		incremental.Event{Src: "a", Dst: "b", Weight: 8, ID: "a/3"},
	)
	if edges := g.edges(); len(edges) != 2 || edges[0].weight != 9 || edges[1].weight != 4 {
		t.Errorf("got %v, want the weights 9 and 4", edges)
	}
}
