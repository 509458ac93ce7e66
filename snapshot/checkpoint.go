package snapshot

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/snapshot/internal/disk"
	"github.com/shoal/shoal/snapshot/internal/journal"
)

const (
	checkpointSuffix = ".checkpoint"

	// Background work rests this many times as long as it ran, which keeps it to
	// a fifth of one core.
	restFactor = 4
)

// redoCost weighs a step for recovery, in bytes. Even an empty one must be read.
func redoCost(record []byte) int64 { return int64(len(record)) + 256 }

// recovery is a tracker rebuilt from the disk, and what it was rebuilt from.
type recovery struct {
	tracker                  *incremental.Tracker
	checkpoint               uint64
	checkpointSize, redoSize int64
}

// recoverTracker rebuilds the tracker as it was after a step, from the newest
// checkpoint and the records after it.
func (s *Store) recoverTracker(step uint64) (recovery, error) {
	r, err := s.readCheckpoint(step)
	if err != nil {
		return r, err
	}
	if first, _ := s.journal.Range(); r.checkpoint+1 < first {
		return r, disk.Damaged(s.dir.File(checkpointDir), "no checkpoint in it reaches step %d, where the journal starts", first)
	}
	err = s.journal.Each(r.checkpoint+1, step, []journal.Part{journal.Record}, func(e journal.Entry) error {
		r.redoSize += redoCost(e.Parts[journal.Record])
		if err := r.tracker.Redo(e.Parts[journal.Record]); err != nil {
			return fmt.Errorf("%s: step %d: %w", s.journal.File(e.Step), e.Step, err)
		}
		return context.Cause(s.life)
	})
	return r, err
}

// readCheckpoint falls back on an empty tracker if there is no checkpoint, or
// if it is damaged and the journal is whole.
func (s *Store) readCheckpoint(last uint64) (r recovery, err error) {
	dir := s.dir.Sub(checkpointDir)
	if err := dir.Make(); err != nil {
		return r, err
	}
	steps, err := dir.Numbers(checkpointSuffix)
	if err != nil {
		return r, err
	}
	if len(steps) > 0 {
		r.checkpoint = steps[len(steps)-1]
		if r.checkpoint > last {
			return r, disk.Damaged(s.journal.File(last), "the journal ends with step %d, but there is a checkpoint of step %d", last, r.checkpoint)
		}
		r.checkpointSize, err = dir.Read(disk.Name(r.checkpoint, checkpointSuffix), func(in io.Reader) error {
			tracking, err := s.trackingAt(r.checkpoint)
			if err == nil {
				r.tracker, err = incremental.Restore(tracking, in)
			}
			return err
		})
		damage, damaged := errors.AsType[*disk.DamageError](err)
		if !damaged || s.trimmed() {
			return r, err
		}
		s.options.Log.Warn("a checkpoint is damaged; recovering from the journal instead", "file", damage.Path)
	}
	tracking, err := s.trackingAt(1)
	if err != nil {
		return r, err
	}
	tracker, err := incremental.New(tracking)
	return recovery{tracker: tracker}, err
}

// runCheckpoints writes a checkpoint whenever the steps since the last one
// weigh half as much as it does. So recovery costs in proportion to the graph,
// however old the stream is, and checkpoints in proportion to the stream.
func (s *Store) runCheckpoints() error {
	for {
		st, err := s.await(context.Background(), func(st state) bool {
			return st.checkpointWanted || st.redoSize >= max(s.grain, st.checkpointSize/2)
		})
		if err != nil {
			return err
		}
		began := time.Now()
		step, size, err := s.writeCheckpoint(st.Last)
		if err != nil {
			return err
		}
		s.update(func(now *state) {
			now.Checkpoint, now.checkpointSize = step, size
			now.redoSize -= st.redoSize
			now.checkpointWanted = now.checkpointWanted && !st.checkpointWanted
		})
		took := time.Since(began)
		s.options.Log.Debug("checkpoint written", "step", step, "bytes", size, "took", took)
		if err := s.rest(restFactor*took, nil); err != nil {
			return err
		}
	}
}

// errNotStored is about a tracker's state that is not that of a step in the store.
var errNotStored = errors.New("the tracker has left the stored steps")

// writeCheckpoint writes one of the given step or a later one. It comes from the live
// tracker, in pieces between its steps. Only if that cannot serve, as after a retuning
// with no step yet, is a second tracker recovered from the disk.
func (s *Store) writeCheckpoint(least uint64) (step uint64, size int64, err error) {
	s.checkpointing.Lock()
	defer s.checkpointing.Unlock()
	dir, live := s.dir.Sub(checkpointDir), s.tracker.Load()
	write := func(c *incremental.Checkpoint, check func() error) error {
		step = c.Step
		return dir.Write(disk.Name(step, checkpointSuffix), func(w io.Writer) error {
			if err := c.Write(stoppable{s.life, w}); err != nil {
				return err
			}
			return check()
		})
	}
	err = live.Checkpoint(func(c *incremental.Checkpoint) error {
		if c.Retuned || c.Step < least {
			return errNotStored
		}
		return write(c, func() error { return s.awaitCommit(live, c.Step) })
	})
	if errors.Is(err, errNotStored) || errors.Is(err, incremental.ErrInterrupted) {
		var r recovery
		if r, err = s.recoverTracker(least); err == nil {
			err = r.tracker.Checkpoint(func(c *incremental.Checkpoint) error { return write(c, func() error { return nil }) })
		}
	}
	if err != nil {
		return 0, 0, err
	}
	name := disk.Name(step, checkpointSuffix)
	if err := s.upload(checkpointObject, step, dir, name); err != nil {
		return 0, 0, err
	}
	err = keepOnly(dir, name)
	return step, dir.Size(), err
}

// awaitCommit returns once a step that a tracker has made is durable.
func (s *Store) awaitCommit(t *incremental.Tracker, step uint64) error {
	if err := s.Wait(context.Background(), step); err != nil {
		return err
	}
	if s.tracker.Load() != t {
		return errNotStored
	}
	return nil
}

// keepOnly removes all other files from dir.
func keepOnly(dir disk.Dir, name string) error {
	names, err := dir.FS.List(dir.Path)
	for _, other := range names {
		if other != name && err == nil {
			err = dir.Remove(other)
		}
	}
	return disk.Named(dir.Path, err)
}

// stoppable keeps a large checkpoint from holding up Close.
type stoppable struct {
	life context.Context
	w    io.Writer
}

func (s stoppable) Write(p []byte) (int, error) {
	if err := context.Cause(s.life); err != nil {
		return 0, err
	}
	return s.w.Write(p)
}

// Recover returns a second tracker that stands at the last durable step. It takes
// as much time and memory as a start.
func (s *Store) Recover() (*incremental.Tracker, error) {
	s.checkpointing.Lock()
	defer s.checkpointing.Unlock()
	r, err := s.recoverTracker(s.current().Last)
	return r.tracker, err
}
