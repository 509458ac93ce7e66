package snapshot

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/klauspost/compress/s2"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/snapshot/internal/disk"
	"github.com/shoal/shoal/snapshot/internal/journal"
)

// The limits of the queue between Commit and the disk.
const (
	queueSteps = 1024
	queueBytes = 32 << 20
)

// commit is a step on its way to the journal or, with step number 0, a bookmark.
type commit struct {
	step                           incremental.Step
	position, record, nodes, lines []byte
}

// weight is the room that c takes in the queue. A huge step takes all of it.
func (c *commit) weight() int64 {
	return min(int64(len(c.record)+len(c.nodes)+2*len(c.lines)), queueBytes)
}

// Commit stores the step that t has just made, with its lines and the position
// from which the source resumes after it; nil keeps the last position. It
// returns once the step is queued, and Wait tells when it is durable. Until then
// the step and the lines must not be modified.
func (s *Store) Commit(t *incremental.Tracker, step incremental.Step, lines, position []byte) error {
	if last, _ := t.Last(); step.Number != s.committed+1 || step.Number != last {
		return fmt.Errorf("cannot commit step %d: the store is at step %d and the tracker at step %d", step.Number, s.committed, last)
	}
	s.committed++
	return s.enqueue(commit{step, bytes.Clone(position), t.AppendRecord(nil), s.touchedNodes(t, step), lines})
}

// Bookmark stores a position that the source has reached with no new step.
func (s *Store) Bookmark(position []byte) error {
	return s.enqueue(commit{position: bytes.Clone(position)})
}

// touchedNodes encodes where the step left each node whose standing it changed.
func (s *Store) touchedNodes(t *incremental.Tracker, step incremental.Step) (nodes []byte) {
	const reusable = 1 << 16 // clearing a map takes as long as it has ever been
	if s.touched == nil || len(s.touched) > reusable {
		s.touched = map[string]struct{}{}
	}
	clear(s.touched)
	touch := func(names ...string) {
		for _, name := range names {
			before := len(s.touched)
			if s.touched[name] = struct{}{}; len(s.touched) > before {
				home, communities, present := t.Node(name)
				nodes = appendNode(nodes, name, Node{home, communities}, present)
			}
		}
	}
	for _, home := range t.Homes() {
		touch(home.Node)
	}
	for i := range step.Changes {
		touch(step.Changes[i].Added...)
		touch(step.Changes[i].Removed...)
	}
	return nodes
}

func (s *Store) enqueue(c commit) error {
	if s.life.Err() != nil || s.room.Acquire(s.life, c.weight()) != nil {
		return context.Cause(s.life)
	}
	select {
	case s.queue <- c:
		return nil
	case <-s.life.Done():
		return context.Cause(s.life)
	}
}

// write moves commits from the queue to the disk until the queue is closed. All
// that arrive during one sync share the next.
func (s *Store) write() error {
	for c := range s.queue {
		group, weight := []commit{c}, c.weight()
		for range len(s.queue) {
			c := <-s.queue
			group, weight = append(group, c), weight+c.weight()
		}
		if err := s.writeGroup(group); err != nil {
			return err
		}
		s.room.Release(weight)
	}
	return nil
}

func (s *Store) writeGroup(group []commit) error {
	var (
		entries  []journal.Entry
		redoSize int64
		position = s.Position()
	)
	for _, c := range group {
		if c.position != nil {
			position = c.position
		}
		if c.step.Number == 0 {
			continue
		}
		if s2.MaxEncodedLen(len(c.lines)) < 0 {
			return fmt.Errorf("the lines of step %d need more than 4 GiB; cut shorter steps", c.step.Number)
		}
		e := journal.Entry{Step: c.step.Number}
		e.Parts[journal.Position] = position
		e.Parts[journal.Record] = c.record
		e.Parts[journal.Summary] = appendSummary(nil, c.step)
		e.Parts[journal.Changes] = appendChanges(nil, c.step.Changes)
		e.Parts[journal.Nodes] = c.nodes
		e.Parts[journal.Lines] = s2.Encode(nil, c.lines)
		entries = append(entries, e)
		redoSize += redoCost(c.record)
	}
	if len(entries) > 0 {
		began := time.Now()
		if err := s.appendSteps(entries); err != nil {
			return err
		}
		s.update(func(st *state) {
			last := entries[len(entries)-1]
			st.Last, st.position = last.Step, last.Parts[journal.Position]
			st.redoSize += redoSize
			st.Syncs++
			st.SyncTime += time.Since(began)
		})
	}
	if bytes.Equal(position, s.Position()) {
		return nil
	}
	return s.writeBookmark(position)
}

// A bookmark holds a step and a position. It counts while that step is the last.
func (s *Store) writeBookmark(position []byte) error {
	err := s.writeSmall(bookmarkFile, append(binary.BigEndian.AppendUint64(nil, s.current().Last), position...))
	if err == nil {
		s.update(func(st *state) { st.position = position })
	}
	return err
}

func (s *Store) readPosition() (position []byte, err error) {
	if s.state.Last > 0 {
		e, err := s.journal.Read(s.state.Last, journal.Position)
		if err != nil {
			return nil, err
		}
		position = e.Parts[journal.Position]
	}
	_, err = s.dir.Read(bookmarkFile, func(r io.Reader) error {
		var step uint64
		err := binary.Read(r, binary.BigEndian, &step)
		if err == nil && step == s.state.Last {
			position, err = io.ReadAll(r)
		}
		return err
	})
	// A bookmark skips only records that made no step, so an earlier position will do.
	if _, damaged := errors.AsType[*disk.DamageError](err); damaged && position != nil || errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return position, err
}
