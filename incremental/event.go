package incremental

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/shoal/shoal/internal/base/cut"
)

// Op is what an event does to the graph.
type Op uint8

// The operations. The zero value adds.
const (
	// Add adds the edge from Src to Dst.
	Add Op = iota
	// Remove removes the whole edge from Src to Dst or, if ID is set, takes back
	// only the add with that ID.
	Remove
	// RemoveNode removes all edges of Src.
	RemoveNode
	// RemovePrefix takes back those adds on the edges of Src whose ID starts with
	// this event's ID. If each ID starts with the name of whoever made the add, that
	// takes back what Src did, and leaves what others did to Src.
	RemovePrefix
)

// Event is one change to the graph.
type Event struct {
	Op       Op
	Src, Dst string
	// Weight is finite and above zero. Zero stands for the default, 1.
	Weight float64
	// Time is when the event happened, or zero for input that has no times.
	Time time.Time
	// ID optionally names an add, so that a later event can take it back or
	// replace it.
	ID string
	// End, unless it is zero, is when an add is taken back: the first step that
	// ends after it does so. Other adds of the edge stay.
	End time.Time
}

func (e *Event) check() error {
	switch {
	case e.Op > RemovePrefix:
		return fmt.Errorf("unknown operation %d", e.Op)
	case e.Op == Remove && e.ID != "":
		return nil
	case e.Src == "":
		return errors.New("src is missing")
	case e.Op == RemovePrefix && e.ID == "":
		return errors.New("id is missing")
	case e.Dst == "" && (e.Op == Add || e.Op == Remove):
		return errors.New("dst is missing")
	case e.Op == Add && !(e.Weight >= 0 && e.Weight <= math.MaxFloat64):
		return fmt.Errorf("weight %v is not a finite number above zero", e.Weight)
	}
	return nil
}

func (e *Event) end() int64 {
	if e.End.IsZero() {
		return cut.Never
	}
	return cut.Nanos(e.End)
}

func (e *Event) weight() float64 {
	if e.Weight == 0 {
		return 1
	}
	return e.Weight
}
