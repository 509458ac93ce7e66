package topic_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/shoal/shoal/ingest/internal/broker"
)

// useEndpoint has the rig log in with the tokens that issue makes from their
// numbers. more is any further members of the answer. It returns the count of tokens.
func (r *rig) useEndpoint(more string, issue func(n int64) string) *atomic.Int64 {
	issued := new(atomic.Int64)
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token":%q,"token_type":"Bearer"%s}`, issue(issued.Add(1)), more)
	}))
	r.tb.Cleanup(endpoint.Close)
	r.flags("--kafka-sasl", "oauthbearer", "--kafka-token-url", endpoint.URL, "--kafka-user", "client", "--kafka-password", "secret")
	return issued
}

func TestATokenEndsWithItsOwnClaim(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		more    string
		life    time.Duration
		renewed bool
	}{
		{"", 9 * time.Second, true},
		{`,"expires_in":3600`, 9 * time.Second, true},
		{"", time.Hour, false},
	} {
		r := bearerRig(t)
		issued := r.useEndpoint(c.more, func(int64) string { return token(c.life) })
		producer := r.producer()
		_, err := producer.CreateTopic(r.context())
		check(t, err)
		r.send(producer, 1)
		if n := issued.Load(); n > 1 != c.renewed {
			t.Errorf("%+v: %d tokens for several logins", c, n)
		}
	}
}

// revokingRig's broker takes the tokens whose numbers are above revoked.
func revokingRig(t *testing.T, refusal kmsg.SASLAuthenticateResponse) (r *rig, issued, revoked *atomic.Int64) {
	r, revoked = fakeRig(t, 0, kfake.EnableSASL(), kfake.Superuser("PLAIN", "tester", "secret")), new(atomic.Int64)
	answer(r, kmsg.SASLHandshake, func(request *kmsg.SASLHandshakeRequest) kmsg.Response {
		request.Mechanism = "PLAIN"
		return nil
	})
	number := regexp.MustCompile(`\d+`)
	answer(r, kmsg.SASLAuthenticate, func(request *kmsg.SASLAuthenticateRequest) kmsg.Response {
		if n, _ := strconv.ParseInt(string(number.Find(request.SASLAuthBytes)), 10, 64); n == 0 {
			return &kmsg.SASLAuthenticateResponse{ErrorCode: kerr.SaslAuthenticationFailed.Code}
		} else if n <= revoked.Load() {
			return new(refusal)
		}
		request.SASLAuthBytes = []byte("\x00tester\x00secret")
		return nil
	})
	return r, r.useEndpoint(`,"expires_in":3600`, func(n int64) string { return fmt.Sprint(n) }), revoked
}

func TestAFailedLoginDiscardsTheToken(t *testing.T) {
	t.Parallel()
	for name, refusal := range map[string]kmsg.SASLAuthenticateResponse{
		"by a challenge": {SASLAuthBytes: []byte(`{"status":"invalid_token"}`)},
		"by an error":    {ErrorCode: kerr.SaslAuthenticationFailed.Code},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, issued, revoked := revokingRig(t, refusal)
			producer := r.producer()
			_, err := producer.CreateTopic(r.context())
			check(t, err)
			revoked.Store(issued.Load())
			r.send(producer, 1)
			r.expect(1)

			// Offsets are committed through the other library.
			client, err := broker.Dial(r.context(), r.Kafka)
			check(t, err)
			defer client.Close()
			admin := client.Admin(r.Kafka.Topic)
			defer admin.Close()
			revoked.Store(issued.Load())
			eventually(t, "a commit", func() bool { return admin.Commit(r.context(), "group", []int64{1}) == nil })
		})
	}
}

func TestARefusedRenewalIsNoMissingMechanism(t *testing.T) {
	t.Parallel()
	r, _, _ := revokingRig(t, kmsg.SASLAuthenticateResponse{})
	client, err := broker.Dial(r.context(), r.Kafka)
	check(t, err)
	defer client.Close()
	said := client.Explain(kerr.IllegalSaslState)
	if refused(t, said, "renew", "--kafka-token-url"); strings.Contains(said.Error(), "not offered") || broker.Permanent(kerr.IllegalSaslState) {
		t.Errorf("%q is taken for a lasting fault of the settings", said)
	}
}
