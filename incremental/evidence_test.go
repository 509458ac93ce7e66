package incremental_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/synth"
)

// These hold the default method to reporting only what chance does not explain.

// randomGraph is connected, by a random tree, and has no other structure.
func randomGraph(rng *rand.Rand, nodes, degree int) (events []incremental.Event) {
	for n := 1; n < nodes; n++ {
		events = append(events, tie(incremental.Add, n, rng.IntN(n)))
	}
	for len(events) < nodes*degree/2 {
		events = append(events, tie(incremental.Add, rng.IntN(nodes), rng.IntN(nodes)))
	}
	return events
}

func TestARandomGraphIsOneCommunity(t *testing.T) {
	for seed := range min(6, contractSeeds()-1) {
		rng, settings := rand.New(rand.NewPCG(seed, 0)), config.DefaultTracking()
		events := shuffled(randomGraph(rng, 1500, 4+3*int(seed)), seed)
		for i, e := range events {
			switch seed % 3 {
			case 1:
				events[i].Weight = math.Exp(1.5 * rng.NormFloat64())
			case 2:
				settings.Directed, events = true, append(events, incremental.Event{Src: e.Dst, Dst: e.Src})
			}
		}
		for _, steps := range []int{1, 2, 40} {
			if groups := inSteps(t, settings, events, len(events)/steps+1); len(groups) != 1 {
				t.Errorf("seed %d, in %d steps: %d communities", seed, steps, len(groups))
			}
		}
	}
}

func TestATinyGraphComesOutAsUnderGame(t *testing.T) {
	for seed := range uint64(30) {
		settings := config.DefaultTracking()
		settings.Overlap, settings.MinSize = seed%3 > 0, 1+int(seed%3)
		evidence := newSubject(t, settings)
		settings.Method = "game"
		game := newSubject(t, settings)
		for _, events := range turbulence(seed, 6+int(seed)/2, 20) {
			if got, want := evidence.step(events...), game.step(events...); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d:\n got %+v\nwant %+v", seed, got, want)
			}
		}
	}
}

func TestADenseGroupLeavesALooseCommunityAtOnceAndAlone(t *testing.T) {
	members := numbered("", 14)
	for name, group := range map[string][]incremental.Event{"a clique": clique(members), "two sides": join(members[:7], members[7:])} {
		f := follow(t, config.DefaultTracking())
		events := randomGraph(rand.New(rand.NewPCG(1, 0)), 3000, 6)
		for i := range events {
			// The oldest nodes of the tree have the most edges, so take the newest.
			events[i].Src, events[i].Dst = mirrored(events[i].Src, 3000), mirrored(events[i].Dst, 3000)
		}
		f.step(time.Time{}, slices.Concat(events, join(members[:1], numbered("fan", 5))))
		step := f.step(time.Time{}, group)
		if len(step.Changes) != 2 || step.Changes[1].Kind != incremental.Split || !slices.Equal(step.Changes[1].Added, slices.Sorted(slices.Values(members))) {
			t.Errorf("%s gave %.400v", name, fmt.Sprint(step.Changes))
		}
	}
}

func mirrored(name string, nodes int) string {
	var n int
	_, _ = fmt.Sscan(name, &n)
	return fmt.Sprint(nodes - 1 - n)
}

func TestBotsThatComeLaterBlurNothing(t *testing.T) {
	g, err := synth.GirvanNewman{Groups: 10, Size: 20, Degree: 8, Mixing: 0.05, Seed: 1}.Graph()
	if err != nil {
		t.Fatal(err)
	}
	events := slices.Collect(g.Events())
	for _, weight := range []float64{1, 1e4} {
		f := follow(t, config.DefaultTracking())
		f.step(time.Time{}, events)
		for _, bot := range numbered("bot", 12) {
			edges := join([]string{bot}, numbered("", 200))
			for i := range edges {
				edges[i].Weight = weight
			}
			f.restart()
			if step := f.step(time.Time{}, edges); step.Communities != 10 {
				t.Fatalf("%s at weight %v leaves %d communities", bot, weight, step.Communities)
			}
		}
	}
}

func TestWeightsAloneCanMakeCommunities(t *testing.T) {
	events := clique(numbered("", 60))
	for i, e := range events {
		if e.Src[len(e.Src)-1]%3 == e.Dst[len(e.Dst)-1]%3 {
			events[i].Weight = 5
		}
	}
	if groups := inSteps(t, config.DefaultTracking(), events, len(events)); len(groups) != 3 {
		t.Errorf("three heavy blocks in a clique gave %v", groups)
	}
}

// The graph crosses the border of tiny ones both ways, and bots come, shrink and go.
func TestARestartChangesNothingAmongBots(t *testing.T) {
	for seed := range 2 * contractSeeds() {
		rng, settings := rand.New(rand.NewPCG(seed, 1)), config.DefaultTracking()
		settings.Directed, settings.Repeats = seed%3 == 0, []string{"latest", "sum"}[seed/2%2]
		steady, shaky, nodes := follow(t, settings), follow(t, settings), 30+rng.IntN(120)
		for _, events := range turbulence(seed, nodes, 24) {
			bot, op, count := nodes+rng.IntN(3), incremental.Op(rng.IntN(4)/3), rng.IntN(nodes)*rng.IntN(2)
			for _, n := range rng.Perm(nodes)[:count] {
				events = append(events, tie(op, bot, n))
			}
			shaky.restart()
			if got, want := shaky.step(time.Time{}, events), steady.step(time.Time{}, events); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d, after a restart:\n got %+v\nwant %+v", seed, got, want)
			}
		}
	}
}

func TestTeamsStayWhileVisitorsComeAndGo(t *testing.T) {
	// Each team of five lacks two of its ties, and has three to the next.
	var teams []incremental.Event
	for first := 0; first < 20; first += 5 {
		for _, pair := range [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}, {0, 6}, {2, 8}, {4, 9}} {
			teams = append(teams, tie(incremental.Add, first+pair[0], (first+pair[1])%20))
		}
	}
	for _, visitors := range []int{5, 12, 30} {
		s, rng := newSubject(t, config.DefaultTracking()), rand.New(rand.NewPCG(1, 1))
		s.step(teams...)
		for round := range 12 {
			var events []incremental.Event
			for visitor := 20; visitor < 20+visitors; visitor++ {
				events = append(events, tie([]incremental.Op{incremental.Add, incremental.RemoveNode}[round%2], visitor, rng.IntN(20)))
			}
			s.step(events...)
			for n := range 20 {
				if home, _, _ := s.Node(fmt.Sprint(n)); home != uint64(1+n/5) {
					t.Fatalf("%d visitors, round %d: node %d has home %d among %q", visitors, round, n, home, s.groups())
				}
			}
		}
	}
}
