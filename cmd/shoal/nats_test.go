package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nkeys"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/app/archive"
	"github.com/shoal/shoal/internal/testkit/brokertest"
	"github.com/shoal/shoal/sink"
)

// fedTeam has one graph whose topic is filled, and no NATS yet.
func fedTeam(t *testing.T) *team {
	t.Parallel()
	group := newTeam(t, bareRig(t, generatedStream(t, 12), "--step", "1h", "--window", "3h"))
	group.feed(group.kafka, group.inParts(1)[0], "-")
	return group
}

func zeros(size int64) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(make([]byte, size)), 0, size)
}

// claim takes the graph's archive as a worker would, since objects come only with
// more events than a quick test has.
func (t *team) claim(url, inbox, domain string) *archive.Archive {
	log := slog.New(slog.NewTextHandler(t.Output(), nil))
	conn, err := sink.Connect(config.NATS{URL: url, InboxPrefix: inbox, Domain: domain}, log)
	t.check(err)
	t.Cleanup(conn.Close)
	held, err := archive.Claim(t.Context(), conn, archive.Options{
		Graph: t.name, Owner: archive.Owner{Group: t.name}, Log: log, Entitled: func(context.Context) error { return nil },
	})
	t.check(err)
	t.Cleanup(func() { _ = held.Close() })
	return held
}

func limitedAccount(limits string) string {
	return "jetstream {store_dir: STORE}\naccounts {A {users: [{user: a, password: a}], jetstream {" + limits + "}}}"
}

func TestNATSAccountThatRequiresASize(t *testing.T) {
	group := fedTeam(t)
	group.useNATS(group.startNATS(limitedAccount("max_file: 40M, max_bytes_required: true")).as("a"))
	group.service().exits(1, "--nats-max-bytes")

	// There is room for the log, but not for checkpoints beside it.
	w := group.worker("--nats-max-bytes", "30MiB")
	w.readiness(http.StatusServiceUnavailable, "lower --nats-max-bytes")
	w.stop()
	group.shoal("", "reset", "--yes", "--graph", group.name, "--data", t.TempDir(), "--nats", group.nats)

	w = group.worker("--nats-max-bytes", "4MiB")
	group.finishes(w)
	w.stop()
	held := group.claim(group.nats, "", "")
	group.check(held.Upload("checkpoint", 1, zeros(1<<20)))
	if err := held.Upload("checkpoint", 2, zeros(20<<20)); err == nil || !strings.Contains(err.Error(), "is full") {
		t.Errorf("a checkpoint larger than its bucket: %v", err)
	}
}

func TestNATSFullAccountStopsAWorker(t *testing.T) {
	group := fedTeam(t)
	group.useNATS(group.startNATS(limitedAccount("max_file: 8K")).as("a"))
	group.worker().readiness(http.StatusServiceUnavailable, "is full")
}

func TestNATSFullStreamLosesNothing(t *testing.T) {
	group := fedTeam(t)
	group.useNATS(group.startNATS("jetstream {store_dir: STORE}").url)
	s := group.service("--nats-max-bytes", "3KiB")
	s.readiness(http.StatusServiceUnavailable, "stream is full")
	stream, err := group.js.Stream(t.Context(), "SHOAL_"+group.name)
	group.check(err)
	settings := stream.CachedInfo().Config
	settings.MaxBytes = 10 << 20
	_, err = group.js.UpdateStream(t.Context(), settings)
	group.check(err)
	group.finishes(s)
	s.readiness(http.StatusOK, "ready")
}

// awaitDomain waits until the server in use has its link to a domain.
func (t *team) awaitDomain(domain string) {
	js, err := jetstream.NewWithDomain(t.js.Conn(), domain)
	t.check(err)
	t.eventually("the link", func() bool { _, err := js.AccountInfo(t.Context()); return err == nil })
}

func TestNATSLeafNodes(t *testing.T) {
	group := fedTeam(t)
	link := group.freeAddress()
	hub := group.startNATS(fmt.Sprintf("jetstream {store_dir: STORE, domain: hub}\nleafnodes {listen: %q}", link))
	leaf := group.startNATS(fmt.Sprintf("server_name: edge\njetstream {store_dir: STORE, domain: edge}\nleafnodes {remotes: [{url: %q}]}", "nats://"+link))
	group.useNATS(leaf.url)
	group.awaitDomain("hub")

	// In the leaf's own JetStream, which is no cluster.
	w := group.worker()
	group.finishes(w)
	backup := filepath.Join(t.TempDir(), "backup")
	group.shoal("", "backup", backup, "--graph", group.name, "--http", w.ready().HTTP)
	w.stop()
	group.shoal("", "restore", backup, "--group", group.name, "--data", t.TempDir(), "--nats", leaf.url, "--nats-max-bytes", "9MiB")
	group.shoal("", "reset", "--yes", "--graph", group.name, "--data", t.TempDir(), "--nats", leaf.url)

	group.useNATS(hub.url)
	remote := []string{"--nats", leaf.url, "--nats-domain", "hub"}
	for range 2 {
		w = group.worker(remote...)
		group.share(w)
		group.finishes(w)
		w.stop()
	}
	group.same(group.shoal("", append(remote, "watch", "--graph", group.name, "--from-step", "1", "--until-step", fmt.Sprint(group.last.Step))...))
	held := group.claim(leaf.url, "", "hub")
	group.check(held.Upload("checkpoint", 1, zeros(3<<20)))
	group.service("--nats", leaf.url, "--nats-domain", "nowhere").exits(1, "--nats-domain")
}

func TestNATSNKeySeed(t *testing.T) {
	t.Parallel()
	r := &rig{TB: t}
	user, err := nkeys.CreateUser()
	r.check(err)
	public, err := user.PublicKey()
	r.check(err)
	seed, err := user.Seed()
	r.check(err)
	file := filepath.Join(t.TempDir(), "user.nk")
	r.check(os.WriteFile(file, seed, 0o600))
	n := r.startNATS("jetstream {store_dir: STORE}\nauthorization {users: [{nkey: " + public + "}]}")
	reset := []string{"reset", "--yes", "--data", t.TempDir(), "--nats", n.url, "--nats-nkey"}
	r.shoal("", append(reset, file)...)
	if _, stderr, status := shoal(t, "", append(reset, string(seed))...); status != 1 || !strings.Contains(stderr, "--nats-nkey") || strings.Contains(stderr, string(seed)) {
		t.Errorf("a seed in place of its file: status %d: %s", status, stderr)
	}
}

func TestReadinessFollowsBothBrokers(t *testing.T) {
	t.Parallel()
	r, kafka, server := bareRig(t, generatedStream(t, 1)), brokertest.OwnKafka(t), brokertest.OwnNATS(t)
	r.kafka, r.nats = kafka.Addr, server.Addr
	r.feed(r.kafka, "", "-")
	s := r.start()
	for name, broker := range map[string]*brokertest.Broker{"Kafka": kafka, "NATS": server} {
		s.readiness(http.StatusOK, "ready")
		broker.Stop()
		s.readiness(http.StatusServiceUnavailable, name)
		if s.metric("shoal_graph_ready", "") != 0 {
			t.Errorf("the graph is ready without %s", name)
		}
		broker.Start()
	}
	s.readiness(http.StatusOK, "ready")
}
