package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/internal/testkit/brokertest"
	"github.com/shoal/shoal/internal/testkit/dataset"
)

// eachRule runs a test under both ways of tying actors.
func eachRule(t *testing.T, test func(t *testing.T, rule string)) {
	t.Parallel()
	for _, rule := range []string{"--actions", "--within=60s"} {
		t.Run(rule[2:8], func(t *testing.T) {
			t.Parallel()
			test(t, rule)
		})
	}
}

func (r *rig) write(name, text string) string {
	path := filepath.Join(r.TempDir(), name)
	r.check(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func simulatedActions(t *testing.T) string {
	r := rig{TB: t}
	return r.write("actions.jsonl", r.shoal("", "generate", "actions", "--accounts", "300", "--fans", "30", "--rings", "12,20", "--steps", "40"))
}

func TestKillsLoseAndRepeatNoAction(t *testing.T) {
	eachRule(t, func(t *testing.T, rule string) {
		file, flags := simulatedActions(t), []string{rule, "--step", "10m", "--window", "12h"}
		if dataset.Dir != "" && !testing.Short() {
			file, flags = dataset.Path(t, "actions/ira-hashtags.csv.gz"), []string{rule, "--step", "1d", "--window", "60d"}
		}
		const kills = 6
		r, random := newRig(t, file, flags...), rand.New(rand.NewPCG(numberFromEnv(t, "SHOAL_TEST_SEED", "1"), 0))
		r.feed(r.kafka, "", "--partitions", "3", r.file)
		r.feed(r.kafka, r.closing(), "-")
		for kill := range kills {
			s := r.start()
			s.reaches(uint64((float64(kill) + random.Float64()) / (kills + 1) * float64(r.last.Step)))
			s.kill()
		}
		r.start().ready()
		r.equal("what watch prints", r.watch(r.nats), r.want)
	})
}

func TestActionsOutlastABackupAndATakeover(t *testing.T) {
	eachRule(t, func(t *testing.T, rule string) {
		r, backup := newRig(t, simulatedActions(t), rule, "--step", "1h", "--window", "12h"), filepath.Join(t.TempDir(), "g.shoal")
		parts, worker := r.inParts(3), []string{"--group", r.name, "--group-timeout", "6s", "--idle", "1h"}
		r.feed(r.kafka, parts[0], "--partitions", "1", "-")
		s := r.start("--idle", "1h")
		s.stores(8)
		s.client("backup", backup)
		s.stop()

		r.says(0, []string{"restore", backup, "--data", t.TempDir(), "--nats", r.nats, "--group", r.name})
		r.feed(r.kafka, parts[1], "-")
		r.data = t.TempDir()
		s = r.start(worker...)
		s.stores(20)
		s.stop()

		r.feed(r.kafka, parts[2], "-")
		r.data = t.TempDir()
		r.start(worker...).finishes()
	})
}

func TestExportedActionsGiveTheSameTies(t *testing.T) {
	eachRule(t, func(t *testing.T, rule string) {
		r, file := rig{TB: t}, simulatedActions(t)
		flags := []string{rule, "--step", "1h", "--window", "3d"}
		exported := r.write("live.jsonl", r.shoal("", append([]string{"export", "--edges", file}, flags...)...))
		totals := func(args ...string) string {
			all := regexp.MustCompile(`"nodes":\d+,"edges":[1-9]\d*`).FindAllString(r.shoal("", append(args, flags...)...), -1)
			return all[len(all)-1]
		}
		r.equal("the totals", totals("replay", "--initial", exported, r.write("none.jsonl", "")), totals("replay", file))
	})
}

func TestAnErasedActorLeavesTheDisk(t *testing.T) {
	for _, rule := range []string{"--actions", "--within=60s"} {
		t.Run(rule[2:8], func(t *testing.T) {
			r := hourly(t, rule, "--step", "100ms", "--remember", "1s")
			s := r.start("--retain", "1s")
			var actions string
			for _, actor := range []string{erased, "ana", "bo", "cy"} {
				for _, post := range []string{"p1", "p2", "p3"} {
					actions += `{"src":"` + actor + `","dst":"` + post + `"}` + "\n"
				}
			}
			s.send(actions)
			s.stores(1)
			if got := s.client("export"); !strings.Contains(got, erased) {
				t.Fatalf("the communities are %s", got)
			}
			s.send(`{"op":"remove_node","src":"` + erased + `"}`)
			s.stores(2)
			r.forgets(erased)
			if got := s.client("export", "--edges"); strings.Count(got, "\n") != 9 {
				t.Errorf("the live actions are\n%s", got)
			}
		})
	}
}

func TestOneServiceFindsTopicsAndRingsAsTheDocsSay(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/concert.md")
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{TB: t, name: brokertest.Name(t), data: t.TempDir(), file: simulatedActions(t)}
	config := r.write("social.yaml", string(regexp.MustCompile(`(?s)social.yaml <<'END'\n(.*?)END\n`).FindSubmatch(page)[1]))
	r.tracking = []string{"--config", config}
	s := r.start("--idle", "1h")
	r.last.Time = time.Date(2000, time.January, 3, 0, 0, 0, 0, time.UTC)
	r.feed(s.ready().Kafka, "", r.file)
	r.feed(s.ready().Kafka, r.closing(), "-")
	for _, graph := range []string{"topics", "rings"} {
		r.tracking = []string{"--config", config, "--graph", graph}
		r.expect(r.file)
		if !strings.Contains(r.want, `"kind":"birth"`) {
			t.Errorf("%s has no community", graph)
		}
		r.name = graph
		r.equal(graph, r.watch(s.ready().NATS), r.want)
	}
}
