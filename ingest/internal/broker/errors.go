package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/shoal/shoal/internal/base/retry"
)

var (
	// ErrNoTopic says that a topic does not exist.
	ErrNoTopic     error = kerr.UnknownTopicOrPartition
	errEmptyAnswer       = errors.New("the answer leaves out what was asked for")

	// Backoff is the pause between the tries of any request.
	Backoff = retry.Backoff{Min: time.Second / 32, Max: time.Second}
)

// Explain turns the error of a request into one line that says what to try.
func (c *Client) Explain(err error) error {
	k := c.settings
	at := strings.Join(k.Brokers, ",")
	_, answer := errors.AsType[*kerr.Error](err)
	_, unreadable := errors.AsType[*BatchError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case err == nil, errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, errCredentials):
		return fmt.Errorf("cannot log in to Kafka at %s: %w; check %s", at, err, c.login.flags)
	case errors.Is(err, kerr.SaslAuthenticationFailed) && c.login != nil:
		return fmt.Errorf("SASL authentication failed on Kafka at %s; check %s", at, c.login.flags)
	case errors.Is(err, kerr.IllegalSaslState) && c.connected && c.login != nil:
		// The mechanism has worked, so this is about a login that came too soon after the last.
		return fmt.Errorf("cannot renew the login on Kafka at %s, as happens when credentials are about to expire; check %s", at, c.login.flags)
	case errors.Is(err, kerr.UnsupportedSaslMechanism), errors.Is(err, kerr.IllegalSaslState):
		return fmt.Errorf("SASL %s is not offered by Kafka at %s; check --kafka-sasl, or leave out --kafka-user", k.SASL, at)
	case errors.Is(err, ErrNoTopic):
		return fmt.Errorf("topic %q does not exist on Kafka at %s; check --topic, or create it with shoal feed", k.Topic, at)
	case errors.Is(err, kerr.TopicAuthorizationFailed):
		return fmt.Errorf("not authorized for topic %q on Kafka at %s; check --kafka-user and its ACLs", k.Topic, at)
	case answer, unreadable:
		return fmt.Errorf("topic %q on Kafka at %s: %w", k.Topic, at, err)
	case untrusted:
		return fmt.Errorf("cannot trust Kafka at %s: %w; name its authority with --kafka-ca", at, err)
	case c.connected:
		return fmt.Errorf("cannot reach Kafka at %s: %w; check that it is running, and the address that it advertises", at, err)
	}
	// Only at the first connection does a lost one cast doubt on the settings.
	switch dial, _ := errors.AsType[*net.OpError](err); {
	case dial != nil && dial.Op == "dial":
		return fmt.Errorf("cannot reach Kafka at %s: %w; check --kafka, or start one with shoal brokers", at, dial)
	case errors.Is(err, io.EOF) && c.login != nil && c.login.started.Load():
		return c.Explain(kerr.SaslAuthenticationFailed)
	case strings.Contains(err.Error(), "response size"): // kgo exports no error for this.
		err = errors.New("what answers there does not speak Kafka's protocol")
	case errors.Is(err, io.EOF):
		err = io.ErrUnexpectedEOF // in place of kgo's own guesses
	}
	// A broker that expects something else hangs up, or waits, and does not say why.
	check := "whether it needs --kafka-tls"
	if c.tls != nil {
		check = "that it uses TLS, whether it needs --kafka-cert"
	}
	if c.login == nil {
		check += ", and whether it needs --kafka-user and --kafka-password"
	} else {
		check += ", and that it uses SASL"
	}
	return fmt.Errorf("no answer from Kafka at %s: %w; check the port, %s", at, err, check)
}

// Permanent reports whether err is a refusal that trying again will not change.
// A login that worked once may work again, with a fresh token.
func Permanent(err error) bool {
	answer, ok := errors.AsType[*kerr.Error](err)
	return ok && !answer.Retriable && answer != kerr.SaslAuthenticationFailed && answer != kerr.IllegalSaslState
}

// retryBriefly retries for as long as a cluster is given to elect a leader. It returns
// the last error that says something.
func retryBriefly(ctx context.Context, try func(context.Context) error) error {
	bounded, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	var last error
	err := Backoff.Do(bounded, func() error { return try(bounded) }, func(err error, _ time.Duration) bool {
		last = err
		return !Permanent(err)
	})
	if errors.Is(err, context.DeadlineExceeded) && last != nil {
		return last
	}
	return err
}
