package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
)

var (
	// ErrNoTopic says that a topic does not exist.
	ErrNoTopic error = kerr.UnknownTopicOrPartition
	// ErrOutOfRange says that a partition does not hold the offset asked for.
	ErrOutOfRange error = kerr.OffsetOutOfRange
	// ErrGroupDenied says that an ACL forbids committing offsets.
	ErrGroupDenied error = kafka.GroupAuthorizationFailed

	errEmptyAnswer = errors.New("the answer leaves out what was asked for")
)

// Explain turns the error of a request into one line that says what to try.
func (c *Client) Explain(err error) error {
	k := c.settings
	at := strings.Join(k.Brokers, ",")
	dial, _ := errors.AsType[*net.OpError](err)
	_, unreadable := errors.AsType[*BatchError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case err == nil, errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, ErrNoTopic):
		return fmt.Errorf("topic %q does not exist on Kafka at %s; check --topic, or create it with shoal feed", k.Topic, at)
	case errors.Is(err, kerr.TopicAuthorizationFailed):
		return fmt.Errorf("not authorized for topic %q on Kafka at %s; check --kafka-user and its ACLs", k.Topic, at)
	case isAnswer(err), unreadable:
		return fmt.Errorf("topic %q on Kafka at %s: %w", k.Topic, at, err)
	case errors.Is(err, kafka.SASLAuthenticationFailed):
		return fmt.Errorf("SASL authentication failed on Kafka at %s; check --kafka-user, --kafka-password and --kafka-sasl", at)
	case errors.Is(err, kafka.UnsupportedSASLMechanism), errors.Is(err, kafka.IllegalSASLState):
		return fmt.Errorf("SASL %s is not offered by Kafka at %s; check --kafka-sasl, or leave out --kafka-user", k.SASL, at)
	case untrusted:
		return fmt.Errorf("cannot trust Kafka at %s: %w; name its authority with --kafka-ca", at, err)
	case dial != nil && dial.Op == "dial":
		c.mu.Lock()
		defer c.mu.Unlock()
		if len(c.topics) > 0 {
			return fmt.Errorf("cannot reach Kafka at %s: %w; check that it is running, and the address that it advertises", at, err)
		}
		return fmt.Errorf("cannot reach Kafka at %s: %w; check --kafka, or start one with shoal brokers", at, err)
	}
	// A broker that expects something else hangs up, or waits, and does not say why.
	check := "whether it needs --kafka-tls"
	if usesTLS(k) {
		check = "that it uses TLS, whether it needs --kafka-cert"
	}
	if k.User == "" {
		check += ", and whether it needs --kafka-user and --kafka-password"
	} else {
		check += ", and that it uses SASL"
	}
	return fmt.Errorf("no answer from Kafka at %s: %w; check the port, %s", at, err, check)
}

// Lasting reports whether err is a refusal that trying again will not change.
func Lasting(err error) bool {
	answer, ok := errors.AsType[*kerr.Error](err)
	return ok && !answer.Retriable
}

// Retry calls try until it succeeds or is refused for good, or until patience
// or ctx runs out. It returns the last error that says something.
func Retry(ctx context.Context, patience time.Duration, try func(context.Context) error) error {
	bounded, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var last error
	for failures := 1; ; failures++ {
		err := try(bounded)
		if err == nil || Lasting(err) {
			return err
		}
		if last == nil || bounded.Err() == nil {
			last = err
		}
		if !Pause(bounded, failures) {
			if errors.Is(ctx.Err(), context.Canceled) {
				return ctx.Err()
			}
			return last
		}
	}
}

// Pause waits longer the more failures there were in a row, up to a second. It
// returns false if ctx ended.
func Pause(ctx context.Context, failures int) bool {
	return Sleep(ctx, time.Second>>max(6-failures, 0))
}

// Sleep returns false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
