package snapshot

import (
	"time"

	"github.com/shoal/shoal/snapshot/internal/index"
)

const (
	// retentionPeriod is how often old steps are looked for. Polling lets retention
	// follow both the index and Options.Delivered.
	retentionPeriod = 200 * time.Millisecond
	// Windows does not remove a file that is being read, so only this many
	// refusals in a row are a failure.
	maxRefusals = 50
	// sweepRestFactor keeps sweeps for the archive's sake to a twentieth of the time.
	sweepRestFactor = 20
)

// keepRetention moves the first retained step forward, and then removes from
// the journal and the index what only earlier steps need.
func (s *Store) keepRetention() error {
	if s.options.Retain <= 0 {
		return nil
	}
	// A sweep reads the whole index, so it waits until the journal has lost half
	// as much as that holds. The first trim sweeps in any case, or frequent
	// restarts could put it off for ever.
	var sweepDebt int64
	var refusals int
	// The archive is trimmed with a sweep. It must not wait for more steps to pay
	// for one, since none may come.
	var archiveBehind bool
	var rested time.Time
	for {
		if err := s.rest(retentionPeriod, nil); err != nil {
			return err
		}
		if err := s.expire(); err != nil {
			return err
		}
		st := s.current()
		keep := min(st.First, st.Checkpoint+1)
		if s.journal.Trimmable(keep) {
			// What the index has not made durable, it needs the journal for.
			if err := s.index.Flush(); err != nil {
				return err
			}
			freed, err := s.journal.Trim(keep)
			if err == nil {
				refusals = 0
			} else if refusals++; refusals == maxRefusals {
				return err
			}
			sweepDebt, archiveBehind = sweepDebt-freed, s.options.Archive != nil
		}
		if began := time.Now(); sweepDebt < 0 || archiveBehind && began.After(rested) {
			if err := s.index.Sweep(s.life, st.First); err != nil {
				return err
			}
			if err := s.trimArchive(st.First, keep); err != nil {
				return err
			}
			sweepDebt, archiveBehind = s.dir.Sub(indexDir).Size()/2, false
			rested = time.Now().Add(sweepRestFactor * time.Since(began))
		}
	}
}

// expire retains from the step that was the last one Retain ago, so that every
// time since then can be looked up.
func (s *Store) expire() error {
	st := s.current()
	var first uint64
	err := s.index.Read(func(c index.Cursor) error {
		v, _ := c.Floor(clockKey(st.clock.Add(-s.options.Retain)))
		first = min(v.Step, st.Indexed)
		return nil
	})
	if s.options.Delivered != nil {
		first = min(first, s.options.Delivered())
	}
	if err != nil || first <= st.First {
		return err
	}
	b := s.index.NewBatch()
	b.Put(firstKey, 0, index.Whole, appendInts(nil, first))
	if err := b.Commit(); err != nil {
		return err
	}
	s.update(func(st *state) { st.First = first })
	return nil
}
