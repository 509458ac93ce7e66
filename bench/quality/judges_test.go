package main

import (
	"math"
	"testing"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/incremental"
)

func TestAgreementCountsOnlyNodesWithOneTrueGroupAndACommunity(t *testing.T) {
	truth := groups("a b both | c d both missed")
	for found, want := range map[string]float64{"a b | c d | both stray": 1, "a c both | b d": -0.5} {
		if got, judged := agreement(truth, groups(found)); judged != 4 || math.Abs(got.AMI-want) > 1e-9 {
			t.Errorf("%s: got %v among %d nodes, want %v among 4", found, got.AMI, judged, want)
		}
	}
	if _, judged := agreement(truth, groups("both stray")); judged != 0 {
		t.Error("scored no nodes")
	}
}

func TestTooFewCommunitiesCannotHideTooMany(t *testing.T) {
	var events []incremental.Event
	for _, ends := range groups("a b | b c | c d | x y") {
		events = append(events, incremental.Event{Src: ends[0], Dst: ends[1]})
	}
	const refused = -1
	for found, want := range map[string]int{"a b c d | x y": 0, "a b | c d | x | y": 2, "a b | c d": refused, "a b | c d x y": refused} {
		got, err := beyondPieces(events, groups(found))
		if err != nil {
			got = refused
		}
		if got != want {
			t.Errorf("%s: got %d and %v, want %d", found, got, err, want)
		}
	}
}

func TestOnlyNewCommunitiesOfOutsidersAreUnrelated(t *testing.T) {
	changes := []incremental.Change{
		{Kind: incremental.Split, Size: 3, Added: []string{"a", "b", "x"}},
		{Kind: incremental.Split, Size: 3, Added: []string{"c", "y", "z"}},
		{Kind: incremental.Grow, Size: 90, Added: []string{"v", "w"}},
		{Kind: incremental.Death},
	}
	if got := unrelated(changes, []string{"a", "b", "c"}); got != 1 {
		t.Errorf("got %d, want 1", got)
	}
}

func TestASmallTableNeedsOneCommunityForEachCore(t *testing.T) {
	for found, want := range map[string]bool{
		"d c x | b a x": true, "a b | c d": true,
		"a b c d": false, "a b | c d | x y": false, "a b c | c d": false, "a | c d": false, "a b | x y": false,
	} {
		if got := keepsApart(groups("a b | c d"), groups(found)); got != want {
			t.Errorf("%s: got %v", found, got)
		}
	}
}

func TestPiecesOfRingsAndStrangersCountAgainstARun(t *testing.T) {
	r := &trial.Run{Communities: map[uint64]map[string]bool{}}
	for i, members := range groups("a b c | d e | p q | a x") {
		r.Communities[uint64(i+1)] = map[string]bool{}
		for _, name := range members {
			r.Communities[uint64(i+1)][name] = true
		}
	}
	rings := groups("a b c d e | p q")
	if worst, others := judgeRings(r, rings); worst != 0.75 || len(others) != 2 || !others[2] || !others[4] {
		t.Errorf("got an F1 of %v and the others %v", worst, others)
	}
	if worst, _ := judgeRings(r, groups("p q | never found")); worst != 0 {
		t.Errorf("a missed ring has an F1 of %v", worst)
	}
	if got := noRings(r, rings); len(got) != 1 || !got[4] {
		t.Errorf("got the strangers %v", got)
	}
}

func TestUnsharedCountsBothSides(t *testing.T) {
	if got := unshared([]pair{{"a", "b"}, {"a", "c"}}, []pair{{"a", "b"}, {"b", "c"}, {"c", "d"}}); got != 3 {
		t.Errorf("got %d, want 3", got)
	}
}
