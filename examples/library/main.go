// Library uses the tracker inside a Go program, with no brokers: two teams form,
// and then start to work as one.
package main

import (
	"fmt"
	"log"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

func main() {
	tracker, err := incremental.New(config.DefaultTracking())
	if err != nil {
		log.Fatal(err)
	}
	for _, events := range [][]incremental.Event{
		append(meeting("ana", "bo", "cy", "dee"), meeting("eli", "fay", "gus")...),
		meeting("ana", "bo", "cy", "dee", "eli", "fay", "gus"),
	} {
		if err := tracker.Add(events...); err != nil {
			log.Fatal(err)
		}
		// These events have no times, so neither has the end of their step.
		step := tracker.Step(time.Time{})
		for _, change := range step.Changes {
			fmt.Printf("step %d: %s of %d, added %v, removed %v\n", step.Number, change.Kind, change.Community, change.Added, change.Removed)
		}
	}
	home, _, _ := tracker.Node("gus")
	fmt.Println("the home of gus is", home)
}

// meeting adds an edge between every two people.
func meeting(people ...string) []incremental.Event {
	var events []incremental.Event
	for i, src := range people {
		for _, dst := range people[i+1:] {
			events = append(events, incremental.Event{Src: src, Dst: dst})
		}
	}
	return events
}
