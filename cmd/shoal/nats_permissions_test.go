package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shoal/shoal/sink"
)

func (t *team) natsPage() string {
	page, err := os.ReadFile("../../docs/nats.md")
	t.check(err)
	return string(page)
}

// documentedUsers runs a server with some settings, whose users have the permissions
// in the docs, with prefix for $JS.API. The user root may do anything, and api may only
// use JetStream's API.
func (t *team) documentedUsers(settings, prefix string) *natsServer {
	_, roles, _ := strings.Cut(t.natsPage(), "```conf\n")
	roles, _, _ = strings.Cut(roles, "```")
	users := `{user: root, password: root}, {user: api, password: api, permissions: {publish: "$JS.API.>"}}`
	for _, role := range []string{"service", "worker", "reader", "admin"} {
		users += fmt.Sprintf(", {user: %s, password: %[1]s, permissions: $%[1]s}", role)
	}
	n := t.startNATS(strings.NewReplacer("calls", t.name, "$JS.API", prefix).Replace(roles) + settings + "\nauthorization {users: [" + users + "]}")
	t.useNATS(n.as("root"))
	return n
}

// documentedPrefix returns the first prefix of JetStream's API that the docs give after some words.
func (t *team) documentedPrefix(words string) string {
	found := regexp.MustCompile(words + ".*?`(\\$JS[.\\w]*API)`").FindStringSubmatch(t.natsPage())
	if found == nil {
		t.Fatalf("the docs give no prefix for %q", words)
	}
	return found[1]
}

func TestNATSPermissionsInTheDocsAreEnough(t *testing.T) {
	t.Run("with no domain", func(t *testing.T) {
		group := fedTeam(t)
		useAllRoles(t, group, group.documentedUsers("jetstream {store_dir: STORE}", "$JS.API"), "")
	})
	const inHub = "jetstream {store_dir: STORE, domain: hub}"
	t.Run("on the server of a domain", func(t *testing.T) {
		group := fedTeam(t)
		useAllRoles(t, group, group.documentedUsers(inHub, group.documentedPrefix(`\| A server of the domain`)), "hub")
	})
	t.Run("through a leaf", func(t *testing.T) {
		group := fedTeam(t)
		link := group.freeAddress()
		hub := group.startNATS(fmt.Sprintf("%s\nleafnodes {listen: %q}", inHub, link))
		leaf := group.documentedUsers(fmt.Sprintf("leafnodes {remotes: [{url: %q}]}", "nats://"+link), group.documentedPrefix(`\| A server outside it`))
		group.awaitDomain("hub")
		group.useNATS(hub.url)
		useAllRoles(t, group, leaf, "hub")
	})
}

// useAllRoles does all that each role is for, through the server n.
func useAllRoles(t *testing.T, group *team, n *natsServer, domain string) {
	as := func(role string, args ...string) []string {
		return append(args, "--nats", n.as(role), "--nats-inbox-prefix", role, "--nats-domain", domain)
	}
	reset := as("admin", "reset", "--yes", "--graph", group.name, "--data", t.TempDir())
	watch := as("reader", "watch", "--graph", group.name, "--from-step", "1", "--until-step", fmt.Sprint(group.last.Step))

	_, err := group.js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "SHOAL_" + group.name, Subjects: []string{"shoal." + group.name + ".>"}})
	group.check(err)
	s := group.service(as("service")...)
	group.same(group.shoal("", watch...))
	_, err = group.js.Conn().Request("shoal-lookup."+group.name+".communities", nil, timeout)
	group.check(err)
	if _, unknown, err := sink.LookupNodes(t.Context(), group.js.Conn(), group.name, []string{"nobody"}); err != nil || len(unknown) != 1 {
		t.Errorf("a batch lookup gives %q and %v", unknown, err)
	}
	backup := filepath.Join(t.TempDir(), "backup")
	group.shoal("", "backup", backup, "--graph", group.name, "--http", s.ready().HTTP)
	s.stop()
	group.shoal("", as("admin", "restore", backup, "--data", t.TempDir())...)
	group.shoal("", reset...)
	s = group.service(as("service", "--retain", "2h")...)
	group.eventually("the stream to be trimmed", func() bool { return group.state(group.js).FirstSeq > 1 })
	s.stop()
	group.shoal("", reset...)

	for range 2 { // The second worker takes over onto an empty disk.
		s = group.worker(as("worker")...)
		group.share(s)
		group.same(group.shoal("", watch...))
		if _, stderr, status := shoal(t, "", reset...); status != 1 || !strings.Contains(stderr, "a worker is tracking") {
			t.Errorf("reset: status %d: %s", status, stderr)
		}
		s.stop()
	}
	held := group.claim(n.as("worker"), "worker", domain)
	for _, kind := range []string{"checkpoint", "history", "checkpoint", "history"} {
		group.check(held.Upload(kind, 1, zeros(3<<20)))
	}
	group.check(held.Trim(group.last.Step))
	group.check(held.Close())
	group.eventually("a reset", func() bool { _, _, status := shoal(t, "", reset...); return status == 0 })
	if strings.Contains(n.log(), "Violation") {
		t.Error(n.log())
	}
}

func TestNATSDenialIsNotTakenForAnUnusedGraph(t *testing.T) {
	group := fedTeam(t)
	n := group.documentedUsers("jetstream {store_dir: STORE}", "$JS.API")
	w := group.worker()
	group.finishes(w)
	_, stderr, status := shoal(t, "", "reset", "--yes", "--graph", group.name, "--data", t.TempDir(), "--nats", n.as("api"))
	_, failure, _ := strings.Cut(stderr, "shoal: cannot tell")
	if status != 1 || !strings.Contains(failure, `Permissions Violation for Publish to "shoal-owner.`) {
		t.Errorf("reset: status %d: %s", status, stderr)
	}
}
