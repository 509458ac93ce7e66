package order

import (
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/incremental"
)

func setTempDir(t *testing.T, dir string) {
	t.Helper()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
}

func TestSorterIsStableAtAnyBudget(t *testing.T) {
	dir := t.TempDir()
	setTempDir(t, dir)
	random := rand.New(rand.NewPCG(1, 2))
	events := make([]incremental.Event, 10_000)
	for i := range events {
		events[i] = incremental.Event{
			Op:     incremental.Op(random.IntN(3)),
			Src:    strings.Repeat("é", random.IntN(100)),
			Dst:    "b",
			ID:     strings.Repeat("i", random.IntN(2)),
			Weight: float64(i),
		}
		if i%100 != 0 {
			events[i].Time = time.Unix(random.Int64N(50)-25, 7).UTC()
		}
	}
	want := slices.Clone(events)
	slices.SortStableFunc(want, func(a, b incremental.Event) int { return a.Time.Compare(b.Time) })

	for _, budget := range []int{5000, 200_000, Budget} {
		s := NewSorter(budget)
		if err := s.Add(events); err != nil {
			t.Fatal(err)
		}
		if held := len(s.records) + keySize*len(s.keys); held >= budget {
			t.Errorf("budget %d: %d bytes are held", budget, held)
		}
		var (
			got, buf []incremental.Event
			err      error
		)
		for stream := s.Sorted().Stream; err == nil; got = append(got, buf...) {
			buf, err = stream(buf)
		}
		if !errors.Is(err, io.EOF) || !slices.Equal(got, want) {
			t.Errorf("budget %d: %d events that are not the sorted ones, then %v", budget, len(got), err)
		}
		s.Close()
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("budget %d: %v was left behind", budget, left)
		}
	}
}

func TestSorterNamesTheFixWhenItCannotSpill(t *testing.T) {
	setTempDir(t, filepath.Join(t.TempDir(), "missing"))
	s := NewSorter(1)
	defer s.Close()
	if err := s.Add([]incremental.Event{{Src: "a"}}); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}

func TestMergeReadsAnInputOnlyWhenItsTimeComes(t *testing.T) {
	open, most := 0, 0
	var inputs []Input
	for _, hour := range []int64{2, 0, 1} {
		at, read := time.Unix(hour*3600, 0), false
		inputs = append(inputs, Input{NotBefore: at, Stream: func([]incremental.Event) ([]incremental.Event, error) {
			if read {
				open--
				return nil, io.EOF
			}
			read, open, most = true, open+1, max(most, open+1)
			return []incremental.Event{{Time: at}}, nil
		}})
	}
	merged := Merge(inputs)
	for hour := range int64(3) {
		if events, err := merged(nil); err != nil || events[0].Time.Unix() != hour*3600 {
			t.Fatalf("hour %d: %v, %v", hour, events, err)
		}
	}
	if most != 1 {
		t.Errorf("%d inputs were open at once", most)
	}
}
