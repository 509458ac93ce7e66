package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/file"
	"github.com/shoal/shoal/ingest/internal/table"
)

const (
	// sharedIDs is the share of the smaller side that may be on the other side by accident, as
	// the account 2016 and the hashtag 2016 are. In graphs of one kind of node it is far more.
	sharedIDs = 0.05
	// sharedObjects is the share of adds that must find their dst taken, for objects to tie anyone.
	sharedObjects = 0.1
	// Two sides are worth a remark from fewAdds on, and are no accident from minFull on.
	fewAdds = 6
)

// recognizeActions decides whether the advice is for actions, and prepares the sample for it.
// It never changes how the events were read.
func (s *Summary) recognizeActions(in config.Input, r *file.Report) {
	actor, named := table.ActorAmong(r.Ends[field.Src], r.Ends[field.Dst])
	switch {
	case in.Actions:
		s.whyActions = "as given"
	case r.Actions:
		s.whyActions = "the ends are named like an actor and an object"
	case in.Bipartite, in.Format == "jetstream": // Both say what the ends are.
	case named && in.Src+in.Dst == "" && len(in.Columns) == 0:
		s.whyActions = fmt.Sprintf("the ends are named like an actor, %s, and an object, %s", field.Quote(r.Ends[actor]), field.Quote(r.Ends[1-actor]))
		if actor == field.Dst {
			s.turn()
		}
	default:
		s.judgeSides(r.Ends)
	}
	if s.whyActions == "" {
		s.sample.events = slices.DeleteFunc(s.sample.events, func(e sampled) bool { return e.src == e.dst && e.id == 0 })
		return
	}
	s.Actors, s.Objects = s.sides[field.Src].count(), s.sides[field.Dst].count()
	s.Notes = notesBesideActions(s.Notes)
	if s.readAsActions = r.Actions; r.Actions {
		s.Nodes, s.NodesInexact, s.SelfLoops = s.Actors, s.sides[field.Src].level > 0, 0
	}
	s.sample.actions = true
	for i := range s.sample.events {
		// An object gets another hash than the actor of its name.
		if e := &s.sample.events[i]; e.dst != 0 {
			e.dst = max(1, ^e.dst)
		}
	}
}

// notesBesideActions leaves out the notes that the advice repeats or contradicts. That two ids
// were read as one node is still told, since it shows in the counts.
func notesBesideActions(notes []string) (kept []string) {
	for _, note := range notes {
		switch {
		case strings.Contains(note, "--bipartite"):
			kept = append(kept, "without --actions, "+note)
		case !file.OnlyForEdges(note) && note != file.ReadAsActions:
			kept = append(kept, note)
		}
	}
	return kept
}

// turn makes src the actor, as --actions will where the object's column comes first.
func (s *Summary) turn() {
	s.sides[field.Src], s.sides[field.Dst] = s.sides[field.Dst], s.sides[field.Src]
	for i := range s.sample.events {
		if e := &s.sample.events[i]; e.op != incremental.RemoveNode {
			e.src, e.dst = e.dst, e.src
		}
	}
}

// judgeSides looks for two sides that hardly share ids. Where they may be an accident, or
// their names are those of one kind of node, it only tells of the other reading.
func (s *Summary) judgeSides(names [2]string) {
	src, dst := &s.sides[field.Src], &s.sides[field.Dst]
	shared := overlap(src, dst)
	if shared > sharedIDs || s.Adds < fewAdds || min(src.count(), dst.count()) < 2 || float64(s.Adds-dst.count()) < sharedObjects*float64(s.Adds) {
		return
	}
	sign := "no id is both a src and a dst"
	if shared > 0 {
		sign = "hardly an id is both a src and a dst"
	}
	if s.Adds < minFull || field.NamesPeers(names[field.Src], names[field.Dst]) {
		s.mayBeActions = sign + ", so if each src is an actor and each dst an object, such as a post, inspect again with --actions"
	} else {
		s.whyActions = sign + ", as if actors acted on objects; leave it out if both are one kind of thing, such as accounts that follow others"
	}
}
