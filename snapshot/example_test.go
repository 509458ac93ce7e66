package snapshot_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/snapshot"
)

// A triangle gains a fourth node. The store remembers it as it was before.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "store")
	check(err)
	defer os.RemoveAll(dir)
	store, tracker, err := snapshot.Open(dir, snapshot.Options{Tracking: config.DefaultTracking()})
	check(err)
	defer store.Close()

	for i, events := range [][]incremental.Event{
		{{Src: "ann", Dst: "bo"}, {Src: "bo", Dst: "cy"}, {Src: "cy", Dst: "ann"}},
		{{Src: "di", Dst: "ann"}, {Src: "di", Dst: "bo"}, {Src: "di", Dst: "cy"}},
	} {
		check(tracker.Add(events...))
		check(store.Commit(tracker, tracker.Step(time.Unix(int64(i+1), 0)), nil, nil))
	}
	ctx := context.Background()
	check(store.Wait(ctx, 2))

	for _, step := range []uint64{1, 2} {
		view, err := store.At(ctx, step)
		check(err)
		members, err := view.Members(1)
		check(err)
		fmt.Println(step, members)
	}
	// Output:
	// 1 [ann bo cy]
	// 2 [ann bo cy di]
}
