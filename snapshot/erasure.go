package snapshot

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/shoal/shoal/internal/settings"
	"github.com/shoal/shoal/snapshot/internal/index"
	"github.com/shoal/shoal/snapshot/internal/journal"
)

// Retention alone frees space when that pays, so a name can outlast its steps in the
// rest of a journal file, in a checkpoint, or under a delta in the index. After a step
// with a remove_node the store therefore scrubs all of its files: once Retain has
// passed, and again once the tracker has forgotten who was in which community.

var (
	// erasureKey: the clock and the position, from each step that had a remove_node.
	// The versions are deltas, so that they outlast their steps.
	erasureKey = []byte{'e'}
	// scrubbedKey has one version, at step 0: a scrubbed.
	scrubbedKey = []byte{'d'}
)

// scrubbed says which erasures have been carried out.
type scrubbed struct {
	// history is the last erasing step that is in no file any more, and memory is
	// the last of which no checkpoint remembers anything either.
	history, memory uint64
	position        []byte // after the step history
}

// Erasure is how far a store has come with erasing removed nodes.
type Erasure struct {
	// Due is the time that a step must reach for it to go on, or zero. If no events
	// come, the caller should make an empty step that ends then.
	Due time.Time
	// Position is where the source stood after the last removal that has left the
	// history, or nil.
	Position []byte
}

// Erase has the next step with events count as one with a remove_node. A step that really
// has one needs no such call: under Retain, that node's name leaves the store's files in due
// time. It is for the goroutine that commits.
func (s *Store) Erase() { s.erasing = true }

// Erasure returns how far that has come. It is zero without Retain.
func (s *Store) Erasure() Erasure { return s.current().erasure }

// ExpiredPosition returns where the source stood after the first retained step, or nil
// while no step has been dropped.
func (s *Store) ExpiredPosition() ([]byte, error) {
	first, _ := s.Range()
	if first == 1 {
		return nil, nil
	}
	e, err := s.entry(first, journal.Position)
	return e.Parts[journal.Position], err
}

// erasures returns what has been scrubbed, and what is due to be.
func (s *Store) erasures() (done, due scrubbed, err error) {
	st := s.current()
	var next time.Time
	err = s.index.Read(func(c index.Cursor) error {
		if v, ok := c.At(scrubbedKey, 0); ok {
			d := decode(v.Value)
			done = scrubbed{d.Uint(), d.Uint(), []byte(d.string())}
		}
		// pass returns the last erasure after a step for which the wait is over.
		pass := func(step uint64, position []byte, wait time.Duration) (uint64, []byte) {
			for v := range c.Forward(erasureKey, step+1, st.Indexed) {
				d := decode(v.Value)
				if at := d.time().Add(wait); at.After(st.clock) {
					if next.IsZero() || at.Before(next) {
						next = at
					}
					break
				}
				step, position = v.Step, []byte(d.string())
			}
			return step, position
		}
		// A tracker forgets in the first step that is more than Remember later.
		forgetting := min(settings.Remember(s.options.Tracking), math.MaxInt64-1) + 1
		due.history, due.position = pass(done.history, done.position, s.options.Retain)
		due.memory, _ = pass(done.memory, nil, max(s.options.Retain, forgetting))
		return nil
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.state.erasure = Erasure{next, done.position}
	return done, due, err
}

// scrub rewrites every file that can hold something of the steps before the first
// retained one, or of a tracker before the last step.
func (r *retention) scrub(due scrubbed) error {
	if err := r.renewCheckpoint(); err != nil {
		return err
	}
	first, _ := r.Range()
	if err := r.journal.Split(first); err != nil {
		return err
	}
	if gone, err := r.trim(first); !gone {
		return err
	}
	if err := r.foldDeltas(first); err != nil {
		return err
	}
	if err := r.index.Scrub(r.life, first); err != nil {
		return err
	}
	if a := r.options.Archive; a != nil && first >= r.archivedFirst {
		if err := r.uploadIndex(first); err != nil {
			return err
		}
		if err := a.Trim(first); err != nil {
			return err
		}
	}
	b := r.index.NewBatch()
	b.Put(scrubbedKey, 0, index.Whole, appendString(appendInts(nil, due.history, due.memory), string(due.position)))
	if due.memory > 0 {
		b.Put(erasureKey, due.memory, index.Void)
	}
	return cmp.Or(b.Commit(), r.index.Flush())
}

// renewCheckpoint returns once the only checkpoint is of the present step or a later one.
func (s *Store) renewCheckpoint() error {
	s.update(func(st *state) { st.checkpointWanted = true })
	_, err := s.await(context.Background(), func(st state) bool { return !st.checkpointWanted })
	return err
}

// foldDeltas gives each community, as its last version before step first, one that
// names its members and nobody who has left.
func (s *Store) foldDeltas(first uint64) error {
	b := s.index.NewBatch()
	err := s.index.Read(func(c index.Cursor) error {
		for key := range c.Keys([]byte{'c'}) {
			v, ok := c.At(key, first-1)
			if !ok || v.Shape == index.Void {
				continue
			}
			d := decode(v.Value)
			when, change := d.time(), d.change()
			if v.Shape == index.Whole && len(change.Removed) == 0 {
				continue
			}
			members, err := memberEdits{}.apply(c, change.Community, v.Step)
			if err := cmp.Or(d.Err(), err, context.Cause(s.life)); err != nil {
				return err
			}
			change.Added, change.Removed = members, nil
			b.Put(key, v.Step, index.Whole, appendChange(appendTime(nil, when), &change))
		}
		return nil
	})
	return cmp.Or(err, b.Commit())
}
