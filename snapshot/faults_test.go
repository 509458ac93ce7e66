package snapshot

import (
	"cmp"
	"errors"
	"io"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
)

// copyOf returns the files as a killed process would leave them.
func copyOf(fs *vfs.MemFS) *vfs.MemFS {
	return fs.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 100, RNG: rand.New(rand.NewPCG(0, 0))})
}

func filesIn(t *testing.T, fs vfs.FS, dir string) (files []string) {
	t.Helper()
	names, err := fs.List(dir)
	must(t, err)
	slices.Sort(names)
	for _, name := range names {
		info, err := fs.Stat(path.Join(dir, name))
		must(t, err)
		if info.IsDir() {
			files = append(files, filesIn(t, fs, path.Join(dir, name))...)
		} else if info.Size() > 0 {
			files = append(files, path.Join(dir, name))
		}
	}
	return files
}

func contents(t *testing.T, fs vfs.FS, file string) []byte {
	t.Helper()
	f, err := fs.Open(file)
	must(t, err)
	defer f.Close()
	data, err := io.ReadAll(f)
	must(t, err)
	return data
}

func replace(t *testing.T, fs vfs.FS, file string, data []byte) {
	t.Helper()
	f, err := fs.Create(file, vfs.WriteCategoryUnspecified)
	must(t, err)
	_, err = f.Write(slices.Clone(data))
	must(t, errors.Join(err, f.Close()))
}

// everyNth thins out the exhaustive tests under -short.
func everyNth(full, short int64) int64 {
	if testing.Short() {
		return short
	}
	return full
}

func TestPowerCutsLoseNoDurableStep(t *testing.T) {
	sc := newScript(t, testOptions(), drifting(40))
	sc.options.Retain = 5 * time.Hour
	type cut struct {
		fs      *vfs.MemFS
		durable uint64
	}
	var (
		fs     = vfs.NewCrashableMem()
		r      = rand.New(rand.NewPCG(3, 4))
		mu     sync.Mutex
		cuts   []cut
		opened atomic.Pointer[Store]
	)
	s, tracker := sc.filled(t, errorfs.Wrap(fs, errorfs.InjectorFunc(func(op errorfs.Op) error {
		mu.Lock()
		defer mu.Unlock()
		if op.Kind.ReadOrWrite() == errorfs.OpIsWrite && r.Int64N(everyNth(4, 20)) == 0 {
			var durable uint64
			if s := opened.Load(); s != nil {
				_, durable = s.Range()
			}
			cuts = append(cuts, cut{fs.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * r.IntN(3), RNG: r}), durable})
		}
		return nil
	})), 0)
	opened.Store(s)
	must(t, sc.play(t, s, tracker, 30))
	eventually(t, "the journal to be trimmed", func() bool { first, _ := s.journal.Range(); return first > 1 })
	must(t, sc.play(t, s, tracker, sc.last()))
	must(t, s.Close())
	for _, c := range cuts {
		must(t, sc.finish(t, c.fs, c.durable))
	}
}

func TestFailedWritesStopTheStoreAndLoseNothing(t *testing.T) {
	sc := newScript(t, testOptions(), drifting(12))
	for name, fails := range map[string]func(write, chosen int64) error{
		"one error": func(write, chosen int64) error { return errorIf(write == chosen, syscall.EIO) },
		"full disk": func(write, chosen int64) error { return errorIf(write >= chosen, syscall.ENOSPC) },
	} {
		t.Run(name, func(t *testing.T) {
			var failures int
			for chosen, reached := int64(1), true; reached; chosen += everyNth(2, 9) {
				var writes atomic.Int64
				fs := vfs.NewCrashableMem()
				s, tracker, err := sc.open(errorfs.Wrap(fs, errorfs.InjectorFunc(func(op errorfs.Op) error {
					if op.Kind.ReadOrWrite() == errorfs.OpIsRead {
						return nil
					}
					return fails(writes.Add(1), chosen)
				})))
				var durable uint64
				if err == nil {
					err = sc.play(t, s, tracker, sc.last())
					_, viewErr := s.Now(t.Context())
					err = cmp.Or(err, viewErr, s.Close())
					_, durable = s.Range()
				}
				if reached = writes.Load() >= chosen; err != nil {
					failures++
					mentions(t, err, "/", fails(chosen, chosen).Error())
				}
				must(t, sc.finish(t, copyOf(fs), durable))
			}
			if failures == 0 {
				t.Fatal("no failure was reported")
			}
		})
	}
}

