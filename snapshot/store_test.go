package snapshot

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/snapshot/internal/disk"
)

func mentions(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("error %v, want one that mentions %q", err, word)
		}
	}
}

func TestRestartsChangeNothing(t *testing.T) {
	sc, fs := newScript(t, testOptions(), drifting(90)), vfs.NewMem()
	var id string
	for _, until := range []uint64{0, 1, 2, 20, 20, 21, 55, 80} {
		s, _ := sc.filled(t, fs, until)
		if until >= 20 {
			settle(t, s)
		}
		if id != "" {
			equal(t, s.ID(), id, "id")
		}
		id = s.ID()
		must(t, s.Close())
	}
	must(t, sc.finish(t, fs, 80))
}

func TestAGraphThatWasRenumberedRecovers(t *testing.T) {
	batches := drifting(16)
	for i := 0; i < 9000; i += 2 { // these expire in step 7
		batches[0] = append(batches[0], incremental.Event{Src: fmt.Sprint(i), Dst: fmt.Sprint(i + 1), Time: epoch})
	}
	sc, fs := newScript(t, testOptions(), batches), vfs.NewMem()
	for _, until := range []uint64{6, 7, 8, 12} {
		s, tracker, err := open(disk.Dir{FS: fs, Path: "/store"}, sc.options, 1<<30) // with no checkpoint
		must(t, err)
		must(t, sc.play(t, s, tracker, until))
		must(t, sc.checkView(t, s, until))
		must(t, s.Close())
	}
	must(t, sc.finish(t, fs, 12))
}

func TestRecoveryStartsFromARecentCheckpoint(t *testing.T) {
	sc, fs := newScript(t, testOptions(), drifting(200)), vfs.NewMem()
	s, _ := sc.filled(t, fs, sc.last())
	eventually(t, "a checkpoint near the end", func() bool { return s.Stats().Checkpoint > 180 })
	must(t, s.Close())
	s, _ = sc.filled(t, fs, sc.last())
	if stats := s.Stats(); stats.Checkpoint <= 180 {
		t.Fatalf("recovered from step %d of %d", stats.Checkpoint, stats.Last)
	}
}

func TestPositions(t *testing.T) {
	sc, fs := script{options: testOptions()}, vfs.NewMem()
	s, tracker, err := sc.open(fs)
	must(t, err)
	step := func(position []byte) { must(t, s.Commit(tracker, tracker.Step(epoch), nil, position)) }
	expect := func(want string) {
		t.Helper()
		must(t, s.Close())
		s, tracker, err = sc.open(fs)
		must(t, err)
		equal(t, string(s.Position()), want, "position")
	}
	expect("")
	must(t, s.Bookmark([]byte("start")))
	expect("start")
	step(nil)
	expect("start")
	step([]byte("two"))
	step(nil)
	expect("two")
	step([]byte("four"))
	must(t, s.Bookmark([]byte("beyond")))
	expect("beyond")
	tracker.Step(epoch)
	mentions(t, s.Commit(tracker, tracker.Step(epoch), nil, nil), "step 6", "store is at step 4")
	must(t, s.Close())
}

func TestOtherSettingsAreRefusedOnceThereIsAStep(t *testing.T) {
	sc, fs := newScript(t, testOptions(), drifting(2)), vfs.NewMem()
	mistaken := sc
	mistaken.options.Tracking.Directed = true
	s, _ := mistaken.filled(t, fs, 0)
	must(t, s.Close())
	must(t, sc.finish(t, fs, 0))

	for flag, change := range map[string]func(*Options){
		"--directed=true": func(o *Options) { o.Tracking.Directed = true },
		"--window=1d":     func(o *Options) { o.Tracking.Window = 24 * time.Hour },
		"--remember=0":    func(o *Options) { o.Tracking.Remember = 0 },
		"--seed=2":        func(o *Options) { o.Tracking.Seed = 2 },
	} {
		other := sc
		change(&other.options)
		_, _, err := other.open(fs)
		mentions(t, err, flag, "shoal reset")
	}
	sc.options.Retain = time.Hour
	must(t, sc.finish(t, fs, 2))
}

func TestALaterFormatIsRefused(t *testing.T) {
	sc, fs := script{options: testOptions()}, vfs.NewMem()
	s, _ := sc.filled(t, fs, 0)
	must(t, s.Close())
	must(t, s.dir.Write(manifestFile, func(w io.Writer) error {
		_, err := io.WriteString(w, `{"format":4}`)
		return err
	}))
	_, _, err := sc.open(fs)
	mentions(t, err, "/store/manifest", "format 4", "later release")
}

func TestLockAndRemove(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	s, _, err := Open(dir, testOptions())
	must(t, err)
	_, _, err = Open(dir, testOptions())
	mentions(t, err, dir, "another shoal")
	mentions(t, Remove(dir, func() error { panic("the store is in use") }), "another shoal")
	must(t, s.Close())

	refusal := errors.New("refused")
	is(t, Remove(dir, func() error { return refusal }), refusal)
	_, err = os.Stat(filepath.Join(dir, manifestFile))
	must(t, err)
	must(t, Remove(dir, func() error { return nil }))
	fresh, _, err := Open(dir, testOptions())
	must(t, err)
	must(t, fresh.Close())
	if fresh.ID() == s.ID() {
		t.Fatal("a new store has the id of the removed one")
	}
}

func TestRetentionBoundsTheDisk(t *testing.T) {
	sc, fs := newScript(t, testOptions(), drifting(600)), vfs.NewMem()
	whole, _ := sc.filled(t, vfs.NewMem(), 120)
	settle(t, whole)
	must(t, whole.Close())

	var delivered atomic.Uint64
	delivered.Store(7)
	sc.options.Retain, sc.options.Delivered = 20*time.Hour, delivered.Load
	s, tracker := sc.filled(t, fs, 60)
	eventually(t, "the delivered steps to go", func() bool { return s.Stats().First == 7 })
	early, err := s.At(t.Context(), 7)
	must(t, err)

	delivered.Store(sc.last())
	for until := uint64(240); until <= sc.last(); until += 180 {
		must(t, sc.play(t, s, tracker, until))
		eventually(t, "old steps to go", func() bool { return s.Stats().First == until-20 })
		eventually(t, "the store to be smaller than 120 steps", func() bool { return s.Size() < whole.Size() })
		must(t, sc.check(t, s, 1))
	}
	_, err = early.Communities()
	is(t, err, ErrExpired)
	_, err = s.Lines(579)
	is(t, err, ErrExpired)
	_, err = s.AtTime(t.Context(), epoch.Add(100*time.Hour))
	is(t, err, ErrExpired)
	now, err := s.Now(t.Context())
	must(t, err)
	_, _, err = now.NodeHistory("n1", 0, 10)
	is(t, err, ErrNotFound)

	must(t, s.Close())
	must(t, sc.finish(t, fs, sc.last()))
	must(t, fs.RemoveAll("/store/history"))
	mentions(t, sc.finish(t, fs, sc.last()), "/store/history", "shoal reset")
}
