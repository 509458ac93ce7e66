package snapshot

import (
	"context"
	"time"

	"github.com/shoal/shoal/snapshot/internal/index"
)

// View is the graph's communities as they were after one step. It holds nothing
// open. Once retention has dropped its step, its methods return ErrExpired.
type View struct {
	// Step is 0 for the empty graph before the first step.
	Step uint64
	// Time is the end of the step.
	Time time.Time

	store *Store
}

// Community is a community's id and its number of members.
type Community struct {
	ID   uint64
	Size int
}

// Node is where a node belongs.
type Node struct {
	// Home is 0 if the node's group is too small or too weak to report.
	Home uint64
	// Communities holds the ids of all its communities, in order.
	Communities []uint64
}

// cached is the last list of its kind that was looked up, kept because the
// next question is often for the next page of it.
type cached[T any] struct {
	id, step uint64
	list     []T
}

// Now returns the view of the last durable step.
func (s *Store) Now(ctx context.Context) (View, error) { return s.At(ctx, s.current().Last) }

// At returns the view of a step.
func (s *Store) At(ctx context.Context, step uint64) (View, error) {
	v := View{Step: step, store: s}
	if step == 0 {
		return v, v.retained()
	}
	// Most questions are about the same step, and its summary comes with all of its census.
	if last := s.viewed.Load(); last != nil && last.Step == step {
		return *last, last.retained()
	}
	summary, _, err := s.Summary(step)
	if err != nil {
		return v, err
	}
	v.Time = summary.Time
	if err := s.awaitIndex(ctx, step); err != nil {
		return v, err
	}
	s.viewed.Store(&v)
	return v, nil
}

// AtTime returns the view of the last step that ended at or before t.
func (s *Store) AtTime(ctx context.Context, t time.Time) (View, error) {
	last := s.current().Last
	if err := s.awaitIndex(ctx, last); err != nil {
		return View{}, err
	}
	var found index.Version
	err := s.index.Read(func(c index.Cursor) error {
		found, _ = c.Floor(clockKey(t))
		return nil
	})
	if err != nil {
		return View{}, err
	}
	return s.At(ctx, found.Step)
}

func (s *Store) awaitIndex(ctx context.Context, step uint64) error {
	if s.current().Indexed >= step {
		return nil
	}
	s.waiting.Add(1)
	defer s.waiting.Add(-1)
	select {
	case s.hurry <- struct{}{}:
	default:
	}
	_, err := s.await(ctx, func(st state) bool { return st.Indexed >= step })
	return err
}

func (v View) retained() error {
	if max(v.Step, 1) < v.store.current().First {
		return ErrExpired
	}
	return nil
}

// read gives read a cursor and the first step that the cursor holds in full.
// Retention announces a new first step before it removes anything, so asking
// after the cursor has been made errs on the safe side.
func (v View) read(read func(c index.Cursor, first uint64) error) error {
	return v.store.index.Read(func(c index.Cursor) error {
		first := v.store.current().First
		if err := v.retained(); err != nil {
			return err
		}
		return read(c, first)
	})
}

// Communities returns all communities, in order of id. The slice is shared and
// must not be modified.
func (v View) Communities() (roster []Community, err error) {
	if last := v.store.roster.Load(); last != nil && last.step == v.Step {
		return last.list, v.retained()
	}
	err = v.read(func(c index.Cursor, _ uint64) (err error) {
		roster, err = rosterEdits{}.apply(c, v.Step)
		return err
	})
	if err != nil {
		return nil, err
	}
	v.store.roster.Store(&cached[Community]{step: v.Step, list: roster})
	return roster, nil
}

// Members returns the sorted members of a community, or ErrNotFound if it is
// not alive. The slice is shared and must not be modified.
func (v View) Members(id uint64) (members []string, err error) {
	if last := v.store.members.Load(); last != nil && last.id == id && last.step == v.Step {
		return last.list, v.retained()
	}
	err = v.read(func(c index.Cursor, _ uint64) (err error) {
		members, err = memberEdits{}.apply(c, id, v.Step)
		if err == nil && len(members) == 0 {
			return ErrNotFound
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	v.store.members.Store(&cached[string]{id, v.Step, members})
	return members, nil
}

// Ended returns the step in which a community died or was merged, or 0 if it is alive.
// One of which nothing is retained is ErrNotFound.
func (v View) Ended(id uint64) (step uint64, err error) {
	err = v.read(func(c index.Cursor, first uint64) error {
		switch version, ok := c.At(communityKey(id), v.Step); {
		case !ok, version.Shape == index.Void && version.Step < first:
			return ErrNotFound
		case version.Shape == index.Void:
			step = version.Step
		}
		return nil
	})
	return step, err
}

// Node returns where a node belongs, or ErrNotFound if it has no edge.
func (v View) Node(name string) (n Node, err error) {
	err = v.read(func(c index.Cursor, _ uint64) error {
		version, ok := c.At(nodeKey(name), v.Step)
		if !ok || version.Shape == index.Void {
			return ErrNotFound
		}
		m, err := decodeMembership(version)
		n = m.Node
		return err
	})
	return n, err
}

// Search returns, in order, up to limit nodes whose names start with prefix.
func (v View) Search(prefix string, limit int) (names []string, err error) {
	err = v.read(func(c index.Cursor, _ uint64) error {
		for key := range c.Keys(nodeKey(prefix)) {
			if len(names) >= limit {
				break
			}
			if version, ok := c.At(key, v.Step); ok && version.Shape != index.Void {
				names = append(names, string(key[1:]))
			}
		}
		return nil
	})
	return names, err
}
