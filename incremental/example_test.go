package incremental_test

import (
	"fmt"
	"log"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

func Example() {
	tracker, err := incremental.New(config.DefaultTracking())
	if err != nil {
		log.Fatal(err)
	}
	steps := [][]incremental.Event{
		{{Src: "ada", Dst: "bo"}, {Src: "bo", Dst: "cy"}, {Src: "cy", Dst: "ada"}},
		{{Src: "di", Dst: "ada"}, {Src: "di", Dst: "bo"}},
		{{Op: incremental.RemoveNode, Src: "ada"}, {Op: incremental.RemoveNode, Src: "bo"}},
	}
	for _, events := range steps {
		if err := tracker.Add(events...); err != nil {
			log.Fatal(err)
		}
		for _, c := range tracker.Step(time.Time{}).Changes {
			fmt.Println(c.Kind, c.Community, c.Added, c.Removed)
		}
	}
	// Output:
	// birth 1 [ada bo cy] []
	// grow 1 [di] []
	// death 1 [] [ada bo cy di]
}
