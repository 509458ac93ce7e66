package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/internal/testkit/dataset"
)

// actionsFound is what inspect says of actions.
type actionsFound struct {
	Actors, Objects int
	SelfLoops       int `json:"self_loops"`
	Suggested       struct{ Flags, Reason string }
	Structure       struct{ Verdict string }
	Concert         struct{ Verdict, Command string }
}

func inspectActions(t *testing.T, args ...string) (found actionsFound) {
	t.Helper()
	r := rig{TB: t}
	r.check(json.Unmarshal([]byte(r.shoal("", append([]string{"inspect"}, args...)...)), &found))
	return found
}

// someActions returns rows of time, account and object. 200 accounts act at random, each on the
// objects of its own quarter of 400. A ring of more accounts acts together on five others.
func someActions(count int, span, grain time.Duration, ring int) string {
	r, start := rand.New(rand.NewPCG(1, 0)), time.Date(2020, 1, 1, 0, 0, 0, 0, time.FixedZone("", 3600))
	var rows strings.Builder
	row := func(since time.Duration, account, object int) {
		fmt.Fprintf(&rows, "%s,%d,%d\n", start.Add(since.Truncate(grain)).Format(time.RFC3339), account, object)
	}
	for range count {
		account := r.IntN(200)
		row(time.Duration(r.Int64N(int64(span))), account, account%4+4*r.IntN(100))
	}
	for i := range 5 * ring {
		row(span/6*time.Duration(1+i/ring)+time.Duration(r.IntN(30))*time.Second, 1000+i%ring, 1000+i/ring)
	}
	return rows.String()
}

const actionsHeader = "time,account,object\n"

func TestInspectTellsConcertFromChance(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ rows, flags, want string }{
		"a ring":               {someActions(3000, 10*aDay, time.Second, 8), "", "yes"},
		"a ring, by minutes":   {someActions(3000, 10*aDay, time.Minute, 8), "", "yes"},
		"too few shared":       {someActions(3000, 10*aDay, time.Second, 8), "--within 60s --min-shared 6", "no"},
		"sparse":               {someActions(3000, 10*aDay, time.Second, 0), "", "no"},
		"dense and short":      {someActions(8000, 15*time.Minute, time.Second, 0), "--within 60s --bursts=false", "no"},
		"too short":            {someActions(3000, 5*time.Minute, time.Second, 0), "", "unknown"},
		"hours":                {someActions(3000, 10*aDay, time.Hour, 8), "", "no"},
		"days":                 {someActions(3000, 100*aDay, aDay, 8), "", "no"},
		"days, within one day": {someActions(3000, 100*aDay, aDay, 8), "--within 24h", "no"},
	} {
		file := writeTexts(t, actionsHeader+c.rows)[0]
		found := inspectActions(t, append(strings.Fields(c.flags), file)...)
		if found.Concert.Verdict != c.want || found.SelfLoops > 0 || found.Structure.Verdict != "clear" || !strings.HasPrefix(found.Suggested.Flags, c.flags) {
			t.Errorf("%s: want %s, and got %+v", name, c.want, found)
		}
		if _, stderr, status := shoalOn(t, "export --edges "+found.Suggested.Flags, file); status != 0 {
			t.Errorf("%s: %s fails: %s", name, found.Suggested.Flags, stderr)
		}
		if command, ok := strings.CutPrefix(found.Concert.Command, "shoal "); ok != (c.want == "yes") {
			t.Errorf("%s: the command is %q", name, command)
		} else if ok {
			if groups, _, _ := shoalOn(t, command); len(strings.Fields(groups)) != 8 {
				t.Errorf("%s: %s finds %q", name, command, groups)
			}
		}
	}
}

