package sink_test

import (
	"errors"
	"iter"
	"maps"
	"reflect"
	"slices"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/sink"
)

// follow returns a function that moves a copy until it is at a step, comparing
// it with the store after each move.
func (f *fixture) follow() (until func(step uint64) *sink.Copy) {
	next, stop := iter.Pull2(sink.Follow(f.limited(), f.nc, f.graph, quiet))
	f.Cleanup(stop)
	return func(step uint64) *sink.Copy {
		f.Helper()
		for {
			c, err, _ := next()
			f.check(err)
			want := f.store.communitiesAt(c.Step())
			if !slices.Equal(c.Communities(), slices.Sorted(maps.Keys(want))) {
				f.Fatalf("step %d has the communities %v", c.Step(), c.Communities())
			}
			for id, members := range want {
				if !slices.Equal(c.Members(id), members) || !slices.Contains(c.CommunitiesOf(members[0]), id) {
					f.Fatalf("step %d has other members in community %d", c.Step(), id)
				}
			}
			if c.Step() == step {
				return c
			}
		}
	}
}

func (f *fixture) awaitLookups() {
	f.Helper()
	eventually(f, "the service answers", func() bool {
		_, err := sink.LookupNode(f.Context(), f.nc, f.graph, "absent")
		return errors.Is(err, sink.ErrUnknownNode)
	})
}

func TestCopyFromTheStreamAlone(t *testing.T) {
	f := shared(t)
	f.store.commit(
		incremental.Change{Kind: incremental.Birth, Community: 1, Size: 3, Added: []string{"a", "b", "c"}},
		incremental.Change{Kind: incremental.Birth, Community: 2, Size: 3, Added: []string{"c", "d", "e"}},
	)
	f.store.commit(
		incremental.Change{Kind: incremental.Death, Community: 1, Removed: []string{"a", "b", "c"}},
		incremental.Change{Kind: incremental.Grow, Community: 2, Size: 30_003, Added: names("n", 30_000)},
	)
	f.publishAll()
	until := f.follow()
	if got := until(1).CommunitiesOf("c"); !slices.Equal(got, []uint64{1, 2}) {
		t.Errorf("c is in %v", got)
	}
	if c := until(2); c.CommunitiesOf("a") != nil || c.Members(1) != nil || len(c.Lines()) != 4 {
		t.Errorf("a is in %v, community 1 has %v, and the step has %d lines", c.CommunitiesOf("a"), c.Members(1), len(c.Lines()))
	}
}

func TestLateJoiner(t *testing.T) {
	f := shared(t)
	f.store.grow(2, 500)
	f.store.commit(incremental.Change{Kind: incremental.Grow, Community: 400, Size: 90_003, Added: names("n", 90_000)})
	f.store.grow(2, 1)
	f.store.dropBefore(5)
	f.start(f.store)
	f.awaitLookups()

	until := f.follow()
	if c := until(5); c.Lines() != nil {
		t.Error("a snapshot has lines")
	}
	f.store.grow(3, 1)
	until(8)
}

func TestCopyOutlivesExpiryAndReset(t *testing.T) {
	f := shared(t)
	f.store.grow(2, 2)
	s := f.start(f.store)
	f.awaitLookups()
	until := f.follow()
	until(2)

	f.store.grow(5, 2)
	f.store.dropBefore(6)
	f.awaitStream(f.store)
	until(7)

	f.check(s.stop())
	f.check(sink.DeleteStream(t.Context(), f.nc, f.graph))
	f.store = newStore(f.graph)
	f.store.grow(3, 1)
	f.start(f.store)
	until(3)
}

func TestCopyChecksSizes(t *testing.T) {
	f := shared(t)
	f.store.commit(incremental.Change{Kind: incremental.Birth, Community: 1, Size: 3, Added: []string{"a"}})
	f.publishAll()
	for _, err := range sink.Follow(f.limited(), f.nc, f.graph, quiet) {
		if err == nil || err.Error() != "step 1 gives community 1 the size 3, but its changes add up to 1" {
			t.Fatalf("got %v", err)
		}
	}
}

func TestLookupNode(t *testing.T) {
	f := shared(t)
	if _, err := sink.LookupNode(t.Context(), f.nc, f.graph, "a"); !errors.Is(err, nats.ErrNoResponders) {
		t.Errorf("with no service: %v", err)
	}
	ids := []string{"007", `a.b *> "🐟"`}
	f.store.commit(incremental.Change{Kind: incremental.Birth, Community: 4, Size: 2, Added: ids})
	f.start(f.store)
	f.awaitLookups()
	for _, id := range ids {
		want := sink.Node{Step: 1, ID: id, Home: new(uint64(4)), Communities: []uint64{4}}
		if got, err := sink.LookupNode(t.Context(), f.nc, f.graph, id); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
	reply := must(f.nc.Request("shoal-lookup."+f.graph+".node", []byte("007"), patience))
	if want := `{"step":1,"id":"007","home":4,"communities":[4]}`; string(reply.Data) != want {
		t.Errorf("a plain client gets %s", reply.Data)
	}
	f.awaitStream(f.store) // Requests are not stored.
}
