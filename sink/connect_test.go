package sink_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/sink"
)

const secret = "hunter2"

func startServer(t *testing.T, o *server.Options) *server.Server {
	t.Helper()
	o.Host, o.Port, o.NoSigs, o.StoreDir = "127.0.0.1", server.RANDOM_PORT, true, t.TempDir()
	s := must(server.NewServer(o))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(patience) {
		t.Fatal("the server did not start")
	}
	return s
}

func writeFile(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func accepted(t *testing.T, cfg config.NATS) {
	t.Helper()
	nc, err := sink.Connect(cfg, quiet)
	if err != nil {
		t.Fatal(err)
	}
	nc.Close()
}

func refused(t *testing.T, cfg config.NATS, advice string) {
	t.Helper()
	nc, err := sink.Connect(cfg, quiet)
	if err == nil {
		nc.Close()
		t.Fatalf("%+v was accepted", cfg)
	}
	if text := err.Error(); !strings.Contains(text, advice) || strings.Contains(text, secret) || strings.Contains(text, "\n") {
		t.Errorf("want one line with %q and no secret, got %q", advice, text)
	}
}

func TestTokenAndPassword(t *testing.T) {
	url := startServer(t, &server.Options{Authorization: secret}).ClientURL()
	accepted(t, config.NATS{URL: url, Token: secret})
	refused(t, config.NATS{URL: url, Token: secret + "x"}, "--nats-token")

	s := startServer(t, &server.Options{Username: "ana", Password: secret})
	address := s.Addr().String()
	accepted(t, config.NATS{URL: address, User: "ana", Password: secret})
	accepted(t, config.NATS{URL: "nats://ana:" + secret + "@" + address})
	refused(t, config.NATS{URL: "nats://bo:" + secret + "@" + address}, "--nats-password")
	refused(t, config.NATS{URL: "nats://ana:" + secret + "%/@" + address}, "not a URL")

	s.Shutdown()
	refused(t, config.NATS{URL: "nats://" + secret + "@" + address}, "at "+address)
}

func TestCredentialsFile(t *testing.T) {
	operator, account, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	resolver := &server.MemAccResolver{}
	accountKey := must(account.PublicKey())
	if err := resolver.Store(accountKey, must(jwt.NewAccountClaims(accountKey).Encode(operator))); err != nil {
		t.Fatal(err)
	}
	url := startServer(t, &server.Options{TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: resolver}).ClientURL()

	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	accepted(t, config.NATS{URL: url, Credentials: writeFile(t, must(jwt.FormatUserConfig(token, must(user.Seed()))))})
	refused(t, config.NATS{URL: url}, "--nats-creds")
	refused(t, config.NATS{URL: url, Credentials: filepath.Join(t.TempDir(), "absent.creds")}, "absent.creds")
}

func TestTLS(t *testing.T) {
	// The standard library has a self-signed certificate for 127.0.0.1.
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	pair := donor.TLS.Certificates[0]
	cert := writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]}))
	key := writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(pair.PrivateKey))}))

	settings := &tls.Config{Certificates: []tls.Certificate{pair}, ClientAuth: tls.RequireAnyClientCert}
	url := startServer(t, &server.Options{TLSConfig: settings, TLSTimeout: patience.Seconds()}).ClientURL()
	accepted(t, config.NATS{URL: url, CA: cert, Cert: cert, Key: key})
	refused(t, config.NATS{URL: url, Cert: cert, Key: key}, "--nats-ca")
	refused(t, config.NATS{URL: url, CA: cert}, "--nats-*")
	refused(t, config.NATS{URL: startServer(t, &server.Options{}).ClientURL(), CA: cert}, "secure connection")
}

func TestServerWithoutJetStream(t *testing.T) {
	f := newFixture(t, startServer(t, &server.Options{}).ClientURL())
	_, publishing := sink.NewPublisher(t.Context(), f.nc, f.graph, f.store, quiet)
	_, subscribing := outline(f.subscribe(sink.SubscribeOptions{}))
	for _, err := range []error{publishing, subscribing} {
		if err == nil || !strings.Contains(err.Error(), "--jetstream") {
			t.Errorf("got %v", err)
		}
	}
}

func TestServerWithASmallMaxPayload(t *testing.T) {
	f := newFixture(t, startServer(t, &server.Options{JetStream: true, MaxPayload: 8 << 10}).ClientURL())
	f.store.commit(incremental.Change{Kind: incremental.Birth, Community: 1, Size: 2000, Added: names("n", 2000)})
	if err := f.failure(f.start(f.store)); err == nil || !strings.Contains(err.Error(), "max_payload") {
		t.Errorf("got %v", err)
	}
}