func TestInspectRecognisesActionsByTheirSides(t *testing.T) {
	t.Parallel()
	table := func(header, format string, rows int) string {
		r := rand.New(rand.NewPCG(1, 0))
		for range rows {
			header += fmt.Sprintf(format, r.IntN(rows/5), r.IntN(rows/10))
		}
		return header
	}
	for name, c := range map[string]struct {
		text, flags         string
		suggested, mentions bool
	}{
		"two sides":            {table("src,dst\n", "a%d,p%d\n", 1000), "", true, true},
		"declared sides":       {table("% bip\n", "%d %d\n", 1000), "", true, true},
		"a small table":        {table("src,dst\n", "a%d,p%d\n", 50), "", false, true},
		"fans and their stars": {table("follower,followee\n", "a%d,p%d\n", 1000), "", false, true},
		"stars who follow too": {table("src,dst\n", "a%d,a%d\n", 1000), "", false, false},
		"two sides by flag":    {table("src,dst\n", "%d,%d\n", 1000), "--bipartite", false, false},
	} {
		g := inspectActions(t, append(strings.Fields(c.flags), writeTexts(t, c.text)...)...).Suggested
		if strings.Contains(g.Flags, "--actions") != c.suggested || strings.Contains(g.Reason, "--actions") != c.mentions || c.suggested && strings.Contains(g.Flags, "--repeats") {
			t.Errorf("%s: %+v", name, g)
		}
	}
}

func TestInspectOnPublicActions(t *testing.T) {
	if testing.Short() {
		t.Skip("tries nearly a million actions")
	}
	t.Parallel()
	for name, want := range map[string]struct{ concert, structure string }{
		"german-election-2021": {"yes", "weak"}, // In a window, most of its accounts share with one or two others.
		"ira-same-text":        {"yes", "clear"},
		"senate-votes":         {"no", "clear"},
		"uk-mps-hashtags":      {"", "clear"},
	} {
		found := inspectActions(t, dataset.Path(t, "actions/"+name+".csv.gz"))
		if found.Concert.Verdict != want.concert || found.Structure.Verdict != want.structure || !strings.HasPrefix(found.Suggested.Flags, "--actions") {
			t.Errorf("%s: %+v", name, found)
		}
	}
}

func TestActionsReachTheServiceByEveryWay(t *testing.T) {
	t.Parallel()
	const days = 4
	var messages [days][]string
	var tables [days]string
	for i := range days * 120 {
		// Each action is taken back and made again at one time, so the order of a pair matters.
		day, account, op := i/120, i/3%20, []string{"add", "remove", "add"}[i%3]
		at, post := 1767571200+day*86400+i/3, account%2+2*(i/30)
		if day == 2 {
			at += i // Unmarked records of one time have no order between partitions.
		}
		messages[day] = append(messages[day], fmt.Sprintf(`{"time":%d,"op":%q,"postId":%d,"user":%d}`, at, op, post, account))
		tables[day] += fmt.Sprintf("%d,%s,%d,%d\n", at, op, post, account)
	}
	const header = "time,op,post,account\n"
	r := newRig(t, writeTexts(t, header+strings.Join(tables[:], ""))[0], "--actions", "--step", "1d")
	r.feed(r.kafka, header+tables[0], "--partitions", "3", "-")
	r.feed(r.kafka, header+tables[1], "--actions", "-")
	r.produce(r.kafka, r.name, messages[2]...)
	if found := inspectActions(t, "--kafka", r.kafka, "--topic", r.name); found.Actors != 20 || found.SelfLoops > 0 {
		t.Errorf("the topic is inspected as %+v", found)
	}
	// The last step closes when every partition has a later event.
	for i := range 30 {
		messages[3] = append(messages[3], fmt.Sprintf(`{"time":%d,"user":%d,"post":"end"}`, r.last.Time.Unix(), i))
	}
	s := r.start("--idle", "1h")
	s.gives(http.StatusOK, `"rejected":0`, http.MethodPost, "/api/v1/graphs/"+r.name+"/events", strings.Join(messages[3], "\n"))
	s.finishes()
}
