package broker

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"

	"github.com/shoal/shoal/config"
)

func newTransport(k config.Kafka) (*kafka.Transport, error) {
	encryption, err := tlsConfig(k)
	if err != nil {
		return nil, err
	}
	login, err := mechanism(k)
	if err != nil {
		return nil, err
	}
	if login != nil {
		login = &watchedLogin{Mechanism: login}
	}
	transport := &kafka.Transport{
		ClientID: clientID, TLS: encryption, SASL: login,
		// The Transport's cache serves only to find a broker's address by its id.
		// Leaders come from Describe, which always asks.
		MetadataTTL: 3 * time.Second, MetadataTopics: []string{k.Topic},
	}
	if encryption == nil {
		transport.Dial = dialPlain
	}
	return transport, nil
}

// watchedLogin notes that a broker got as far as asking for the password. Some
// answer a wrong one by hanging up, which would look like any lost connection.
type watchedLogin struct {
	sasl.Mechanism
	started atomic.Bool
}

func (w *watchedLogin) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	w.started.Store(true)
	return w.Mechanism.Start(ctx)
}

// blameLogin names the cause of a first connection's error, if that is the login.
func blameLogin(t *kafka.Transport, err error) error {
	if login, ok := t.SASL.(*watchedLogin); ok && login.started.Load() && errors.Is(err, io.ErrUnexpectedEOF) {
		return kafka.SASLAuthenticationFailed
	}
	return err
}

func usesTLS(k config.Kafka) bool { return k.TLS || k.CA != "" || k.Cert != "" }

func tlsConfig(k config.Kafka) (*tls.Config, error) {
	if !usesTLS(k) {
		return nil, nil // To kafka-go, nil means plain text.
	}
	c := &tls.Config{MinVersion: tls.VersionTLS12}
	if k.CA != "" {
		pem, err := os.ReadFile(k.CA)
		if err != nil {
			return nil, fmt.Errorf("--kafka-ca: %w", err)
		}
		c.RootCAs = x509.NewCertPool()
		if !c.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--kafka-ca: %s holds no PEM certificate", k.CA)
		}
	}
	if k.Cert != "" {
		pair, err := tls.LoadX509KeyPair(k.Cert, k.Key)
		if err != nil {
			return nil, fmt.Errorf("--kafka-cert and --kafka-key: %w", err)
		}
		c.Certificates = []tls.Certificate{pair}
	}
	return c, nil
}

func mechanism(k config.Kafka) (sasl.Mechanism, error) {
	if k.User == "" {
		return nil, nil // To kafka-go, nil means no login.
	}
	algorithm := scram.SHA512
	switch strings.ToLower(k.SASL) {
	case "plain":
		return plain.Mechanism{Username: k.User, Password: k.Password}, nil
	case "scram-sha-256":
		algorithm = scram.SHA256
	}
	m, err := scram.Mechanism(algorithm, k.User, k.Password)
	if err != nil {
		// The library's error quotes the password.
		return nil, errors.New("--kafka-user or --kafka-password has a character that SCRAM does not allow")
	}
	return m, nil
}
