package sink_test

import (
	"net"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shoal/shoal/sink"
)

func TestReplicatedStreamLosesItsLeader(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for elections")
	}
	t.Parallel()
	var routes []*url.URL
	for range 3 {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		routes = append(routes, &url.URL{Scheme: "nats", Host: listener.Addr().String()})
		listener.Close()
	}
	servers, addresses := map[string]*server.Server{}, []string{}
	for _, route := range routes {
		s := startServer(t, &server.Options{
			ServerName: "n" + route.Port(), JetStream: true, Routes: routes,
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: must(strconv.Atoi(route.Port()))},
		})
		servers[s.Name()], addresses = s, append(addresses, s.ClientURL())
	}
	eventually(t, "the cluster has a leader that knows all three", func() bool {
		for _, s := range servers {
			if len(s.JetStreamClusterPeers()) == 3 {
				return true
			}
		}
		return false
	})
	f := newFixture(t, strings.Join(addresses, ","))
	var leader *server.Server
	eventually(t, "the stream is made and has a leader", func() bool {
		stream, err := f.js.CreateStream(t.Context(), jetstream.StreamConfig{Name: f.name(), Subjects: []string{"shoal." + f.graph + ".>"}, Replicas: 3})
		if err == nil {
			leader = servers[stream.CachedInfo().Cluster.Leader]
		}
		return leader != nil
	})

	f.store.grow(20, 100)
	s := f.start(f.store)
	var got []byte
	for line, err := range f.subscribe(sink.SubscribeOptions{FromStep: 1, UntilStep: 40}) {
		f.check(err)
		if got = append(append(got, line.Raw...), '\n'); line.Kind == sink.KindStep && line.Step == 2 {
			f.store.grow(20, 100)
			leader.Shutdown()
		}
	}
	if string(got) != string(f.store.text()) {
		t.Error("the subscriber's lines differ from the store's")
	}
	eventually(t, "the stream has each line once", func() bool {
		stream, err := f.js.Stream(t.Context(), f.name())
		return err == nil && stream.CachedInfo().State.LastSeq == 40*101
	})
	f.check(s.stop())
}
