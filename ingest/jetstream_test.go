package ingest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
)

// edgesAfter returns the edges that events leave in an undirected graph, like "a-b a-c".
// The events first take the form in which feed writes them to a topic.
func edgesAfter(t *testing.T, events []incremental.Event) string {
	t.Helper()
	tracker, err := incremental.New(config.DefaultTracking())
	if err != nil {
		t.Fatal(err)
	}
	d := decoderFor(t, "")
	for _, e := range events {
		fed, err := d.Decode(t.Context(), nil, ingest.Message{Value: ingest.AppendEvent(nil, e), Marked: true})
		if err != nil || tracker.Add(fed...) != nil {
			t.Fatalf("%+v was refused: %v", e, err)
		}
	}
	tracker.Step(time.Time{})
	var edges []string
	for e := range tracker.Adds() {
		edges = append(edges, min(e.Src, e.Dst)+"-"+max(e.Src, e.Dst))
	}
	slices.Sort(edges)
	return strings.Join(slices.Compact(edges), " ")
}

func followAt(second int, operation, from, to string) string {
	return fmt.Sprintf(`{"did":%q,"time_us":%d,"kind":"commit","commit":{"operation":%q,"collection":"app.bsky.graph.follow","rkey":%q,`+
		`"record":{"subject":%[4]q,"createdAt":"2020-01-01T00:00:00Z"}}}`+"\n", from, (1767607200+second)*1e6, operation, to)
}

const syncOfA = `{"did":"a","time_us":1767607205000000,"kind":"sync","sync":{"rev":"r"}}` + "\n"

func TestASyncTakesBackOnlyTheAccountsOwnRecords(t *testing.T) {
	text := followAt(1, "create", "a", "gone") + followAt(1, "create", "a", "kept") +
		followAt(2, "create", "a", "mutual") + followAt(2, "create", "mutual", "a") + followAt(3, "create", "ab", "a") +
		syncOfA + followAt(5, "create", "a", "kept") + followAt(5, "create", "a", "new")
	for _, c := range []struct{ flags, want, said string }{
		{"", "a-ab a-kept a-mutual a-new", ""},
		{"--time time_us", "a-ab a-kept a-mutual a-new", ""},
		{"--keep commit.collection=app.bsky.graph.follow", "a-ab a-kept a-mutual a-new", ""},
		{"--keep commit.operation=create", "a-ab a-gone a-kept a-mutual a-new", ""},
		{"--time -", "a-ab a-kept a-mutual a-new", ""},
		{"--time commit.record.createdAt", "a-ab a-gone a-kept a-mutual a-new", "leave out --time"},
	} {
		r := readFiles(t, ingest.FileOptions{Input: inputFlags(t, "--format jetstream "+c.flags)}, writeInput(t, text))
		if got := edgesAfter(t, r.events); got != c.want || !strings.Contains(r.said, c.said) {
			t.Errorf("%s: got %q and %q, want %q and %q", c.flags, got, r.said, c.want, c.said)
		}
	}
}
