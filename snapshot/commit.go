package snapshot

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"reflect"
	"time"

	"github.com/klauspost/compress/s2"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/settings"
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
	census                         incremental.Census
	position, record, nodes, lines []byte
	erases                         bool
}

// weight is the room that c takes in the queue. A huge step takes all of it.
func (c *commit) weight() int64 {
	const entrySize = 128 // about, with its leaders
	return min(int64(entrySize*len(c.census.Entries)+len(c.record)+len(c.nodes)+2*len(c.lines)), queueBytes)
}

// Append stores the next step, with its lines and the position from which the
// source resumes after it; nil keeps the last position. It returns once the step
// is queued, and Wait tells when it is durable. Until then the step and the lines
// must not be modified.
func (s *Store) Append(result incremental.Result, lines, position []byte) error {
	step := result.Step()
	if step.Number != s.committed+1 {
		return fmt.Errorf("cannot commit step %d: the store is at step %d", step.Number, s.committed)
	}
	if err := settings.CheckSame(s.options.Tracking, result.Settings()); err != nil {
		return fmt.Errorf("cannot commit step %d: the store was %w", step.Number, err)
	}
	var nodes []byte
	for n := range result.Nodes() {
		nodes = appendNode(nodes, n.Node, Node{n.Home, n.Communities}, !n.Gone)
	}
	s.committed++
	s.tracker.Store(result.Tracker())
	erases := result.Erases() || s.erasing && step.Events > 0
	s.erasing = s.erasing && !erases
	return s.enqueue(commit{step, result.Census(), bytes.Clone(position), result.AppendRecord(nil), nodes, lines, erases})
}

// Commit is Append for the step that t has just made. It fails if that is not the
// given step, or if t has been given events since.
func (s *Store) Commit(t *incremental.Tracker, step incremental.Step, lines, position []byte) error {
	result, err := t.Result()
	if err != nil {
		return fmt.Errorf("cannot commit step %d: %w", step.Number, err)
	}
	if !reflect.DeepEqual(step, result.Step()) {
		return fmt.Errorf("cannot commit step %d: it is not what the tracker made in its last step, %d", step.Number, result.Step().Number)
	}
	return s.Append(result, lines, position)
}

// Bookmark stores a position that the source has reached with no new step.
func (s *Store) Bookmark(position []byte) error {
	return s.enqueue(commit{position: bytes.Clone(position)})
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
	leaders := storedLeaders{}
	for c := range s.queue {
		commits, weight := []commit{c}, c.weight()
		// An archive drops whole commits, so none may join an erasing step to later ones.
		for n := len(s.queue); n > 0 && (!c.erases || s.options.Archive == nil); n-- {
			c = <-s.queue
			commits, weight = append(commits, c), weight+c.weight()
		}
		if err := s.writeCommits(commits, leaders); err != nil {
			return err
		}
		s.room.Release(weight)
	}
	return nil
}

func (s *Store) writeCommits(commits []commit, leaders storedLeaders) error {
	var (
		entries  []journal.Entry
		redoSize int64
		position = s.Position()
	)
	for _, c := range commits {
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
		sealed := newSeal(s.fingerprint, c.lines, c.erases)
		s.fingerprint = sealed.after
		e.Parts[journal.Summary] = leaders.appendCensus(appendSeal(appendSummary(nil, c.step), sealed), c.census, c.step.Changes)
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
	if disk.IsDamage(err) && position != nil || errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return position, err
}