func errorIf(condition bool, err error) error {
	if condition {
		return err
	}
	return nil
}

func TestTornLastWrite(t *testing.T) {
	sc, fs := newScript(t, testOptions(), drifting(4)), vfs.NewCrashableMem()
	s, _ := sc.filled(t, fs, 1)
	must(t, s.Close())
	const head, file = "/store/journal/head", "/store/journal/0000000000000002.steps"
	// A large grain keeps steps 2 and 3 in one file.
	s, tracker, err := open(s.dir, sc.options, defaultGrain)
	must(t, err)
	must(t, sc.play(t, s, tracker, 2))
	before := copyOf(fs)
	must(t, sc.play(t, s, tracker, 3))
	must(t, s.Close())

	whole := contents(t, fs, file)
	for length := len(contents(t, before, file)); length < len(whole); length += int(everyNth(53, 400)) {
		for _, rest := range [][]byte{nil, make([]byte, len(whole)-length)} {
			torn := slices.Concat(whole[:length], rest)
			if slices.Equal(torn, whole) {
				continue
			}
			// The write never finished, so nobody has heard of step 3.
			crashed := copyOf(before)
			replace(t, crashed, file, torn)
			must(t, sc.finish(t, crashed, 2))
			must(t, sc.finish(t, crashed, 4))

			// It did finish, so step 3 may have been published.
			crashed = copyOf(before)
			replace(t, crashed, file, torn)
			replace(t, crashed, head, contents(t, fs, head))
			mentions(t, sc.finish(t, crashed, 3), file, "step 3")
		}
	}
}

func TestDamageEndsInRecoveryOrNamesTheFile(t *testing.T) {
	sc, fs := newScript(t, testOptions(), drifting(16)), vfs.NewCrashableMem()
	s, _ := sc.filled(t, fs, 14)
	settle(t, s)
	must(t, s.Bookmark([]byte("further")))
	must(t, s.Close())
	s, tracker, err := sc.open(fs)
	must(t, err)
	must(t, tracker.Add(sc.steps[14].events...))
	step := tracker.Step(sc.steps[14].step.Time)
	must(t, errors.Join(s.Commit(tracker, step, linesOf(step), positionOf(15)), s.Close()))

	r := rand.New(rand.NewPCG(5, 6))
	for _, file := range filesIn(t, fs, "/store") {
		// What can be made again from the journal must be, at the next start at the latest.
		derived := strings.Contains(file, indexDir) || strings.Contains(file, checkpointDir) || strings.HasSuffix(file, "head")
		data := contents(t, fs, file)
		for range 24 / everyNth(2, 8) {
			flipped, at := slices.Clone(data), r.IntN(len(data))
			flipped[at] ^= 1 << r.IntN(8)
			damaged := copyOf(fs)
			replace(t, damaged, file, flipped)
			if err := sc.finish(t, damaged, 15); err != nil {
				mentions(t, err, file)
				if derived {
					must(t, sc.finish(t, copyOf(damaged), 15))
				}
			}
		}
		missing := copyOf(fs)
		must(t, missing.Remove(file))
		if err := sc.finish(t, missing, 15); err != nil {
			mentions(t, err, "/store/", "damaged")
			if derived {
				must(t, sc.finish(t, copyOf(missing), 15))
			}
		}
	}
}
