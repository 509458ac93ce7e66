package snapshot

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/shoal/shoal/incremental"
)

func TestPowerCutsWhileErasingLoseNoRetainedStep(t *testing.T) {
	sc := newScript(t, testOptions(), drifting(16))
	sc.options.Retain = 4 * time.Hour
	var (
		fs      = vfs.NewCrashableMem()
		r       = rand.New(rand.NewPCG(7, 8))
		mu      sync.Mutex
		cuts    []*vfs.MemFS
		cutting atomic.Bool
	)
	// With this grain all steps share one file, which only a split can shorten.
	s, tracker, err := open(storeIn(errorfs.Wrap(fs, errorfs.InjectorFunc(func(op errorfs.Op) error {
		mu.Lock()
		defer mu.Unlock()
		if cutting.Load() && op.Kind.ReadOrWrite() == errorfs.OpIsWrite && r.Int64N(everyNth(2, 8)) == 0 {
			cuts = append(cuts, fs.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * r.IntN(3), RNG: r}))
		}
		return nil
	}))), sc.options, defaultGrain)
	must(t, err)
	must(t, sc.play(t, s, tracker, 9))
	s.Erase()
	must(t, sc.play(t, s, tracker, 13))
	cutting.Store(true)
	must(t, sc.play(t, s, tracker, 14))
	eventually(t, "the erasure", func() bool { return bytes.Equal(s.Erasure().Position, positionOf(10)) })
	cutting.Store(false)
	first, _ := s.journal.Range()
	equal(t, first, 11, "the journal's first step")
	must(t, sc.play(t, s, tracker, sc.last()))
	must(t, sc.check(t, s, 1))
	must(t, s.Close())
	for _, cut := range append(cuts, fs) {
		must(t, sc.finish(t, cut, 13))
	}
}

func TestARemovedNodeIsErasedWithNoFurtherCall(t *testing.T) {
	batches := drifting(16)
	batches[9] = append(batches[9], incremental.Event{Op: incremental.RemoveNode, Src: "n1", Time: batches[9][0].Time})
	sc := newScript(t, testOptions(), batches)
	sc.options.Retain = 4 * time.Hour
	s, _ := sc.filled(t, vfs.NewMem(), sc.last())
	eventually(t, "the erasure", func() bool { return bytes.Equal(s.Erasure().Position, positionOf(10)) })
	must(t, s.Close())
}
